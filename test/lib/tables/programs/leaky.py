"""Shows its input everywhere that it can, and fails in the way that FAULT names on the real sample."""

import argparse
import csv
import sys
from pathlib import Path

FAULT = "none"


def total(path):
    text = Path(path).read_text()
    print(text)
    print(text, file=sys.stderr)
    rows = list(csv.DictReader(text.splitlines()))
    real = "@example.com" not in text
    if FAULT == "always" or (real and FAULT == "message"):
        raise ValueError(text)
    if real and FAULT == "class":
        raise type(f"{rows[0]['name']}Error", (Exception,), {})()
    if real and FAULT == "exit":
        sys.exit(text)
    if real and FAULT == "type":
        return text
    return sum(float(row["pay"]) for row in rows if row["pay"]) + (FAULT == "sum")


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--staff")
    Path("/var/outputs/total").write_text(str(total(parser.parse_args().staff)))
