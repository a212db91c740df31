"""Writes /var/results: one line for each step in steps.jsonl, and numbered files for contents too large for a line."""

import binascii
import json
import os
from contextlib import suppress

from .folders import walk
from .outputs import OutputProblem, files_in, locate
from .redaction import Stream, redact, redact_bytes, redact_whole
from .spec import RESULTS, WORK, Json, spec

INLINE_BYTES = 4096
KEPT_FILES = 200
KEPT_FILE_BYTES = 2**18
KEPT_BYTES = 2**20


class Results:
    def __init__(self) -> None:
        self.fd = os.open(f"{RESULTS}/steps.jsonl", os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o444)
        self.bytes = 0
        self.stored = 0

    def add(self, result: Json) -> None:
        """Each line is written at once, so that finished steps survive if the whole sandbox is killed."""
        with open(self.fd, "ab", closefd=False) as file:
            self.bytes += file.write(json.dumps(result).encode() + b"\n")

    def collect_outputs(self) -> Json:
        return {name: self.collect(name, kind) for name, kind in spec["outputs"].items()}

    def collect(self, name: str, kind: str) -> Json:
        try:
            path = locate(name, kind)
            if kind == "dir":
                return {"files": [[redact_whole(file), self.store(f"{path}/{file}")] for file in files_in(name, path)]}
            return {"name": redact_whole(os.path.basename(path)), "content": self.store(path)}
        except OutputProblem as problem:
            return {"problem": redact(str(problem))}
        except OSError as error:
            return {"problem": redact(f'Output "{name}" could not be read: {error}')}

    def store(self, path: str) -> str | int:
        """Gives the content in base64, or the number of its file."""
        with open(path, "rb") as source:
            chunk = source.read(INLINE_BYTES + 1)
            if len(chunk) <= INLINE_BYTES:
                return binascii.b2a_base64(redact_bytes(chunk), newline=False).decode()
            self.stored += 1
            stream = Stream()
            with open(f"{RESULTS}/{self.stored}", "xb") as target:
                while chunk:
                    self.bytes += target.write(stream.feed(chunk))
                    chunk = source.read(2**20)
                self.bytes += target.write(stream.finish())
        return self.stored


def kept_files(own: set[str]) -> dict[str, str]:
    """The text files in the working folder, as many as fit: the task's own first, then the smallest."""
    sizes = {}
    for entry in [] if os.path.islink(WORK) else walk(WORK):
        with suppress(OSError):
            if entry.is_file(follow_symlinks=False) and "/.pytest_cache/" not in entry.path:
                sizes[entry.path[len(WORK) + 1 :]] = entry.stat().st_size
    files, room = {}, KEPT_BYTES
    for path in sorted(sizes, key=lambda path: (path not in own, sizes[path])):
        if len(files) < KEPT_FILES and sizes[path] <= min(room, KEPT_FILE_BYTES):
            with suppress(OSError, UnicodeDecodeError), open(f"{WORK}/{path}", "rb") as file:
                text = file.read().decode()
                if "\0" not in text:
                    files[redact_whole(path)] = redact_whole(text)
                    room -= sizes[path]
    return files
