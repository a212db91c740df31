"""Imports the heavy modules once, then forks for each step."""

import os
import resource
import sys
import time
from contextlib import suppress
from typing import NoReturn

from . import child, preload
from .late_inputs import step_with_inputs
from .results import Results
from .spec import spec
from .steps import run_step, runs_solution
from .watchdog import require_own_namespace

THREAD_VARIABLES = ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "NUMEXPR_NUM", "NUMBA_NUM", "POLARS_MAX", "RAYON_NUM")
SKIPPED = {"skipped": True, "exitCode": -1, "stdout": "", "stderr": "", "seconds": 0}


def serve() -> NoReturn:
    require_own_namespace()
    prepare_process()
    preload.before_steps()
    results = Results()
    child.harness_fds.append(results.fd)
    run_steps(results)
    os._exit(0)


def run_steps(results: Results) -> None:
    passed = spec["passed"]
    spare = spec.get("optionalSeconds", float("inf"))
    runs = [step for step in spec["steps"] if runs_solution(step)]
    first_runs = runs[: -preload.MANY_RUNS]
    for step in first_runs:
        step["listModules"] = True
    for index in range(len(spec["steps"])):
        since = time.monotonic()
        step = step_with_inputs(index)
        waited = time.monotonic() - since
        if step["inputs"] is None:
            result = dict(SKIPPED)
        elif not step.get("onlyIfPassed"):
            result = run_step(index, step["timeout"], results)
            passed = passed and result["exitCode"] == 0
        elif passed and spare > 0:
            result = run_step(index, min(step["timeout"], spare), results)
            cut_short = result.get("limit") == "time" and spare < step["timeout"]
            spare -= result["seconds"]
            result = {**SKIPPED, "seconds": result["seconds"]} if cut_short else result
        else:
            result = dict(SKIPPED)
        modules = result.pop("modules", None)
        results.add({**result, "seconds": round(result["seconds"] + waited, 4)})
        if step.get("listModules") and isinstance(modules, list):
            for run in first_runs:
                del run["listModules"]
            preload.before_many_runs(modules)


def prepare_process() -> None:
    child.set_dumpable(False)
    limits = spec["limits"]
    defaults = {"MPLBACKEND": "Agg", "TMPDIR": "/tmp", "PYTHONDONTWRITEBYTECODE": "1", "HOME": "/tmp"}
    defaults.update((f"{name}_THREADS", str(limits["threads"])) for name in THREAD_VARIABLES)
    os.environ.update({name: value for name, value in defaults.items() if name not in spec["variables"]})
    sys.dont_write_bytecode = True
    # What a step printed just before it was killed is often the best clue.
    sys.stdout.reconfigure(line_buffering=True)  # pyright: ignore[reportAttributeAccessIssue]
    # Backstops behind the watchdog, with room: libraries reserve far more memory than they touch, and the kernel
    # may count this user's processes outside the sandbox too.
    child.lower_limit(resource.RLIMIT_CORE, 0)
    child.lower_limit(resource.RLIMIT_DATA, 2 * limits["memory"] + limits["processes"] * 2**23 + 2**32)
    with suppress(OSError, ValueError), open("/proc/loadavg", "rb") as file:
        running = int(file.read().split()[3].partition(b"/")[2])
        child.lower_limit(resource.RLIMIT_NPROC, running + 2 * limits["processes"] + 256)
