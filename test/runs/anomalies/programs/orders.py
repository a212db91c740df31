import argparse
import csv
from pathlib import Path

if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--orders")
    with open(parser.parse_args().orders, newline="") as file:
        kept = [row for row in csv.DictReader(file) if row["status"] not in ("cancelled", "refunded")]
    Path("/var/outputs/kilos").write_text(str(sum(float(row["weight"] or 0) for row in kept)))
