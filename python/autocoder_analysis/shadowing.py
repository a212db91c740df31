"""Renames what new tests define, so that they can stand below earlier ones without changing them."""

import ast
import re
from collections.abc import Iterator

from .imports import Import
from .source import Function, Source, names_in, parameters_of
from .suite import bound_by, is_fixture, is_global, tests_in

#: A line, the offset in its bytes from which the name is looked for, the name, and the text that takes its place.
Edit = tuple[int, int, str, str]


def without_shadowing(kept: Source, added: Source) -> str:
    taken = set(re.findall(r"\w+", kept.text + added.text))
    edits: list[Edit] = []
    for name in sorted(_clashes(kept, added)):
        free = name
        while free in taken:
            free += "_changed"
        taken.add(free)
        edits += _renaming(added, name, free)
    lines = [line.encode() for line in added.lines]
    for row, start, name, text in sorted(edits, reverse=True):
        word = re.compile(rb"(?<!\w)" + re.escape(name.encode()) + rb"(?!\w)")
        line = lines[row - 1]
        lines[row - 1] = line[:start] + word.sub(text.encode(), line[start:], count=1)
    return b"".join(lines).decode()


def _definitions(source: Source) -> Iterator[tuple[str, str, ast.stmt]]:
    """Each name at module level, with a text that is equal for definitions that mean the same."""
    for statement in source.tree.body:
        if not isinstance(statement, Import):
            yield from ((name, ast.dump(statement), statement) for name in bound_by(statement))
            continue
        for alias in statement.names:
            package = alias.name.partition(".")[0]
            origin = f"{statement.module}.{alias.name}" if isinstance(statement, ast.ImportFrom) else alias.name
            is_package = isinstance(statement, ast.Import) and not alias.asname
            yield alias.asname or package, package if is_package else origin, statement


def _clashes(kept: Source, added: Source) -> set[str]:
    old = {name: meaning for name, meaning, _ in _definitions(kept)}
    shared = [definition for definition in _definitions(added) if definition[0] in old and definition[0] != "*"]
    tests = {name.partition("::")[0] for name, _ in tests_in(kept.tree.body)}
    clashes = {name for name, meaning, _ in shared if meaning != old[name] or name in tests}
    # A helper that is repeated word for word still differs if something that it uses does.
    while more := {name for name, _, statement in shared if _mentions(statement) & clashes} - clashes:
        clashes |= more
    return clashes


def _mentions(statement: ast.stmt) -> set[str]:
    return names_in(statement) | {node.arg for node in ast.walk(statement) if isinstance(node, ast.arg)}


def _renaming(source: Source, name: str, free: str) -> Iterator[Edit]:
    statements = [statement for found, _, statement in _definitions(source) if found == name]
    # pytest hands a fixture to the tests and fixtures that have a parameter of its name.
    users: set[ast.AST] = set()
    if any(isinstance(statement, Function) and is_fixture(statement) for statement in statements):
        functions = (node for node in ast.walk(source.tree) if isinstance(node, Function))
        users = {it for it in functions if name in parameters_of(it) and (is_fixture(it) or it.name.startswith("test"))}
    for statement in statements:
        if isinstance(statement, Function | ast.ClassDef):
            yield statement.lineno, statement.col_offset, name, free
        for alias in statement.names if isinstance(statement, Import) else []:
            if alias.asname == name:
                yield alias.end_lineno or alias.lineno, (alias.end_col_offset or 0) - len(name.encode()), name, free
            elif alias.name == name and not alias.asname:
                yield alias.lineno, alias.col_offset, name, f"{name} as {free}"
    for node in ast.walk(source.tree):
        if isinstance(node, ast.arg) and node.arg == name and source.scope_of(node) in users:
            yield node.lineno, node.col_offset, name, free
        elif isinstance(node, ast.Name) and node.id == name:
            scope = source.scope_of(node)
            # In `ROWS = ROWS + [row]`, the second is still the earlier file's.
            is_earlier = scope is source.tree and node.lineno <= (statements[0].end_lineno or 0)
            if (is_global(source, node) or scope in users) and not (is_earlier and isinstance(node.ctx, ast.Load)):
                yield node.lineno, node.col_offset, name, free
