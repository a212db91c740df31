"""What comes of `table.name`, `table[key]` and a loop over a table."""

import ast
from dataclasses import replace

from ..source import last_name
from .values import (
    MASK,
    NOTHING,
    SERIES,
    UNKNOWN,
    Column,
    Constant,
    Context,
    Items,
    Stream,
    Table,
    Value,
    Values,
    is_spelt_out,
    leaves,
    one,
)

ABOUT_ROWS = {"empty", "index", "height", "ngroups", "Index"}
ABOUT_ALL_COLUMNS = {"dtypes", "schema", "values", "T", "size", "iat", "axes", "style", "plot"}


def attribute_of(context: Context, owner: Value, name: str) -> Values:
    if owner == "arguments":
        if name.startswith("_"):
            return context.give_up(one(owner))
        return one(Table("file", name)) if name in context.inputs else UNKNOWN
    if isinstance(owner, Column) and name == "str":
        return one(owner)
    if isinstance(owner, Column) or owner in ("series", "mask"):
        return UNKNOWN if name in ("name", "index", "values") else SERIES
    if not isinstance(owner, Table):
        return context.give_up(one(owner))
    if owner.shape == "file":
        return UNKNOWN if name in ("name", "stem", "suffix") else context.give_up(one(owner))
    if name in ("columns", "fieldnames"):
        return one(replace(owner, shape="header"))
    if name in ("loc", "at", "iloc"):
        return one(owner)
    if name == "shape":
        return one(Items((UNKNOWN, one(owner))))
    if name in ABOUT_ALL_COLUMNS or name.startswith("_") or owner.shape in ("rows", "header"):
        return context.give_up(one(owner))
    column = context.found.column(name, owner.input)
    return UNKNOWN if name in ABOUT_ROWS else column


def item_of(context: Context, owner: Value, key: Values, node: ast.Subscript) -> Values:
    if isinstance(owner, Items | Stream):
        places = [it.value for it in key if isinstance(it, Constant) and type(it.value) is int]
        if isinstance(owner, Items) and len(key) == 1 and places and 0 <= places[0] < len(owner.items):
            return owner.items[places[0]] | UNKNOWN
        if isinstance(owner, Items):
            context.found.compare(key, one(owner), node.lineno)
        return one(owner) if isinstance(node.slice, ast.Slice) else items_of(context, one(owner)) | UNKNOWN
    if not isinstance(owner, Table) or owner.shape in ("file", "header"):
        context.give_up(one(owner), key)
        return SERIES if (isinstance(owner, Column) or owner == "series") and key == MASK else UNKNOWN
    indexer = last_name(node.value) if isinstance(node.value, ast.Attribute) else ""
    if owner.shape == "rows":
        return one(owner if isinstance(node.slice, ast.Slice) else replace(owner, shape="row"))
    if isinstance(node.slice, ast.Tuple) and indexer in ("loc", "at"):
        return pick(context, owner, context.value(node.slice.elts[-1]))
    if owner.shape == "frame" and not isinstance(node.slice, ast.Tuple):
        if key == MASK or isinstance(node.slice, ast.Slice):
            return one(owner)
        # A row that is picked by its label may be picked from again, but only by name.
        if indexer in ("loc", "iloc"):
            context.give_up(key)
            return one(owner)
    return pick(context, owner, key)


def pick(context: Context, table: Table, key: Values) -> Values:
    """The columns of a table that a key names."""
    if not all(isinstance(leaf, Constant) for leaf in leaves(key)) or not is_spelt_out(key):
        context.give_up(one(table), key)
        return one(table) | SERIES
    names = [str(it.value) for it in key if isinstance(it, Constant)]
    several = one(replace(table, whole=False)) if len(names) < len(key) else NOTHING
    return several.union(*(context.found.column(name, table.input) for name in names))


def items_of(context: Context, values: Values) -> Values:
    """What a loop over the values is handed."""
    found = NOTHING
    for value in values:
        if isinstance(value, Items):
            found = found.union(*value.items)
        elif isinstance(value, Stream):
            found |= value.item
        elif isinstance(value, Table) and value.shape == "rows":
            found |= one(replace(value, shape="row"))
        elif isinstance(value, Table) and value.shape == "groups":
            found |= one(Items((UNKNOWN, one(replace(value, shape="frame")))))
        else:
            found |= one(value) if isinstance(value, Column) else context.give_up(one(value))
    return found or (UNKNOWN if values else NOTHING)
