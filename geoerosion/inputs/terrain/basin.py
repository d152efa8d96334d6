"""Loads the terrain and delineates the basin."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geoerosion.inputs.limits import excess
from geoerosion.inputs.points import outlet_point
from geoerosion.inputs.terrain.delineation_cache import cached_delineation
from geoerosion.inputs.terrain.dem_checks import check_simulated_land
from geoerosion.inputs.terrain.dem_window import needed_bounds
from geoerosion.inputs.terrain.extent import wanted_land
from geoerosion.inputs.terrain.ponds import Dam
from geoerosion.numerics.records import Array
from geoerosion.progress import Say
from geoerosion.project.places import Blame
from geoerosion.project.schema.keys import Point, as_list, matching
from geoerosion.project.schema.terrain import TerrainSection
from geoerosion.terrain.slope import gradient
from geoerosion.terrain.watershed import DEFAULT_SOURCE_AREA_HA, OutletError, Request, Watershed, outlet_pixels
from gis_io.dem import Dem, read_dem
from gis_io.errors import Report, input_error, listed
from gis_io.grid import Grid, parse_crs
from gis_io.text import key_of
from gis_io.vectors import rasterize, read_layer

_SNAP_RADIUS_M, _SNAP_RADIUS_PIXELS = 150.0, 4


@dataclass(frozen=True)
class Basin:
    """A delineated basin. `grid` is its window of the DEM, on which all maps lie."""

    dem: Dem
    grid: Grid
    watershed: Watershed
    dams: list[Dam]  # those in use
    dam_pixels: Array
    dam_reach_ids: Array
    snap_distance_m: float | None

    @property
    def inside(self) -> Array:
        return self.watershed.cell_index >= 0

    @property
    def area_ha(self) -> float:
        return float(self.watershed.cells["area_ha"].sum())

    @property
    def mean_elevation_m(self) -> float:
        return float(np.average(self.watershed.cells["elevation_m"], weights=self.watershed.cells["area_ha"]))

    @property
    def outlet_xy(self) -> Array:
        """Of many outlets, the largest."""
        return self.grid.centres(self.watershed.reach_feet[0])

    @property
    def outlets(self) -> Array:
        """The rows of the reaches at whose feet flow leaves the land."""
        return np.flatnonzero(self.watershed.reaches["receiver_id"] == int(self.watershed.has_many_outlets))

    @property
    def pixel_areas_ha(self) -> Array:
        """Of the pixels inside."""
        return np.broadcast_to(self.grid.pixel_ha, int(self.inside.sum()))

    @property
    def canvas_dem(self) -> Dem | None:
        """What places things by coordinates, if anything does."""
        return self.dem

    def labels_of(self, kind: str) -> Array:
        """The id of each "cell" or "reach", as users know it."""
        return self.watershed.cells["id"] if kind == "cell" else self.watershed.reaches["id"]

    def index_of(self, kind: str, label: str, blame: Blame) -> int:
        """The row of a "cell" or "reach"."""
        labels = list(map(key_of, self.labels_of(kind)))
        if key_of(label) not in labels:
            raise blame((kind,), f"there is no {kind} {label}", f"Use one of: {listed(self.labels_of(kind))}.")
        return labels.index(key_of(label))

    def centre_deg(self) -> Point:
        """Longitude and latitude."""
        return self.grid.centre_deg()

    def slope_on(self, grid: Grid) -> Array:
        return np.nan_to_num(self.sampled_on(grid, np.hypot(*gradient(self.dem.elevation_m, self.grid.pixel_m))))

    def cells_on(self, grid: Grid) -> Array:
        """The index of the cell under each pixel of a grid in the basin's CRS; -1 outside the basin."""
        rows, columns = self._positions(grid, self.grid)
        padded = np.pad(self.watershed.cell_index, 1, constant_values=-1)
        return padded[np.ix_(np.clip(rows + 1, 0, padded.shape[0] - 1), np.clip(columns + 1, 0, padded.shape[1] - 1))]

    def pixel_at(self, point: Point) -> int | None:
        """Its flat index, if the point is in the basin."""
        pixel = self.grid.pixel_at(*point)
        return pixel if pixel is not None and self.watershed.cell_index.flat[pixel] >= 0 else None

    def given(self, name: str, otherwise: Array | float) -> Array:
        """A property of the cells or reaches that a basin from tables may state."""
        return np.asarray(otherwise)

    def painted(self, values: Array, outside: float = np.nan) -> tuple[Array, Grid] | None:
        """Values on the basin's grid as a map, if it has maps."""
        return values, self.grid

    def reach_lines(self) -> Array:
        """A line for each reach, running downstream to the first pixel of the next."""
        watershed = self.watershed
        feet, receiver = watershed.reach_feet, np.full(len(watershed.reaches), -1)
        is_foot = watershed.channel_pixels == feet[watershed.channel_reach_ids - 1]
        receiver[watershed.channel_reach_ids[is_foot] - 1] = watershed.channel_receivers[is_foot]
        # An outlet has no receiver, and a reach of no length has no pixel, but a line needs two points.
        beyond = self.grid.centres(feet) + self.grid.pixel_m / 100
        ends = np.where(receiver[:, None] >= 0, self.grid.centres(receiver), beyond)
        bare = np.flatnonzero(watershed.reaches["length_m"] == 0)
        points = np.vstack([self.grid.centres(np.append(watershed.channel_pixels, feet[bare])), ends])
        reach = np.concatenate([watershed.channel_reach_ids - 1, bare, np.arange(len(feet))])
        order = np.argsort(reach, kind="stable")
        return shapely.linestrings(points[order], indices=reach[order])

    def stream_lines(self) -> Array:
        """The reaches that are channels, and the streams beside the land."""
        beside = shapely.linestrings(self.dem.grid.centres(self.watershed.outer_streams))
        return np.append(self.reach_lines()[self.watershed.reaches["length_m"] > 0], beside)

    def elevation_on(self, grid: Grid) -> Array:
        """The DEM's nearest height for each pixel of a grid in its CRS; NaN where it has none."""
        return self.sampled_on(grid, self.dem.elevation_m)

    def sampled_on(self, grid: Grid, dem_values: Array) -> Array:
        """The nearest value of a raster on the DEM's grid."""
        rows, columns = self._positions(grid, self.dem.grid)
        return dem_values[
            np.ix_(np.clip(rows, 0, dem_values.shape[0] - 1), np.clip(columns, 0, dem_values.shape[1] - 1))
        ]

    @staticmethod
    def _positions(grid: Grid, other: Grid) -> list[Array]:
        """The rows and the columns of another grid in which the pixel centres of `grid` lie."""
        return [
            np.floor(start + (np.arange(count) + 0.5) * grid.pixel_m / other.pixel_m).astype(np.int64)
            for start, count in zip(other.position(grid.west_m, grid.north_m), grid.shape, strict=True)
        ]


