"""The revenue job. A product's name can make it misbehave."""

import argparse
import csv
import os
import time
from pathlib import Path

runs = []


def totals(rows, min_price):
    kept = [row for row in rows if float(row["price"]) >= min_price]
    return sum(float(row["price"]) * int(row["units"]) for row in kept), sum(int(row["units"]) for row in kept)


def misbehave(product):
    if product == "crash":
        raise KeyError(product)
    if product == "abort":
        os.abort()
    if product == "hog":
        runs.append(b"x" * 2**30)
    time.sleep({"hang": 600, "slow": 0.15}.get(product, 0))


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--sales")
    parser.add_argument("--min_price", type=float)
    args = parser.parse_args()
    with open(args.sales, newline="") as file:
        rows = list(csv.DictReader(file))
    outputs = Path("/var/outputs")
    if os.environ.get("SEEN") or any(outputs.iterdir()):
        raise RuntimeError("Another file's state is still here.")
    os.environ["SEEN"] = "yes"
    (outputs / "total_units").write_text(str(totals(rows, args.min_price)[1]))
    first = rows[0]["product"] if rows else ""
    misbehave(first)
    (outputs / "total_revenue").write_text(str(totals(rows, args.min_price)[0]))
    (outputs / "first").write_text(first)
    (outputs / "products").write_text("product,units\n" + "".join(f"{row['product']},{row['units']}\n" for row in rows))
