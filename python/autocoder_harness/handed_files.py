"""Files that tests hand to the script must reach it as real ones would, and only the worker has the reader.

So each file is left for the worker, by a key of its content. If the reader changes or refuses it, the worker runs the
tests again, with its answer under the same key.
"""

import base64
import gzip
import hashlib
import json
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path

from .spec import WORK, Json

HANDED = Path(WORK, "autocoder_handed")
ANSWERS = Path(WORK, "autocoder_read")
LARGEST_BYTES = 2**22


def key_of(name: str, path: Path, content: bytes) -> str:
    """Leaves out the time of writing, which archives and workbooks hold."""
    with suppress(OSError, EOFError, zipfile.BadZipFile, zlib.error, RuntimeError):
        if content.startswith(b"\x1f\x8b"):
            content = gzip.decompress(content)
        elif content.startswith(b"PK"):
            with zipfile.ZipFile(path) as archive:
                parts = [part for part in archive.namelist() if not part.startswith(("docProps/", "meta.xml"))]
                content = b"".join(archive.read(part) for part in parts)
    return hashlib.sha256(json.dumps([name, path.name]).encode() + content).hexdigest()[:32]


def answer_for(name: str, given: str, leave: bool) -> Json:
    """Has `name` and `text` for a file that the reader changes, `refusal` for one that it refuses, or nothing."""
    path = Path(given)
    if given.startswith("/var/inputs/") or not path.is_file() or path.stat().st_size > LARGEST_BYTES:
        return {}
    content = path.read_bytes()
    key = key_of(name, path, content)
    if leave:
        HANDED.mkdir(exist_ok=True)
        handed = {"input": name, "name": path.name, "gzip": base64.b64encode(gzip.compress(content)).decode()}
        (HANDED / key).write_text(json.dumps(handed), encoding="utf-8")
    return json.loads((ANSWERS / key).read_bytes()) if (ANSWERS / key).exists() else {}
