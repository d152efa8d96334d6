"""What the readers of rasters and layers share: archives, and the look at a map as a whole."""
