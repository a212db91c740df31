"""Runs on the worker's own Python: describes an interpreter, and downloads pinned programs."""
