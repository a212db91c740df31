"""Reads Python source by its syntax tree, on the worker. It never runs what it reads."""
