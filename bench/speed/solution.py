import argparse
import json
import os
from pathlib import Path

import pandas as pd


def revenue_by_region(sales):
    kept = sales[sales["units"] > 0]
    revenue = (kept["price"] * kept["units"]).groupby(kept["region"]).sum()
    return {region: round(float(total), 2) for region, total in revenue.items()}


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--sales", required=True)
    result = json.dumps(revenue_by_region(pd.read_csv(parser.parse_args().sales)))
    # Outside the sandbox there is no /var/outputs.
    if "BARE" in os.environ:
        print(result)
    else:
        Path("/var/outputs/revenue").write_text(result)
