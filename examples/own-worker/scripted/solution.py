import argparse
from pathlib import Path

import pandas as pd

if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--orders", required=True)
    orders = pd.read_csv(parser.parse_args().orders)
    kept = orders[orders["status"] != "cancelled"]
    Path("/var/outputs/revenue").write_text(str(round(kept["amount"].sum(), 2)))
