"""The tests of a pytest file: which there are, whether each can fail, and what each needs."""

import ast
from collections.abc import Iterator
from typing import Any

from .imports import Import, required_imports
from .source import (
    Function,
    Source,
    aborts,
    calls_in,
    caught_by,
    dotted,
    is_broad,
    is_constant,
    is_docstring,
    is_main_guard,
    keyword,
    last_name,
    names_in,
    parameters_of,
    string_of,
    strings_in,
    suppressed_by,
)

CHECKS = {"raises", "warns", "deprecated_call", "fail", "check_call", "check_output", "check_returncode"}
# pytest uses these without a test naming them.
IMPLICIT = {"pytestmark", "setup_module", "teardown_module", "setup_function", "teardown_function", "setUpModule"}


def analyze_tests(source: Source) -> dict[str, Any]:
    helpers = helpers_of(source)
    tests = [
        {"name": name, "source": source.text_of(test).rstrip(), "asserts": asserts(test, helpers)}
        for name, test in dict(tests_in(source.tree.body)).items()
    ]
    error = {"syntaxError": source.error} if source.error else {}
    return {"imports": required_imports(source), "tests": tests, **error}


def tests_in(body: list[ast.stmt], prefix: str = "") -> Iterator[tuple[str, Function]]:
    """In the file's order. A name comes twice if it is defined twice; pytest runs the last."""
    for node in body:
        if isinstance(node, Function):
            if node.name.startswith("test") and not is_fixture(node):
                yield prefix + node.name, node
        elif isinstance(node, ast.ClassDef):
            if node.name.startswith("Test") or any("Test" in last_name(base) for base in node.bases):
                yield from tests_in(node.body, f"{prefix}{node.name}::")
        elif isinstance(node, ast.If | ast.Try | ast.With) and not is_main_guard(node):
            yield from tests_in([*node.body, *getattr(node, "orelse", [])], prefix)


def is_fixture(function: Function) -> bool:
    return any(last_name(decorator) == "fixture" for decorator in function.decorator_list)


def helpers_of(source: Source) -> dict[str, Function]:
    return {node.name: node for node in ast.walk(source.tree) if isinstance(node, Function)}


def asserts(test: Function, helpers: dict[str, Function]) -> bool:
    """Whether the test holds something that can fail, itself or in a function that it calls."""
    if any(last_name(decorator) in ("skip", "xfail") for decorator in test.decorator_list):
        return False
    pending, seen = list[ast.AST](test.body), {test.name}
    while pending:
        node = pending.pop()
        called = last_name(node) if isinstance(node, ast.Call) else None
        if called in helpers:
            pending.extend(helpers[called].body if called not in seen else [])
            seen.add(called)
        elif _can_fail(node):
            return True
        pending.extend(_effective_children(node))
    return False


def _effective_children(node: ast.AST) -> list[ast.AST]:
    """Without the blocks that never run, or whose failures are caught and dropped."""
    dropped = suppressed_by(node)
    if isinstance(node, ast.Try):
        passive = [handler for handler in node.handlers if not aborts(handler.body)]
        dropped = {kind for handler in passive for kind in caught_by(handler)}
    never = isinstance(node, ast.If) and isinstance(node.test, ast.Constant) and not node.test.value
    muted = set(getattr(node, "body", []) if never or is_broad(dropped) or "AssertionError" in dropped else [])
    return [child for child in ast.iter_child_nodes(node) if child not in muted]


def _can_fail(node: ast.AST) -> bool:
    if isinstance(node, ast.Assert):
        return not _always_true(node.test)
    if isinstance(node, ast.Call) and last_name(node).startswith("assert"):
        same = len(node.args) == 2 and _same_value(*node.args)
        return not same and not (node.args and all(map(is_constant, node.args)) and "called" not in last_name(node))
    return isinstance(node, ast.Raise) or (isinstance(node, ast.Call) and last_name(node) in CHECKS)


def _always_true(test: ast.expr) -> bool:
    if isinstance(test, ast.Constant):
        return bool(test.value)
    if isinstance(test, ast.BoolOp):
        return (any if isinstance(test.op, ast.Or) else all)(map(_always_true, test.values))
    if isinstance(test, ast.Compare) and _same_value(test.left, test.comparators[-1]):
        return True
    return isinstance(test, ast.Tuple | ast.Lambda | ast.GeneratorExp) or is_constant(test)


