"""Walks and empties folders that untrusted code filled. No link is followed."""

import os
from collections.abc import Iterator
from contextlib import suppress


def walk(root: str) -> Iterator[os.DirEntry[str]]:
    """Every entry below a folder that can be read. A step may be changing it meanwhile."""
    pending = [root]
    while pending:
        with suppress(OSError), os.scandir(pending.pop()) as entries:
            for entry in entries:
                if entry.is_dir(follow_symlinks=False):
                    pending.append(entry.path)
                yield entry


def empty(root: str) -> None:
    """Works at any depth and with any modes, by moving each inner folder up to the root before emptying it."""
    if not os.access(root, os.R_OK | os.W_OK | os.X_OK):
        with suppress(OSError):
            os.chmod(root, 0o700)
    pending = [root] if os.access(root, os.W_OK) else []
    while pending:
        folder = pending.pop()
        for entry in list(os.scandir(folder)):
            if not entry.is_dir(follow_symlinks=False):
                os.unlink(entry.path)
                continue
            os.chmod(entry.path, 0o700)
            pending.append(entry.path if folder == root else f"{root}/{os.urandom(12).hex()}")
            if folder != root:
                os.rename(entry.path, pending[-1])
        if folder != root:
            os.rmdir(folder)


def copy_files(source: str, root: str, paths: list[str]) -> None:
    import shutil

    for path in paths:
        os.makedirs(f"{root}/{os.path.dirname(path)}", exist_ok=True)
        shutil.copyfile(f"{source}/{path}", f"{root}/{path}")


def write_files(root: str, files: dict[str, str]) -> None:
    for path, text in files.items():
        if "/" in path:
            os.makedirs(f"{root}/{os.path.dirname(path)}", exist_ok=True)
        with open(f"{root}/{path}", "wb") as file:
            file.write(text.encode(errors="replace"))
