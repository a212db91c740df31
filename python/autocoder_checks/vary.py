"""Makes further arguments from known ones.

Drafts may rightly differ on arguments that the request rules out. So a variation has no trait that the known
arguments lack: no new type, sign or kind of character, no disorder where all were sorted, and so on.
"""

import random
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import Any

#: Where a value stands in a call: its parameter, then keys and positions. All items of a list share one place.
Place = tuple[object, ...]
Call = dict[int | str, Any]

TOKEN = re.compile(r"\d+|[^\W\d_]+|.", re.DOTALL)
TRIES_EACH = 8


def variations(known: list[Call], wanted: int) -> list[Call]:
    """Always the same for the same calls."""
    varier = Varier(known)
    seen = {repr(call) for call in known}
    found: list[Call] = []
    for turn in range(wanted * TRIES_EACH if known else 0):
        call = known[turn % len(known)]
        for _ in range(varier.random.choice((1, 1, 2, 3, 5))):
            changed = varier.vary(call, ())
            call = changed if varier.allows(changed) else call
        if repr(call) not in seen:
            seen.add(repr(call))
            found.append(call)
        if len(found) == wanted:
            break
    return found


def is_number(value: object) -> bool:
    return type(value) in (int, float)


def parts_of(value: Any, place: Place) -> Iterator[tuple[Place, Any]]:
    yield place, value
    if isinstance(value, dict | tuple):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from parts_of(item, (*place, key))
    elif isinstance(value, list):
        for item in value:
            yield from parts_of(item, (*place, "*"))


def kind_of(character: str) -> str:
    return "9" if character.isdigit() else "A" if character.isupper() else "a" if character.isalpha() else character


def traits(value: Any) -> Iterator[tuple[object, ...]]:
    """What a request might rule out."""
    yield "type", type(value)
    if is_number(value):
        yield "sign", (value > 0) - (value < 0)
    if isinstance(value, str | list):
        yield "empty", not value
    if isinstance(value, str):
        yield from (("character", kind_of(character)) for character in value)
        yield from (("run of", a) for a, b in pairwise(value) if a == b and a.isspace())
        yield "padded", value != value.strip()
        yield "leading zero", bool(re.search(r"(?<![\d.])0", value))
    if isinstance(value, list):
        if len(set(map(repr, value))) < len(value):
            yield ("repeats",)
        if all(map(is_number, value)) and value != sorted(value):
            yield ("unsorted",)
        if len({len(item) for item in value if isinstance(item, list)}) > 1:
            yield ("ragged",)
    if isinstance(value, dict | tuple):
        for (i, a), (j, b) in combinations(list(value.items() if isinstance(value, dict) else enumerate(value))[:8], 2):
            if is_number(a) and is_number(b):
                yield "descending", i, j, a > b


def forms(value: Any) -> Iterator[tuple[object, object]]:
    """What is fixed if all known values share it, and free otherwise."""
    if isinstance(value, str) and re.search(r"\d", value):
        yield "pattern", re.sub(r"[^\W\d_]+", "a", re.sub(r"\d+", "9", value))
    if isinstance(value, str | list):
        yield "length", len(value)
    if isinstance(value, dict):
        sized = [(key, len(item)) for key, item in value.items() if isinstance(item, str | list)]
        yield from ((("lengths", i, j), a - b) for (i, a), (j, b) in combinations(sized[:8], 2))


class Varier:
    def __init__(self, known: list[Call]) -> None:
        self.random = random.Random(0)
        self.values: dict[Place, list[Any]] = defaultdict(list)
        self.traits: set[object] = set()
        self.forms: dict[object, list[object]] = defaultdict(list)
        for call in known:
            for place, value in parts_of(call, ()):
                self.values[place].append(value)
                self.traits.update((place, trait) for trait in traits(value))
                for name, form in forms(value):
                    self.forms[place, name].append(form)
        self.fixed = {key: seen[0] for key, seen in self.forms.items() if len(seen) > 1 and len(set(seen)) == 1}

    def allows(self, call: Call) -> bool:
        return all(
            all((place, trait) in self.traits for trait in traits(value))
            and all(self.fixed.get((place, name), form) == form for name, form in forms(value))
            for place, value in parts_of(call, ())
        )

    def vary(self, value: Any, place: Place) -> Any:
        """One small change."""
        known = self.values[place] or [value]
        if place and self.random.random() < 0.15:
            return self.random.choice(known)
        if isinstance(value, dict) and value:
            key = self.random.choice(list(value))
            return {**value, key: self.vary(value[key], (*place, key))}
        if isinstance(value, tuple) and value:
            at = self.random.randrange(len(value))
            return (*value[:at], self.vary(value[at], (*place, at)), *value[at + 1 :])
        if isinstance(value, list) and (items := self.values[(*place, "*")]):
            return self.edit(value, self.vary(self.random.choice(items), (*place, "*")))
        if isinstance(value, str):
            return self.text(value, [text for text in known if isinstance(text, str)] or [value])
        if is_number(value):
            return self.number(value, [value, *filter(is_number, known)])
        return self.random.choice(known)

    def edit(self, items: list[Any], new: Any) -> list[Any]:
        if not items:
            return [new]
        at = self.random.randrange(len(items))
        before, here, after = items[:at], items[at], items[at + 1 :]
        return self.random.choice(
            (
                [*before, new, *after],
                [*before, new, *after],
                [*before, new, here, *after],
                [*items, new],
                [*before, *after],
                [*before, here, here, *after],
                [*before, here],
                self.random.sample(items, len(items)),
            )
        )

    def number(self, value: Any, known: list[Any]) -> Any:
        """Never below the least known number, and not far above the greatest."""
        low, high = min(known), max(known)
        other = self.random.choice(known)
        if isinstance(value, float):
            new = self.random.choice((value + other, (value + other) / 2, -value, float(round(value)), value * 1.1))
            return round(new, 3) if low <= new <= high else value
        between = self.random.randint(*sorted((value, int(other))))
        new = self.random.choice((value + 1, value - 1, -value, value * 2, value // 2, between, between))
        return new if low <= new <= high + abs(high) // 2 + 1 else value

    def text(self, value: str, known: list[str]) -> str:
        # Short texts that recur are likely names from a fixed list.
        if len(set(known)) <= len(known) / 2 or not any(known):
            return self.random.choice(known)
        if self.random.random() < 0.5:
            return "".join(self.edit(list(value), self.random.choice("".join(known))))
        return "".join(self.edit(TOKEN.findall(value), self.random.choice(TOKEN.findall(" ".join(known)))))
