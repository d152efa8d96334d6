"""The result of a run: its tables, maps, plots and files."""
