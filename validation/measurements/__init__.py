"""Whole runs against measured data."""
