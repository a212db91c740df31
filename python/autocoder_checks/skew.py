"""In the sandbox: makes the functions of solution.py return wrong values of the right shape."""

import functools
import importlib
import inspect
import sys
import types
from collections.abc import Callable
from typing import Any

#: The functions of which a result has been changed.
skewed: set[object] = set()


def skew(value: Any) -> Any:
    if isinstance(value, bool):
        return not value
    if isinstance(value, int | float):
        return value + (1 if value >= 0 else -1)
    if isinstance(value, str) and value:
        return value[:-1] + ("y" if value.endswith("x") else "x")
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
