"""The parts of a report that speak of fields, and its map to pan and click."""
