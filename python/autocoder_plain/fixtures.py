"""Gives plain pytest the fixtures that the tests get in the sandbox: pytest [--sample NAME=PATH]"""

import os
import subprocess
import sys
from json import loads
from pathlib import Path
from typing import Any

import pytest

from autocoder_harness.values import parse, spell

HERE = Path(__file__).resolve().parent
TASK = loads((HERE / "task.json").read_text(encoding="utf-8-sig"))


class SolutionError(Exception):
    def __init__(self, done: subprocess.CompletedProcess[str]) -> None:
        super().__init__(f"solution.py exited with code {done.returncode}:\n{done.stderr}")
        self.exit_code = self.returncode = done.returncode
        self.stdout, self.stderr = done.stdout, done.stderr


class RunSolution:
    Error = SolutionError

    def __init__(self, given: dict[str, Path], folders: pytest.TempPathFactory) -> None:
        self.defaults = {**TASK.get("trial", {}).get("values", {}), **given}
        self.folders = folders
        self.stdout = self.stderr = ""

    def __call__(self, /, **inputs: Any) -> dict[str, Any]:
        inputs = {**self.defaults, **inputs}
        need([name for name, field in TASK["inputs"].items() if name not in inputs and "default" not in field])
        command = [sys.executable, str(HERE / "run.py")]
        for name, value in inputs.items():
            kind = TASK["inputs"][name]["type"]
            if value is not None or kind == "json":
                text = spell(name, kind, value)
                command += [f"--{name}={text}"] if text.startswith("-") else [f"--{name}", text]
        folder = self.folders.mktemp("outputs")
        variables = {**os.environ, **TASK["options"]["envVars"], "OUTPUTS": str(folder), "PYTHONUTF8": "1"}
        done = subprocess.run(command, env=variables, capture_output=True, encoding="utf-8", errors="replace")
        self.stdout, self.stderr = done.stdout, done.stderr
        if done.returncode != 0:
            raise SolutionError(done)
        return {name: read_output(folder / name, field["type"]) for name, field in TASK["outputs"].items()}


def read_output(path: Path, kind: str) -> Any:
    found = next(path.parent.glob(f"{path.name}.*"), path) if kind == "file" and not path.exists() else path
    assert found.exists(), f'The script did not write the output "{path.name}".'
    return found if kind in ("file", "dir") else parse(kind, found.read_text(encoding="utf-8"))


def need(names: list[str]) -> None:
    if names:
        pytest.skip(f"for want of a sample of {', '.join(names)}")


def given_samples(config: pytest.Config) -> dict[str, Path]:
    pairs = (text.split("=", 1) for text in config.getoption("sample") or [])
    return {name: Path(path).resolve() for name, path in pairs}


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--sample", action="append", metavar="NAME=PATH", help="a sample, for the tests that use one")


@pytest.fixture(scope="session")
def samples(pytestconfig: pytest.Config) -> dict[str, Path]:
    given = given_samples(pytestconfig)
    need([name for name, field in TASK["inputs"].items() if field["type"] in ("file", "dir") and name not in given])
    return given


@pytest.fixture(scope="session")
def run_solution(pytestconfig: pytest.Config, tmp_path_factory: pytest.TempPathFactory) -> RunSolution:
    return RunSolution(given_samples(pytestconfig), tmp_path_factory)
