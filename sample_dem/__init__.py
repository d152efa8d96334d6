"""A synthetic sample project, shipped in the wheel. `python -m sample_dem.make` writes its data."""
