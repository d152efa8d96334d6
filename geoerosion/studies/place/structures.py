"""Lays out a practice's windbreaks, strips, waterways or basin on each field."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import shapely

from geoerosion.inputs.landscape.fields import Fields
from geoerosion.inputs.landscape.sites import DAM_HEIGHT_M, basin_sites, shapes_of, waterway_sites
from geoerosion.inputs.loading import Inputs
from geoerosion.numerics.records import Array
from geoerosion.numerics.units import M2_PER_HA
from geoerosion.studies.place.practices import PracticeSection
from geoerosion.terrain.slope import gradient
from geoerosion.weather.windgen import DIRECTIONS, SECTOR_DEG, sector_of
from gis_io.grid import transformer

_ERODING_WIND_M_S = 8.0
_FACING = math.cos(math.radians(60))  # an edge faces a wind, or the fall of the land, within this of head-on
_SHORTEST_STRIP_M = 30.0
_USUAL_GRASS = "pasture"


class Structure(NamedTuple):
    """What one field gets."""

    kind: str  # the project's list that its sections go into
    sections: list[dict[str, Any]]
    length_m: float
    taken_ha: float


def structures_of(name: str, practice: PracticeSection, inputs: Inputs, fields: Fields) -> dict[int, Structure]:
    """By field, for those that have a place for it."""
    if inputs.paths is None:
        return {}
    if practice.basin:
        return _basins(name, practice, inputs, fields)
    shapes = fields.parcels.frame.geometry.to_numpy()
    if practice.windbreak_height_m and inputs.weather.wind is not None:
        true_deg = practice.windbreak_faces_deg or [erosive_wind_deg(inputs)]
        winds = np.radians(list(map(inputs.basin.grid.compass().grid_bearing_deg, true_deg)))
        lines = {field: _windward_edges(shape, winds, inputs) for field, shape in enumerate(shapes)}
        kind, key, width_m = "windbreaks", "line", practice.windbreak_width_m
        keys: dict[str, Any] = {"height_m": practice.windbreak_height_m, "porosity": practice.windbreak_porosity}
    elif width_m := practice.grassed_width_m or 0.0:
        lines = _lower_edges(shapes, width_m, inputs) if practice.strip_width_m else _waterways(inputs, fields)
        kind, key, keys = "changes", "where", {"management": practice.management or _USUAL_GRASS}
    else:
        return {}
    return {
        field: Structure(
            kind,
            [{key: _typed(line, inputs), "width_m": width_m, **keys} for line in own],
            length_m := float(shapely.length(own).sum()),
            length_m * width_m / M2_PER_HA,
        )
        for field, own in lines.items()
        if len(own)
    }


def erosive_wind_deg(inputs: Inputs) -> float:
    """The direction from which the wind has most power to move soil."""
    assert inputs.weather.wind
    speed_m_s, from_deg = inputs.weather.wind
    strong = speed_m_s > min(_ERODING_WIND_M_S, 0.9 * speed_m_s.max())
    return float(np.bincount(sector_of(from_deg[strong]), speed_m_s[strong] ** 3, DIRECTIONS).argmax() * SECTOR_DEG)


def _windward_edges(field: shapely.Geometry, winds: Array, inputs: Inputs) -> Array:
    """The outline is first smoothed, as a cell's follows the pixels."""

    def faces_wind(_: Array, outward: Array) -> Array:
        return (np.cos(outward[:, None] - winds) > _FACING).any(axis=1)

    return _edges(field.simplify(1.5 * inputs.basin.grid.pixel_m), faces_wind, inputs)


