"""Programs with `"$name"` blanks, which debugging fills in and places among the user's files."""
