"""Finds a script's outputs. Links, pipes and the like are named, and never opened."""

import os
import stat

from .folders import walk
from .spec import OUTPUTS

MOST_FILES = 10_000
LONGEST_PATH = 1000


class OutputProblem(AssertionError):
    """Worded so that a model can repair the script."""


def locate(name: str, kind: str) -> str:
    """The path of an output that is a regular file, or for a `dir` a folder."""
    path = f"{OUTPUTS}/{name}"
    if not os.path.lexists(path):
        present = sorted(os.listdir(OUTPUTS))
        alike = [entry for entry in present if entry.startswith(f"{name}.")]
        if kind != "file" or not alike:
            found = f" It wrote: {', '.join(present[:10])}." if present else ""
            raise OutputProblem(f'Output "{name}" ({kind}) is missing: the script must write {path}.{found}')
        if len(alike) > 1:
            raise OutputProblem(f'Output "{name}" (file) must be one file, but there are {", ".join(alike[:10])}.')
        path = f"{OUTPUTS}/{alike[0]}"
    require(name, path, stat.S_IFDIR if kind == "dir" else stat.S_IFREG)
    return path


def files_in(name: str, folder: str) -> list[str]:
    """The relative paths of the files in a `dir` output."""
    paths = []
    for entry in walk(folder):
        if len(entry.path) > LONGEST_PATH or len(paths) >= MOST_FILES:
            limits = f"{MOST_FILES} files, with paths of up to {LONGEST_PATH} characters"
            raise OutputProblem(f'Output "{name}" (dir) may hold up to {limits}. Write an archive instead.')
        is_folder = entry.is_dir(follow_symlinks=False)
        require(name, entry.path, stat.S_IFDIR if is_folder else stat.S_IFREG)
        if not is_folder:
            paths.append(entry.path[len(folder) + 1 :])
    return sorted(paths)


def require(name: str, path: str, wanted: int) -> None:
    kinds = {stat.S_IFREG: "a regular file", stat.S_IFDIR: "a folder", stat.S_IFLNK: "a symbolic link"}
    mode = os.lstat(path).st_mode
    if stat.S_IFMT(mode) != wanted:
        found = kinds.get(stat.S_IFMT(mode), "a pipe, socket or device")
        raise OutputProblem(f'Output "{name}": {path} must be {kinds[wanted]}, but is {found}.')
    if mode & 0o500 != 0o500 and (wanted == stat.S_IFDIR or not mode & 0o400):
        os.chmod(path, 0o700)
