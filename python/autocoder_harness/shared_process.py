"""Runs the script for many steps in one process, which saves a fork for each."""

import atexit
import gc
import os
import sys
from functools import partial

from . import child, programs, usage
from .late_inputs import step_with_inputs
from .spec import CWD, Json
from .watchdog import Fork, Watchdog, end_all_processes


class SharedProcess:
    """The harness's end. The process starts when it is needed, and again after a run that ended it."""

    def __init__(self) -> None:
        self.fork: Fork | None = None

    def run(self, index: int, watchdog: Watchdog) -> tuple[int, list[Json]]:
        if not self.fork:
            self.orders, self.order = os.pipe()
            self.fork = Fork(partial(serve, self.orders, self.order), shared=True)
        os.write(self.order, index.to_bytes(4, "big"))
        outcome = watchdog.follow(self.fork)
        if self.fork.closed or watchdog.limit or len(usage.step_processes()) > 1:
            self.end()
        return outcome

    def end(self) -> None:
        if not self.fork:
            return
        if not self.fork.closed:
            end_all_processes()
            self.fork.close()
        os.close(self.orders)
        os.close(self.order)
        self.fork = None


def serve(orders: int, harness_end: int) -> int:
    """Returns, and so exits as any script does, after a run that failed or that has work left for its exit."""
    os.close(harness_end)
    variables, paths, streams = dict(os.environ), sys.path[:], (sys.stdin, sys.stdout, sys.stderr)
    exit_handlers = atexit._ncallbacks()
    # Comparing the bytes is far quicker than comparing through os.environ.
    encoded = vars(os.environ)["_data"]
    original = dict(encoded)
    while order := os.read(orders, 4):
        os.chdir(CWD)
        code = programs.run_script("solution.py", programs.arguments(step_with_inputs(int.from_bytes(order, "big"))))
        replaced = streams != (sys.stdin, sys.stdout, sys.stderr) or any(stream.closed for stream in streams)
        if code or replaced or atexit._ncallbacks() != exit_handlers or has_threads() or has_children():
            return code
        child.flush_files()
        # The script's objects are freed now, so that none writes to the next run's folders as it goes.
        vars(sys.modules["__main__"]).clear()
        programs.forget_own_modules()
        gc.collect()
        sys.path[:] = paths
        if encoded != original:
            os.environ.clear()
            os.environ.update(variables)
        child.report(idle=True)
    return 0


def has_threads() -> bool:
    return "threading" in sys.modules and sys.modules["threading"].active_count() > 1


def has_children() -> bool:
    try:
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return False
    return True
