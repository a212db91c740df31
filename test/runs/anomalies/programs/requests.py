import argparse
import json
import re
from collections import Counter
from pathlib import Path

LINE = re.compile(r'"GET (\S+) HTTP/1.1" \d+ [\d.]+$')

if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--log")
    lines = Path(parser.parse_args().log).read_text().splitlines()
    paths = Counter(match[1] for line in lines if (match := LINE.search(line)))
    Path("/var/outputs/endpoints").write_text(json.dumps(paths))
    Path("/var/outputs/requests").write_text(str(paths.total()))
