"""The scripted reply for the report's picture: revenue, weight, and a table of both by product."""

import argparse
import csv
from collections import Counter
from pathlib import Path

if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--orders")
    with open(parser.parse_args().orders, newline="") as file:
        rows = list(csv.DictReader(file))
    revenue, weight = Counter(), Counter()
    for row in rows:
        revenue[row["product"]] += float(row["price"])
        weight[row["product"]] += float(row["kg"])
    outputs = Path("/var/outputs")
    (outputs / "revenue").write_text(f"{revenue.total():.2f}")
    (outputs / "weight").write_text(f"{weight.total():.1f}")
    lines = [f"{product},{revenue[product]:.2f},{weight[product]:.1f}\n" for product in sorted(revenue)]
    (outputs / "products").write_text("product,revenue,kg\n" + "".join(lines))
