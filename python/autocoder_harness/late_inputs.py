"""Inputs that the worker is still reading when the sandbox starts. If it gives up, it ends the sandbox."""

import json
import time
from contextlib import suppress

from .spec import TASK, Json, spec


def step_with_inputs(index: int) -> Json:
    """Waits for them. They are None if the step is to be skipped."""
    step = spec["steps"][index]
    while step.get("waits"):
        with suppress(FileNotFoundError), open(f"{TASK}/inputs-{index}.json", "rb", buffering=0) as file:
            line = file.read()
            if line.endswith(b"\n"):
                step.update(inputs=json.loads(line), waits=False)
                break
        time.sleep(0.004)
    return step
