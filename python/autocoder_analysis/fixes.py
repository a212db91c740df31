"""Tells a fix from a change that only hides the failure."""

import ast
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from .imports import IMPORT_ERRORS, Import
from .source import (
    Function,
    Source,
    caught_by,
    is_broad,
    is_constant,
    is_exit,
    is_logging,
    last_name,
    suppressed_by,
)

CURE = "Change the code so that it does its job instead."


class Step(NamedTuple):
    """A simple statement that does something, or the head of a compound one."""

    text: str
    node: ast.stmt
    lines: range


def judge_fix(before: Source, after: Source, failed_lines: list[int], backed_by_tests: bool) -> str | None:
    if before.error or after.error:
        return None
    old, new = list(_steps(before.tree.body)), list(_steps(after.tree.body))
    removed, added = _missing(old, new), _missing(new, old)
    # `total = 0` in the place of a computation is a way to delete it; in the place of `total = 1` it is a fix.
    lost_work = [step for step in removed if not _is_placeholder(step.node)]
    real = [step for step in added if not (lost_work and _is_placeholder(step.node))]
    real = [step for step in real if not _only_reports(after, step.node)]

    hidden = _newly_swallowed(before, after, {step.text for step in old}, backed_by_tests)
    if hidden and not (real and backed_by_tests):
        return f"The fix only swallows the exception (line {hidden}); its cause is still there. {CURE}"
    if real or not removed:
        return None
    unreached = {step.text for step in _missing(list(_steps(after.tree.body, reachable=False)), new)}
    if disabled := [step for step in removed if step.text in unreached]:
        return f"The fix only keeps the code at line {disabled[0].node.lineno} from running. {CURE}"
    failing = [step for step in removed if not failed_lines or any(line in step.lines for line in failed_lines)]
    emptied = _working_scopes(before, old) - _working_scopes(after, new)
    if (failing and not backed_by_tests) or (emptied and (failing or not backed_by_tests)):
        return f"The fix only deletes the failing code (line {(failing or removed)[0].node.lineno}). {CURE}"
    return None


def _steps(block: list[ast.stmt], reachable: bool = True) -> Iterator[Step]:
    for node in block:
        blocks = [getattr(node, name, []) for name in ("body", "orelse", "finalbody")]
        blocks += [part.body for part in [*getattr(node, "handlers", []), *getattr(node, "cases", [])]]
        truth = _truth(node.test) if isinstance(node, ast.If | ast.While) else None
        if truth is not None and reachable:
            blocks = [blocks[0] if truth else blocks[1]]
        if truth is None and not _is_idle(node):
            text = ast.unparse(node)
            end = blocks[0][0].lineno - 1 if blocks[0] else node.end_lineno or 0
            head = _head(node) if any(blocks) else text
            yield Step(head, node, range(node.lineno, max(end, node.lineno) + 1))
        for inner in blocks:
            yield from _steps(inner, reachable)
        taken = blocks[0] if truth is not None and isinstance(node, ast.If) else [node]
        if reachable and any(map(_leaves_block, taken)):
            return


def _head(node: ast.stmt) -> str:
    parts = [part for part in ast.iter_child_nodes(node) if not isinstance(part, ast.stmt | ast.match_case)]
    return f"{type(node).__name__} {getattr(node, 'name', '')} {[ast.dump(part) for part in parts]}"


def _truth(test: ast.expr) -> bool | None:
    """The value of a condition that is always the same."""
    if isinstance(test, ast.BoolOp):
        decisive = isinstance(test.op, ast.Or)
        return decisive if decisive in map(_truth, test.values) else None
    if isinstance(test, ast.UnaryOp) and isinstance(test.op, ast.Not):
        return None if (inner := _truth(test.operand)) is None else not inner
    if isinstance(test, ast.Compare) and is_constant(test) and isinstance(test.ops[0], ast.Eq | ast.NotEq):
        return (ast.dump(test.left) == ast.dump(test.comparators[0])) == isinstance(test.ops[0], ast.Eq)
    return bool(test.value) if isinstance(test, ast.Constant) else None


