"""Guesses about what expressions hold, so that a mutation keeps their type."""

import ast
import re

from .source import Function, Source, last_name, names_in, strings_in

NUMERIC_CALLS = {"len", "int", "float", "abs", "round", "sum", "mean", "median", "std", "sqrt", "Decimal", "nunique"}
OTHER_CALLS = {"str", "list", "set", "tuple", "sorted", "join", "format", "split", "strip", "Path", "chr", "lower"}
OTHER_WORDS = re.compile(r"date|time|stamp|path|dir|folder|^(start|end|now|today|outputs?|inputs?|out)$", re.I)
COLLECTIONS = ast.List | ast.Tuple | ast.Set | ast.Dict | ast.ListComp | ast.SetComp | ast.DictComp | ast.JoinedStr


def is_number(node: ast.AST) -> bool:
    return isinstance(node, ast.Constant) and type(node.value) in (int, float)


class Kinds:
    """Names are taken to mean the same throughout the file."""

    def __init__(self, source: Source) -> None:
        self.numbers: set[str] = set()
        self.others: set[str] = set()
        #: Names whose value picks an element or bounds a loop: another value may be out of range or never end.
        self.positions: set[str] = set()
        self.divisors: set[str] = set()
        nodes = list(ast.walk(source.tree))
        for node in nodes:
            if isinstance(node, ast.Subscript):
                self.positions |= _position_names(node.slice)
            elif isinstance(node, ast.While):
                self.positions |= names_in(node.test)
            elif isinstance(node, ast.Call) and last_name(node) == "range":
                self.positions |= names_in(node)
            elif isinstance(node, ast.BinOp) and isinstance(node.op, ast.Div | ast.FloorDiv | ast.Mod):
                self.divisors |= names_in(node.right)
            elif isinstance(node, ast.arg) and node.annotation:
                (self.numbers if last_name(node.annotation) in ("int", "float") else self.others).add(node.arg)
            elif isinstance(node, Function) and last_name(node.returns) in ("int", "float"):
                self.numbers.add(node.name)
        for node in sorted((node for node in nodes if isinstance(node, ast.Assign)), key=lambda node: node.lineno):
            names = {target.id for target in node.targets if isinstance(target, ast.Name)}
            if self.is_other(node.value):
                self.others |= names
            elif self.is_numeric(node.value):
                self.numbers |= names

    def is_numeric(self, node: ast.AST) -> bool:
        if isinstance(node, ast.BinOp):
            sides = [node.left, node.right]
            scales = isinstance(node.op, ast.Mult | ast.Div | ast.FloorDiv | ast.Pow)
            return not any(map(self.is_other, sides)) and (scales or any(map(self.is_numeric, sides)))
        if isinstance(node, ast.UnaryOp):
            return isinstance(node.op, ast.USub)
        if isinstance(node, ast.Call):
            return last_name(node) in NUMERIC_CALLS or last_name(node) in self.numbers
        return is_number(node) or (isinstance(node, ast.Name) and node.id in self.numbers - self.others)

    def is_other(self, node: ast.AST) -> bool:
        """Whether this is probably text, a collection, a path or a date."""
        if isinstance(node, ast.BinOp):
            return self.is_other(node.left) or self.is_other(node.right)
        if isinstance(node, ast.Subscript):
            return isinstance(node.slice, ast.Slice) or any(map(OTHER_WORDS.search, strings_in(node.slice)))
        if isinstance(node, ast.Name) and node.id in self.numbers | self.others:
            return node.id in self.others
        if isinstance(node, ast.Constant):
            return not is_number(node)
        name = last_name(node)
        return isinstance(node, COLLECTIONS) or name in OTHER_CALLS or OTHER_WORDS.search(name) is not None


def _position_names(index: ast.AST) -> set[str]:
    """The names in an index, but not those in a mask such as `df[df.price >= limit]`."""
    if isinstance(index, ast.Compare | ast.Slice):
        return set()
    if isinstance(index, ast.Name):
        return {index.id}
    return {name for child in ast.iter_child_nodes(index) for name in _position_names(child)}
