"""Maps the spread of many runs."""
