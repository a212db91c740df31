"""What the worker asks for, and where things are in the sandbox."""

import json
from typing import Any

TASK = "/var/task"
OUTPUTS = "/var/outputs"
RESULTS = "/var/results"
WORK = "/tmp/task"
WRITABLE = ("/tmp", OUTPUTS, "/dev/shm")
STEP_VARIABLE = "AUTOCODER_STEP"

Json = dict[str, Any]

with open(f"{TASK}/spec.json", "rb") as file:
    spec: Json = json.load(file)

CWD = f"{WORK}/{spec['cwd']}".rstrip("/")
