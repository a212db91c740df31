"""Makes forks cheaper. Code that has run before has its caches filled, so a fork copies fewer pages to run it."""

import argparse
import ctypes
import sys

from .child import libc

# Python specialises a function's bytecode after eight calls.
ROUNDS = 9
HUGE_PAGE = 2**21
MADV_COLLAPSE = 25
TABLE = "day,region,price,units\n2025-03-01,north,2.5,2\n2025-03-02,south,,3\n2025-04-01,north,4,1\n"


def arguments() -> None:
    for _ in range(ROUNDS):
        parser = argparse.ArgumentParser(description="Warms up")
        parser.add_argument("--path", required=True)
        parser.add_argument("--number", type=float, default=0)
        parser.parse_args(["--path", "path", "--number", "1"])


def pandas() -> None:
    pd = sys.modules.get("pandas")
    if pd is None:
        return
    with open("/tmp/table.csv", "w") as file:
        file.write(TABLE)
    for _ in range(ROUNDS):
        table = pd.read_csv("/tmp/table.csv", dtype={"region": str})
        table["total"] = table["price"].fillna(0) * table["units"]
        table = table[table["total"] >= 1].dropna()
        table["day"] = pd.to_datetime(table["day"])
        table["units"].sum()
        table.groupby("region")["total"].sum().reset_index().sort_values("total").to_csv("/tmp/out.csv", index=False)


def use_huge_pages() -> None:
    """The kernel forks and frees these in bulk. Before Linux 6.1, nothing happens."""
    start = end = 0
    with open("/proc/self/smaps") as maps:
        lines = [line.split() for line in maps if "-p " in line or line.startswith("Anonymous:")]
    for fields in lines:
        if fields[0] != "Anonymous:":
            start, end = (int(address, 16) for address in fields[0].split("-")) if fields[4] == "0" else (0, 0)
            start, end = start + -start % HUGE_PAGE, end - end % HUGE_PAGE
        elif 0 < end - start < int(fields[1]) * 1024 * 1.25:  # Sparse regions would grow.
            libc.madvise(ctypes.c_void_p(start), ctypes.c_size_t(end - start), MADV_COLLAPSE)
