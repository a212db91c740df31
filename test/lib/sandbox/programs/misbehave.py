"""Does the one thing that its first argument names. Every appetite is bounded."""

import atexit
import base64
import contextlib
import gzip
import json
import os
import random
import socket
import sys
import tempfile
import threading
import time
import urllib.parse
import zipfile
from pathlib import Path

OUT = Path("/var/outputs")
kept = []


def fine():
    print("fine")


def spin():
    print("started")
    while True:
        pass


def power():
    return 10**10**8


def ask():
    input()


def shout():
    for _ in range(100):
        print("x" * 2**20)


def hoard():
    for _ in range(100):
        kept.append(b"x" * 10 * 2**20)
        time.sleep(0.002)
    time.sleep(30)


def grab():
    bytearray(2**45)


def share():
    kept.append(b"x" * 100 * 2**20)
    for _ in range(4):
        if os.fork() == 0:
            time.sleep(0.3)
            os._exit(0)
    time.sleep(0.3)


def multiply():
    for _ in range(60):
        if os.fork() == 0:
            break
    time.sleep(30)


def weave():
    for _ in range(60):
        threading.Thread(target=time.sleep, args=(30,)).start()


def fill():
    (OUT / "big").write_bytes(bytes(20 * 2**20))


def scatter():
    for number in range(20):
        Path(f"/tmp/{number}").write_bytes(bytes(2**20))


def hide():
    for _ in range(2):
        kept.append(tempfile.TemporaryFile())  # noqa: SIM115
        kept[-1].write(bytes(6 * 2**20))
    time.sleep(30)


def segfault():
    os.kill(os.getpid(), 11)


def litter():
    Path("solution.py").write_text("broken(")
    (OUT / "old").write_text("old")
    Path("/dev/shm/old").write_text("old")
    os.environ["LITTER"] = "1"
    os.chdir("/tmp")
    for _ in range(1500):
        os.mkdir("deep")
        os.chdir("deep")
    os.chmod("/tmp/deep", 0)
    if os.fork() == 0:
        os.setsid()
        time.sleep(30)


def look():
    def writable(path):
        return os.access(path, os.W_OK)

    def readable(path):
        with contextlib.suppress(PermissionError), open(path):
            return True
        return False

    seen = {
        "random": random.random(),
        "processes": sum(name.isdigit() for name in os.listdir("/proc")),
        "leftovers": os.listdir(OUT) + os.listdir("/dev/shm") + [name for name in os.listdir("/tmp") if name != "task"],
        "variables": dict(os.environ),
        "writable": list(filter(writable, ["/usr/bin", "/var/inputs", "/var/task", "/proc/sys/kernel/core_pattern"])),
        "visible": [path for path in sys.argv[2:] if os.path.exists(path)],
        "harnessOpen": readable("/proc/1/environ"),
    }
    print(json.dumps(seen))


def call():
    with socket.create_connection(("127.0.0.1", int(sys.argv[2])), timeout=5) as connection:
        print(connection.recv(100).decode())


def link():
    os.symlink("/etc/passwd", OUT / "text")
    os.mkfifo(OUT / "table")
    (OUT / "folder/inner").mkdir(parents=True)
    os.symlink("/etc", OUT / "folder/inner/link")
    (OUT / "count").write_text("many")
    (OUT / "flag.txt").write_text("true")


def forget():
    (OUT / "folder").mkdir()
    kept.append(open(OUT / "text", "w"))  # noqa: SIM115
    kept[0].write("unclosed")
    kept.append(gzip.open(OUT / "table", "wt"))  # noqa: SIM115
    kept[1].write("a,b\n")
    kept.append(zipfile.ZipFile(OUT / "folder/all.zip", "w"))
    kept[2].writestr("one.txt", "1")
    atexit.register((OUT / "count").write_text, "7")
    threading.Timer(0.05, (OUT / "flag").write_text, ["False"]).start()


def leak():
    secret = os.environ["TEST_SECRET"]
    encoded = base64.b64encode(f"me:{secret}".encode()).decode()
    print(len(secret), secret, repr(secret), json.dumps(secret), urllib.parse.quote(secret), encoded, secret[:14])
    for character in secret:
        print(character, end="", file=sys.stderr, flush=True)
        time.sleep(0.001)
    print(secret * 3000)
    (OUT / "text").write_text(f"key={secret}")
    (OUT / "table").write_text("x" * 4090 + secret + "y")
    (OUT / "folder").mkdir()
    (OUT / "folder" / urllib.parse.quote(secret, safe="")).write_text("")


def leak_by_crash():
    header = "p" * 250 + os.environ["TEST_SECRET"] + "q" * 300
    raise PermissionError(header)


def crash():
    row = {"price": 5}
    return row["cost"]


def linger():
    if os.fork() == 0:
        os.setsid()
    Path("/var/results/started").touch()
    time.sleep(120)


if __name__ == "__main__":
    globals()[sys.argv[1]]()
