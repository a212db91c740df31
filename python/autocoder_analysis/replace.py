"""Replaces or drops one test, and refuses a replacement that could affect any other."""

import ast
import builtins
import re

from .imports import Import, leading_imports
from .source import Function, Source, dotted, is_docstring, last_name, parameters_of
from .suite import asserts, bound_by, filler, helpers_of, is_fixture, is_global, tests_in

MUTATORS = {"append", "extend", "insert", "clear", "pop", "remove", "update", "add", "sort", "reverse", "setdefault"}
REFLECTION = {"globals", "exec", "setattr", "delattr"}


class Refusal(Exception):
    pass


def replace_test(source: Source, name: str, replacement: str | None) -> dict[str, str]:
    try:
        return {"source": _replace(source, name, replacement)}
    except Refusal as refusal:
        return {"error": str(refusal)}


def _replace(source: Source, name: str, replacement: str | None) -> str:
    if source.error:
        raise Refusal(f"The test file does not parse: {source.error}")
    definitions = [test for found, test in tests_in(source.tree.body) if found == name]
    if not definitions:
        raise Refusal(f"The file has no test named {name}.")
    lines = list(source.lines)
    if replacement is None:
        for test in reversed(definitions):
            rows = source.rows(test)
            lines[rows.start : rows.stop] = [filler(source, test, set(definitions))]
    else:
        _swap(source, lines, definitions[-1], _parse(replacement))
    text = source.bom + "".join(lines)
    if error := Source(text).error:
        raise Refusal(f"The file does not parse with the replacement in it: {error}")
    return text


def _parse(replacement: str) -> Source:
    new = Source(replacement)
    if new.error and re.match(r"\s*[ \t]\S", replacement):
        # A method may come indented as it stood in its class.
        new = Source(f"if True:\n{replacement}")
        if new.tree.body and isinstance(wrapper := new.tree.body[0], ast.If):
            new.tree.body[:1] = wrapper.body
    if new.error:
        raise Refusal(f"The replacement does not parse: {new.error}")
    return new


def _swap(source: Source, lines: list[str], old: Function, new: Source) -> None:
    classes = [node for node in source.ancestors(old) if isinstance(node, ast.ClassDef)]
    test = _only_test(new.tree.body, source.tree.body, classes, old.name)
    if is_fixture(test) or not asserts(test, helpers_of(source)):
        raise Refusal("The replacement must be a test that can fail. To remove the test, drop it instead.")
    shared = {name for statement in source.tree.body for name in bound_by(statement)}
    imports = [statement for statement in new.tree.body if isinstance(statement, Import)]
    reachable = shared.union(*map(bound_by, imports))
    if effects := _side_effects(test, reachable) - _side_effects(old, reachable):
        raise Refusal(f"The replacement changes what other tests share: {min(effects)}")
    newline = next(iter(re.findall(r"\r\n|\r|\n", source.text)), "\n")
    indent = source.lines[old.lineno - 1][: old.col_offset]
    rows = source.rows(old)
    ending = newline if lines[rows.stop - 1].endswith(("\n", "\r")) else ""
    lines[rows.start : rows.stop] = [newline.join(_indented(new, test, indent)) + ending]
    head = leading_imports(source) or [node for node in source.tree.body[:1] if is_docstring(node)]
    at = source.rows(head[-1]).stop if head else source.rows(source.tree.body[0]).start
    lines[at:at] = [line + newline for line in _new_imports(source, old, imports, shared)]


