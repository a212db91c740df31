"""The start and the end of a forked process, made to look like those of a new interpreter."""

import atexit
import ctypes
import faulthandler
import gc
import io
import json
import os
import resource
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NoReturn

from .spec import CWD, WORK, spec

SHOW_STACK = signal.SIGRTMIN + 7
PR_SET_DUMPABLE = 4
# The base of every file class. Asking the abstract io.IOBase instead is slow.
ANY_FILE = io.IOBase.__mro__[1]

libc = ctypes.CDLL(None)
prctl, fflush = libc.prctl, libc.fflush
harness_fds: list[int] = []
reporter = {"pid": 0, "fd": -1}


def set_dumpable(dumpable: bool) -> None:
    """Other processes cannot trace one that is not dumpable, nor open its memory or its files."""
    prctl(PR_SET_DUMPABLE, ctypes.c_ulong(dumpable))


def lower_limit(kind: int, value: int) -> None:
    hard = resource.getrlimit(kind)[1]
    value = value if hard == resource.RLIM_INFINITY else min(value, hard)
    resource.setrlimit(kind, (value, value))


def exit_code(status: int) -> int:
    code = os.waitstatus_to_exitcode(status)
    return code if code >= 0 else 128 - code


def report(**event: Any) -> None:
    """Tells the harness. Processes that the step forked say nothing."""
    if os.getpid() == reporter["pid"]:
        with suppress(OSError), open(reporter["fd"], "wb", closefd=False) as pipe:
            pipe.write(json.dumps(event).encode() + b"\n")


def enter(body: Callable[[], int], stdout: int, stderr: int, events: int, close: list[int]) -> NoReturn:
    """Turns a fork of the harness into a step."""

    def step() -> int:
        os.setsid()
        set_dumpable(True)
        redirect(stdout, stderr)
        for fd in (*close, *harness_fds):
            os.close(fd)
        reporter.update(pid=os.getpid(), fd=events)
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        faulthandler.enable(2)
        faulthandler.register(SHOW_STACK, 2)
        # One byte more than the limit, so that the watchdog sees it passed.
        lower_limit(resource.RLIMIT_FSIZE, spec["limits"]["disk"] + 1)
        os.chdir(CWD)
        sys.path[0] = WORK
        return body()

    run_and_exit(step)


def redirect(stdout: int, stderr: int) -> None:
    for source, target in ((stdout, 1), (stderr, 2)):
        os.dup2(source, target)
        os.close(source)


def reseed() -> None:
    """The standard `random` does so by itself after a fork."""
    for name in ("numpy.random", "torch.random"):
        if name in sys.modules:
            sys.modules[name].seed()


def run_and_exit(body: Callable[[], int]) -> NoReturn:
    """Does all that a program can notice of an interpreter's exit, but does not spend time on freeing memory."""
    code = 1
    try:
        result = body()
        if "threading" in sys.modules:
            sys.modules["threading"]._shutdown()
        atexit._run_exitfuncs()
        flush_files()
        code = result
    except BaseException:
        sys.__excepthook__(*sys.exc_info())  # pyright: ignore[reportArgumentType]
    finally:
        os._exit(code & 0xFF)


def flush_files() -> None:
    """Outermost first: text, then wrappers such as gzip that write an ending, then the buffers below them."""
    objects = gc.get_objects()
    archive = getattr(sys.modules.get("zipfile"), "ZipFile", ())
    buffers = (io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom)
    kinds = {kind for kind in set(map(type, objects)) if issubclass(kind, (ANY_FILE, archive))}
    files = [item for item in objects if type(item) in kinds] if kinds else []
    buffered = [file for file in files if isinstance(file, buffers)]
    wrappers = [file for file in reversed(files) if not isinstance(file, buffers) and type(file).__module__ != "_io"]
    streams = (sys.stdout, sys.stderr, sys.__stdout__, sys.__stderr__)
    for group, action in ((buffered, "flush"), (wrappers, "close"), (buffered, "flush"), (streams, "flush")):
        for file in group:
            with suppress(Exception):
                getattr(file, action)()
    fflush(None)
