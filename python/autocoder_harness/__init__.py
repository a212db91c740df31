"""Runs inside every sandbox, as process 1, with nothing but the standard library and pytest."""
