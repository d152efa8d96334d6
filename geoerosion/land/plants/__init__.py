"""Crops, swards and trees, and their residue."""
