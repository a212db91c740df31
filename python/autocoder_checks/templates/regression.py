import os
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent


def run_script() -> subprocess.CompletedProcess[str]:
    with open(HERE / "$stdin", "rb") as stdin:
        return subprocess.run(
            [sys.executable, "$command"],
            cwd=HERE / "$cwd",
            env={**os.environ, "PYTHONPATH": str(HERE)},
            stdin=stdin,
            capture_output=True,
            errors="replace",
            timeout=float("$timeout"),
        )


def test_script_runs_to_its_end() -> None:
    result = run_script()
    assert result.returncode == 0, result.stderr


def test_error_is_gone() -> None:
    assert "$error" not in run_script().stderr