def load_dem(terrain: TerrainSection, report: Report, fields: tuple[Path, str | None] | None = None) -> Dem:
    tiles = [tile for path in as_list(terrain.dem) for tile in matching(path)]

    def approve(pixels: int) -> None:
        if too_many := excess("pixels", pixels):
            raise input_error(tiles[0], "", *too_many)

    crs = parse_crs(terrain.crs, tiles[0], "crs") if terrain.crs else None
    return read_dem(tiles, crs, terrain.z_unit, approve, report, needed_bounds(terrain, fields, tiles, crs, approve))


def _streams(terrain: TerrainSection, dem: Dem, report: Report) -> Array | None:
    if not terrain.streams:
        return None
    lines = read_layer(terrain.streams, "lines", dem.grid, dem.source_crs, report)
    streams = rasterize(lines.geometry, 1, dem.grid) > 0
    if not streams.any():
        report.alert(f"No line of {terrain.streams.name} crosses the DEM, so nothing was burned in.")
    return streams


def basin_outlets(terrain: TerrainSection, least_ha: float) -> tuple[list[Point], str]:
    """Where each of the DEM's basins of at least that area ends, the largest first; and the points' CRS."""
    dem = load_dem(terrain.model_copy(update={"extent": "dem"}), Report())
    pixels = outlet_pixels(dem.elevation_m, least_ha / dem.grid.pixel_ha, _streams(terrain, dem, Report()))
    return [(x, y) for x, y in dem.grid.centres(pixels).tolist()], dem.grid.crs.to_string()


