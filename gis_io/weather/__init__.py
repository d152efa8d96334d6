"""Weather files, recognised by their content."""
