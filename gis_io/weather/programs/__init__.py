"""The weather files of other erosion and watershed programs."""