def load_basin(
    terrain: TerrainSection, dem: Dem, dams: list[Dam], blame: Blame, report: Report, say: Say, fields: Any = None
) -> Basin:
    """Delineate, and report whatever makes the basin doubtful. `fields` holds their shapes."""
    wanted, streams = wanted_land(terrain, dem, fields, blame, report), _streams(terrain, dem, report)
    outlet = outlet_point(terrain, dem, blame, report) if wanted is None else None
    default_radius_m = max(_SNAP_RADIUS_M, _SNAP_RADIUS_PIXELS * dem.grid.pixel_m)
    request = Request(
        outlet=dem.grid.position(*outlet) if outlet else None,
        dams=tuple(dem.grid.position(*dam.point) if dem.grid.holds(*dam.point) else None for dam in dams),
        snap_radius_m=default_radius_m if terrain.snap_radius_m is None else terrain.snap_radius_m,
        source_area_ha=terrain.critical_source_area_ha,
        shortest_source_m=terrain.min_source_channel_m,
        longest_slope_m=terrain.max_slope_length_m,
        snap_outlet=terrain.snap_outlet,
        ls_method=terrain.ls_method,
        dam_radii_m=tuple(dam.settings.snap_radius_m for dam in dams),
    )
    try:
        watershed = cached_delineation(dem.elevation_m, dem.grid.pixel_m, request, streams, say, wanted)
    except OutletError as error:
        raise blame(("terrain", "outlet" if outlet else "critical_source_area_ha"), *error.args) from None

    if too_many := excess("cells", len(watershed.cells)):
        raise blame(("terrain", "critical_source_area_ha"), *too_many)
    grid = dem.grid.window(int(watershed.corner[0]), int(watershed.corner[1]), watershed.cell_index.shape)
    used = _usable_dams(dams, watershed.dam_pixels, report)
    snap_distance_m = math.dist(outlet, grid.centres(watershed.reach_feet[0])) if outlet else None
    dam_pixels, by_pixel = watershed.dam_pixels[used], np.argsort(watershed.channel_pixels)
    dam_reach_ids = watershed.channel_reach_ids[
        by_pixel[np.searchsorted(watershed.channel_pixels, dam_pixels, sorter=by_pixel)]
    ]
    basin = Basin(dem, grid, watershed, [dams[index] for index in used], dam_pixels, dam_reach_ids, snap_distance_m)
    check_simulated_land(dem.elevation_m, dem.grid, basin.inside, grid, report)
    if wanted is None:
        _describe(basin, terrain, outlet, report)
    else:
        _describe_extent(basin, terrain, float(wanted.sum()) * grid.pixel_ha, report)
    return basin


def _usable_dams(dams: list[Dam], pixels: Array, report: Report) -> list[int]:
    used = sorted(int(index) for index in np.unique(pixels, return_index=True)[1] if pixels[index] >= 0)
    for left_out, reason in ((pixels < 0, "outside the basin"), (pixels >= 0, "on the same pixel as another")):
        if names := [dams[index].name for index in np.flatnonzero(left_out) if index not in used]:
            report.alert(f"Impoundments {reason} are left out: {listed(names)}.")
    return used


def _describe_extent(basin: Basin, terrain: TerrainSection, wanted_ha: float, report: Report) -> None:
    watershed = basin.watershed
    report.facts.append(
        f"Land: {basin.area_ha:.1f} ha in {len(watershed.cells)} cells, with {len(basin.outlets)} outlets; "
        f"{max(0, basin.area_ha - wanted_ha):.1f} ha of it lie above the extent and drain into it"
    )
    if terrain.outlet:
        report.warn("[terrain] outlet has no effect, because the extent is not a basin.")
    if terrain.extent != "dem" and len(watershed.edge_pixels):
        report.warn(
            f"The land meets the edge of the DEM along {len(watershed.edge_pixels) * basin.grid.pixel_m:.0f} m. "
            "Whatever drains in from beyond it is missing."
        )


def _describe(basin: Basin, terrain: TerrainSection, outlet: Point | None, report: Report) -> None:
    watershed, (x, y) = basin.watershed, basin.outlet_xy
    report.facts.append(
        f"Basin: {basin.area_ha:.1f} ha in {len(watershed.cells)} cells and {len(watershed.reaches)} reaches"
    )
    moved = f"{basin.snap_distance_m:.0f} m from the point given" if outlet else "of the largest basin"
    report.facts.append(f"Outlet: x {x:.1f}, y {y:.1f}, {moved}")
    if outlet is None:
        report.warn(f"No outlet was given, so the largest basin is used; it ends at x {x:.1f}, y {y:.1f}.")
    elif (basin.snap_distance_m or 0) > 1.5 * basin.grid.pixel_m:
        report.warn(
            f"The outlet was moved {basin.snap_distance_m:.0f} m onto a stream that drains {basin.area_ha:.1f} ha."
        )
    if not math.isclose(watershed.source_area_ha, terrain.critical_source_area_ha or DEFAULT_SOURCE_AREA_HA):
        report.warn(
            f"The critical source area is {watershed.source_area_ha:.3g} ha, to suit this basin and its pixels."
        )

    # A basin may well end at the edge; elsewhere, touching the edge suggests that it goes on beyond.
    edge = basin.grid.centres(watershed.edge_pixels)
    edge = edge[np.hypot(*(edge - basin.outlet_xy).T) > 10 * basin.grid.pixel_m]
    if len(edge):
        x, y = edge[len(edge) // 2]
        report.warn(
            f"The basin touches the edge of the DEM's data along {len(edge) * basin.grid.pixel_m:.0f} m, for instance "
            f"at x {x:.0f}, y {y:.0f}. Unless the DEM was clipped to the basin, part of the basin is missing."
        )
