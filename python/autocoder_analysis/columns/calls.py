"""The calls of pandas, Polars and the standard library that are known to read only the columns that they name."""

import ast
import re
from contextlib import suppress
from dataclasses import dataclass, replace

from ..source import dotted, last_name
from .access import items_of, pick
from .values import (
    MASK,
    NOTHING,
    SERIES,
    UNKNOWN,
    Closure,
    Column,
    Constant,
    Context,
    Items,
    Stream,
    Table,
    Value,
    Values,
    is_spelt_out,
    one,
)


def _words(text: str) -> set[str]:
    return set(text.split())


READERS = _words("read_csv scan_csv read_table")
BY_POSITION = _words("names header index_col usecols columns new_columns has_header schema fieldnames parse_dates **")
KEEP_COLUMNS = _words("copy head tail limit sample reset_index sort_index fillna fill_null lazy collect clone astype")
COUNT_ROWS = _words("size len is_empty ngroup cumcount")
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
KEEP_CELLS = _words("strip lstrip rstrip strip_chars fillna fill_null astype cast dropna copy unique tolist to_list")
FOLD_CASE = _words("lower upper casefold title capitalize to_lowercase to_uppercase")
MATCHES = _words("isin is_in eq ne")
PREDICATES = _words(
    "between notna isna notnull isnull contains startswith endswith match fullmatch duplicated gt ge lt le"
)
#: Their result may be a column's name.
SCALARS = _words("item idxmax idxmin min max mode get first last format join")
POLARS_BY_NAME = _words("col sum mean median min max first last n_unique struct concat_str coalesce")
POLARS_BY_VALUE = _words("lit when len count date datetime duration DataFrame Series")


@dataclass
class Call:
    node: ast.Call
    given: list[Values]
    named: dict[str, Values]

    @property
    def arguments(self) -> list[Values]:
        return [*self.given, *self.named.values()]


def call_function(context: Context, function: Value, call: Call) -> Values:
    if isinstance(function, Closure):
        return context.enter(function, call.given, call.named)
    context.give_up(one(function))
    name, first = last_name(call.node), call.given[0] if call.given else NOTHING
    others = call.arguments[1:] if call.given else call.arguments
    tables = [value for value in first if isinstance(value, Table)]
    if name in ("parse_args", "parse_known_args"):
        return one("arguments") if name == "parse_args" else one(Items((one("arguments"), UNKNOWN)))
    if name in READERS or name == "DictReader":
        by_name = all(is_spelt_out(call.named[key]) and key != "names" for key in BY_POSITION & set(call.named))
        context.found.opened |= {table.input for table in tables}
        context.give_up(*others, NOTHING if by_name and len(call.given) == 1 else first)
        shape = "rows" if name == "DictReader" or "chunksize" in call.named else "frame"
        return frozenset(replace(table, shape=shape) for table in tables) or UNKNOWN
    if name in ("open", "Path", "str", "fspath") and tables and all(table.shape == "file" for table in tables):
        return first
    if name == "len" and all(table.shape != "row" for table in tables):
        return UNKNOWN
    if name == "merge" and tables:
        return NOTHING.union(*(_table_method(context, it, replace(call, given=call.given[1:])) for it in tables))
    if name in ("list", "tuple", "set", "frozenset", "sorted", "reversed", "iter", "enumerate", "min", "max", "next"):
        return _iterate(context, name, first, call) if len(call.given) == 1 else context.give_up(*call.arguments)
    if name == "zip":
        return one(Stream(one(Items(tuple(items_of(context, values) for values in call.given)))))
    context.give_up(*call.arguments)
    if dotted(call.node).startswith(("pl.", "polars.")) and name not in POLARS_BY_VALUE:
        if name not in POLARS_BY_NAME or not call.given or not all(map(is_spelt_out, call.given)):
            context.found.whole |= context.inputs
        elif name == "col" and len(call.given) == 1 and all(isinstance(it, Constant) for it in first):
            return NOTHING.union(
                *(context.found.column(str(it.value), None) for it in first if isinstance(it, Constant))
            )
    if name in ("str", "int") and all(isinstance(value, Column) for value in first):
        return first or UNKNOWN
    if name in PREDICATES or name in ("isfinite", "isnan"):
        return MASK
    return SERIES if dotted(call.node).startswith(("pl.", "polars.", "pd.to_", "pd.cut", "pd.Grouper")) else UNKNOWN


def _iterate(context: Context, name: str, values: Values, call: Call) -> Values:
    item = items_of(context, values)
    for keyword, argument in call.named.items():
        context.give_up(_apply(context, argument, item) if keyword == "key" else argument)
    if name in ("min", "max", "next"):
        return item | UNKNOWN
    if name == "enumerate":
        return one(Stream(one(Items((UNKNOWN, item)))))
    return values if all(isinstance(value, Items) for value in values) else one(Stream(item))


def _apply(context: Context, functions: Values, argument: Values) -> Values:
    return NOTHING.union(
        *(
            context.enter(it, [argument], {}) if isinstance(it, Closure) else context.give_up(argument)
            for it in functions
        )
    )


def call_method(context: Context, owner: Value, call: Call) -> Values:
    name = last_name(call.node)
    if isinstance(owner, Table):
        return _table_method(context, owner, call)
    if isinstance(owner, Column) or owner in ("series", "mask"):
        return _column_method(context, owner, call)
    if isinstance(owner, Items) and name == "get" and call.given:
        context.found.compare(call.given[0], one(owner), call.node.lineno)
    if isinstance(owner, Stream) and name == "sort":
        return _iterate(context, name, one(owner), call)
    context.give_up(one(owner))
    return call_function(context, "unknown", call) if owner == "unknown" else context.give_up(*call.arguments)


def _column_method(context: Context, owner: Value, call: Call) -> Values:
    name, first = last_name(call.node), call.given[0] if call.given else NOTHING
    if name in ("map", "apply") and all(isinstance(value, Closure) for value in first):
        result = _apply(context, first, one(owner))
        context.give_up(result, *call.arguments[1:])
        return MASK if result == MASK else SERIES
    context.give_up(*call.arguments)
    if name in MATCHES or name == "map":
        context.found.compare(one(owner), first, call.node.lineno)
    if name in ("over", "sort_by") and not all(map(is_spelt_out, call.given)):
        context.found.whole |= context.inputs
    if name == "alias":
        for alias in (value.value for value in first if isinstance(value, Constant)):
            context.found.rewrite(str(alias), one(owner))
    if name in MATCHES or name in PREDICATES:
        return MASK
    if name in FOLD_CASE and isinstance(owner, Column):
        return one(replace(owner, ignores_case=True))
    trims_more = "strip" in name and bool(call.given)
    return one(owner) if name in KEEP_CELLS and not trims_more else UNKNOWN if name in SCALARS else SERIES


def _table_method(context: Context, table: Table, call: Call) -> Values:
    name, this, row = last_name(call.node), one(table), one(replace(table, shape="row"))
    part = one(replace(table, shape="frame", whole=False))
    literal = {key: next(iter(it)) for key, it in call.named.items() if len(it) == 1}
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
            _apply(context, call.given[0], row if table.shape == "frame" else one(replace(table, shape="frame")))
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
        key: _apply(context, it, this) if any(isinstance(f, Closure) for f in it) else it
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
