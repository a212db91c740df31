"""Which columns of its tables a script reads, and the values that it compares them with."""

import ast
import re
from typing import Any

from ..source import Source, dotted, is_docstring, is_logging, last_name, string_of
from .follow import Follower


def column_use(source: Source, tables: dict[str, list[str]]) -> dict[str, Any]:
    """`tables` gives the columns of each input that is a table."""
    follower = Follower(source, set(tables))
    follower.follow()
    found = follower.found
    texts = [text for node in ast.walk(source.tree) if (text := string_of(node)) and _may_name(source, node)]
    names = {_key(name) for name in [*texts, *found.names]}
    answer: dict[str, Any] = {}
    for name, columns in tables.items():
        whole = name in found.whole or name not in found.opened
        # SQL and queries name columns inside a longer text, and a join adds a suffix.
        within = texts if whole or found.joins else found.queries
        compared = [item for item in found.compared.values() if item["column"] in columns]
        answer[name] = {
            "named": [column for column in columns if _key(column) in names or _is_word_in(column, within)],
            "readsOthers": whole,
            "compared": [
                {key: value for key, value in item.items() if key != "input"}
                for item in compared
                if item["input"] in (name, None)
            ],
        }
    return answer


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold()) or name


def _is_word_in(column: str, texts: list[str]) -> bool:
    word = re.compile(rf"(?<![^\W_]){re.escape(column)}(?![^\W_])", re.IGNORECASE)
    return any(word.search(text) for text in texts)


def _may_name(source: Source, node: ast.AST) -> bool:
    """False for prose, and for a column that is only declared to be text."""
    parent = source.parents[node]
    if is_docstring(parent):
        return False
    above = source.parents.get(parent)
    if isinstance(parent, ast.Dict) and isinstance(above, ast.keyword) and above.arg == "dtype":
        kinds = [kind for key, kind in zip(parent.keys, parent.values, strict=True) if key is node]
        return not any((dotted(kind) or string_of(kind)) in ("str", "string", "object") for kind in kinds)
    call = above if isinstance(parent, ast.keyword | ast.JoinedStr) else parent
    if not isinstance(call, ast.Call):
        return True
    if last_name(call) == "add_argument":
        return isinstance(parent, ast.keyword) and parent.arg != "help"
    return not (is_logging(call) or last_name(call) == "ArgumentParser" or last_name(call).endswith("Error"))
