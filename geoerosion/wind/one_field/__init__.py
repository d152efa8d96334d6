"""Single storms on one rectangular field."""
