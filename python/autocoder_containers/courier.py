"""Moves a Job's folders in and out, in a container beside the command's. The worker runs it over `exec`.

It is the only way data enters or leaves, so the pod needs no network and no credentials.
"""

import fcntl
import math
import os
import signal
import socket
import stat
import sys
import tarfile
import time

GATE = "/var/gate/open"
RESULTS = "/var/results"
NETWORK_IS_OPEN = 3
LINGER_SECONDS = 30


def wait() -> None:
    """Keeps the pod, and with it the results, until the worker deletes the Job."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    while True:
        signal.pause()


def age() -> None:
    """Prints how many seconds ago the command started, or nothing if it has not."""
    if os.path.exists(GATE):
        print(time.time() - os.stat(GATE).st_mtime)


def receive(files: str, canary: str = "") -> None:
    """Unpacks standard input, and lets the command start once all of it has arrived."""
    with open("/var/gate/lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not os.path.exists(GATE):
            unpack(int(files))
            if canary:
                await_network_policy(canary)
            open(GATE, "w").close()
    age()


def unpack(expected: int) -> None:
    with tarfile.open(fileobj=sys.stdin.buffer, mode="r|", bufsize=tarfile.BLOCKSIZE) as archive:
        archive.extraction_filter = lambda entry, _: entry
        for entry in archive:
            archive.extract(entry, "/var")
            expected -= 1
    if expected != 0:
        sys.exit("the upload was cut short")


def await_network_policy(canary: str) -> None:
    """Some network plugins apply policies a moment after a pod has started."""
    host, _, port = canary.rpartition(":")
    give_up = time.monotonic() + 15
    while time.monotonic() < give_up:
        try:
            socket.create_connection((host.strip("[]"), int(port)), timeout=0.25).close()
        except OSError:
            return
        time.sleep(0.05)
    sys.exit(NETWORK_IS_OPEN)


def send() -> None:
    """Packs the regular files and folders among the results. The command may have left anything there."""
    with tarfile.open(fileobj=sys.stdout.buffer, mode="w|", bufsize=1 << 16) as archive:
        for folder, folders, files in os.walk(RESULTS):
            for path in (os.path.join(folder, name) for name in folders + files):
                try:
                    add(archive, path)
                except FileNotFoundError:
                    # A command that ran out of time is still at work.
                    continue
    sys.stdout.buffer.flush()
    # When this process ends, the node closes its connection, and what a slow reader has not yet taken can be lost.
    # So it stays, and the worker hangs up once it has this many bytes.
    length = math.ceil(archive.offset / tarfile.RECORDSIZE) * tarfile.RECORDSIZE
    print(f"sent {length} bytes", file=sys.stderr, flush=True)
    time.sleep(LINGER_SECONDS)


def add(archive: tarfile.TarFile, path: str) -> None:
    entry = tarfile.TarInfo(os.path.relpath(path, RESULTS))
    mode = os.lstat(path).st_mode
    if stat.S_ISDIR(mode):
        os.chmod(path, 0o755)
        entry.type = tarfile.DIRTYPE
        archive.addfile(entry)
    elif stat.S_ISREG(mode):
        os.chmod(path, 0o644)
        with open(path, "rb") as content:
            entry.size = os.fstat(content.fileno()).st_size
            archive.addfile(entry, content)


{"wait": wait, "age": age, "receive": receive, "send": send}[sys.argv[1]](*sys.argv[2:])
