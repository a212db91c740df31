import argparse
import csv
from pathlib import Path

if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--sales")
    with open(parser.parse_args().sales, newline="") as file:
        lines = [f"{row['product']},{row['units']}\n" for row in csv.DictReader(file)]
    Path("/var/outputs/products.csv").write_text("product,units\n" + "".join(lines))
    Path("/var/outputs/chart.svg").write_text(f'<svg xmlns="http://www.w3.org/2000/svg" width="{len(lines)}"/>')
