"""From a DEM to a basin, its reaches and its cells."""
