"""Loads a generated Pandera schema, and lists the columns of a table that fail it."""

import argparse
import json
import runpy
from pathlib import Path

import pandas as pd
from pandera.errors import SchemaErrors


def failing(schema, table):
    try:
        schema.validate(table, lazy=True)
    except SchemaErrors as errors:
        return sorted({str(name) for name in errors.failure_cases["column"]})
    return []


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--table")
    parser.add_argument("--schema")
    args = parser.parse_args()
    table = pd.read_csv(args.table, keep_default_na=False, na_values=[""], dtype={"zip": str, "long": str, "huge": str})
    Path("/tmp/schema.py").write_text(args.schema)
    schema = runpy.run_path("/tmp/schema.py").get("table_schema")
    Path("/var/outputs/failing").write_text(json.dumps(failing(schema, table) if schema else len(table)))
