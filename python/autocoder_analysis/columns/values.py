"""What an expression may stand for while a script is followed, and what is found on the way."""

import ast
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

Shape = Literal["file", "frame", "groups", "rows", "row", "header"]


@dataclass(frozen=True)
class Table:
    """An input on its way through the script. It stops being `whole` once named columns are picked from it."""

    shape: Shape
    input: str
    whole: bool = True


@dataclass(frozen=True)
class Column:
    """A column or one of its cells, changed at most in case and spacing. A Polars expression has no `input`."""

    name: str
    input: str | None
    ignores_case: bool = False


@dataclass(frozen=True)
class Constant:
    value: object


@dataclass(frozen=True)
class Items:
    """A tuple, list or set that is written out, or the keys of such a dict."""

    items: tuple["Values", ...]


@dataclass(frozen=True)
class Stream:
    """Any number of items of one kind."""

    item: "Values"


@dataclass(frozen=True, eq=False)
class Closure:
    node: ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
    scopes: list[dict[str, "Values"]]


Value = Table | Column | Constant | Items | Stream | Closure | Literal["unknown", "mask", "series", "arguments"]
Values = frozenset[Value]


def one(value: Value) -> Values:
    return frozenset([value])


NOTHING: Values = frozenset()
UNKNOWN = one("unknown")
MASK = one("mask")
SERIES = one("series")


def leaves(values: Values) -> list[Value]:
    """The values, with containers opened."""
    found: list[Value] = []
    for value in values:
        inner = value.items if isinstance(value, Items) else [value.item] if isinstance(value, Stream) else None
        if inner is None:
            found.append(value)
        else:
            for item in inner:
                found += leaves(item)
    return found


def is_spelt_out(values: Values) -> bool:
    """Whether the values can pick columns only by names that stand in the source."""
    return all(
        isinstance(leaf.value, str) and leaf.value != "*" and not leaf.value.startswith("^")
        if isinstance(leaf, Constant)
        else isinstance(leaf, Column) or leaf in ("mask", "series")
        for leaf in leaves(values)
    )


def asks_for_columns(names: Values, among: Values) -> bool:
    """Whether these are the two sides of a test that named columns are there, which reads no others."""
    headers = [value for value in among if isinstance(value, Table)]
    named = all(isinstance(leaf, Constant) for leaf in leaves(names))
    return named and bool(headers) and all(table.shape == "header" for table in headers)


@dataclass
class Findings:
    #: The inputs that a known reader opens.
    opened: set[str] = field(default_factory=set[str])
    #: The inputs of which any column may be read.
    whole: set[str] = field(default_factory=set[str])
    #: Columns that are named by an attribute or a keyword.
    names: set[str] = field(default_factory=set[str])
    queries: list[str] = field(default_factory=list[str])
    joins: bool = False
    #: What the script has stored under a column's name.
    rewritten: dict[str, Values] = field(default_factory=dict[str, Values])
    compared: dict[object, dict[str, Any]] = field(default_factory=dict[object, dict[str, Any]])

    def column(self, name: str, source: str | None) -> Values:
        self.names.add(name)
        return self.rewritten.get(name, one(Column(name, source)))

    def rewrite(self, name: str, values: Values) -> None:
        self.names.add(name)
        self.rewritten[name] = values if all(isinstance(value, Column) for value in values) else SERIES

    def compare(self, left: Values, right: Values, line: int) -> None:
        literals = [leaf.value for leaf in leaves(right) if isinstance(leaf, Constant)]
        for column in (value for value in left if isinstance(value, Column)):
            for value in sorted(literals, key=str):
                if (isinstance(value, str) and value.strip()) or (type(value) is int and abs(value) < 2**53):
                    self.compared.setdefault(
                        (column, value),
                        {
                            "input": column.input,
                            "column": column.name,
                            "value": value,
                            "line": line,
                            "ignoresCase": column.ignores_case,
                        },
                    )


class Context(Protocol):
    """What the rules for tables need of the follower."""

    found: Findings
    inputs: set[str]

    def value(self, node: ast.expr | None) -> Values: ...

    def give_up(self, *given: Values) -> Values: ...

    def enter(self, closure: Closure, given: list[Values], named: dict[str, Values]) -> Values: ...


@dataclass
class Call:
    node: ast.Call
    given: list[Values]
    named: dict[str, Values]

    @property
    def arguments(self) -> list[Values]:
        return [*self.given, *self.named.values()]


def apply(context: Context, functions: Values, argument: Values) -> Values:
    return NOTHING.union(
        *(
            context.enter(it, [argument], {}) if isinstance(it, Closure) else context.give_up(argument)
            for it in functions
        )
    )


def words(text: str) -> set[str]:
    return set(text.split())
