"""The files of AnnAGNPS and WEPS."""
