import json
from pathlib import Path

Path("/var/outputs/numbers").write_text(json.dumps(list(range(500_000))))
