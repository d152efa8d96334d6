"""What stands on the land: gullies, feedlots, point sources and wind barriers."""
