"""In the sandbox: lists calls to try drafts on. They are variations of those that the tests and the request make."""

import ast
import functools
import importlib
import inspect
import json
import sys
import types
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import pytest

from autocoder_checks.stated import stated_calls
from autocoder_checks.vary import Call, variations

WANTED = 200
MOST_KNOWN = 50
LONGEST = 2000

known: dict[str, dict[str, Call]] = defaultdict(dict)


def note(name: str, call: Call) -> None:
    """Only plain values are kept: nothing else can be varied, or handed to another draft."""
    with suppress(Exception):
        text = repr(call)
        if call and len(text) <= LONGEST and len(known[name]) < MOST_KNOWN:
            known[name][text] = ast.literal_eval(text)


def recording(name: str, function: Callable[..., object]) -> Callable[..., object]:
    @functools.wraps(function)
    def record(*args: Any, **keywords: Any) -> object:
        call: Call = dict([*enumerate(args), *keywords.items()])
        before = dict(known[name])
        note(name, call)
        try:
            return function(*args, **keywords)
        except Exception:
            # A test of bad input says nothing about what good input looks like.
            known[name] = before
            raise

    return record


def main(tests: list[str]) -> None:
    solution = importlib.import_module("solution")
    request = Path("request.txt").read_text(encoding="utf-8")
    # The tests get a copy of the module, so that the calls that it makes itself are not noted.
    proxy = sys.modules["solution"] = types.ModuleType("solution")
    vars(proxy).update(vars(solution))
    for name, value in vars(solution).items():
        if callable(value) and not inspect.isclass(value) and getattr(value, "__module__", "") == "solution":
            setattr(proxy, name, recording(name, value))
            for call in stated_calls(request, name):
                note(name, call)
    pytest.main(["-q", "--assert=plain", "--tb=no", "-p", "no:cacheprovider", "-p", "no:unraisableexception", *tests])

    seeds = {name: list(calls.values()) for name, calls in known.items() if calls}
    found = [
        {"name": name, "arguments": repr(call), "label": label(name, call)}
        for name, calls in seeds.items()
        for call in variations(calls, max(1, WANTED // len(seeds)))
    ]
    found.sort(key=lambda call: len(call["label"]))
    Path("/var/outputs/found").write_text(json.dumps(found))


def label(name: str, call: Call) -> str:
    return f"{name}({', '.join(repr(v) if isinstance(k, int) else f'{k}={v!r}' for k, v in call.items())})"


if __name__ == "__main__":
    main(sys.argv[1:])
