"""Tells a filter that looks for bad rows, and should find none, from one whose rows make the result."""

import ast
import re
from collections.abc import Iterator

REPORTS = re.compile(r"print|exit|warn|warning|error|info|debug|critical")


def _name_of(call: ast.Call) -> str:
    return getattr(call.func, "attr", None) or getattr(call.func, "id", "")


def _reports(node: ast.AST) -> bool:
    call = node.value if isinstance(node, ast.Expr) else node
    return isinstance(node, ast.Raise) or (isinstance(call, ast.Call) and bool(REPORTS.fullmatch(_name_of(call))))


class Guards:
    def __init__(self, tree: ast.Module) -> None:
        self.parents = {child: node for node in ast.walk(tree) for child in ast.iter_child_nodes(node)}
        self.names: dict[tuple[ast.AST | None, str], list[ast.Name]] = {}
        for node in self.parents:
            if isinstance(node, ast.Name):
                self.names.setdefault((self.scope_of(node), node.id), []).append(node)
                self.names.setdefault((None, node.id), []).append(node)

    def path(self, node: ast.AST) -> Iterator[tuple[ast.AST, ast.AST]]:
        """Each node from this one outwards, with its parent."""
        while node in self.parents:
            yield node, self.parents[node]
            node = self.parents[node]

    def scope_of(self, node: ast.AST) -> ast.AST:
        return next(above for _, above in self.path(node) if isinstance(above, ast.FunctionDef | ast.Module))

    def is_annotation(self, node: ast.AST) -> bool:
        return any(
            child is getattr(parent, field, None)
            for child, parent in self.path(node)
            for field in ("annotation", "returns")
        )

    def only_checks(self, node: ast.AST, depth: int = 0) -> bool:
        """Whether a value goes only into an error, a log line, or the dropping or mending of its rows."""
        for child, parent in self.path(node):
            if _reports(parent) or isinstance(parent, ast.Assert):
                return True
            if isinstance(parent, ast.Call) and _name_of(parent) == "drop" and child is not parent.func:
                return True
            if isinstance(parent, ast.If | ast.For) and isinstance(child, ast.expr):
                return not parent.orelse and (isinstance(parent.body[-1], ast.Raise) or all(map(_reports, parent.body)))
            if isinstance(parent, ast.Assign):
                return depth < 3 and all(self._only_checked(target, depth) for target in parent.targets)
            if isinstance(parent, ast.stmt):
                return False
        return False

    def _only_checked(self, target: ast.expr, depth: int) -> bool:
        if not isinstance(target, ast.Name):
            return isinstance(target, ast.Subscript) and getattr(target.value, "attr", "") == "loc"
        scope = self.scope_of(target)
        uses = self.names[None if isinstance(scope, ast.Module) else scope, target.id]
        loads = [use for use in uses if isinstance(use.ctx, ast.Load)]
        return bool(loads) and all(self.only_checks(use, depth + 1) for use in loads)

    def lines_behind(self, node: ast.expr) -> list[int]:
        """The lines of a filter, and those on which its mask is made."""
        key = node.slice if isinstance(node, ast.Subscript) else node
        receivers = {getattr(inner, "value", None) for inner in ast.walk(key) if isinstance(inner, ast.Subscript)}
        masks = {inner.id for inner in ast.walk(key) if isinstance(inner, ast.Name) and inner not in receivers}
        uses = [use for name in masks for use in self.names.get((self.scope_of(node), name), [])]
        made = [parent for use in uses if isinstance(parent := self.parents[use], ast.Assign) and use in parent.targets]
        parts = [node, *made] if isinstance(node, ast.Subscript) else [node]
        return sorted({line for part in parts for line in range(part.lineno, (part.end_lineno or 0) + 1)})[:50]
