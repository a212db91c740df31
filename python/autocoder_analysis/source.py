"""Python text with its syntax tree, and the questions about trees that several analyses ask."""

import ast
import re
from collections.abc import Iterator
from functools import cached_property

MAX_CHARACTERS = 500_000
MAX_DEPTH = 500
Function = ast.FunctionDef | ast.AsyncFunctionDef
EXITS = {"exit", "quit", "sys.exit", "os._exit"}


class Source:
    """Text that does not parse has an empty tree and an `error`."""

    def __init__(self, text: str, parse: bool = True) -> None:
        self.bom = "\ufeff" if text.startswith("\ufeff") else ""
        self.text = text[len(self.bom) :]
        self.tree = ast.Module(body=[], type_ignores=[])
        self.parents: dict[ast.AST, ast.AST] = {}
        self.error: str | None = "The file is too large or too deeply nested to analyse."
        if parse and len(text) <= MAX_CHARACTERS:
            self._parse()

    def _parse(self) -> None:
        try:
            tree = ast.parse(self.text)
        except SyntaxError as error:
            self.error = f"line {error.lineno or 1}: {error.msg}"
            return
        except ValueError as error:
            self.error = f"line 1: {error}"
            return
        except (RecursionError, MemoryError):
            return
        parents: dict[ast.AST, ast.AST] = {}
        level: list[ast.AST] = [tree]
        for _ in range(MAX_DEPTH):
            pairs = [(child, node) for node in level for child in ast.iter_child_nodes(node)]
            if not pairs:
                self.tree, self.parents, self.error = tree, parents, None
                return
            parents.update(pairs)
            level = [child for child, _ in pairs]

    @cached_property
    def lines(self) -> list[str]:
        """With their ends. Unlike `splitlines`, this breaks only where Python's parser does."""
        return re.findall(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+", self.text)

    def ancestors(self, node: ast.AST) -> Iterator[ast.AST]:
        while node in self.parents:
            node = self.parents[node]
            yield node

    def scope_of(self, node: ast.AST) -> ast.AST:
        return next((above for above in self.ancestors(node) if isinstance(above, Function)), self.tree)

    def rows(self, statement: ast.stmt) -> range:
        """The indexes in `lines` of a statement, with its decorators."""
        first = statement.lineno - 1
        if isinstance(statement, Function | ast.ClassDef) and statement.decorator_list:
            first = statement.decorator_list[0].lineno - 1
            while first > 0 and not self.lines[first].lstrip().startswith("@"):
                first -= 1
        return range(first, statement.end_lineno or statement.lineno)

    def text_of(self, statement: ast.stmt) -> str:
        return "".join(self.lines[row] for row in self.rows(statement))

    def replacing(self, node: ast.expr | ast.stmt, text: str) -> str:
        """The whole file with other text in the place of one node."""
        first, last = node.lineno - 1, (node.end_lineno or node.lineno) - 1
        before = self.lines[first].encode()[: node.col_offset].decode()
        after = self.lines[last].encode()[node.end_col_offset :].decode()
        return "".join([self.bom, *self.lines[:first], before, text, after, *self.lines[last + 1 :]])


def dotted(node: ast.AST | None) -> str:
    """`a.b.c` for a name or a call of it. Any other start of the chain is empty: `.sum` for `df["x"].sum()`."""
    if isinstance(node, ast.Call):
        node = node.func
    if isinstance(node, ast.Attribute):
        return f"{'' if isinstance(node.value, ast.Call) else dotted(node.value)}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else ""


def last_name(node: ast.AST | None) -> str:
    return dotted(node).rpartition(".")[2]


def calls_in(node: ast.AST) -> list[ast.Call]:
    return [inner for inner in ast.walk(node) if isinstance(inner, ast.Call)]


def names_in(node: ast.AST) -> set[str]:
    return {inner.id for inner in ast.walk(node) if isinstance(inner, ast.Name)}


def keyword(call: ast.Call, name: str) -> ast.expr | None:
    return next((item.value for item in call.keywords if item.arg == name), None)


def string_of(node: ast.AST | None) -> str | None:
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else None


def strings_in(node: ast.AST) -> list[str]:
    return [text for inner in ast.walk(node) if (text := string_of(inner)) is not None]


def is_docstring(node: ast.AST) -> bool:
    return isinstance(node, ast.Expr) and string_of(node.value) is not None


def is_constant(node: ast.AST) -> bool:
    """Whether an expression depends on nothing."""
    return not names_in(node)


def is_main_guard(node: ast.AST) -> bool:
    return isinstance(node, ast.If) and "__name__" in names_in(node.test)


def is_exit(node: ast.AST) -> bool:
    return isinstance(node, ast.Call) and dotted(node) in EXITS


def is_logging(node: ast.AST) -> bool:
    pattern = r"p?print|traceback\.print_\w+|warnings\.warn|sys\.stderr\.write|(\w*\.)?_*(log|logger|logging)\.\w+"
    return isinstance(node, ast.Call) and re.fullmatch(pattern, dotted(node), re.IGNORECASE) is not None


def aborts(statements: list[ast.stmt]) -> bool:
    """Whether some path through the statements raises or exits."""
    nodes = (node for statement in statements for node in ast.walk(statement))
    return any(isinstance(node, ast.Raise) or is_exit(node) or last_name(node) == "fail" for node in nodes)


def caught_by(handler: ast.ExceptHandler) -> set[str]:
    kinds = handler.type.elts if isinstance(handler.type, ast.Tuple) else [handler.type]
    return {last_name(kind) if kind else "BaseException" for kind in kinds}


def suppressed_by(node: ast.AST) -> set[str]:
    """The exceptions that a `with contextlib.suppress(...)` statement drops."""
    managers = [item.context_expr for item in node.items] if isinstance(node, ast.With) else []
    calls = [call for call in managers if isinstance(call, ast.Call) and last_name(call) == "suppress"]
    return {last_name(kind) for call in calls for kind in call.args}


def is_broad(exceptions: set[str]) -> bool:
    return bool(exceptions & {"Exception", "BaseException"})


def parameters_of(function: Function | ast.Lambda) -> list[str]:
    given = function.args
    return [parameter.arg for parameter in [*given.posonlyargs, *given.args, *given.kwonlyargs]]
