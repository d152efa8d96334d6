"""Chooses the weather records: stations first, and a reanalysis for what they lack."""
