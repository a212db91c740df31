"""Small changes to a script's logic that alter its answers, and should not make it crash."""

import ast
import copy
import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from .kinds import Kinds, is_number
from .source import (
    Function,
    Source,
    aborts,
    calls_in,
    dotted,
    is_exit,
    is_logging,
    is_main_guard,
    keyword,
    last_name,
    names_in,
    string_of,
)

Op = type[ast.AST]
SIGNS: dict[Op, str] = {
    **{ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="},
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.FloorDiv: "//", ast.Mod: "%", ast.Pow: "**"},
    **{ast.And: "and", ast.Or: "or", ast.BitAnd: "&", ast.BitOr: "|"},
}
BOUNDARY: dict[Op, Op] = {ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt}
OPPOSITE: dict[Op, Op] = {
    **{ast.Lt: ast.GtE, ast.LtE: ast.Gt, ast.Gt: ast.LtE, ast.GtE: ast.Lt, ast.Eq: ast.NotEq, ast.NotEq: ast.Eq},
    **{ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Add, ast.Div: ast.Mult, ast.FloorDiv: ast.Mult},
    **{ast.Mod: ast.FloorDiv, ast.Pow: ast.Mult},
    **{ast.And: ast.Or, ast.Or: ast.And, ast.BitAnd: ast.BitOr, ast.BitOr: ast.BitAnd},
}
PAIRS = {"min": "max", "any": "all", "idxmin": "idxmax", "argmin": "argmax", "nsmallest": "nlargest", "floor": "ceil"}
METHODS = {**PAIRS, **{b: a for a, b in PAIRS.items()}, "sum": "mean", "mean": "sum", "median": "mean", "std": "var"}
PLUMBING = re.compile(
    r"(argparse|os|sys|shutil|plt|sns|ax\d?|fig|matplotlib|time|warnings)\..*"
    r"|(.*\.)?(add_argument|ArgumentParser|open|mkdir|read_\w+|savefig|Path|range|seed)"
)
# Conditions on these keep later code from crashing.
GUARDS = {"len", "isinstance", "hasattr", "exists", "is_file", "empty", "shape", "size", "argv", "suffix", "isdigit"}
COUNTS = {"round", "head", "tail", "nlargest", "nsmallest", "most_common", "quantile", "fillna"}


class Mutation(NamedTuple):
    node: ast.expr | ast.stmt
    text: str
    description: str
    #: Likely to show only on particular inputs, so tried after the others on its line.
    subtle: bool = False


