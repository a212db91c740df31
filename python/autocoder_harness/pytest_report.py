"""Runs pytest in a step's process, and reports each test to the harness as it starts and ends."""

import signal
import sys
from collections.abc import Generator
from contextlib import suppress
from typing import Any

import pytest

from . import fixtures
from .child import report
from .crash import format_trace, message_of, show
from .programs import start_afresh
from .redaction import redact_whole, shorten
from .spec import WORK, Json

# Without capture, what tests print counts towards the log limit.
OPTIONS = ["-q", "--capture=no", "--tb=no", "--no-header", "--disable-warnings", f"--rootdir={WORK}"]
OPTIONS += ["--continue-on-collection-errors", "--basetemp=/tmp/pytest", "-o", "truncation_limit_lines=30"]
OPTIONS += ["-o", "truncation_limit_chars=3000", "-p", "no:cacheprovider", "-p", "no:faulthandler"]
# These collect garbage over and over at the end, or serve only people at a terminal and other reports.
UNUSED = ("unraisableexception", "junitxml", "pastebin", "debugging", "doctest", "setuponly", "setupplan")
OPTIONS += [word for name in UNUSED for word in ("-p", f"no:{name}")]

# pytest would import these anew in each fork.
for name in ("helpconfig", "unittest", "skipping", "threadexception", "warnings", "_argcomplete"):
    with suppress(ImportError):
        __import__(f"_pytest.{name}")

Wrapper = Generator[None, Any, None]


class Timeout(BaseException):
    """Not an Exception, so that the code under test does not swallow it."""


class Reporter:
    def __init__(self, step: Json, done: set[str]) -> None:
        self.step = step
        self.done = done
        self.case: Json = {}

    @pytest.hookimpl(hookwrapper=True)
    def pytest_make_collect_report(self, collector: pytest.Collector) -> Wrapper:
        outcome = yield
        if outcome.excinfo:
            # pytest lets a SystemExit in an import end the whole run.
            trace = format_trace(outcome.excinfo[1]) + "\nImporting a module must not run the job or exit."
            outcome.force_result(pytest.CollectReport(collector.nodeid, "failed", trace, []))
        elif (result := outcome.get_result()).failed:
            error = result.call.excinfo.value if hasattr(result, "call") else None
            cause = error.__cause__ if isinstance(error, pytest.Collector.CollectError) else error
            trace = format_trace(cause) if cause else shorten(result.longreprtext, 6000)
        else:
            if result.skipped:
                report(case={"id": redact_whole(collector.nodeid), "outcome": "skipped"})
            return
        report(collectionError=f"{redact_whole(collector.nodeid)} could not be loaded.\n{trace}")

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        chosen = self.step.get("select")

        def wanted(test: str) -> bool:
            within = chosen is None or any(test == it or test.startswith((f"{it}[", f"{it}::")) for it in chosen)
            return within and test not in self.done

        items[:] = [item for item in items if wanted(redact_whole(item.nodeid))]
        report(collected=[redact_whole(item.nodeid) for item in items])

    def pytest_runtest_logstart(self, nodeid: str) -> None:
        self.case = {"id": redact_whole(nodeid), "outcome": "passed"}
        report(started=self.case["id"])

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_call(self) -> Wrapper:
        seconds = self.step.get("testTimeout")

        def expire(*_: object) -> None:
            raise Timeout(f"The test did not finish in {seconds} s.")

        if seconds:
            signal.signal(signal.SIGALRM, expire)
            signal.setitimer(signal.ITIMER_REAL, seconds)
        yield
        signal.setitimer(signal.ITIMER_REAL, 0)

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_runtest_makereport(self, call: pytest.CallInfo[None]) -> Wrapper:
        result = (yield).get_result()
        if result.passed or self.case["outcome"] in ("failed", "error"):
            return
        self.case["outcome"] = "skipped" if result.skipped else "failed" if call.when == "call" else "error"
        error = call.excinfo.value if call.excinfo else None
        if error is None or isinstance(error, pytest.FixtureLookupError):
            self.case["message"] = shorten(result.longreprtext, 1500)
            return
        self.case["message"] = f"{type(error).__name__}: {message_of(error)}"
        if result.failed:
            self.case["trace"] = format_trace(error)

    def pytest_runtest_logfinish(self) -> None:
        report(case=self.case)

    @pytest.hookimpl(hookwrapper=True)
    def pytest_assertrepr_compare(self, op: str, left: object, right: object) -> Wrapper:
        """pytest cuts each side of a comparison to some 30 characters, which hides what a repair needs."""
        for lines in (yield).get_result():
            if lines:
                lines[0] = f"{show(left, 800)} {op} {show(right, 800)}"
                lines[:] = [line for line in lines if "Use -v" not in line and "use -v" not in line]


def run(step: Json, done: set[str]) -> int:
    sys.argv = ["pytest"]
    start_afresh()
    stop = ["--exitfirst"] if step.get("stopAtFirstFailure") else []
    paths = [f"{WORK}/{path}" for path in step["paths"]]
    return int(pytest.main([*OPTIONS, *stop, *paths], plugins=[fixtures, Reporter(step, done)]))
