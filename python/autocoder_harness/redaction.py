"""Takes the values of secrets out of all that leaves the sandbox."""

import json
import os
import re

from .spec import spec

MARK = b"[redacted]"
# Logs and messages also lose any piece of a secret this long, because libraries shorten and wrap what they print.
PIECE = 10


def spellings(secret: str) -> set[bytes]:
    import base64
    import urllib.parse

    raw = os.fsencode(secret)
    texts = [repr(secret)[1:-1], repr(secret + '"')[1:-2], repr(raw)[2:-1], secret.replace('"', '""')]
    texts += [json.dumps(secret)[1:-1], json.dumps(secret, ensure_ascii=False)[1:-1]]
    texts += [urllib.parse.quote(raw), urllib.parse.quote(raw, safe=""), urllib.parse.quote_plus(raw)]
    forms = {raw, raw.strip(), *map(os.fsencode, texts)}
    for encode in (base64.b64encode, base64.urlsafe_b64encode):
        forms.add(encode(raw))
        # Inside a longer text, a secret starts at one of three offsets, and its edges mix with its neighbours.
        for offset, edge in ((0, 0), (1, 2), (2, 3)):
            core = encode(bytes(offset) + raw)[edge : (offset + len(raw)) * 4 // 3]
            if len(core) >= 6:
                forms.add(core)
    return forms - {b""}


SECRETS = [os.environ[name] for name in spec["secrets"] if os.environ.get(name)]
FORMS = sorted({form for secret in SECRETS for form in spellings(secret)}, key=len, reverse=True)
PIECES = {secret[start : start + PIECE] for secret in SECRETS for start in range(len(secret) - PIECE + 1)}
PATTERN = re.compile(b"|".join(map(re.escape, FORMS))) if FORMS else None


class Stream:
    """Redacts bytes that come in chunks, by holding back what may be the start of a secret."""

    def __init__(self) -> None:
        self.held = b""

    def feed(self, chunk: bytes) -> bytes:
        if PATTERN is None:
            return chunk
        data = self.held + chunk
        cut = max(0, len(data) - len(FORMS[0]) + 1)
        if not any(form in data for form in FORMS):
            self.held = data[cut:]
            return data[:cut]
        for match in PATTERN.finditer(data):
            if match.start() < cut < match.end():
                cut = match.end()
        self.held = data[cut:]
        return PATTERN.sub(MARK, data[:cut])

    def finish(self) -> bytes:
        return redact_bytes(self.held)


def redact_bytes(data: bytes) -> bytes:
    return PATTERN.sub(MARK, data) if PATTERN else data


def redact_whole(text: str) -> str:
    return redact_bytes(text.encode(errors="backslashreplace")).decode(errors="replace")


def redact(text: str) -> str:
    text = redact_whole(text)
    starts = sorted(match.start() for piece in PIECES if piece in text for match in re.finditer(re.escape(piece), text))
    parts, end = [], 0
    for start in starts:
        if start > end or not parts:
            parts += [text[end:start], MARK.decode()]
        end = start + PIECE
    return "".join([*parts, text[end:]])


def shorten(text: str, limit: int) -> str:
    """Redacts first, so that the cut leaves no half of a secret."""
    text = redact_whole(text)
    if len(text) > limit:
        text = f"{text[: limit * 2 // 3]} … {text[-(limit // 3) :]}"
    return redact(text)