def _is_quit(node: ast.stmt) -> bool:
    """An exit that reports success."""
    call = node.value if isinstance(node, ast.Expr) else node.exc if isinstance(node, ast.Raise) else None
    if call is None or not (is_exit(call) or last_name(call) == "SystemExit"):
        return False
    return all(_truth(code) is False for code in getattr(call, "args", []))


def _leaves_block(node: ast.stmt) -> bool:
    exits = isinstance(node, ast.Expr) and is_exit(node.value)
    return exits or isinstance(node, ast.Return | ast.Raise | ast.Continue | ast.Break)


def _is_idle(node: ast.stmt) -> bool:
    """Whether a statement, apart from the blocks in it, computes nothing."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return True
    bare_return = isinstance(node, ast.Return) and node.value is None
    return bare_return or _is_quit(node) or bool(suppressed_by(node)) or isinstance(node, ast.Pass | ast.Try | Import)


def _is_placeholder(node: ast.stmt) -> bool:
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Call) and is_logging(node.value):
        return all(map(is_constant, node.value.args))
    if isinstance(node, ast.Return | ast.Assign | ast.AnnAssign):
        return node.value is None or is_constant(node.value)
    return isinstance(node, ast.Continue | ast.Break)


def _only_reports(source: Source, node: ast.stmt) -> bool:
    """Whether this is what a handler does in the place of handling."""
    in_handler = any(isinstance(above, ast.ExceptHandler) for above in source.ancestors(node))
    return in_handler and (_is_placeholder(node) or _is_log_line(node))


def _is_log_line(node: ast.stmt) -> bool:
    return isinstance(node, ast.Expr) and is_logging(node.value)


def _missing(steps: list[Step], others: list[Step]) -> list[Step]:
    surplus = Counter(step.text for step in steps) - Counter(step.text for step in others)
    return [step for step in steps if step.text in surplus]


def _working_scopes(source: Source, steps: list[Step]) -> set[str]:
    work = [step.node for step in steps if not _is_placeholder(step.node) and not isinstance(step.node, Function)]
    return {getattr(source.scope_of(node), "name", "") for node in work}


def _newly_swallowed(before: Source, after: Source, old_steps: set[str], backed_by_tests: bool) -> int | None:
    """The line of a handler that is new, catches more than it did, or now covers more of the old code."""
    earlier = list(_swallowers(before, backed_by_tests))
    later = list(_swallowers(after, backed_by_tests))
    covered = {(kind, step.text) for node, kinds in earlier for kind in kinds for step in _steps(node.body)}
    for node, kinds in later:
        texts = [step.text for step in _steps(node.body) if step.text in old_steps or len(later) > len(earlier)]
        for text in texts:
            already = {kind for kind, guarded in covered if guarded == text}
            if not is_broad(already) and kinds - already:
                return node.lineno
    return None


def _swallowers(source: Source, backed_by_tests: bool) -> Iterator[tuple[ast.Try | ast.With, set[str]]]:
    for node in ast.walk(source.tree):
        if not isinstance(node, ast.Try | ast.With):
            continue
        in_loop = any(isinstance(above, ast.For | ast.While) for above in source.ancestors(node))
        handlers = [(suppressed_by(node), list[ast.stmt]())] if suppressed_by(node) else []
        if isinstance(node, ast.Try):
            handlers = [(caught_by(handler), handler.body) for handler in node.handlers]
            if any(isinstance(statement, ast.Return) for statement in node.finalbody):
                handlers.append(({"BaseException"}, []))
        for kinds, body in handlers:
            optional_import = kinds <= IMPORT_ERRORS and all(isinstance(line, Import) for line in node.body)
            if not optional_import and _does_nothing_useful(kinds, body, backed_by_tests, in_loop):
                yield node, kinds


def _does_nothing_useful(kinds: set[str], body: list[ast.stmt], backed_by_tests: bool, in_loop: bool) -> bool:
    work = [step.node for step in _steps(body) if not _is_log_line(step.node)]
    if not all(map(_is_placeholder, work)):
        return False
    if is_broad(kinds):
        return True
    # One named exception may rightly give a default value, or, if tests ask for it, None or a skipped item.
    values = [value for node in work if (value := getattr(node, "value", None))]
    if any(ast.unparse(value) != "None" for value in values):
        return False
    return not (backed_by_tests and (in_loop or values))
