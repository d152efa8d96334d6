"""Files in and out for geoerosion: rasters, vectors, tables, weather and soil formats, QGIS styles.

Nothing here is public API.
"""
