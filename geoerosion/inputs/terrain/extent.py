"""The land that [terrain] extent asks for, where that is not the basin of one outlet."""

from pathlib import Path
from typing import Any

import numpy as np

from geoerosion.numerics.records import Array
from geoerosion.project.places import Blame
from geoerosion.project.schema.terrain import TerrainSection
from gis_io.dem import Dem
from gis_io.errors import Report, suggestion
from gis_io.vectors import rasterize, read_layer

_KEYS = ("terrain", "extent")


def wanted_land(terrain: TerrainSection, dem: Dem, fields: Any, blame: Blame, report: Report) -> Array | None:
    """A mask on the DEM, or None for a basin. `fields` holds their shapes, if there are any."""
    if terrain.extent == "basin":
        return None
    if terrain.extent == "dem":
        return np.isfinite(dem.elevation_m)
    if isinstance(terrain.extent, Path):
        if not (terrain.extent.suffix or terrain.extent.exists()):
            problem = f"'{terrain.extent.name}' is neither a kind of extent nor a file"
            raise blame(_KEYS, problem, suggestion(terrain.extent.name, ("basin", "fields", "dem")))
        fields = read_layer(terrain.extent, "polygons", dem.grid, dem.source_crs, report).geometry
    elif fields is None:
        raise blame(_KEYS, "there are no fields", "Give the path of their polygons as the extent.")
    wanted = rasterize(fields[~fields.is_empty], 1, dem.grid, all_touched=True) > 0
    if not np.isfinite(dem.elevation_m[wanted]).any():
        raise blame(_KEYS, "none of its polygons lies on the DEM", "Check the CRS and the extent of both.")
    return wanted
