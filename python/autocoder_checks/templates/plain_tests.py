"""Runs each file of plain assertions as one test."""

import ast
import os
import sys
import traceback
from contextlib import suppress
from pathlib import Path

import pytest


@pytest.mark.parametrize("name", ["$files"])
def test_file(name: str, monkeypatch: pytest.MonkeyPatch) -> None:
    path = str(Path(__file__).parent / name)
    monkeypatch.syspath_prepend(os.path.dirname(path))
    monkeypatch.setattr(sys, "argv", [path])
    try:
        exec(compile(parse(path), path, "exec", dont_inherit=True), {"__name__": "__main__", "__file__": path})
    except SystemExit as stop:
        files = [frame.filename for frame in traceback.extract_tb(stop.__traceback__)]
        own = [file for file in files if file.startswith(os.path.dirname(__file__))]
        # Only the test file itself may end the run early.
        if stop.code or own[-1] != path:
            raise


def parse(path: str) -> ast.Module:
    """With assertions that show their values, where pytest allows it."""
    source = Path(path).read_bytes()
    tree = ast.parse(source, path)
    with suppress(ImportError, TypeError):
        from _pytest.assertion.rewrite import rewrite_asserts

        rewrite_asserts(tree, source, path)
    return tree
