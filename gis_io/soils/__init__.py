"""Soil profiles from our own table, and from the files of other programs."""