def mutants(source: Source, limit: int) -> list[dict[str, str]]:
    """One mutation of each line before a second of any; where that is too many, lines evenly apart."""
    by_line: dict[int, list[Mutation]] = {}
    for mutation in Mutator(source).visit(source.tree):
        by_line.setdefault(mutation.node.lineno, []).append(mutation)
    chosen: list[Mutation] = []
    for turn in zip_longest(*(sorted(by_line[line], key=lambda found: found.subtle) for line in sorted(by_line))):
        offered = [mutation for mutation in turn if mutation]
        wanted = min(len(offered), limit - len(chosen))
        chosen += [offered[(2 * index + 1) * len(offered) // (2 * wanted)] for index in range(wanted)]
    return [
        {"source": source.replacing(node, text), "description": f"line {node.lineno}: {description}"}
        for node, text, description, _ in chosen
    ]


class Mutator:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.kinds = Kinds(source)
        calls = calls_in(source.tree)
        self.converters = {dotted(keyword(call, "type")) for call in calls if last_name(call) == "add_argument"}
        self.exit_codes = {"main"} | {dotted(code) for call in calls if is_exit(call) for code in call.args}

    def visit(self, node: ast.AST) -> Iterator[Mutation]:
        if self._is_off_limits(node):
            return
        if isinstance(node, ast.Compare):
            yield from self._comparison(node)
        elif isinstance(node, ast.BinOp | ast.AugAssign | ast.BoolOp):
            yield from self._operator(node)
        elif isinstance(node, ast.Call):
            yield from self._call(node)
        elif isinstance(node, ast.Constant):
            yield from self._constant(node)
        elif isinstance(node, ast.Return) and node.value:
            yield from self._returned(node.value)
        for child in ast.iter_child_nodes(node):
            yield from self.visit(child)

    def _is_off_limits(self, node: ast.AST) -> bool:
        parent = self.source.parents.get(node)
        if isinstance(parent, ast.If | ast.While | ast.IfExp) and node is parent.test:
            stops = isinstance(parent, ast.If) and (aborts(parent.body[-1:]) or aborts(parent.orelse[-1:]))
            guards = self._is_guard(node) and not isinstance(node, ast.BoolOp)
            return stops or isinstance(parent, ast.While) or is_main_guard(parent) or guards
        # In `if cell and float(cell) > 1000`, only the first half is a guard.
        if isinstance(parent, ast.BoolOp) and parent is getattr(self.source.parents[parent], "test", None):
            return self._is_guard(node)
        if isinstance(parent, Function | ast.AnnAssign) and isinstance(node, ast.expr):
            return node is not getattr(parent, "value", None)
        if isinstance(parent, ast.Subscript) and node is parent.slice:
            return not any(isinstance(inner, ast.Compare | ast.Slice) for inner in ast.walk(node))
        if isinstance(node, ast.Assign | ast.AugAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            is_mask = any(isinstance(inner, ast.Compare) for inner in ast.walk(node.value))
            return not is_mask and any(dotted(target) in self.kinds.positions for target in targets)
        if isinstance(node, ast.Return):
            is_code = node.value is not None and is_number(node.value)
            return is_code and getattr(self.source.scope_of(node), "name", None) in self.exit_codes
        if isinstance(node, Function):
            return node.name in self.converters
        if isinstance(node, ast.Call):
            return is_logging(node) or is_exit(node) or PLUMBING.fullmatch(dotted(node)) is not None
        return isinstance(node, ast.Raise | ast.Assert | ast.ExceptHandler | ast.JoinedStr | ast.arg | ast.pattern)

    def _is_guard(self, test: ast.AST) -> bool:
        """Whether a condition asks if something is there, long enough or safe to divide by."""
        if isinstance(test, ast.BoolOp):
            return any(map(self._is_guard, test.values))
        if isinstance(test, ast.UnaryOp):
            return self._is_guard(test.operand)
        if isinstance(test, ast.Compare):
            zero = any(isinstance(side, ast.Constant) and side.value in (0, "", None) for side in test.comparators)
            if type(test.ops[0]) not in OPPOSITE or (zero and names_in(test.left) & self.kinds.divisors):
                return True
            return any(last_name(inner) in GUARDS for inner in ast.walk(test))
        return not isinstance(test, ast.Call) or last_name(test) in GUARDS

    def _comparison(self, node: ast.Compare) -> Iterator[Mutation]:
        old = type(node.ops[0])
        # In a recursive function, a comparison is what ends the recursion.
        scope = self.source.scope_of(node)
        if isinstance(scope, Function) and scope.name in map(last_name, calls_in(scope)):
            return
        for table in (OPPOSITE, BOUNDARY):
            if old in table:
                text = _changed(node, ops=[table[old](), *node.ops[1:]])
                yield Mutation(node, text, f"{SIGNS[old]} to {SIGNS[table[old]]}", table is BOUNDARY)

    def _operator(self, node: ast.BinOp | ast.AugAssign | ast.BoolOp) -> Iterator[Mutation]:
        old = type(node.op)
        if isinstance(node, ast.BoolOp):
            safe = not self._is_guard(node)
        else:
            sides = [node.left, node.right] if isinstance(node, ast.BinOp) else [node.target, node.value]
            if old in (ast.BitAnd, ast.BitOr):
                safe = any(isinstance(side, ast.Compare) for side in sides)
            else:
                # `+` and `%` also work on text, so they need a sign that these are numbers.
                numeric = old not in (ast.Add, ast.Mod) or any(map(self.kinds.is_numeric, sides))
                safe = numeric and not any(map(self.kinds.is_other, sides))
        if safe and old in OPPOSITE:
            yield Mutation(node, _changed(node, op=OPPOSITE[old]()), f"{SIGNS[old]} to {SIGNS[OPPOSITE[old]]}")

    def _call(self, node: ast.Call) -> Iterator[Mutation]:
        name = last_name(node)
        if isinstance(node.func, ast.Attribute):
            if name in METHODS and not self.kinds.is_other(node.func.value):
                renamed = ast.Attribute(value=node.func.value, attr=METHODS[name], ctx=ast.Load())
                yield Mutation(node, _changed(node, func=renamed), f"{name} to {METHODS[name]}")
        elif name in ("min", "max", "any", "all"):
            yield Mutation(node.func, METHODS[name], f"{name} to {METHODS[name]}")
        elif name == "sorted" and not keyword(node, "reverse"):
            yield Mutation(node, f"{ast.unparse(node)}[::-1]", "sorted to reversed")
        elif name == "sum" or (name == "len" and self._is_result(node)):
            yield Mutation(node, f"({ast.unparse(node)} + 1)", f"{name} to {name} + 1")

    def _constant(self, node: ast.Constant) -> Iterator[Mutation]:
        parent, value = self.source.parents[node], node.value
        if isinstance(value, bool):
            is_order = isinstance(parent, ast.keyword) and parent.arg in ("reverse", "ascending")
            if is_order or isinstance(parent, ast.Return | ast.Assign):
                yield Mutation(node, str(not value), f"{value} to {not value}")
        elif isinstance(value, int | float) and abs(value) < 1e15:
            is_count = isinstance(parent, ast.Call) and last_name(parent) in COUNTS
            is_bound = isinstance(parent, ast.Slice) and node is parent.upper
            if is_count or is_bound or isinstance(parent, ast.Compare | ast.BinOp) or self._is_result(node):
                new = value / 2 if isinstance(value, float) and value else value + 1
                yield Mutation(node, repr(new), f"{value} to {new}", subtle=True)
        elif (name := string_of(node)) in METHODS:
            call = next((above for above in self.source.ancestors(node) if isinstance(above, ast.Call)), None)
            is_label = isinstance(parent, ast.List) or (isinstance(parent, ast.Dict) and node in parent.keys)
            if last_name(call) in ("agg", "aggregate", "transform", "pivot_table") and not is_label:
                yield Mutation(node, repr(METHODS[name]), f"{name} to {METHODS[name]}")

    def _returned(self, value: ast.expr) -> Iterator[Mutation]:
        if isinstance(value, ast.Constant) or last_name(value) in ("sum", "len"):
            return
        if self.kinds.is_numeric(value):
            yield Mutation(value, f"(({ast.unparse(value)}) + 1)", "returned value to value + 1")

    def _is_result(self, node: ast.expr) -> bool:
        """Whether a value is kept or handed on as it is, rather than steering something."""
        parent = self.source.parents[node]
        if isinstance(parent, ast.Call) and dotted(parent) in ("str", "int", "float"):
            return True
        if isinstance(parent, ast.Tuple | ast.Dict):
            return node not in getattr(parent, "keys", []) and self._is_result(parent)
        return isinstance(parent, ast.Return | ast.Assign | ast.AnnAssign | ast.AugAssign)


def _changed(node: ast.expr | ast.stmt, **fields: object) -> str:
    changed = copy.copy(node)
    vars(changed).update(fields)
    return f"({ast.unparse(changed)})" if isinstance(node, ast.expr) else ast.unparse(changed)
