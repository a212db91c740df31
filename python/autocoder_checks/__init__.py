"""Runs in the sandbox beside the code that is checked: plants faults, and compares drafts."""
