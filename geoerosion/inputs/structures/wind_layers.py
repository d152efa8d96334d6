"""The wind's own layers: barriers, the user's hill factors, and accounting regions."""

from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoerosion.inputs.points import typed_points
from geoerosion.inputs.terrain.basin import Basin
from geoerosion.numerics.records import Array, Table, table
from geoerosion.project.places import Blame, Keys
from geoerosion.project.schema.changes import WindbreakSection
from geoerosion.project.schema.project import Project
from geoerosion.weather.windgen import DIRECTIONS
from geoerosion.wind.airflow.shelter import Segment
from gis_io.errors import Report, input_error, listed, suggestion
from gis_io.grid import Grid
from gis_io.headers import Column, find_columns, measure_of, report_columns
from gis_io.rasters import band_count, read_onto
from gis_io.tables import column_key
from gis_io.vectors import attribute_sheet, rasterize, read_layer

BASIN_REGION = "basin"
_BARRIER_LIMITS = {"height_m": (0.01, 100), "porosity": (0, 1), "width_m": (0, 1000)}
_BARRIER_DEFAULTS = {"porosity": 0.4, "width_m": 3.0}
_BARRIER_MEASURES = {
    "height_m": measure_of("height_m", "tree_height", "ht", "h"),
    "porosity": measure_of("porosity", "optical_porosity"),
    "width_m": measure_of("width_m"),
}
_GREATEST_HILL_FACTOR = 3.0


class WindLayers(NamedTuple):
    barriers: gpd.GeoDataFrame  # height_m, porosity, width_m
    hill_factors: list[Array]  # the user's, per direction, on the wind grid; or none
    regions: gpd.GeoDataFrame  # name


def load_wind_layers(project: Project, basin: Basin, grid: Grid, blame: Blame, report: Report) -> WindLayers:
    """Faults go to the report."""
    settings = project.wind
    barriers, regions = (
        gpd.GeoDataFrame(columns, geometry=[], crs=grid.crs)
        for columns in ({name: np.empty(0) for name in _BARRIER_LIMITS}, {"name": np.empty(0, object)})
    )
    hill_factors = []
    windbreaks: dict[Keys, WindbreakSection] = {("windbreaks", n): one for n, one in enumerate(project.windbreaks)}
    if settings.barriers:
        windbreaks = {("wind", "barriers"): WindbreakSection(line=settings.barriers), **windbreaks}
    for keys, windbreak in windbreaks.items():
        with report.collecting():
            rows = _barriers(windbreak, keys, basin, grid, blame, report)
            barriers = pd.concat([barriers, rows], ignore_index=True) if len(barriers) else rows
    if (barriers["height_m"] < grid.pixel_m / 5).any():
        report.warn(
            f"The shelter of barriers as low as {barriers['height_m'].min():g} m is poorly resolved by nodes "
            f"{grid.pixel_m:g} m apart; lower [wind] node_spacing_m to five times their height or less."
        )
    if abs(north_deg := grid.compass().grid_bearing_deg(0.0)) >= 1:
        side = "clockwise" if north_deg > 0 else "anticlockwise"
        report.facts.append(f"True north is {abs(north_deg):g}° {side} of the grid's; directions are taken as true")
    if (source_area_ha := basin.watershed.source_area_ha) > settings.trapping_area_ha > 0:
        report.warn(
            f"Channels start at {source_area_ha:g} ha, so smaller ones catch no drifting soil; lower "
            f"critical_source_area_ha to [wind] trapping_area_ha, which is {settings.trapping_area_ha:g} ha."
        )
    with report.collecting():
        hill_factors = [] if isinstance(settings.hills, bool) else _hill_factors(settings.hills, basin, grid, report)
    with report.collecting():
        regions = (
            _regions(settings.regions, settings.region_field, basin, grid, report) if settings.regions else regions
        )
    return WindLayers(barriers, hill_factors, regions)


