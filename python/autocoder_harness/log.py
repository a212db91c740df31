"""Keeps the start and the end of what a step prints."""

import re

from .redaction import Stream, redact
from .spec import TASK

HEAD = 8000
TAIL = 16000


class Log:
    def __init__(self) -> None:
        self.stream = Stream()
        self.kept = bytearray()
        self.left_out = 0

    def add(self, chunk: bytes) -> None:
        self.keep(self.stream.feed(chunk))

    def keep(self, data: bytes) -> None:
        self.kept += data
        excess = len(self.kept) - HEAD - TAIL
        if excess > 0:
            del self.kept[HEAD : HEAD + excess]
            self.left_out += excess

    def finish(self) -> str:
        self.keep(self.stream.finish())
        if self.left_out:
            self.kept[HEAD:HEAD] = f"\n[… {self.left_out} bytes left out …]\n".encode()
        text = self.kept.decode(errors="replace")
        if TASK in text:
            # The stack dump of a hang or a segmentation fault ends with this harness's own frames.
            text = re.sub(f'(?m)^  File "{TASK}/.*", line \\d+ in .*\n', "", text)
        return redact(text)
