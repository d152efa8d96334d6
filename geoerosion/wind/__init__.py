"""WEPS EROSION: thresholds, fluxes and surface change on a grid of nodes."""
