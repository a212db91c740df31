"""The fixtures that tests get without importing anything. PYTEST_DONT_REWRITE"""

import json
import os
import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pytest

from .folders import empty
from .handed_files import answer_for
from .outputs import OutputProblem, files_in, locate
from .programs import flags
from .redaction import shorten
from .script_runner import ScriptRunner
from .spec import OUTPUTS, STEP_VARIABLE, Json, spec
from .values import parse, spell

RUNNER = pytest.StashKey[ScriptRunner]()
DEFAULTS = pytest.StashKey[dict[str, str]]()
PRINTED_BYTES = 2**20


class SolutionError(Exception):
    """The script exited with a code other than 0."""

    def __init__(self, exit_code: int, stdout: str, stderr: str, trace: str | None) -> None:
        super().__init__(f"solution.py exited with code {exit_code}:\n{shorten(trace or stderr or stdout, 2800)}")
        self.exit_code = self.returncode = exit_code
        self.stdout = stdout
        self.stderr = stderr


class RunSolution:
    Error = SolutionError

    def __init__(self, runner: ScriptRunner, defaults: dict[str, str]) -> None:
        self.defaults = defaults
        self.runner = runner
        self.stdout = self.stderr = ""

    def __repr__(self) -> str:
        return "run_solution"

    def __call__(self, /, **inputs: Any) -> dict[str, Any]:
        skip_without(name for name in lacking() if name not in inputs)
        texts = dict(self.defaults)
        for name, value in inputs.items():
            if name not in spec["inputs"]:
                raise TypeError(
                    f"run_solution() has no input {name!r}. It takes: {', '.join(spec['inputs']) or 'none'}"
                )
            if value is None and spec["inputs"][name] != "json":
                texts.pop(name, None)
            else:
                texts[name] = spell(name, spec["inputs"][name], value)
        folder = Path(tempfile.mkdtemp(prefix="run-", dir="/tmp"))
        texts |= as_read({name: texts[name] for name in inputs if name in texts}, folder)
        empty(OUTPUTS)
        code = self.runner.run(flags(texts), str(folder))
        self.stdout, self.stderr, crash = (take_text(folder / name) for name in ("stdout", "stderr", "crash"))
        if code != 0:
            raise SolutionError(code, self.stdout, self.stderr, json.loads(crash)["crash"]["trace"] if crash else None)
        return {name: read_output(name, kind, folder) for name, kind in spec["outputs"].items()}


def this_step() -> Json:
    return spec["steps"][int(os.environ[STEP_VARIABLE])]


def as_read(given: dict[str, str], folder: Path) -> dict[str, str]:
    """The paths of the files that the reader changes. One that it refuses fails as a real run would."""
    leave = this_step()["kind"] == "pytest" and this_step().get("keepFiles", False)
    answers = {name: answer_for(name, text, leave) for name, text in given.items() if spec["inputs"][name] == "file"}
    paths = {}
    for name, answer in answers.items():
        if "refusal" in answer:
            raise SolutionError(2, "", f"The file was refused before the script ran. {answer['refusal']}", None)
        if answer:
            path = folder / ".inputs" / name / answer["name"]
            path.parent.mkdir(parents=True)
            path.write_bytes(answer["text"].encode())
            paths[name] = str(path)
    return paths


def lacking() -> list[str]:
    return this_step().get("lacking", [])


def skip_without(names: Iterable[str]) -> None:
    for name in names:
        pytest.skip(f"for want of a sample of {name}")


def take_text(path: Path) -> str:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - PRINTED_BYTES))
        path.unlink()
        return file.read().decode(errors="replace")


def read_output(name: str, kind: str, folder: Path) -> Any:
    path = Path(locate(name, kind))
    if kind == "dir":
        files_in(name, str(path))
        return shutil.copytree(path, folder / path.name)
    if kind == "file":
        return shutil.copyfile(path, folder / path.name)
    try:
        return parse(kind, path.read_bytes().decode())
    except (ValueError, OverflowError) as error:
        raise OutputProblem(f'Output "{name}" is not a valid {kind}: {error}') from None


def pytest_configure(config: pytest.Config) -> None:
    config.stash[RUNNER] = ScriptRunner()
    config.stash[DEFAULTS] = this_step()["inputs"]


@pytest.fixture(scope="session")
def run_solution(pytestconfig: pytest.Config) -> RunSolution:
    return RunSolution(pytestconfig.stash[RUNNER], pytestconfig.stash[DEFAULTS])


@pytest.fixture(scope="session")
def samples(pytestconfig: pytest.Config) -> dict[str, Path]:
    skip_without(name for name in lacking() if spec["inputs"][name] in ("file", "dir"))
    defaults = pytestconfig.stash[DEFAULTS]
    return {name: Path(text) for name, text in defaults.items() if spec["inputs"].get(name) in ("file", "dir")}
