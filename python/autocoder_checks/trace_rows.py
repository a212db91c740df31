"""In the sandbox: runs solution.py, and writes to rows.json how many rows each of its filters and joins kept.

The script's syntax tree is wrapped, and not pandas or Polars, which look at their caller's variables.
"""

import ast
import builtins
import json
import sys
import types
from pathlib import Path
from typing import Any

from autocoder_checks.guards import Guards

FOLDER = Path(__file__).parent
Comprehension = ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp
HOOK = "_autocoder_rows"
JOINS = {"merge", "join", "join_asof", "merge_asof"}
FILTERS = {"query", "dropna", "drop_duplicates", "drop", "filter", "remove", "drop_nulls", "drop_nans", "unique"}


def rows_in(value: Any) -> int | None:
    """None for whatever is no table or column."""
    kind = type(value)
    if not kind.__module__.startswith(("pandas", "geopandas", "polars")):
        return None
    if kind.__name__ == "_LocIndexer":
        return len(value.obj)
    if kind.__name__ == "LazyFrame":
        return value.select(sys.modules["polars"].len()).collect().item()
    return len(value) if kind.__name__.endswith(("DataFrame", "Series")) else None


class Site:
    """One filter or join in the source, with its counts over all the times that it ran."""

    def __init__(self, method: str, facts: dict[str, Any]) -> None:
        self.method = method
        self.facts = {**facts, "runs": 0, "before": 0, "after": 0, "other": 0}
        self.tables: list[tuple[Any, int]] = []
        self.by_mask = False

    def start(self, value: Any) -> Any:
        self.tables = []
        return self.table(value)

    def table(self, value: Any) -> Any:
        if (rows := rows_in(value)) is not None:
            self.tables.append((value, rows))
        return value

    def key(self, value: Any) -> Any:
        flags = isinstance(value, list) and bool(value) and isinstance(value[0], bool)
        self.by_mask = flags or callable(value) or str(getattr(value, "dtype", "")).lower().startswith("bool")
        return value

    def end(self, result: Any) -> Any:
        if self.tables and (self.method != "[]" or self.by_mask):
            (table, before), *others = self.tables
            after = rows_in(table if result is None else result)
            # These also pick columns, or the values of one.
            of_rows = after != before or self.method not in ("drop", "unique")
            distinct = self.method == "unique" and type(table).__name__ == "Series"
            if after is not None and of_rows and not distinct:
                self.count(before, after, sum(rows for _, rows in others))
        self.tables = []
        return result

    def keeps(self, item: Any, condition: Any) -> bool:
        kept = bool(condition)
        if isinstance(item, dict):
            self.count(1, int(kept), runs=int(self.facts["runs"] == 0))
        return kept

    def count(self, before: int, after: int, other: int = 0, runs: int = 1) -> None:
        for name, number in {"before": before, "after": after, "other": other, "runs": runs}.items():
            self.facts[name] += number


class Wrapper(ast.NodeTransformer):
    def __init__(self, tree: ast.Module) -> None:
        self.sites: list[Site] = []
        guards = Guards(tree)
        # Worked out first, since wrapping changes the tree.
        self.facts: dict[ast.AST, dict[str, Any]] = {
            node: {"lines": guards.lines_behind(node), "guard": guards.only_checks(node)}
            for node in ast.walk(tree)
            if isinstance(node, ast.Subscript | ast.Call | Comprehension) and not guards.is_annotation(node)
        }

    def add(self, node: ast.AST, method: str, line: int | None) -> int:
        kind = "join" if method in JOINS else "filter"
        self.sites.append(Site(method, {"kind": kind, "line": line, **self.facts[node]}))
        return len(self.sites) - 1

    def hook(self, site: int, name: str, *values: ast.expr) -> ast.expr:
        owner = ast.Subscript(ast.Name(HOOK, ast.Load()), ast.Constant(site), ast.Load())
        return ast.copy_location(ast.Call(ast.Attribute(owner, name, ast.Load()), list(values), []), values[-1])

    def visit_Subscript(self, node: ast.Subscript) -> ast.expr:
        self.generic_visit(node)
        key = node.slice.elts[0] if isinstance(node.slice, ast.Tuple) and node.slice.elts else node.slice
        no_mask = isinstance(key, ast.Constant | ast.Slice | ast.List | ast.Starred | ast.JoinedStr)
        if no_mask or node not in self.facts or not isinstance(node.ctx, ast.Load):
            return node
        site = self.add(node, "[]", key.lineno)
        node.value = self.hook(site, "start", node.value)
        if isinstance(node.slice, ast.Tuple) and node.slice.elts:
            node.slice.elts[0] = self.hook(site, "key", key)
        else:
            node.slice = self.hook(site, "key", key)
        return self.hook(site, "end", node)

    def visit_Call(self, node: ast.Call) -> ast.expr:
        self.generic_visit(node)
        method = node.func
        if not isinstance(method, ast.Attribute) or method.attr not in JOINS | FILTERS or node not in self.facts:
            return node
        site = self.add(node, method.attr, method.end_lineno)
        method.value = self.hook(site, "start", method.value)
        if method.attr in JOINS:
            node.args = [it if isinstance(it, ast.Starred) else self.hook(site, "table", it) for it in node.args]
            for keyword in node.keywords:
                keyword.value = self.hook(site, "table", keyword.value)
        return self.hook(site, "end", node)

    def visit_ListComp(self, node: Comprehension) -> ast.expr:
        self.generic_visit(node)
        loop = node.generators[0]
        if len(loop.ifs) == 1 and isinstance(loop.target, ast.Name) and node in self.facts:
            site = self.add(node, "if", loop.ifs[0].lineno)
            loop.ifs = [self.hook(site, "keeps", ast.Name(loop.target.id, ast.Load()), loop.ifs[0])]
        return node

    visit_SetComp = visit_DictComp = visit_GeneratorExp = visit_ListComp


def main() -> None:
    path = FOLDER / "solution.py"
    tree = ast.parse(path.read_bytes())
    wrapper = Wrapper(tree)
    code = compile(ast.fix_missing_locations(wrapper.visit(tree)), str(path), "exec", dont_inherit=True)
    setattr(builtins, HOOK, wrapper.sites)
    script = sys.modules["__main__"] = types.ModuleType("__main__")
    script.__file__, sys.argv[0] = str(path), path.name
    try:
        exec(code, vars(script))
    finally:
        found = [site.facts for site in wrapper.sites if site.facts["runs"]]
        (FOLDER / "rows.json").write_text(json.dumps(found), encoding="utf-8")


if __name__ == "__main__":
    main()
