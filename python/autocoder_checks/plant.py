"""In the sandbox, as conftest.py: runs the tests against each faulty script in faults.json, and prints how it fared.

Starting pytest costs far more than most suites, so it starts once, and forks just before it loads the tests.
"""

import json
import os
import shutil
import signal
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

import pytest

from autocoder_checks.skew import skew_outputs, skew_solution, skewed

#: Exit codes. Any test notices a crash or an endless loop, so those say nothing about the assertions.
CAUGHT, MISSED, CRASHED, UNTOUCHED = 100, 101, 102, 103
WORDS = {CAUGHT: "caught", MISSED: "missed", UNTOUCHED: "untouched"}

FOLDER = Path(__file__).parent
failures: list[type[BaseException]] = []


@pytest.hookimpl(tryfirst=True)
def pytest_collection(session: pytest.Session) -> None:
    faults = json.loads((FOLDER / "faults.json").read_text(encoding="utf-8"))
    deadline = time.monotonic() + faults["seconds"]
    own = set(FOLDER.iterdir())
    original = (FOLDER / "solution.py").read_text(encoding="utf-8")
    judged = False
    for source in [*faults["sources"], None]:
        if source is None and judged and not faults["alwaysSkew"]:
            break
        (FOLDER / "solution.py").write_text(source or original, encoding="utf-8")
        pid = os.fork()
        if pid == 0:
            run_tests(session, skew=source is None)
        code = wait_for(pid, deadline)
        if code is None:
            break
        judged = judged or code in (CAUGHT, MISSED)
        os.write(1, f"\nfault: {WORDS.get(code, 'crashed')}\n".encode())
        for path in {*FOLDER.iterdir(), *Path("/var/outputs").iterdir()} - own:
            shutil.rmtree(path, ignore_errors=True) if path.is_dir() else path.unlink()
    os._exit(0)


def wait_for(pid: int, deadline: float) -> int | None:
    signal.signal(signal.SIGALRM, lambda *_: os.kill(pid, signal.SIGKILL))
    signal.setitimer(signal.ITIMER_REAL, max(deadline - time.monotonic(), 0.001))
    status = os.waitpid(pid, 0)[1]
    in_time = signal.setitimer(signal.ITIMER_REAL, 0)[0] > 0
    return os.waitstatus_to_exitcode(status) if in_time else None


def run_tests(session: pytest.Session, skew: bool) -> NoReturn:
    code = CRASHED
    try:
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        if skew:
            skew_outputs()
            # A script with no main guard can be run, but not imported.
            with suppress(Exception, SystemExit):
                skew_solution()
        session.perform_collect()
        with suppress(session.Failed):
            session.config.hook.pytest_runtestloop(session=session)
        if not session.testsfailed:
            code = UNTOUCHED if skew and not skewed else MISSED
        elif failures and issubclass(failures[0], AssertionError | pytest.fail.Exception):
            code = CAUGHT
    finally:
        os._exit(code)


def pytest_exception_interact(call: pytest.CallInfo[Any]) -> None:
    if call.excinfo:
        failures.append(call.excinfo.type)
