"""Builds steps of a recipe inside a container of the base image, and leaves each as an OCI layer.

Reads sources.json and steps.json from /var/task. For each step's key it writes KEY.tar.gz and KEY.json to
/var/results. The worker pushes them, so this container never holds the registry's credentials.
"""

import gzip
import hashlib
import json
import os
import stat
import tarfile
import tempfile
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from .install import Json, install, make_environment, report

TASK = Path("/var/task")
RESULTS = Path("/var/results")
PACKAGES_AT_ONCE = 3


def snapshot() -> dict[str, tuple[int, ...]]:
    """What tells whether each path of the container's own file system has changed."""
    mounts = {line.split()[4] for line in Path("/proc/self/mountinfo").read_text().splitlines()}
    found = {}
    for folder, folders, files in os.walk("/"):
        folders[:] = [name for name in folders if os.path.join(folder, name) not in mounts]
        for path in {os.path.join(folder, name) for name in folders + files} - mounts:
            entry = os.lstat(path)
            if not stat.S_ISSOCK(entry.st_mode):
                found[path] = (entry.st_mode, entry.st_size, entry.st_mtime_ns, entry.st_ctime_ns)
    return found


def pack(key: str, root: Path, paths: Iterable[str], removed: Iterable[str] = ()) -> None:
    def normalise(entry: tarfile.TarInfo) -> tarfile.TarInfo:
        # Bytecode records its source's time in whole seconds, and a fraction would be rounded.
        entry.mtime = int(entry.mtime)
        if root != Path("/"):
            entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
        return entry

    layer = RESULTS / f"{key}.tar.gz"
    with tarfile.open(layer, "w:gz", compresslevel=3) as archive:
        for path in map(Path, sorted(removed)):
            archive.addfile(tarfile.TarInfo(str(path.with_name(f".wh.{path.name}").relative_to(root))))
        for path in map(Path, sorted(paths)):
            archive.add(path, str(path.relative_to(root)), recursive=False, filter=normalise)
    plain = hashlib.sha256()
    with gzip.open(layer) as content:
        while chunk := content.read(1 << 20):
            plain.update(chunk)
    (RESULTS / f"{key}.json").write_text(json.dumps({"diffId": f"sha256:{plain.hexdigest()}"}))


def build_system(key: str, step: Json, sources: Json) -> None:
    before = snapshot()
    install(step, sources, Path("/"))
    after = snapshot()
    folders = {"/"} | {path for path, state in after.items() if stat.S_ISDIR(state[0])}
    removed = [path for path in before if path not in after and os.path.dirname(path) in folders]
    changed = {path for path, state in after.items() if before.get(path) != state}
    parents = {str(parent) for path in [*changed, *removed] for parent in Path(path).parents} - {"/"}
    pack(key, Path("/"), changed | parents, removed)


def build_folder(key: str, step: Json, sources: Json) -> None:
    with tempfile.TemporaryDirectory() as root:
        install(step, sources, Path(root))
        paths = [os.path.join(folder, name) for folder, folders, files in os.walk(root) for name in folders + files]
        pack(key, Path(root), paths)


def main() -> None:
    sources = json.loads((TASK / "sources.json").read_text())
    steps: dict[str, Json] = json.loads((TASK / "steps.json").read_text())
    with ThreadPoolExecutor(PACKAGES_AT_ONCE) as pool:
        builds = []
        for key, step in steps.items():
            if step["kind"] == "system":
                build_system(key, step, sources)
            else:
                make_environment(step["python"], sources)
                builds.append(pool.submit(build_folder, key, step, sources))
        for build in builds:
            build.result()


if __name__ == "__main__":
    report(main)