def _lower_edges(shapes: Array, width_m: float, inputs: Inputs) -> dict[int, Array]:
    """The middle of a strip that lies within each field, wherever the land falls across its edge."""
    grid = inputs.basin.grid
    east, north = gradient(inputs.basin.elevation_on(grid), grid.pixel_m)
    downhill = np.pad(np.where(inputs.basin.inside, np.arctan2(-east, -north), np.nan), 1, constant_values=np.nan)

    def faces_downhill(middles: Array, outward: Array) -> Array:
        place = np.array([grid.north_m - middles[:, 1], middles[:, 0] - grid.west_m]) // grid.pixel_m + 1
        rows, columns = np.clip(place, 0, np.array(downhill.shape)[:, None] - 1).astype(np.int64)
        return np.cos(outward - downhill[rows, columns]) > _FACING

    inner = shapely.simplify(shapely.buffer(shapes, -width_m / 2, join_style="mitre"), 0.2 * grid.pixel_m)
    lines = (_edges(shape, faces_downhill, inputs) for shape in shapely.segmentize(inner, _SHORTEST_STRIP_M))
    return {
        field: shapely.simplify(own[shapely.length(own) >= _SHORTEST_STRIP_M], 0.01) for field, own in enumerate(lines)
    }


def _edges(field: shapely.Geometry, chosen: Callable[[Array, Array], Array], inputs: Inputs) -> Array:
    """Those that are `chosen` by their middles and by the bearings that they face, joined into lines."""
    parts, edges = shapely.get_parts(field), []
    for polygon in parts[(shapely.get_dimensions(parts) == 2) & ~shapely.is_empty(parts)]:
        corners = shapely.get_coordinates(polygon.exterior)[:: 1 if polygon.exterior.is_ccw else -1]
        east, north = np.diff(corners, axis=0).T
        ends = np.stack([corners[:-1], corners[1:]], axis=1)
        edges += list(shapely.linestrings(ends)[chosen(ends.mean(axis=1), np.arctan2(north, -east))])
    lines = shapely.get_parts(shapely.clip_by_rect(_joined(edges), *inputs.basin.dem.grid.bounds))
    return lines[shapely.length(lines) > 0]


def _joined(lines: Any) -> shapely.Geometry:
    return shapely.line_merge(shapely.multilinestrings(lines) if len(lines) else shapely.MultiLineString())


def _waterways(inputs: Inputs, fields: Fields) -> dict[int, Array]:
    assert inputs.paths
    lines, grid = waterway_sites(inputs.paths, inputs.basin.grid, fields.field_at), inputs.basin.grid
    shapes, owner = shapes_of(lines, inputs.paths.flow, grid), fields.field_at.flat[lines.pixels[lines.lasts()]]
    return {
        int(field): shapely.simplify(shapely.get_parts(_joined(shapes[owner == field])), 0.5 * grid.pixel_m)
        for field in np.unique(owner[owner >= 0])
    }


def _basins(name: str, practice: PracticeSection, inputs: Inputs, fields: Fields) -> dict[int, Structure]:
    assert inputs.paths
    sites, basins = basin_sites(inputs.paths, inputs.basin), {}
    points, areas_ha = shapely.points(inputs.basin.grid.centres(sites.pixel)), sites.area_ha
    for site in np.argsort(inputs.paths.flow.upslope_pixels[sites.pixel], kind="stable"):  # the last one stays
        if (field := int(fields.field_at.flat[sites.pixel[site]])) >= 0:
            section = {
                "name": f"{name} {fields.parcels.frame['field_id'].iloc[field]}",
                "location": _typed(points[site], inputs)[0],
                "snap_radius_m": 0,
                "kind": "dry",
                "area_ha": round(float(areas_ha[site]), 4),
                "depth_m": DAM_HEIGHT_M,
                "clean_out_years": practice.basin_clean_out_years,
            }
            basins[field] = Structure("impoundments", [section], 0.0, 0.0)  # it is dry, and so still farmed
    return basins


def _typed(shape: shapely.Geometry, inputs: Inputs) -> list[list[float]]:
    """Its points as a project file gives them."""
    dem = inputs.basin.dem
    points = np.column_stack(transformer(dem.grid.crs, dem.source_crs).transform(*shapely.get_coordinates(shape).T))
    return list(points.round(7 if dem.source_crs.is_geographic else 2).tolist())
