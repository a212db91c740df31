"""Files that are copied into a saved task, to run and test its script with plain Python."""
