"""The methods of pandas and Polars tables that are known to read only the columns that they name."""

import ast
import re
from contextlib import suppress
from dataclasses import replace

from ..source import last_name
from .access import pick
from .values import (
    MASK,
    NOTHING,
    SERIES,
    UNKNOWN,
    Call,
    Closure,
    Constant,
    Context,
    Items,
    Stream,
    Table,
    Values,
    apply,
    is_spelt_out,
    one,
    words,
)

KEEP_COLUMNS = words("copy head tail limit sample reset_index sort_index fillna fill_null lazy collect clone astype")
COUNT_ROWS = words("size len is_empty ngroup cumcount")
#: Methods that look at every column unless told which: the position and the keywords that tell them.
KEYED: dict[str, tuple[int | None, str]] = {
    "groupby": (0, "by"),
    "group_by": (0, "by"),
    "resample": (None, "on"),
    "sort_values": (0, "by"),
    "sort": (0, "by"),
    "set_index": (0, "keys"),
    "dropna": (None, "subset"),
    "drop_nulls": (0, "subset"),
    "drop_duplicates": (0, "subset"),
    "duplicated": (0, "subset"),
    "unique": (0, "subset"),
    "nlargest": (1, "columns"),
    "nsmallest": (1, "columns"),
    "explode": (0, "column"),
    "rename": (0, "columns"),
    "drop": (None, "columns"),
    "merge": (None, "on left_on right_on"),
    "join": (None, "on left_on right_on"),
    "pivot_table": (None, "values index columns"),
    "pivot": (None, "values index columns on"),
}


def table_method(context: Context, table: Table, call: Call) -> Values:
    name, this, row = last_name(call.node), one(table), one(replace(table, shape="row"))
    part = one(replace(table, shape="frame", whole=False))
    literal = {key: next(iter(it)) for key, it in call.named.items() if len(it) == 1}
    if table.shape == "header":
        return context.give_up(this, *call.arguments)
    if table.shape == "file":
        return this if name in ("open", "resolve", "close", "exists") else context.give_up(this, *call.arguments)
    if name in ("get", "get_column") and call.given:
        context.give_up(*call.given[1:])
        return pick(context, table, call.given[0])
    if name in ("assign", "with_columns", "filter", "select", "agg", "aggregate") and "**" not in call.named:
        return _with_expressions(context, table, call)
    if name in KEYED and "axis" not in call.named:
        return _keyed(context, table, call)
    if name == "apply" and call.given and (table.shape == "groups" or literal.get("axis") == Constant(1)):
        context.give_up(
            apply(context, call.given[0], row if table.shape == "frame" else one(replace(table, shape="frame")))
        )
        return SERIES
    if name == "query" and call.given and all(isinstance(it, Constant) for it in call.given[0]):
        for query in (str(it.value) for it in call.given[0] if isinstance(it, Constant)):
            _query(context, table, query, call.node.lineno)
        return this
    context.give_up(*call.arguments)
    if name == "iterrows":
        return one(Stream(one(Items((UNKNOWN, row)))))
    records = name == "to_dict" and call.arguments == [one(Constant("records"))]
    if records or name in ("itertuples", "to_dicts") or (name == "iter_rows" and "named" in literal):
        return one(Stream(row))
    if name in COUNT_ROWS:
        return SERIES
    if name not in KEEP_COLUMNS or (
        name == "astype" and not all(isinstance(it, Items) for it in NOTHING.union(*call.given))
    ):
        context.give_up(this)
        return part
    return this


def _with_expressions(context: Context, table: Table, call: Call) -> Values:
    name, this = last_name(call.node), one(table)
    results = {
        key: apply(context, it, this) if any(isinstance(f, Closure) for f in it) else it
        for key, it in call.named.items()
    }
    context.give_up(*call.given, *results.values())
    context.found.names |= set(results)
    # In pandas, `agg("sum")` takes every column, and `filter` matches names by a pattern.
    by_pattern = name in ("agg", "aggregate", "filter") and (
        any(isinstance(it, Constant) for values in call.given for it in values)
        or any(
            isinstance(node, ast.List) and all(isinstance(it, ast.Constant) for it in node.elts)
            for node in call.node.args
        )
        or bool({"like", "regex", "func", "items"} & set(results))
    )
    # A named aggregation is a column and a function.
    keys = [
        it.items[0] if isinstance(it, Items) and it.items else one(it) for values in results.values() for it in values
    ]
    if by_pattern or not all(map(is_spelt_out, call.given if name == "assign" else [*call.given, *keys])):
        context.give_up(this)
    for key, values in results.items() if name != "filter" else ():
        context.found.rewrite(key, values)
    return this if name in ("assign", "with_columns", "filter") else one(replace(table, shape="frame", whole=False))


def _keyed(context: Context, table: Table, call: Call) -> Values:
    name = last_name(call.node)
    place, keywords = KEYED[name]
    keys = [call.named[keyword] for keyword in keywords.split() if keyword in call.named]
    keys += call.given[place:] if place is not None else []
    joined = call.given[0] if name in ("merge", "join") and call.given else NOTHING
    context.found.joins |= bool(joined)
    context.give_up(*(values for values in call.arguments if values is not joined))
    if not keys or not all(map(is_spelt_out, keys)) or (name.startswith("pivot") and "values" not in call.named):
        context.give_up(one(table), joined)
    if name == "duplicated":
        return MASK
    if name.startswith("pivot"):
        return UNKNOWN
    shape = "groups" if name in ("groupby", "group_by", "resample") else table.shape
    return one(replace(table, shape=shape)) | frozenset(it for it in joined if isinstance(it, Table))


def _query(context: Context, table: Table, query: str, line: int) -> None:
    context.found.queries.append(query)
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(re.sub(r"@", "_", query.strip()), mode="eval")):
            if not isinstance(node, ast.Compare) or not isinstance(
                node.ops[0], ast.Eq | ast.NotEq | ast.In | ast.NotIn
            ):
                continue
            if isinstance(node.left, ast.Name) and not isinstance(node.comparators[0], ast.Name):
                column = context.found.column(node.left.id, table.input)
                context.found.compare(column, context.value(node.comparators[0]), line)
