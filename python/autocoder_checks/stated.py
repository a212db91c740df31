"""Finds the calls that a request spells out, such as `total([1, 2]) == 3`."""

import ast
import re
from collections.abc import Iterator
from typing import Any

from autocoder_checks.vary import Call

LONGEST = 2000


def stated_calls(request: str, name: str) -> Iterator[Call]:
    for start in re.finditer(rf"(?<![\w.]){re.escape(name)}\s*\(", request):
        text = request[start.start() : start.start() + LONGEST]
        for end in re.finditer(r"\)", text):
            if call := literal_call(text[: end.end()]):
                yield call
                break


def literal_call(text: str) -> Call | None:
    try:
        node: Any = ast.parse(text, mode="eval").body
        given = [*enumerate(node.args), *((keyword.arg, keyword.value) for keyword in node.keywords)]
        return {key: ast.literal_eval(value) for key, value in given}
    except (SyntaxError, ValueError, TypeError, AttributeError):
        return None
