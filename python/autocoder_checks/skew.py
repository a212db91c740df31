"""In the sandbox: makes the functions of solution.py, and `run_solution`, return wrong values of the right shape."""

import functools
import importlib
import inspect
import re
import sys
import types
from collections.abc import Callable
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

#: The functions of which a result has been changed.
skewed: set[object] = set()


def skew(value: Any) -> Any:
    if isinstance(value, bool):
        return not value
    if isinstance(value, int | float | Decimal):
        return value + (1 if value >= 0 else -1)
    if type(value).__module__.startswith(("pandas", "numpy", "polars")) and getattr(value, "shape", None) is not None:
        return value[:-1] if value.shape else skew(value.item())
    if isinstance(value, str) and value:
        return value[:-1] + ("y" if value.endswith("x") else "x")
    if isinstance(value, date | timedelta):
        return value + timedelta(days=1)
    if type(value) in (list, tuple, set):
        return type(value)(map(skew, value))
    if isinstance(value, dict):
        return {key: skew(item) for key, item in value.items()}
    return value


def skewing(function: Callable[..., object]) -> Callable[..., object]:
    @functools.wraps(function)
    def call(*args: Any, **keywords: Any) -> object:
        right = function(*args, **keywords)
        wrong = skew(right)
        if repr(wrong) != repr(right):
            skewed.add(function)
        return wrong

    return call


def skew_solution() -> None:
    """The tests get a copy of the module, so that the calls that it makes itself stay right."""
    names = vars(importlib.import_module("solution"))
    copy = sys.modules["solution"] = types.ModuleType("solution")
    vars(copy).update(names)
    for name, member in names.items():
        if inspect.isfunction(member) and member.__module__ == "solution":
            setattr(copy, name, skewing(member))


def skew_file(path: Path) -> None:
    """Changes each line of a text but the first, which may be a header. Any other file loses its content."""
    try:
        first, *rest = path.read_bytes().decode().splitlines(keepends=True) or [""]
    except UnicodeDecodeError:
        first, rest = "", []
    last_character = re.compile(r"\w(?=\W*$)")
    lines = [last_character.sub(lambda found: "2" if found[0] == "1" else "1", line) for line in rest or [first]]
    path.write_bytes("".join([first, *lines] if rest else lines).encode())


def skew_outputs() -> None:
    fixture = next(module for name, module in sys.modules.items() if name.endswith("harness.fixtures")).RunSolution
    run = fixture.__call__

    def call(self: object, /, **inputs: Any) -> object:
        right = run(self, **inputs)
        for path in (value for value in right.values() if isinstance(value, Path)):
            for file in filter(Path.is_file, [path, *(path.rglob("*") if path.is_dir() else [])]):
                skew_file(file)
                skewed.add(run)
        return skewing(lambda: right)()

    fixture.__call__ = call
