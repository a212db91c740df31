"""The calls of pandas, Polars and the standard library that are known to read only the columns that they name."""

from dataclasses import replace

from ..source import dotted, last_name
from .access import items_of
from .table_methods import table_method
from .values import (
    MASK,
    NOTHING,
    SERIES,
    UNKNOWN,
    Call,
    Closure,
    Column,
    Constant,
    Context,
    Items,
    Stream,
    Table,
    Value,
    Values,
    apply,
    asks_for_columns,
    is_spelt_out,
    one,
    words,
)

READERS = words("read_csv scan_csv read_table")
BY_POSITION = words("names header index_col usecols columns new_columns has_header schema fieldnames parse_dates **")
KEEP_CELLS = words("strip lstrip rstrip strip_chars fillna fill_null astype cast dropna copy unique tolist to_list")
FOLD_CASE = words("lower upper casefold title capitalize to_lowercase to_uppercase")
MATCHES = words("isin is_in eq ne")
PREDICATES = words(
    "between notna isna notnull isnull contains startswith endswith match fullmatch duplicated gt ge lt le"
)
#: Their result may be a column's name.
SCALARS = words("item idxmax idxmin min max mode get first last format join")
POLARS_BY_NAME = words("col sum mean median min max first last n_unique struct concat_str coalesce")
POLARS_BY_VALUE = words("lit when len count date datetime duration DataFrame Series")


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
    if name in ("set", "list") and tables and all(table.shape == "header" for table in tables):
        return first
    if name == "len" and all(table.shape not in ("row", "header") for table in tables):
        return UNKNOWN
    if name == "merge" and tables:
        return NOTHING.union(*(table_method(context, it, replace(call, given=call.given[1:])) for it in tables))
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
        context.give_up(apply(context, argument, item) if keyword == "key" else argument)
    if name in ("min", "max", "next"):
        return item | UNKNOWN
    if name == "enumerate":
        return one(Stream(one(Items((UNKNOWN, item)))))
    return values if all(isinstance(value, Items) for value in values) else one(Stream(item))


def call_method(context: Context, owner: Value, call: Call) -> Values:
    name = last_name(call.node)
    if isinstance(owner, Table):
        return table_method(context, owner, call)
    if isinstance(owner, Column) or owner in ("series", "mask"):
        return _column_method(context, owner, call)
    if isinstance(owner, Items) and name == "get" and call.given:
        context.found.compare(call.given[0], one(owner), call.node.lineno)
    if name in ("issubset", "difference") and len(call.given) == 1 and asks_for_columns(one(owner), call.given[0]):
        return UNKNOWN
    if isinstance(owner, Stream) and name == "sort":
        return _iterate(context, name, one(owner), call)
    context.give_up(one(owner))
    return call_function(context, "unknown", call) if owner == "unknown" else context.give_up(*call.arguments)


def _column_method(context: Context, owner: Value, call: Call) -> Values:
    name, first = last_name(call.node), call.given[0] if call.given else NOTHING
    if name in ("map", "apply") and all(isinstance(value, Closure) for value in first):
        result = apply(context, first, one(owner))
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
