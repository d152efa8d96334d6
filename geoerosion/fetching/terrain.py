"""Fetches a DEM that holds the fields, the land that drains onto them, and the land from which the wind comes."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geoerosion.fetching.area import Area
from geoerosion.fetching.mosaic import Bounds
from geoerosion.fetching.network.web import Absent, ServiceError, Web
from geoerosion.fetching.services import copernicus, usgs_3dep
from geoerosion.fetching.sources import Choice, Part, Service
from geoerosion.fetching.writing import comment
from geoerosion.numerics.records import Array
from geoerosion.terrain.flow import flow_of, spread_upstream
from geoerosion.terrain.pysheds_adapter import condition
from gis_io.grid import Grid
from gis_io.rasters import write_map

LEAST_MARGIN_M = 600.0  # twice that of the wind grid
MOST_MARGIN_M = 4800.0
UNKNOWN_MARGIN_M = 2400.0  # around a DEM of the user's own
_LEAST_COVERED_SHARE = 0.99
_MOST_SEA_SHARE = 0.9
_NOTABLE_WOODED_SHARE = 0.05

SKIPPED = Part(
    '[terrain]\n# dem = "dem.tif"                  # NOT FETCHED: give a raster of heights\nextent = "fields"\n'
)


_Heights = Callable[[Grid], tuple[Array, Array, list[str]]]  # as copernicus.heights


class Terrain(NamedTuple):
    part: Part
    bounds: Bounds
    elevation_m: float  # of the fields
    shows_trees: bool


class _Dem(NamedTuple):
    heights_m: Array
    grid: Grid
    notes: list[str]


def fetch_terrain(web: Web, area: Area, folder: Path) -> Terrain:
    choice = Choice(web, "Terrain")

    def coarse_grid(bounds: Bounds) -> Grid:
        return area.grid(bounds, 30.0)

    ways: Sequence[tuple[Service, _Heights, Callable[[Bounds], Grid]]] = [
        (usgs_3dep.SERVICE, partial(usgs_3dep.heights, web), area.fine_grid),
        (copernicus.GLO_30, partial(copernicus.heights, web, pixel_m=30), coarse_grid),
        (copernicus.GLO_90, partial(copernicus.heights, web, pixel_m=90), coarse_grid),
    ][0 if area.in_usa else 1 :]
    service, dem = choice.required(
        [(one, partial(_widened, web, area, heights, grid_of)) for one, heights, grid_of in ways], "terrain"
    )
    coarse = service == copernicus.GLO_90
    if coarse:
        dem.notes.append("The heights are 90 m apart, which flattens the slopes and so understates erosion by water.")
    write_map(folder / "dem.tif", dem.heights_m, dem.grid, "m", f"Heights from {service.name}")
    settings = (
        "[terrain]\n"
        + comment(f"{service.name}, on pixels of {dem.grid.pixel_m:g} m in {dem.grid.crs.name}.")
        + 'dem = "dem.tif"\n'
        + 'extent = "fields"                  # the fields, and the land that drains onto them\n'
    )
    part = Part(settings, [choice.credit(service, notes=dem.notes, alert=coarse)])
    return Terrain(
        part, dem.grid.bounds, float(np.nanmean(dem.heights_m[area.on(dem.grid)])), service != usgs_3dep.SERVICE
    )


def _widened(web: Web, area: Area, heights: _Heights, grid_of: Callable[[Bounds], Grid]) -> _Dem:
    """The margin doubles on each side where the land that drains onto the fields reaches the edge."""
    margins_m, dem = np.full(4, LEAST_MARGIN_M), None
    while True:
        grid = grid_of(area.bounds(margins_m))
        try:
            heights_m, no_tile, notes = heights(grid)
        except ServiceError as error:
            if dem is None:
                raise
            dem.notes.append(f"Some land that drains onto the fields is left out, because {error}.")
            return dem
        fields, dem = area.on(grid), _Dem(heights_m, grid, notes)
        explained = np.isfinite(heights_m) | no_tile
        if explained[fields].mean() < _LEAST_COVERED_SHARE or no_tile[fields].mean() > _MOST_SEA_SHARE:
            raise Absent("it has no heights for part of the fields")
        if not np.nan_to_num(heights_m[fields]).any():
            raise Absent("it shows the fields as sea")
        # The sea is one great flat, whose flow would be made up.
        draining = _draining_onto(fields, np.where((heights_m == 0) & ~fields, np.nan, heights_m))
        # The outermost pixels may drain off the grid for want of neighbours, so the next ones tell.
        reached = np.array([edge.any() for edge in (draining[:, :2], draining[-2:], draining[:, -2:], draining[:2])])
        if not (wider := reached & (margins_m < MOST_MARGIN_M)).any():
            if reached.any():
                notes.append(
                    f"Land more than {MOST_MARGIN_M / 1000:g} km away drains onto the fields, and is left out. "
                    "The flow of the streams that cross them is therefore too low."
                )
            return dem
        margins_m[wider] *= 2
        web.say(f"  Land beyond the margin drains onto the fields; widening it to {margins_m[wider].max():.0f} m")


def _draining_onto(fields: Array, heights_m: Array) -> Array:
    filled_m, direction = condition(heights_m)
    flow, labels = flow_of(direction, np.isfinite(filled_m)), fields.astype(np.int32).ravel()
    spread_upstream(flow.receiver, flow.order, labels)
    return labels.reshape(fields.shape) > 0


def note_trees(terrain: Terrain, wooded_share: float) -> None:
    if terrain.shows_trees and wooded_share > _NOTABLE_WOODED_SHARE:
        credit = terrain.part.credits[0]
        credit.note = (
            f"{credit.note} Trees cover {wooded_share:.0%} of the land in and beside the fields, and this DEM shows "
            "their tops. Woods and shelterbelts become ridges and dams, so doubt the slopes next to them."
        ).strip()
