"""Reads a table as naively as a script can, so that only the canonical form gives the right answer."""

import argparse
import csv
import json
from datetime import date
from pathlib import Path

if __name__ == "__main__":
    print("script started")
    parser = argparse.ArgumentParser()
    parser.add_argument("--sales")
    with open(parser.parse_args().sales, newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    summary = {
        "revenue": sum(float(row["price"]) * int(row["units"] or 0) for row in rows),
        "days": [date.fromisoformat(row["date"]).toordinal() for row in rows],
        "products": [row["product"] for row in rows],
    }
    Path("/var/outputs/summary").write_text(json.dumps(summary))