def _only_test(body: list[ast.stmt], original: list[ast.stmt], classes: list[ast.ClassDef], name: str) -> Function:
    """Statements that repeat the original exactly are let through and ignored: a reply may echo its context."""
    known = {ast.dump(statement) for statement in original}
    found: list[Function] = []
    for statement in body:
        if isinstance(statement, Function) and statement.name == name:
            found.append(statement)
        elif classes and isinstance(statement, ast.ClassDef) and statement.name == classes[-1].name:
            found.append(_only_test(statement.body, classes[-1].body, classes[:-1], name))
        elif not (isinstance(statement, Import) or is_docstring(statement) or ast.dump(statement) in known):
            start = ast.unparse(statement).partition("\n")[0][:80]
            raise Refusal(f"The replacement may hold only {name} and imports, but it also holds: {start}")
    if len(found) != 1:
        raise Refusal(f"The replacement must define {name} exactly once.")
    return found[0]


def _side_effects(test: Function, shared: set[str]) -> set[str]:
    imported = {name for node in ast.walk(test) if isinstance(node, Import) for name in bound_by(node)}
    local = set(parameters_of(test)).union(*map(bound_by, test.body))
    outer = (shared - local) | imported
    # Decorators and defaults run when the file is loaded.
    header = [node for part in [*test.decorator_list, test.args] for node in ast.walk(part)]
    effects = {ast.unparse(node) for node in header if isinstance(node, ast.NamedExpr)}
    for node in ast.walk(test):
        if isinstance(node, ast.Attribute | ast.Subscript) and not isinstance(node.ctx, ast.Load):
            changes = _root(node) in outer
        elif isinstance(node, ast.Call):
            changes = dotted(node) in REFLECTION or (last_name(node) in MUTATORS and _root(node.func) in outer)
        else:
            changes = isinstance(node, ast.Global)
        if changes:
            effects.add(ast.unparse(node))
    return effects


def _root(node: ast.expr) -> str | None:
    while isinstance(node, ast.Attribute | ast.Subscript):
        node = node.value
    return node.id if isinstance(node, ast.Name) else None


def _indented(new: Source, test: Function, indent: str) -> list[str]:
    """The test's lines at another depth. Lines inside a string stay as they are."""
    strings = [node for node in ast.walk(test) if isinstance(node, ast.Constant | ast.JoinedStr)]
    inside = {row for node in strings for row in range(node.lineno, node.end_lineno or 0)}
    own = new.lines[test.lineno - 1][: test.col_offset]
    lines = ((row, new.lines[row].rstrip("\r\n")) for row in new.rows(test))
    return [line if row in inside or not line else indent + line.removeprefix(own) for row, line in lines]


def _new_imports(source: Source, old: Function, imports: list[Import], shared: set[str]) -> list[str]:
    present = [single for node in source.tree.body if isinstance(node, Import) for single in _one_by_one(node)]
    # `import os.path` beside `import os` binds the same module again.
    packages = {name for single in present if _binds_package(single) for name in bound_by(single)}
    used_elsewhere = {
        node.id
        for node in ast.walk(source.tree)
        if isinstance(node, ast.Name) and old not in source.ancestors(node) and is_global(source, node)
    }
    taken = shared | used_elsewhere | set(dir(builtins))
    written = {ast.unparse(single) for single in present}
    lines: list[str] = []
    for single in (single for statement in imports for single in _one_by_one(statement)):
        line = ast.unparse(single)
        if line in written:
            continue
        (name,) = bound_by(single)
        collected = name.lower().startswith(("test", "pytest_", "pytestmark", "setup", "teardown"))
        redefines = name in taken and not (name in packages and _binds_package(single))
        if name == "*" or "__future__" in line or redefines or (collected and name not in ("testing", "TestCase")):
            raise Refusal(f"`{line}` could change other tests. Import it inside the test instead.")
        written.add(line)
        lines.append(line)
    return lines


def _binds_package(single: Import) -> bool:
    return isinstance(single, ast.Import) and not single.names[0].asname


def _one_by_one(statement: Import) -> list[Import]:
    if isinstance(statement, ast.Import):
        return [ast.Import(names=[alias]) for alias in statement.names]
    return [ast.ImportFrom(module=statement.module, names=[alias], level=statement.level) for alias in statement.names]
