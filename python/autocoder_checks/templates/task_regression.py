from collections.abc import Callable


def test_script_runs_to_its_end(run_solution: Callable[[], object]) -> None:
    run_solution()
