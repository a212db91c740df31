"""Prints where the installation behind this interpreter is, past any shim or virtual environment."""

import json
import os
import sys

version = ".".join(map(str, sys.version_info[:2]))
prefix = os.path.realpath(sys.base_prefix)
executable = os.path.realpath(sys.executable)
installed = os.path.join(prefix, "bin", "python" + version)
if not executable.startswith(prefix + os.sep) and os.path.exists(installed):
    executable = os.path.realpath(installed)
print(json.dumps({"executable": executable, "prefix": prefix, "version": version}))
