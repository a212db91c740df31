"""Writes a small package index into the folder named by its argument. Every package is made up, pytest too."""

import hashlib
import io
import sys
import tarfile
import zipfile
from pathlib import Path

INDEX = Path(sys.argv[1])
BACKEND = """
import shutil
def build_wheel(wheel_directory, config_settings=None, metadata_directory=None):
    return shutil.copy("{0}", wheel_directory).rpartition("/")[2]
"""


def metadata(name, version, needs=()):
    lines = ["Metadata-Version: 2.2", f"Name: {name}", f"Version: {version}", "Provides-Extra: more"]
    return "\n".join([*lines, *(f"Requires-Dist: {need}" for need in needs)]) + "\n"


def wheel(name, version="1.0", needs=(), source="", more=None):
    info = f"{name}-{version}.dist-info"
    files = {
        f"{name}.py": f"VERSION = {version!r}\n{source}",
        f"{info}/METADATA": metadata(name, version, needs),
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        **(more or {}),
    }
    files[f"{info}/RECORD"] = "".join(f"{path},,\n" for path in [*files, f"{info}/RECORD"])
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for path, text in files.items():
            archive.writestr(path, text)
    return f"{name}-{version}-py3-none-any.whl", content.getvalue()


def source_only(name):
    filename, built = wheel(name)
    files = {
        "PKG-INFO": metadata(name, "1.0").encode(),
        "pyproject.toml": b'[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]\n',
        "backend.py": BACKEND.format(filename).encode(),
        filename: built,
    }
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w:gz") as archive:
        for path, data in files.items():
            entry = tarfile.TarInfo(f"{name}-1.0/{path}")
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return f"{name}-1.0.tar.gz", content.getvalue()


for filename, content in [
    wheel("pytest"),
    wheel("ledger", needs=["cents", "argparse", 'charts; extra == "more"']),
    wheel("cents"),
    wheel("cents", "2.0"),
    wheel("charts"),
    wheel("argparse"),
    wheel("fragile", source="import os\nos._exit(3)"),
    wheel("eager", more={"eager.pth": f"import os; os.path.isdir({str(INDEX)!r}) and open('{INDEX}/ran', 'w')\n"}),
    source_only("handmade"),
]:
    folder = INDEX / filename.partition("-")[0]
    folder.mkdir(exist_ok=True)
    (folder / filename).write_bytes(content)
    with (folder / "index.html").open("a") as page:
        page.write(f'<a href="{filename}#sha256={hashlib.sha256(content).hexdigest()}">{filename}</a>\n')
