"""What people look at: charts, maps, HTML and QGIS projects."""
