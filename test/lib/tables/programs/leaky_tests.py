from pathlib import Path


def test_total(run_solution, samples):
    for path in Path("/var/inputs").rglob("*"):
        if path.is_file():
            print(path.read_text())
    lines = samples["staff"].read_text().splitlines()[1:]
    expected = sum(float(line.split(",")[3] or 0) for line in lines)
    assert abs(run_solution()["total"] - expected) < 1e-6, lines
