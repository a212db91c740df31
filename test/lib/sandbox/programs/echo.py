"""Writes each input back as the output of the same name."""

import argparse
import shutil
from pathlib import Path

NAMES = ["text", "count", "big", "ratio", "flag", "moment", "span", "data", "table", "folder"]


def double(number):
    return 2 * number


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    for name in NAMES:
        parser.add_argument(f"--{name}")
    for name, value in vars(parser.parse_args()).items():
        target = Path("/var/outputs", name)
        if name == "count" and value == "-1":
            raise ValueError("count must not be negative")
        if name == "table" and value:
            print(value)
            shutil.copyfile(value, target)
        elif name == "folder" and value:
            shutil.copytree(value, target)
        elif value is not None:
            target.write_bytes(value.encode() + b"\n")
