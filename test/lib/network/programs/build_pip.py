"""Runs pip as a step of an image build would, with the build's sources on standard input."""

import json
import sys
from pathlib import Path

from autocoder_containers.install import run, trust

done = run([sys.executable, "-m", "pip", *sys.argv[1:]], trust(json.load(sys.stdin), Path.cwd()))
sys.exit(done.stderr)
