"""Answers one JSON line with another until its input ends. It parses the programs it is sent, and never runs them."""

import json
import os
import signal
import sys
import warnings
from typing import Any

# Python's isolated mode leaves the package off the path.
sys.path.insert(0, os.path.dirname(os.path.dirname(__file__)))

from autocoder_analysis.columns import column_use
from autocoder_analysis.fixes import judge_fix
from autocoder_analysis.mutate import mutants
from autocoder_analysis.pasted import find_pasted
from autocoder_analysis.replace import replace_test
from autocoder_analysis.shadowing import without_shadowing
from autocoder_analysis.solution import analyze_solution
from autocoder_analysis.source import Source
from autocoder_analysis.suite import analyze_tests, with_context
from autocoder_analysis.triage import triage

CPU_SECONDS = 5
OPERATIONS: dict[str, Any] = {
    "solution": analyze_solution,
    "columns": column_use,
    "tests": analyze_tests,
    "context": with_context,
    "replace": replace_test,
    "unshadow": without_shadowing,
    "mutants": mutants,
    "pasted": find_pasted,
    "fix": judge_fix,
    "triage": triage,
}


def answer(request: dict[str, Any], parse: bool) -> object:
    sources = [Source(text, parse) for text in request["sources"]]
    return OPERATIONS[request["operation"]](*sources, *request["arguments"])


def main() -> None:
    warnings.simplefilter("ignore")
    sys.setrecursionlimit(5000)
    # Ctrl-C reaches the whole process group. This process ends with its parent, when its input closes.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for line in sys.stdin.buffer:
        # The timer's signal ends the process even inside the parser. The caller then asks again without `parse`.
        signal.setitimer(signal.ITIMER_VIRTUAL, CPU_SECONDS)
        request = json.loads(line)
        try:
            value = answer(request, request["parse"])
        except (RecursionError, MemoryError, OverflowError, ValueError):
            # Limits on depth, size and the digits of an integer.
            value = answer(request, parse=False)
        print(json.dumps(value), flush=True)


if __name__ == "__main__":
    main()
