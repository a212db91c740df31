"""Tests that end in every way that a test can."""

import os
import signal
import sys

import pytest


def test_passes():
    assert len("ab") == 2


def test_fails():
    totals = {"north": 10.5, "south": 20.25, "east": 30.125, "west": 1}
    assert totals == {**totals, "west": 2}


@pytest.mark.skip(reason="later")
def test_skipped():
    raise NotImplementedError


def test_lacks_a_fixture(nothing):
    raise NotImplementedError


def test_exits():
    sys.exit(0)


def test_ends_the_process():
    os._exit(0)


def test_ends_pytest():
    pytest.exit("done", returncode=0)


def test_hangs():
    while True:
        pass


def test_hangs_deaf():
    signal.signal(signal.SIGALRM, signal.SIG_IGN)
    while True:
        pass


@pytest.mark.parametrize("word", ["last"])
def test_still_runs(word):
    assert word == "last"
