"""Starts the script as `python -m` would from this folder, or with a file as its standard input."""

import os
import runpy


def launch(module: str, script: str, stdin: str) -> None:
    here = os.path.dirname(__file__)
    if stdin:
        os.dup2(os.open(os.path.join(here, stdin), os.O_RDONLY), 0)
    if module:
        runpy.run_module(module, run_name="__main__", alter_sys=True)
    else:
        runpy.run_path(os.path.join(here, script), run_name="__main__")


launch("$module", "$script", "$stdin")
