"""Runs the script for tests. It is forked before any test, so that nothing a test imports or patches reaches it."""

import json
import os
import signal
import sys
from contextlib import suppress
from functools import partial

from . import child
from .programs import run_script
from .spec import Json


class ScriptRunner:
    def __init__(self) -> None:
        (requests, self.requests), (self.replies, replies) = os.pipe(), os.pipe()
        if os.fork() == 0:
            try:
                os.close(self.requests)
                os.close(self.replies)
                serve(requests, replies)
            finally:
                os._exit(0)
        os.close(requests)
        os.close(replies)

    def run(self, args: list[str], folder: str) -> int:
        """Gives the exit code. `folder` gets the files `stdout` and `stderr`, and after an exception `crash`."""
        request = {"args": args, "folder": folder, "cwd": os.getcwd(), "variables": dict(os.environ)}
        with open(self.requests, "w", closefd=False) as pipe:
            print(json.dumps(request), file=pipe)
        pid = self.receive()
        try:
            return self.receive()
        except BaseException:
            # The test ran out of time, and the script must not outlive it.
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
            self.receive()
            raise

    def receive(self) -> int:
        number = os.read(self.replies, 4)
        if not number:
            raise RuntimeError("The process that runs the script for tests was killed.")
        return int.from_bytes(number, "big")


def serve(requests: int, replies: int) -> None:
    with open(requests) as lines:
        for line in lines:
            pid = os.fork()
            if pid == 0:
                os.close(replies)
                child.run_and_exit(partial(run, json.loads(line)))
            os.write(replies, pid.to_bytes(4, "big"))
            status = os.waitpid(pid, 0)[1]
            with suppress(ProcessLookupError):
                os.killpg(pid, signal.SIGKILL)
            os.write(replies, child.exit_code(status).to_bytes(4, "big"))


def run(request: Json) -> int:
    os.setsid()
    stdout, stderr, crash = (
        os.open(f"{request['folder']}/{name}", os.O_WRONLY | os.O_CREAT) for name in ("stdout", "stderr", "crash")
    )
    child.redirect(stdout, stderr)
    child.reporter.update(pid=os.getpid(), fd=crash)
    sys.stdin, sys.stdout, sys.stderr = sys.__stdin__, sys.__stdout__, sys.__stderr__
    os.chdir(request["cwd"])
    os.environ.clear()
    os.environ.update(request["variables"])
    return run_script("solution.py", request["args"])
