"""Finds a sample's answer or rows written into a script. It would rather miss one than accuse honest code."""

import ast
import csv
import json
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

from .source import Function, Source, dotted, is_docstring, is_exit, is_logging, is_main_guard, last_name, string_of

UNKNOWN = object()
# Calls that pass their first argument on in another form.
WRAPPERS = {"str", "repr", "float", "int", "round", "Decimal", "dumps", "float64", "int64"}
WRITERS = re.compile(r"_?(write|dump|save|emit)(_?\w+)?")
TRIVIAL: set[object] = {0, 1, -1, "", "none", "null", "nan", "n/a", "true", "false", "yes", "no", "ok", "done"}


def find_pasted(source: Source, outputs: dict[str, Any], sample_rows: list[list[str]], request: str) -> list[str]:
    given = Given(request)
    script = Script(source)
    messages: list[str] = []
    for name, answer in outputs.items():
        if all(leaf in TRIVIAL or given.has(leaf) for leaf in _leaves(answer)):
            continue
        if line := script.line_of_answer(name, answer):
            shown = json.dumps(answer, ensure_ascii=False)[:80]
            messages.append(
                f"line {line}: the sample's answer for {name} ({shown}) is written into the code. "
                "Compute it from the input."
            )
    rows = {tuple(_plain(cell) for cell in row if cell.strip()) for row in sample_rows}
    telling = [row for row in rows if _is_telling(row) and not all(map(given.has, row))]
    written = [(line, set(cells)) for line, cells in _literal_rows(source)] if telling else []
    lines = [line for row in telling if (line := next((at for at, cells in written if cells.issuperset(row)), None))]
    if len(lines) >= 2:
        messages.append(
            f"line {min(lines)}: {len(lines)} rows of the sample are written into the code. Read them from the input."
        )
    return messages


class Given:
    """The values that the request itself states."""

    def __init__(self, request: str) -> None:
        self.text = request.lower()
        spellings = re.findall(r"\d*\.?\d+", f"{self.text} {self.text.replace(',', '')}")
        self.numbers = {round(float(number) / scale, 12) for number in spellings for scale in (1, 100)}

    def has(self, leaf: object) -> bool:
        if isinstance(leaf, int | float):
            return abs(leaf) in self.numbers
        # A pattern made from an output of megabytes would take minutes to compile.
        text = str(leaf)
        return text in self.text and re.search(rf"(?<!\w){re.escape(text)}(?!\w)", self.text) is not None


class Script:
    def __init__(self, source: Source) -> None:
        self.source = source
        #: For each scope and name, what is assigned to it: None where that is not a plain `name = value`.
        self.values: dict[tuple[ast.AST, str], list[ast.expr | None]] = {}
        for node in ast.walk(source.tree):
            if isinstance(node, ast.arg):
                self.values.setdefault((source.scope_of(node), node.arg), []).append(None)
            elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                self.values.setdefault((source.scope_of(node), node.id), []).append(self._assigned_to(node))

    def line_of_answer(self, name: str, answer: object) -> int | None:
        # A value with many digits is no coincidence, even in a branch. A label or a small number may well be.
        distinctive = any(map(_is_distinctive, _leaves(answer)))
        for position in self._answer_positions(name):
            literal = self._resolve(position)
            if literal is None or not _equal(_value_of(literal), answer):
                continue
            if distinctive or not (self._is_conditional(position) or self._is_conditional(literal)):
                return literal.lineno
        return None

    def _assigned_to(self, target: ast.expr) -> ast.expr | None:
        parent = self.source.parents[target]
        if isinstance(parent, ast.Tuple):
            whole = self._assigned_to(parent)
            unpacks = isinstance(whole, ast.Tuple) and len(whole.elts) == len(parent.elts)
            return whole.elts[parent.elts.index(target)] if isinstance(whole, ast.Tuple) and unpacks else None
        return parent.value if isinstance(parent, ast.Assign | ast.AnnAssign) else None

    def _answer_positions(self, name: str) -> Iterator[ast.expr]:
        for node in ast.walk(self.source.tree):
            if isinstance(node, ast.Return) and node.value:
                yield from [node.value, *(node.value.elts if isinstance(node.value, ast.Tuple) else [])]
            elif isinstance(node, ast.Call) and not is_logging(node):
                if WRITERS.fullmatch(last_name(node)):
                    yield from node.args[:1] if last_name(node) == "dump" else node.args
                    yield from (item.value for item in node.keywords if item.arg == name)
            elif isinstance(node, ast.Call) and dotted(node) == "print" and node.keywords:
                yield from node.args if any(dotted(item.value) != "sys.stderr" for item in node.keywords) else []
            elif isinstance(node, ast.Dict) and isinstance(self.source.parents[node], ast.stmt | ast.Call):
                yield from (value for key, value in zip(node.keys, node.values, strict=True) if string_of(key) == name)
            elif isinstance(node, ast.Subscript) and string_of(node.slice) == name:
                yield from filter(None, [self._assigned_to(node)] if isinstance(node.ctx, ast.Store) else [])
            elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store) and node.id.lower() == name.lower():
                yield node

    def _resolve(self, node: ast.expr | None) -> ast.expr | None:
        """Follows conversions, and names with one final value, to the expression behind them."""
        for _ in range(20):
            if isinstance(node, ast.Call) and last_name(node) in WRAPPERS and node.args:
                node = node.args[0]
            elif isinstance(node, ast.JoinedStr) and len(node.values) == 1:
                node = node.values[0]
            elif isinstance(node, ast.FormattedValue):
                node = node.value
            elif isinstance(node, ast.Name):
                scopes = (self.source.scope_of(node), self.source.tree)
                values = next(filter(None, (self.values.get((scope, node.id)) for scope in scopes)), [None])
                node = self._final(values)
            else:
                break
        return node

    def _final(self, values: Sequence[ast.expr | None]) -> ast.expr | None:
        known = [value for value in values if value]
        if len(known) < len(values) or (len(known) > 1 and any(map(self._is_conditional, known))):
            return None
        return max(known, key=lambda value: value.lineno)

    def _is_conditional(self, node: ast.expr) -> bool:
        branches = ast.If | ast.IfExp | ast.Match | ast.ExceptHandler | ast.For | ast.While
        if any(isinstance(above, branches) and not is_main_guard(above) for above in self.source.ancestors(node)):
            return True
        scope = self.source.scope_of(node)
        exits = [inner for inner in ast.walk(scope) if isinstance(inner, ast.Return) or is_exit(inner)]
        earlier = [inner for inner in exits if getattr(inner, "end_lineno", 0) < node.lineno]
        return any(self.source.scope_of(inner) is scope for inner in earlier) or self._is_called_in_branch(scope)

    def _is_called_in_branch(self, scope: ast.AST) -> bool:
        if not isinstance(scope, Function):
            return False
        uses = [node for node in ast.walk(self.source.tree) if isinstance(node, ast.Name) and node.id == scope.name]
        above = (outer for use in uses for outer in self.source.ancestors(use))
        return any(isinstance(outer, ast.If | ast.IfExp | ast.Dict) and not is_main_guard(outer) for outer in above)


