"""Runs one step from a clean slate, and says how it went."""

import os
import time
from collections.abc import Callable
from functools import partial

from . import preload, programs
from .folders import copy_files, empty, write_files
from .results import Results, kept_files
from .shared_process import SharedProcess
from .spec import CWD, STEP_VARIABLE, TASK, WORK, WRITABLE, Json, spec
from .watchdog import Watchdog

shared_process = SharedProcess()


def runs_solution(step: Json) -> bool:
    return step["kind"] == "script" and not {"files", "script"} & set(step)


def run_step(index: int, seconds: float, results: Results) -> Json:
    step = spec["steps"][index]
    if spec["sharedProcess"] and runs_solution(step) and not step.get("listModules"):
        result = try_step(index, seconds, results, shared=True)
        if result["exitCode"] == 0 and not any("problem" in output for output in result["outputs"].values()):
            return result
    # What an earlier run left in the process may have caused the failure, so only a failure alone counts.
    shared_process.end()
    return try_step(index, seconds, results, shared=False)


def try_step(index: int, seconds: float, results: Results, shared: bool) -> Json:
    step = spec["steps"][index]
    if step["kind"] == "pytest":
        preload.before_tests()
    started = time.monotonic()
    files = {**spec["files"], **step.get("files", {})}
    for folder in WRITABLE:
        empty(folder)
    os.makedirs(CWD)
    if spec["folder"]:
        copy_files(f"{TASK}/folder", WORK, spec["folder"])
    write_files(WORK, files)
    if step["kind"] in ("pytest", "command"):
        os.environ[STEP_VARIABLE] = str(index)

    watchdog = Watchdog(seconds, results.bytes, step.get("testTimeout"))
    if step["kind"] == "pytest":
        result = run_tests(step, watchdog)
    else:
        code, events = shared_process.run(index, watchdog) if shared else watchdog.run(program_of(step))
        result = program_result(step, watchdog, code, events)
    result.update(stdout=watchdog.stdout.finish(), stderr=watchdog.stderr.finish())
    if watchdog.limit:
        result.update(limit=watchdog.limit, exitCode=result["exitCode"] or 1)
    if step["kind"] == "script" and result["exitCode"] == 0:
        result["outputs"] = results.collect_outputs()
    if step.get("keepFiles"):
        result["files"] = kept_files(set(files))
    return {**result, "seconds": round(time.monotonic() - started, 4)}


def program_of(step: Json) -> Callable[[], int]:
    if step["kind"] == "script":
        body = partial(programs.run_script, step.get("script", "solution.py"), programs.arguments(step))
        return partial(programs.listing_modules, body) if step.get("listModules") else body
    if step["kind"] == "import":
        return partial(programs.run_import, step["module"])
    return partial(programs.run_command, step["argv"])


def program_result(step: Json, watchdog: Watchdog, code: int, events: list[Json]) -> Json:
    said = {key: value for event in events for key, value in event.items()}
    if said.get("limit") in ("memory", "disk"):
        watchdog.limit = watchdog.limit or said["limit"]
    if step["kind"] == "import" and "finished" not in said and not watchdog.limit:
        watchdog.stderr.add(f"Importing {step['module']} ended the process, with exit code {code}.\n".encode())
        code = code or 1
    return {"exitCode": code, **{key: said[key] for key in ("crash", "modules") if key in said}}


def run_tests(step: Json, watchdog: Watchdog) -> Json:
    """Only a test that was seen to end counts. One that takes the process with it fails alone, and the rest go on."""
    cases: dict[str, Json] = {}
    while True:
        code, events = watchdog.run(partial(run_pytest, step, set(cases)))
        cases.update((event["case"]["id"], event["case"]) for event in events if "case" in event)
        errors = [event["collectionError"] for event in events if "collectionError" in event]
        said = {key: value for event in events for key, value in event.items()}
        if watchdog.limit:
            ending = f"passed the {watchdog.limit} limit"
        elif watchdog.test_hung:
            ending = f"did not finish in {step['testTimeout']} s"
        else:
            ending = f"ended the process, with exit code {code}"
        unfinished = [test for test in said.get("collected", []) if test not in cases]
        if said.get("started") in unfinished:
            cases[said["started"]] = {"id": said["started"], "outcome": "error", "message": f"The test {ending}."}
            if len(unfinished) > 1 and not watchdog.limit and not step.get("stopAtFirstFailure"):
                continue
        failed = any(case["outcome"] in ("failed", "error") for case in cases.values())
        if not errors and ("collected" not in said or (unfinished and not failed)):
            errors = [f"Loading the tests {ending}. Importing a module must not run the job or exit."]
        report = {"cases": list(cases.values()), **({"collectionError": "\n\n".join(errors)} if errors else {})}
        return {"exitCode": code or int(failed or bool(errors)), "tests": report}


def run_pytest(step: Json, done: set[str]) -> int:
    from .pytest_report import run

    return run(step, done)
