"""Whole runs against other programs."""
