"""In the sandbox: makes the listed calls to solution.py, and writes what each returned. Null is no answer."""

import ast
import dataclasses
import hashlib
import importlib
import json
import math
import os
import signal
import sys
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import islice
from numbers import Number
from pathlib import Path
from typing import Any

CPU_SECONDS = 0.25
#: A function that runs out of time this often is asked no more.
MOST_SLOW = 3
LONGEST = 20_000


class Slow(BaseException):
    """Not an Exception, so that the draft does not swallow it."""


def expire(*_: object) -> None:
    raise Slow


def plain(value: Any) -> Any:
    """As JSON, without the differences that `==` or a caller would overlook."""
    if value is None or isinstance(value, str):
        return value
    if hasattr(value, "to_dict"):
        return plain(value.to_dict())
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, int):
        return value if abs(value) < 2**53 else str(value)
    if isinstance(value, Number):
        number = float(value)  # pyright: ignore[reportArgumentType]
        return number if math.isfinite(number) else str(number)
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        return sorted(map(plain, value), key=repr)
    if isinstance(value, list | tuple | range | Iterator):
        return [plain(item) for item in islice(value, LONGEST)]
    if dataclasses.is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if " at 0x" in repr(value):
        raise TypeError("This value cannot be compared.")
    return repr(value)


def answer(function: Any, arguments: str) -> Any:
    call = ast.literal_eval(arguments)
    positional = [value for key, value in call.items() if isinstance(key, int)]
    result = function(*positional, **{key: value for key, value in call.items() if isinstance(key, str)})
    # A function that returns nothing may do its work in place.
    result = plain(list(call.values()) if result is None and repr(call) != arguments else result)
    text = json.dumps(result, sort_keys=True)
    return result if len(text) <= LONGEST else f"a long value, {hashlib.sha256(text.encode()).hexdigest()[:12]}"


def main() -> None:
    calls = json.loads(Path("calls.json").read_text(encoding="utf-8"))
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    solution = importlib.import_module("solution")
    signal.signal(signal.SIGVTALRM, expire)
    slow: Counter[str] = Counter()

    def steady(name: str, arguments: str) -> Any:
        """An answer that changes from call to call cannot be compared."""
        try:
            signal.setitimer(signal.ITIMER_VIRTUAL, CPU_SECONDS)
            try:
                first, second = (answer(getattr(solution, name), arguments) for _ in range(2))
            finally:
                signal.setitimer(signal.ITIMER_VIRTUAL, 0)
            return first if first == second else None
        except BaseException as error:
            slow[name] += isinstance(error, Slow)
            return None

    found = [steady(call["name"], call["arguments"]) if slow[call["name"]] < MOST_SLOW else None for call in calls]
    Path("/var/outputs/found").write_text(json.dumps(found))


if __name__ == "__main__":
    main()