def _same_value(left: ast.expr, right: ast.expr) -> bool:
    return not calls_in(left) and ast.dump(left) == ast.dump(right)


def bound_by(statement: ast.AST) -> set[str]:
    """The names that a statement defines in its own scope, with a fixture's alias."""
    if isinstance(statement, Function | ast.ClassDef):
        calls = [call for call in statement.decorator_list if isinstance(call, ast.Call)]
        return {statement.name, *(alias for call in calls if (alias := string_of(keyword(call, "name"))))}
    if isinstance(statement, Import):
        return {alias.asname or alias.name.partition(".")[0] for alias in statement.names}
    if isinstance(statement, ast.Name):
        return set() if isinstance(statement.ctx, ast.Load) else {statement.id}
    if isinstance(statement, ast.comprehension):
        return set()
    return {name for child in ast.iter_child_nodes(statement) for name in bound_by(child)}


def is_global(source: Source, name: ast.Name) -> bool:
    scope = source.scope_of(name)
    if not isinstance(scope, Function):
        return True
    local = set(parameters_of(scope)).union(*map(bound_by, scope.body))
    return name.id not in local or any(name.id in names_in(decorator) for decorator in scope.decorator_list)


def with_context(source: Source, name: str) -> str | None:
    tests = list(tests_in(source.tree.body))
    target = dict(tests).get(name)
    if target is None:
        return None
    others = {test for _, test in tests if test is not target}
    uses = {node: _used_by(node, others) for node in source.tree.body if node not in others and not is_main_guard(node)}
    binds = {node: bound_by(node) for node in uses}
    chosen = {node for node in uses if node is target or node in source.ancestors(target) or _is_implicit(node)}
    while True:
        needed = IMPLICIT.union(*(uses[node] for node in chosen))
        own = needed & {name for node in chosen if not isinstance(node, Import) for name in binds[node]}
        # A statement such as `ROWS.append(...)` defines nothing, but is part of what `ROWS` is.
        changers = {node for node in uses if not isinstance(node, Function | ast.ClassDef) and _changes(node) & own}
        more = ({node for node in uses if binds[node] & needed} | changers) - chosen
        if not more:
            break
        chosen |= more
    hidden = {row for test in others for row in source.rows(test)}
    # A class that loses all its members, such as a base class of nothing but tests, still needs a body.
    fillers = {source.rows(test).start: filler(source, test, others) for test in others}
    text, end, previous = "", 0, None
    for node in (node for node in source.tree.body if node in chosen):
        rows = [row for row in source.rows(node) if row >= end]
        together = previous is None or (isinstance(node, Import) and isinstance(previous, Import))
        text += "" if together else "\n"
        text += "".join(fillers.get(row, "") if row in hidden else source.lines[row] for row in rows).rstrip() + "\n"
        end, previous = source.rows(node).stop, node
    return text


def filler(source: Source, test: Function, removed: set[Function]) -> str:
    """The line to leave in the place of a removed test: `pass` if its block would be empty, and otherwise none."""
    parent = source.parents[test]
    block = next(field for _, field in ast.iter_fields(parent) if isinstance(field, list) and test in field)
    if parent is source.tree or block[0] is not test or not removed.issuperset(block):
        return ""
    line = source.lines[test.lineno - 1]
    return line[: test.col_offset] + "pass" + line[len(line.rstrip("\r\n")) :]


def _is_implicit(node: ast.stmt) -> bool:
    if isinstance(node, ast.ImportFrom):
        return node.module == "__future__" or node.names[0].name == "*"
    decorators = node.decorator_list if isinstance(node, Function) else []
    return any(isinstance(call, ast.Call) and keyword(call, "autouse") for call in decorators)


def _changes(statement: ast.stmt) -> set[str]:
    if isinstance(statement, ast.Assign):
        return {name for target in statement.targets for name in names_in(target)}
    return set() if is_docstring(statement) or isinstance(statement, ast.AnnAssign) else names_in(statement)


def _used_by(node: ast.AST, skipped: set[Function]) -> set[str]:
    """Names, and fixtures, which are asked for by a parameter or in a string."""
    if isinstance(node, ast.Name):
        return {node.id}
    used = {node.arg} if isinstance(node, ast.arg) else set()
    if isinstance(node, ast.Call) and dotted(node).endswith(("usefixtures", "getfixturevalue", "parametrize")):
        used.update(strings_in(node))
    return used.union(*(_used_by(child, skipped) for child in ast.iter_child_nodes(node) if child not in skipped))
