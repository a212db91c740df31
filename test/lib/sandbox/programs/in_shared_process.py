"""Does what its argument says, and reports what earlier runs left in the process."""

import atexit
import json
import os
import subprocess
import sys
import threading
import time

import helper

action = sys.argv[1]
helper.calls.append(1)
seen = {
    "pid": os.getpid(),
    "fresh": len(helper.calls) == 1 and "LEFT" not in os.environ and os.getcwd() == "/tmp/task",
    "files": os.listdir("/tmp") + os.listdir("/var/outputs"),
}
print(action)
os.environ["LEFT"] = "behind"
os.chdir("/")
open("/tmp/litter", "w").close()


def write():
    with open("/var/outputs/seen", "w") as file:
        json.dump(seen, file)


if hasattr(json, "spoilt") or action == "fail":
    raise ValueError(action)
if action == "spoil":
    json.spoilt = True
if action == "hang":
    time.sleep(60)
if action == "grow":
    json.kept = [*getattr(json, "kept", []), b"x" * 90_000_000]
    time.sleep(0.1)
if action == "daemon":
    subprocess.run("sleep 60 &", shell=True)

if action == "unclosed":
    left_open = open("/var/outputs/seen", "w")  # noqa: SIM115
    json.dump(seen, left_open)
elif action == "thread":
    threading.Timer(0.1, write).start()
elif action == "atexit":
    atexit.register(write)
else:
    write()
