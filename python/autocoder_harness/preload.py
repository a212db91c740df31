"""Does once, in the harness, what each fork would otherwise do again."""

import gc
import os
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from . import child, programs
from .folders import empty
from .spec import WORK, WRITABLE, spec
from .watchdog import end_all_processes

# From this many runs of one script, it pays to prepare more than its imports.
MANY_RUNS = 16
OWN_MODULES = {path.partition("/")[0].removesuffix(".py") for path in (*spec["files"], *spec["folder"])}


def before_steps() -> None:
    modules = spec["preload"]
    if len(spec["steps"]) > 1:
        modules = [*modules, "argparse", "locale", "shutil", f"{__package__}.crash"]
    quietly(imports(modules))


def before_tests() -> None:
    """Only now, so that an earlier script cannot lean on a submodule that pytest happens to load."""
    if f"{__package__}.pytest_report" not in sys.modules:
        quietly(imports([f"{__package__}.pytest_report"]))


def before_many_runs(modules: list[str]) -> None:
    """`modules` are those that a first run imported by itself."""
    from . import warm_up

    def compile_script() -> None:
        path, source = f"{WORK}/solution.py", spec["files"]["solution.py"].encode(errors="replace")
        programs.compiled[path, source] = compile(source, path, "exec", dont_inherit=True)

    for_forks = [] if spec["sharedProcess"] else [warm_up.arguments, warm_up.pandas, warm_up.use_huge_pages]
    quietly([*imports(modules), compile_script, *for_forks])


def imports(modules: list[str]) -> list[Callable[[], object]]:
    return [partial(__import__, name) for name in modules if str(name).partition(".")[0] not in OWN_MODULES]


def quietly(actions: list[Callable[[], object]]) -> None:
    """What fails here fails again in the step that needs it, where that is reported."""

    def give_up(*_: object) -> None:
        raise KeyboardInterrupt

    for folder in WRITABLE:
        empty(folder)
    null = os.open(os.devnull, os.O_RDWR)
    stdout, stderr = os.dup(1), os.dup(2)
    for fd in (0, 1, 2):
        os.dup2(null, fd)
    os.close(null)
    gc.disable()
    signal.signal(signal.SIGALRM, give_up)
    deadline = time.monotonic() + spec["preloadSeconds"]
    for action in actions:
        with suppress(BaseException):
            signal.setitimer(signal.ITIMER_REAL, max(deadline - time.monotonic(), 0.01))
            try:
                action()
            finally:
                signal.setitimer(signal.ITIMER_REAL, 0)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    # Process 1 gets no signal from inside the sandbox unless it has a handler for it.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGCHLD, lambda *_: None)
    sys.stdout.flush()
    sys.stderr.flush()
    child.redirect(stdout, stderr)
    end_all_processes()
    # The collector never looks at frozen objects, so the steps share their pages instead of copying them.
    gc.freeze()
    gc.enable()
