"""Measures what the running step uses: that is every process but this one."""

import os
from contextlib import suppress

from .folders import walk

# What an empty file or a folder counts for, so that their number is limited too.
ENTRY_BYTES = 512


def step_processes() -> list[str]:
    return [name for name in os.listdir("/proc") if name.isdigit() and name != "1"]


def read_numbers(path: str, *names: bytes) -> list[int | None]:
    """The numbers after these names, each at the start of a line of a kernel file."""
    text = b"\n"
    with suppress(OSError), open(path, "rb", buffering=0) as file:
        text += file.read()
    rests = (text.partition(b"\n" + name)[2] for name in names)
    return [int(rest.split(None, 1)[0]) if rest else None for rest in rests]


def memory_and_threads(pids: list[str], memory_limit: int) -> tuple[int, int]:
    sizes, threads = {}, 0
    for pid in pids:
        own, shared, resident, count = read_numbers(
            f"/proc/{pid}/status", b"RssAnon:", b"RssShmem:", b"VmRSS:", b"Threads:"
        )
        sizes[pid] = 1024 * ((resident or 0) if own is None else own + (shared or 0))
        threads += count or 1
    if len(pids) > 1 and sum(sizes.values()) > memory_limit:
        # Forked processes share pages. Counting each page once is slow, so it waits until it matters.
        for pid in pids:
            own, shared = read_numbers(f"/proc/{pid}/smaps_rollup", b"Pss_Anon:", b"Pss_Shmem:")
            if own is not None:
                sizes[pid] = 1024 * (own + (shared or 0))
            elif read_numbers(f"/proc/{pid}/status", b"VmRSS:") == [None]:
                sizes[pid] = 0
    return sum(sizes.values()), threads


def folder_bytes(*roots: str) -> int:
    total = 0
    for root in roots:
        for entry in walk(root):
            with suppress(OSError):
                total += max(entry.stat(follow_symlinks=False).st_size, ENTRY_BYTES)
    return total


def unnamed_bytes(pids: list[str]) -> int:
    """The size of files that are open but in no folder, as temporary files are."""
    sizes = {}
    for pid in pids:
        with suppress(OSError):
            for fd in os.listdir(f"/proc/{pid}/fd"):
                with suppress(OSError):
                    status = os.stat(f"/proc/{pid}/fd/{fd}")
                    if status.st_nlink == 0:
                        sizes[status.st_dev, status.st_ino] = status.st_size
    return sum(sizes.values())


def kernel_memory_kills() -> int:
    """In a container, the kernel may end a process for its memory before the watchdog does."""
    paths = ("/sys/fs/cgroup/memory.events", "/sys/fs/cgroup/memory/memory.oom_control")
    return sum(read_numbers(path, b"oom_kill ")[0] or 0 for path in paths)
