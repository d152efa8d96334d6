"""The basin, from a DEM or from tables, and the dams that cut its reaches."""
