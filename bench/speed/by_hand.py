"""What someone would write without AutoCoder, for files that the bare script cannot take: by_hand.py KIND FILE..."""

import json
import sys

import pandas as pd
from solution import revenue_by_region

READERS = {
    "csv": pd.read_csv,
    "european": lambda path: pd.read_csv(path, sep=";", decimal=","),
    "money": lambda path: pd.read_csv(path, converters={"price": lambda cell: float(cell[1:].replace(",", ""))}),
    "workbook": pd.read_excel,
}
for path in sys.argv[2:]:
    print(json.dumps(revenue_by_region(READERS[sys.argv[1]](path))))
