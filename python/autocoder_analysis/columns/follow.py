"""Follows a script's statements from its arguments onwards, into its own functions, without running anything."""

import ast

from ..source import Function, Source, dotted, is_logging, parameters_of, string_of
from .access import attribute_of, item_of, items_of
from .calls import call_function, call_method
from .values import (
    MASK,
    NOTHING,
    SERIES,
    UNKNOWN,
    Call,
    Closure,
    Column,
    Constant,
    Findings,
    Items,
    Stream,
    Table,
    Values,
    asks_for_columns,
    leaves,
    one,
)

#: Ways to reach an input or a variable that cannot be followed.
UNFOLLOWABLE = {"eval", "exec", "globals", "locals", "sys.argv", "duckdb", "pandasql", "polars.selectors"}
MUTATORS = {"append", "extend", "insert", "add", "update", "setdefault"}


class Follower:
    """Whatever it does not understand, it gives up on: a table that gets there may have any column read."""

    def __init__(self, source: Source, inputs: set[str]) -> None:
        self.source, self.inputs, self.found = source, inputs, Findings()
        self.scopes: list[dict[str, Values]] = [{}]
        self.results: list[Values] = [NOTHING]
        self.entered: list[ast.AST] = []
        self.uncalled: dict[ast.AST, Closure] = {}

    def follow(self) -> None:
        self.block(self.source.tree.body)
        while self.uncalled:
            self.give_up(one(self.uncalled.popitem()[1]))
        for node in ast.walk(self.source.tree):
            name = getattr(node, "module", None) or (node.name if isinstance(node, ast.alias) else dotted(node))
            shares = isinstance(node, ast.Global | ast.Nonlocal)
            if name in UNFOLLOWABLE or shares or "/var/inputs" in (string_of(node) or ""):
                self.found.whole |= self.inputs

    def give_up(self, *given: Values) -> Values:
        for value in (leaf for values in given for leaf in leaves(values)):
            if isinstance(value, Table) and value.whole:
                self.found.whole.add(value.input)
            elif value == "arguments":
                self.found.whole |= self.inputs
            elif isinstance(value, Closure) and value.node not in self.entered:
                self.give_up(self.enter(value, [], {}, UNKNOWN))
        return UNKNOWN

    def enter(self, closure: Closure, given: list[Values], named: dict[str, Values], rest: Values = NOTHING) -> Values:
        """What one of the script's own functions returns. Any parameter that is not given may also be `rest`."""
        node, parameters = closure.node, closure.node.args
        if node in self.entered:
            return self.give_up(*given, *named.values(), *(values for values in self.scopes[-1].values()))
        self.uncalled.pop(node, None)
        names = parameters_of(node)
        positional = names[: len(names) - len(parameters.kwonlyargs)]
        defaults = dict(zip(positional[::-1], parameters.defaults[::-1], strict=False))
        defaults |= {key.arg: it for key, it in zip(parameters.kwonlyargs, parameters.kw_defaults, strict=True) if it}
        self.give_up(*given[len(positional) :], *(values for name, values in named.items() if name not in names))
        outer, self.scopes = self.scopes, closure.scopes
        self.entered.append(node)
        scope = {name: self.value(defaults[name]) | rest if name in defaults else UNKNOWN for name in names}
        self.scopes = [*closure.scopes, scope | dict(zip(positional, given, strict=False)) | named]
        self.results.append(NOTHING)
        self.block([ast.Return(node.body)] if isinstance(node, ast.Lambda) else node.body)
        self.scopes = outer
        self.entered.pop()
        return self.results.pop() or UNKNOWN

    def block(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            self.statement(statement)

    def maybe(self, statements: list[ast.stmt]) -> None:
        """Follows statements that may be skipped, or left at any point."""
        scope = self.scopes[-1]
        seen = dict(scope)
        for statement in statements:
            self.statement(statement)
            seen = {name: values | seen.get(name, NOTHING) for name, values in scope.items()}
        scope.update(seen)

    def statement(self, node: ast.stmt) -> None:
        if isinstance(node, Function):
            self.uncalled[node] = Closure(node, self.scopes)
            self.scopes[-1][node.name] = UNKNOWN if node.decorator_list else one(self.uncalled[node])
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            values = self.value(node.value)
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                self.assign(target, values)
        elif isinstance(node, ast.AugAssign):
            sides = self.value(node.target), self.value(node.value)
            self.assign(node.target, MASK if sides == (MASK, MASK) else self.give_up(*sides))
        elif isinstance(node, ast.Return):
            values = self.value(node.value)
            self.results[-1] |= values
        elif isinstance(node, ast.Expr):
            self.value(node.value)
        elif isinstance(node, ast.With):
            for item in node.items:
                self.assign(item.optional_vars, self.value(item.context_expr))
            self.block(node.body)
        elif isinstance(node, ast.For | ast.While | ast.If):
            # A second round sees what the first one assigned.
            for _ in range(1 if isinstance(node, ast.If) else 2):
                if isinstance(node, ast.For):
                    self.assign(node.target, items_of(self, self.value(node.iter)))
                else:
                    self.value(node.test)
                self.maybe(node.body)
            self.maybe(node.orelse)
        elif isinstance(node, ast.Match):
            subject = self.value(node.subject)
            for pattern in (inner for case in node.cases for inner in ast.walk(case.pattern)):
                if isinstance(pattern, ast.MatchValue):
                    self.found.compare(subject, self.value(pattern.value), pattern.lineno)
            self.anything(node)
        else:
            self.anything(node)

    def anything(self, node: ast.AST) -> Values:
        self.maybe([child for child in ast.iter_child_nodes(node) if isinstance(child, ast.stmt)])
        for child in ast.iter_child_nodes(node):
            if not isinstance(child, ast.stmt):
                self.give_up(self.value(child) if isinstance(child, ast.expr) else self.anything(child))
        return UNKNOWN

    def assign(self, target: ast.expr | None, values: Values) -> None:
        if isinstance(target, ast.Name):
            self.scopes[-1][target.id] = values
        elif isinstance(target, ast.Tuple | ast.List):
            size = len(target.elts)
            fitting = frozenset(value for value in values if isinstance(value, Items) and len(value.items) == size)
            others = items_of(self, values - fitting)
            for place, inner in enumerate(target.elts):
                self.assign(inner, others.union(*(value.items[place] for value in fitting)))
        elif isinstance(target, ast.Subscript):
            self.value(target)
            self.give_up(values)
            self.changed(target.value)
            cells = isinstance(target.slice, ast.Tuple)
            key = self.value(target.slice.elts[-1] if isinstance(target.slice, ast.Tuple) else target.slice)
            if any(isinstance(value, Table) for value in self.value(target.value)):
                for name in (leaf.value for leaf in leaves(key) if isinstance(leaf, Constant)):
                    self.found.rewrite(str(name), SERIES if cells else values)
        elif isinstance(target, ast.Starred):
            self.assign(target.value, self.give_up(values))
        elif target:
            self.give_up(values, self.value(target))

    def changed(self, container: ast.expr) -> None:
        """A list or dict that is added to no longer holds only what was written out, under any of its names."""
        held = {value for value in self.value(container) if isinstance(value, Items | Stream)}
        for scope in self.scopes:
            scope.update({name: values | UNKNOWN for name, values in scope.items() if values & held})

    def value(self, node: ast.expr | None) -> Values:
        if node is None or isinstance(node, ast.Constant):
            return one(Constant(node and node.value))
        if isinstance(node, ast.Name):
            return next((scope[node.id] for scope in self.scopes[::-1] if node.id in scope), UNKNOWN)
        if isinstance(node, ast.Attribute):
            return NOTHING.union(*(attribute_of(self, owner, node.attr) for owner in self.value(node.value)))
        if isinstance(node, ast.Subscript):
            owners, key = self.value(node.value), self.value(node.slice)
            return NOTHING.union(*(item_of(self, owner, key, node) for owner in owners))
        if isinstance(node, ast.Call):
            return self.call(node)
        if isinstance(node, ast.Tuple | ast.List | ast.Set):
            return one(Items(tuple(map(self.value, node.elts))))
        if isinstance(node, ast.Dict):
            self.give_up(*map(self.value, node.values))
            return one(Items(tuple(self.value(key) if key else UNKNOWN for key in node.keys)))
        if isinstance(node, ast.Lambda):
            return one(Closure(node, self.scopes))
        if isinstance(node, ast.IfExp):
            self.value(node.test)
            return self.value(node.body) | self.value(node.orelse)
        if isinstance(node, ast.BoolOp):
            return NOTHING.union(*map(self.value, node.values))
        if isinstance(node, ast.NamedExpr):
            self.assign(node.target, values := self.value(node.value))
            return values
        if isinstance(node, ast.ListComp | ast.SetComp | ast.GeneratorExp | ast.DictComp):
            return self.comprehension(node)
        if isinstance(node, ast.Compare | ast.UnaryOp | ast.BinOp):
            return self.operation(node)
        return self.anything(node)

    def comprehension(self, node: ast.ListComp | ast.SetComp | ast.GeneratorExp | ast.DictComp) -> Values:
        outer, self.scopes = self.scopes, [*self.scopes, {}]
        for loop in node.generators:
            self.assign(loop.target, items_of(self, self.value(loop.iter)))
            for condition in loop.ifs:
                self.value(condition)
        if isinstance(node, ast.DictComp):
            values = self.give_up(self.value(node.key), self.value(node.value))
        else:
            values = one(Stream(self.value(node.elt)))
        self.scopes = outer
        return values

    def operation(self, node: ast.Compare | ast.UnaryOp | ast.BinOp) -> Values:
        operands = [self.value(child) for child in ast.iter_child_nodes(node) if isinstance(child, ast.expr)]
        operator = node.ops[0] if isinstance(node, ast.Compare) else node.op
        if isinstance(operator, ast.Not | ast.Is | ast.IsNot):
            return MASK
        if isinstance(operator, ast.In | ast.NotIn | ast.Sub | ast.LtE) and asks_for_columns(operands[0], operands[-1]):
            return UNKNOWN
        self.give_up(*operands)
        if isinstance(operator, ast.Eq | ast.NotEq):
            self.found.compare(operands[0], operands[1], node.lineno)
            self.found.compare(operands[1], operands[0], node.lineno)
        elif isinstance(operator, ast.In | ast.NotIn):
            self.found.compare(operands[0], frozenset(it for it in operands[1] if isinstance(it, Items)), node.lineno)
        if isinstance(operator, ast.Add) and all(isinstance(it, Items) for values in operands for it in values):
            return one(Stream(items_of(self, operands[0] | operands[1])))
        of_series = any(isinstance(it, Column) or it in ("mask", "series") for values in operands for it in values)
        if isinstance(node, ast.Compare) or (of_series and isinstance(operator, ast.Invert | ast.BitAnd | ast.BitOr)):
            return MASK
        return SERIES if of_series else UNKNOWN

    def call(self, node: ast.Call) -> Values:
        method = node.func if isinstance(node.func, ast.Attribute) else None
        owners = self.value(method.value if method else node.func)
        given = [self.value(argument) for argument in node.args]
        call = Call(node, given, {item.arg or "**": self.value(item.value) for item in node.keywords})
        if is_logging(node) and "file" not in call.named:
            return UNKNOWN
        if method and method.attr in MUTATORS:
            self.changed(method.value)
        return NOTHING.union(*((call_method if method else call_function)(self, owner, call) for owner in owners))
