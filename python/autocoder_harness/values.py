"""Python values as arguments, and outputs as Python values. It agrees with the worker, which reads the real run."""

import json
import os
import re
from datetime import date, datetime, timedelta, timezone
from typing import Any

FLOAT = r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?"
DATETIME = r"(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?::(\d\d)(?:\.(\d+))?)?)? ?(?:Z|UTC|([+-]\d\d):?(\d\d)?)?"
CLOCK = r"(?:(-?\d+) days?,? \+?)?(\d+):(\d\d):(\d\d(?:\.\d+)?)"
PERIOD = r"P(?=.*\d)(?:(-?\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?"


def spell(name: str, kind: str, value: Any) -> str:
    if kind == "json":
        return json.dumps(value)
    if kind in ("file", "dir"):
        if not isinstance(value, str | os.PathLike):
            raise TypeError(f"{name} takes a path, not a {type(value).__name__}: write the data under tmp_path first")
        return os.path.abspath(value)
    if isinstance(value, bool) or (kind == "bool" and not isinstance(value, str)):
        return "true" if value else "false"
    if isinstance(value, datetime):
        return (value if value.tzinfo else value.replace(tzinfo=timezone.utc)).isoformat()
    if kind == "datetime" and (isinstance(value, date) or re.fullmatch(DATETIME, str(value))):
        return parse_datetime(str(value)).isoformat()
    return str(value.total_seconds()).removesuffix(".0") if isinstance(value, timedelta) else str(value)


def parse(kind: str, text: str) -> Any:
    """Raises ValueError for a text that is not of this kind."""
    if kind == "str":
        return text.removesuffix("\n")
    text = text.removeprefix("\ufeff").strip()
    if kind == "json":
        return json.loads(text, parse_constant=refuse)
    if kind in ("int", "bigint"):
        number = int(match(r"([+-]?\d+)(?:\.0*)?", text)[0])
        return number if kind == "bigint" or abs(number) < 2**53 else refuse("an int past 2^53, which needs bigint")
    if kind == "float":
        match(f"{FLOAT}|[+-]?(inf|infinity|nan)", text)
        return float(text)
    if kind == "bool":
        return match("(true|1)|false|0", text)[0] is not None
    return parse_datetime(text) if kind == "datetime" else parse_timedelta(text)


def parse_datetime(text: str) -> datetime:
    day, clock, seconds, fraction, hours, minutes = match(DATETIME, text)
    time = f"{clock or '00:00'}:{seconds or '00'}.{(fraction or '')[:6].ljust(6, '0')}"
    return datetime.fromisoformat(f"{day}T{time}{hours or '+00'}:{minutes or '00'}")


def parse_timedelta(text: str) -> timedelta:
    if re.fullmatch(FLOAT, text, re.I):
        return timedelta(seconds=float(text))
    days, hours, minutes, seconds = (float(part or 0) for part in match(PERIOD if text[:1] == "P" else CLOCK, text))
    return timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)


def match(pattern: str, text: str) -> tuple[Any, ...]:
    found = re.fullmatch(pattern, text, re.I | re.A)
    return found.groups() if found else refuse(repr(text[:200]))


def refuse(what: str) -> Any:
    raise ValueError(f"it holds {what}")
