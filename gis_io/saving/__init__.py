"""What `gis_io.folders` needs so that saving loses nothing."""
