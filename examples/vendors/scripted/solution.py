import argparse
import csv
from collections import defaultdict
from decimal import Decimal
from pathlib import Path

if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--deliveries", required=True)
    kilos: dict[str, Decimal] = defaultdict(Decimal)
    costs: dict[str, Decimal] = defaultdict(Decimal)
    with open(parser.parse_args().deliveries, newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if row["status"] != "cancelled":
                kilos[row["article"]] += Decimal(row["weight"])
                costs[row["article"]] += Decimal(row["weight"]) * Decimal(row["price"])

    with open("/var/outputs/articles.csv", "w", newline="", encoding="utf-8") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["article", "kilos", "cost"])
        table.writerows([article, f"{kilos[article]:.1f}", f"{costs[article]:.2f}"] for article in sorted(kilos))
    Path("/var/outputs/total").write_text(f"{sum(costs.values()):.2f}")