def _value_of(node: ast.AST | None) -> object:
    try:
        return ast.literal_eval(node) if isinstance(node, ast.expr) else UNKNOWN
    except (ValueError, TypeError, OverflowError):
        return UNKNOWN


def _plain(value: object) -> object:
    """One form for a value however it is spelled: `"12.50"` and `12.5`, a tuple and a list, JSON text and its value."""
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, str):
        text = value.strip().lower()
        return float(text) if re.fullmatch(r"-?\d{1,300}(\.\d+)?", text) else text
    return "null" if value is None else value


def _equal(literal: object, answer: object) -> bool:
    if isinstance(literal, str) and isinstance(answer, dict | list):
        try:
            literal = json.loads(literal)
        except ValueError:
            return False
    left, right = _plain(literal), _plain(answer)
    if isinstance(left, float) and isinstance(right, int | float):
        return math.isclose(left, right, rel_tol=1e-9)
    return left == right


def _leaves(value: object) -> list[object]:
    if isinstance(value, dict | list):
        return [leaf for item in (value.values() if isinstance(value, dict) else value) for leaf in _leaves(item)]
    return [_plain(value)]


def _is_distinctive(leaf: object) -> bool:
    return isinstance(leaf, int | float) and len(str(leaf).replace(".", "").strip("-0")) >= 4


def _is_telling(row: tuple[object, ...]) -> bool:
    """A pair could be an entry of a lookup table, and a row of words a header."""
    has_digit = any(re.search(r"\d", str(cell)) for cell in row)
    return (len(row) >= 3 and has_digit) or len(row) >= 4 or (len(row) == 2 and any(map(_is_distinctive, row)))


def _literal_rows(source: Source) -> Iterator[tuple[int, list[object]]]:
    """Whatever could be a row: a flat list or dict, a slice across a dict of columns, or a line of a string."""
    for node in ast.walk(source.tree):
        if isinstance(node, ast.List | ast.Tuple | ast.Dict):
            items = [_value_of(item) for item in (node.values if isinstance(node, ast.Dict) else node.elts)]
            columns = [item for item in items if isinstance(item, list)]
            for row in zip(*columns, strict=False) if isinstance(node, ast.Dict) and columns else [items]:
                yield node.lineno, [_plain(cell) for cell in row if isinstance(cell, str | int | float)]
        elif isinstance(node, ast.Constant) and isinstance(node.value, str) and not is_docstring(source.parents[node]):
            for line in node.value.replace("\0", "").splitlines():
                for delimiter in (mark for mark in ",;\t|" if mark in line):
                    yield node.lineno, [_plain(cell) for cell in next(csv.reader([line[:10_000]], delimiter=delimiter))]
