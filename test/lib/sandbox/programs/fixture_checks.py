"""Tests of echo.py, all of which pass."""

import math
import subprocess
import sys
from datetime import datetime, timedelta, timezone

import pytest
import solution


def test_imports_the_solution():
    assert solution.double(2) == 4


def test_defaults_are_the_inputs_of_the_step(run_solution, samples):
    outputs = run_solution()
    assert outputs["count"] == 3
    assert outputs["table"].read_bytes() == samples["table"].read_bytes()
    assert (outputs["folder"] / "inner/b.txt").read_text() == "b"


def test_python_values_go_in_and_come_out(run_solution):
    values = {"text": "--", "big": 2**70, "flag": False, "span": timedelta(days=-1, seconds=1.5), "data": {"a": [None]}}
    outputs = run_solution(**values, ratio=math.nan, moment=datetime(2025, 3, 1, 9, 30))
    assert {name: outputs[name] for name in values} == values
    assert math.isnan(outputs["ratio"])
    assert outputs["moment"] == datetime(2025, 3, 1, 9, 30, tzinfo=timezone.utc)


def test_files_stay_valid(run_solution, tmp_path):
    (tmp_path / "other.csv").write_text("other")
    first = run_solution(table=tmp_path / "other.csv")["table"]
    run_solution()
    assert first.read_text() == "other"


def test_a_failure_can_be_expected(run_solution):
    with pytest.raises(run_solution.Error, match="must not be negative") as caught:
        run_solution(count=-1)
    assert caught.value.exit_code == 1
    assert "ValueError" in caught.value.stderr


def test_patches_do_not_reach_the_script(run_solution, monkeypatch):
    monkeypatch.setattr("argparse.ArgumentParser", None)
    assert run_solution()["folder"].is_dir()


def test_a_subprocess_runs_the_script():
    assert subprocess.run([sys.executable, "solution.py", "--count", "-1"]).returncode == 1
