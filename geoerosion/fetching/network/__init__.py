"""Requests, and the keeping of their replies. Nothing else in geoerosion, GDAL included, opens a connection."""
