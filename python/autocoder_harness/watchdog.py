"""Runs one step's process, reads what it prints and reports, and ends it at a limit."""

import json
import os
import select
import signal
import time
from collections.abc import Callable
from contextlib import suppress

from . import child, usage
from .log import Log
from .spec import RESULTS, WRITABLE, Json, spec

LIMITS = spec["limits"]
TICK = 0.02
REPORT_BYTES = 2**25
# A test that its own alarm did not stop is killed this much later.
TEST_GRACE = 1.0
# What a shared process reports when it has finished a run and can take another.
IDLE = b'{"idle": true}\n'


class Fork:
    """A step's process, and the pipes that carry what it prints and reports."""

    def __init__(self, body: Callable[[], int], shared: bool = False) -> None:
        pipes = [os.pipe() for _ in range(3)]
        self.readers = [reader for reader, _ in pipes]
        self.woken, self.wake = os.pipe2(os.O_NONBLOCK | os.O_CLOEXEC)
        self.pid = os.fork()
        if self.pid == 0:
            child.enter(body, *(writer for _, writer in pipes), close=[self.woken, self.wake, *self.readers])
        for _, writer in pipes:
            os.close(writer)
        signal.set_wakeup_fd(self.wake, warn_on_full_buffer=False)
        self.shared = shared
        self.closed = False
        # Kept here, so that the limits are also checked while a shared process does many short runs.
        self.next_check = time.monotonic() + TICK

    def close(self) -> None:
        signal.set_wakeup_fd(-1)
        for fd in (self.woken, self.wake, *self.readers):
            os.close(fd)
        self.closed = True


class Watchdog:
    """One for each step. `run` may be called again, to go on with the tests after one that ended the process."""

    memory_kills = usage.kernel_memory_kills()

    def __init__(self, seconds: float, stored_bytes: int, test_seconds: float | None) -> None:
        self.deadline = time.monotonic() + seconds
        self.stored_bytes = stored_bytes
        self.test_seconds = test_seconds
        self.stdout, self.stderr = Log(), Log()
        self.printed = 0
        self.limit: str | None = None

    def run(self, body: Callable[[], int]) -> tuple[int, list[Json]]:
        """Gives the exit code and the events that the process reported. Nothing of it is left running."""
        return self.follow(Fork(body))

    def follow(self, fork: Fork) -> tuple[int, list[Json]]:
        """As `run`, but a shared process that reports itself idle is left open, with an exit code of 0."""
        self.report = bytearray()
        self.test_deadline = float("inf")
        self.test_hung = False
        self.readers = dict(zip(fork.readers, (self.stdout, self.stderr, None), strict=True))
        status = self.watch(fork)
        if status is not None:
            end_all_processes()
            for reader in self.readers:
                while self.read(reader):
                    pass
            fork.close()
        self.check_afterwards(status or 0)
        return child.exit_code(status or 0), parse_events(self.report)

    def watch(self, fork: Fork) -> int | None:
        poller = select.poll()
        for fd in (fork.woken, *self.readers):
            poller.register(fd, select.POLLIN)
        poller.register(1, 0)
        self.next_disk_check = time.monotonic() + TICK
        while (status := reap(fork.pid)) is None:
            now = time.monotonic()
            if now >= fork.next_check and not self.limit:
                self.limit = self.exceeded(now)
                fork.next_check = time.monotonic() + TICK
            self.test_hung = now > self.test_deadline
            if self.limit or self.test_hung:
                if self.limit in ("time", None):
                    os.kill(fork.pid, child.SHOW_STACK)
                    time.sleep(0.05)
                return signal.SIGKILL
            idle = fork.shared and self.report.endswith(IDLE)
            ready = poller.poll(0 if idle else max(0, fork.next_check - time.monotonic()) * 1000)
            if idle and not ready:
                return None
            for fd, _ in ready:
                if fd == 1:
                    os._exit(1)  # Whoever started the sandbox is gone.
                elif fd == fork.woken:
                    os.read(fork.woken, 4096)
                elif not self.read(fd):
                    poller.unregister(fd)
        return status

    def read(self, fd: int) -> bool:
        chunk = os.read(fd, 2**16)
        log = self.readers[fd]
        if log:
            log.add(chunk)
            self.printed += len(chunk)
        elif chunk:
            self.report += chunk
            if self.test_seconds:
                in_test = self.report.startswith(b'{"started"', self.report.rfind(b"\n", 0, -1) + 1)
                self.test_deadline = time.monotonic() + self.test_seconds + TEST_GRACE if in_test else float("inf")
        if self.printed > LIMITS["log"] or len(self.report) > REPORT_BYTES:
            self.limit = self.limit or "log"
        return bool(chunk)

    def exceeded(self, now: float) -> str | None:
        if now > self.deadline:
            return "time"
        pids = usage.step_processes()
        if len(pids) > LIMITS["processes"]:
            return "processes"
        memory, threads = usage.memory_and_threads(pids, LIMITS["memory"])
        if threads > LIMITS["processes"]:
            return "processes"
        if memory > LIMITS["memory"]:
            return "memory"
        if now >= self.next_disk_check:
            started = time.process_time()
            written = usage.folder_bytes(*WRITABLE, RESULTS) - self.stored_bytes + usage.unnamed_bytes(pids)
            # Many files make the walk slow: it gets at most a hundredth of a core, or one turn a second.
            self.next_disk_check = time.monotonic() + min(1, 100 * (time.process_time() - started))
            if written > LIMITS["disk"]:
                return "disk"
        return None

    def check_afterwards(self, status: int) -> None:
        if status != 0:
            before, Watchdog.memory_kills = Watchdog.memory_kills, usage.kernel_memory_kills()
            if Watchdog.memory_kills > before:
                self.limit = self.limit or "memory"
        if not self.limit and usage.folder_bytes(*WRITABLE) > LIMITS["disk"]:
            self.limit = "disk"


def reap(pid: int) -> int | None:
    """Collects every process that has ended, orphans too. Gives the status of `pid` if it is among them."""
    while True:
        ended, status = os.waitpid(-1, os.WNOHANG)
        if ended in (0, pid):
            return status if ended else None


def require_own_namespace() -> None:
    if os.getpid() != 1 or os.readlink("/proc/self") != "1":
        raise SystemExit("The harness runs only as process 1 of a sandbox.")


def end_all_processes() -> None:
    require_own_namespace()
    with suppress(ChildProcessError):
        while True:
            os.waitpid(-1, os.WNOHANG)  # Every other process descends from this one: with no child, none is left.
            with suppress(ProcessLookupError):
                os.kill(-1, signal.SIGKILL)
            os.waitpid(-1, 0)


def parse_events(report: bytearray) -> list[Json]:
    events = []
    for line in report.splitlines():
        with suppress(ValueError, RecursionError):
            events.append(json.loads(line))
    return [event for event in events if isinstance(event, dict)]
