"""Keeps the settings of another GDAL or PROJ, such as QGIS's or PostGIS's, from the copies that our wheels bring.

With another version's proj.db no CRS can be looked up, and a good DEM seems to have none.
"""

import importlib.util
import os
import sys
from pathlib import Path

_SETTINGS = ("PROJ_LIB", "PROJ_DATA", "GDAL_DATA", "GDAL_DRIVER_PATH")


def start_with_own_data() -> None:
    """They leave this process's environment for good, because rasterio reads them again for each file."""
    inherited = [name for name in _SETTINGS if name in os.environ]
    if not (inherited and (own := _bundled_proj_data())):
        return  # a rasterio from conda or the system needs the settings of its installation
    for name in inherited:
        del os.environ[name]
    if started := sys.modules.get("rasterio.env"):
        started.set_proj_data_search_path(str(own))


def _bundled_proj_data() -> Path | None:
    package = importlib.util.find_spec("rasterio")
    folder = Path(package.origin).with_name("proj_data") if package and package.origin else None
    return folder if folder and folder.is_dir() else None
