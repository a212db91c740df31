"""make_workbook.py CSV XLSX"""

import sys

import pandas as pd

pd.read_csv(sys.argv[1], parse_dates=["date"]).to_excel(sys.argv[2], index=False)
