"""Names the folder on the worker that this sandbox was made from."""

from pathlib import Path

if __name__ == "__main__":
    mounts = [line.split() for line in Path("/proc/self/mountinfo").read_text().splitlines()]
    source = next(mount[3] for mount in mounts if mount[4] == "/var/task")
    Path("/var/outputs/folder").write_text(Path(source).parent.name)
