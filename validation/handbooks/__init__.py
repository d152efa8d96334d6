"""Whole runs against published ranges."""