def _barriers(
    windbreak: WindbreakSection, keys: Keys, basin: Basin, grid: Grid, blame: Blame, report: Report
) -> gpd.GeoDataFrame:
    """A layer's own attributes overrule the keys of its section."""
    sheet, source = None, "[[windbreaks]]"
    if isinstance(windbreak.line, Path):
        frame, source = read_layer(windbreak.line, "lines", grid, basin.dem.source_crs, report), windbreak.line.name
        lines, sheet = frame.geometry.array, None if frame.empty else attribute_sheet(windbreak.line, frame)
        if frame.empty:
            report.alert(f"No barrier of {source} is near the basin.")
    elif windbreak.height_m is None:
        raise blame((*keys, "height_m"), "it is missing", "Give the height of the windbreak.")
    else:
        lines = [shapely.linestrings(typed_points(windbreak.line, basin.dem, blame, (*keys, "line"), report))]
    columns, found = {}, find_columns(sheet, _BARRIER_MEASURES) if sheet else {}
    if sheet:
        report_columns(sheet, _BARRIER_MEASURES, found, report)
    for name, limits in _BARRIER_LIMITS.items():
        given = getattr(windbreak, name)
        required = name not in _BARRIER_DEFAULTS and given is None
        column = found.get(name, Column(name))
        values = column.numbers(sheet, *limits, required=required) if sheet else np.full(len(lines), np.nan)
        if given is None and (lacking := int(np.isnan(values).sum())):
            report.warn(f"{lacking} barriers of {source} have no {name}; {_BARRIER_DEFAULTS[name]:g} is used.")
        columns[name] = np.nan_to_num(values, nan=_BARRIER_DEFAULTS.get(name, 0.0) if given is None else given)
    return gpd.GeoDataFrame(columns, geometry=lines, crs=grid.crs)


def barrier_segments(barriers: gpd.GeoDataFrame, grid: Grid) -> Table[Segment]:
    """The barriers' straight pieces."""
    lines, barrier = shapely.get_parts(barriers.geometry.array, return_index=True)
    points, line = shapely.get_coordinates(lines, return_index=True)
    east_m, south_m = points[:, 0] - grid.west_m, grid.north_m - points[:, 1]
    start = np.flatnonzero(np.diff(line) == 0)
    ends = {
        "east_0_m": east_m[start],
        "south_0_m": south_m[start],
        "east_1_m": east_m[start + 1],
        "south_1_m": south_m[start + 1],
    }
    return table(
        Segment,
        len(start),
        **ends,
        **{name: barriers[name].to_numpy()[barrier[line[start]]] for name in _BARRIER_LIMITS},
    )


def _hill_factors(files: Path | list[Path], basin: Basin, grid: Grid, report: Report) -> list[Array]:
    paths = [files] if isinstance(files, Path) else files
    bands = [(path, band) for path in paths for band in range(1, band_count(path) + 1)]
    if len(bands) not in (1, DIRECTIONS):
        remedy = f"Give {DIRECTIONS}, clockwise from a north wind, or one for all directions."
        raise input_error(paths[0], "", f"the hill factors have {len(bands)} bands", remedy)
    factors = []
    for path, band in bands:
        factor = read_onto(path, grid, basin.dem.source_crs, report, band=band, smooth=True)
        if (factor < 0).any() or (factor > _GREATEST_HILL_FACTOR).any():
            problem = f"it has factors outside 0 to {_GREATEST_HILL_FACTOR:g}"
            raise input_error(path, f"band {band}", problem, "Give the local wind / the wind on flat land.")
        if np.isnan(factor).any():
            report.warn(f"{path.name} does not cover the whole wind grid; a factor of 1 is used where it has no data.")
        factors.append(np.nan_to_num(factor, nan=1.0).astype(np.float32))
    return factors * (DIRECTIONS // len(factors))


def _regions(path: Path, field: str | None, basin: Basin, grid: Grid, report: Report) -> gpd.GeoDataFrame:
    frame = read_layer(path, "polygons", grid, basin.dem.source_crs, report)
    if frame.empty:
        raise input_error(path, "", "none of its polygons is near the basin", "Check its CRS and extent.")
    sheet = attribute_sheet(path, frame)
    if field and column_key(field) not in sheet:
        raise input_error(path, "", f"it has no field '{field}'", suggestion(field, sheet.columns))
    given = sheet.text(column_key(field or "name"))
    names = np.array([name or f"feature {fid}" for name, fid in zip(given, sheet.lines, strict=True)], object)
    names[names == BASIN_REGION] = f"{BASIN_REGION} ({path.stem})"
    if len(set(names)) < len(names):
        shared = sorted({name for name in names if (names == name).sum() > 1})
        report.warn(f"Polygons of {path.name} that share a name form one region: {listed(shared)}.")
    return gpd.GeoDataFrame({"name": names}, geometry=frame.geometry.array, crs=grid.crs).dissolve(
        "name", as_index=False, sort=False
    )


def nodes_within(polygon: shapely.Geometry, grid: Grid) -> Array:
    """Flat indices of the nodes whose centres lie in a polygon."""
    west, south, east, north = polygon.bounds
    top, left = np.clip(np.floor(grid.position(west, north)), 0, np.subtract(grid.shape, 1)).astype(int).tolist()
    bottom, right = np.clip(np.ceil(grid.position(east, south)), (top + 1, left + 1), grid.shape).astype(int).tolist()
    rows, columns = np.nonzero(rasterize([polygon], 1, grid.window(top, left, (bottom - top, right - left))) > 0)
    return (rows + top) * grid.shape[1] + columns + left
