"""Changes the state of each module that it uses, and reports what it found there."""

import json
import os
import random
import sys

import helper
import numpy as np
import pandas as pd

loaded = "wave" in sys.modules
__import__("wave")
helper.calls.append(1)
seen = {
    "units": int(pd.read_csv(sys.argv[2])["units"].sum()),
    "loaded": loaded,
    "calls": len(helper.calls),
    "rows": pd.options.display.max_rows,
    "files": os.listdir("/tmp") + os.listdir("/var/outputs"),
    "random": [random.random(), np.random.random()],
}
pd.options.display.max_rows = 1
with open("/var/outputs/seen", "w") as file:
    json.dump(seen, file)
