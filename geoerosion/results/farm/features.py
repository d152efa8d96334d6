"""The layers of gullies and strips, and of the sites that suit waterways and basins."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from geoerosion.engine.simulation import Simulation
from geoerosion.inputs.landscape.fields import ID
from geoerosion.inputs.landscape.flow_paths import FlowPaths
from geoerosion.inputs.landscape.sites import DAM_HEIGHT_M, basin_sites, shapes_of, waterway_sites
from geoerosion.inputs.loading import Inputs
from geoerosion.numerics.records import Array
from geoerosion.numerics.units import M3_PER_MM_HA, SECONDS_PER_HOUR
from geoerosion.results.farm.fields import gully_pixels
from geoerosion.results.layers import Layers, ratio
from geoerosion.terrain.attributes import LEAST_SLOPE
from geoerosion.terrain.gully_lines import Lines
from geoerosion.water.peak_flow import RATIO_STEPS
from geoerosion.water.waterways import waterway_size_m
from geoerosion.weather.precipitation import design_rain_mm
from gis_io.vectors import outlines

_DESIGN_YEARS = 10
_ROW_CROP_CURVE_NUMBERS = np.array([67, 78, 85, 89])  # TR-55, for groups A to D
_NARROWEST_WATERWAY_M = 5.0  # our own: machines must be able to mow and cross it


def feature_layers(simulation: Simulation, years: float) -> Layers:
    """Each but `gullies` is left out if it would be empty."""
    inputs = simulation.inputs
    if (paths := inputs.paths) is None:
        return {}
    layers = {
        "strips": _strips(simulation, paths, years),
        "waterway_sites": _waterway_sites(simulation, paths),
        "basin_sites": _basin_sites(inputs, paths),
    }
    return {"gullies": _gullies(simulation, paths, years)} | {name: one for name, one in layers.items() if len(one)}


def _layer(inputs: Inputs, pixels: Array | None, columns: dict[str, Any], shapes: Any) -> gpd.GeoDataFrame:
    """With the field in which each of the `pixels` lies."""
    if inputs.fields and pixels is not None:
        field = np.where(pixels >= 0, inputs.fields.field_at.flat[pixels], -1)
        columns = {ID: inputs.fields.parcels.frame[ID].convert_dtypes().reindex(field).array} | columns
    return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(shapes).array, crs=inputs.basin.grid.crs)


def _gullies(simulation: Simulation, paths: FlowPaths, years: float) -> gpd.GeoDataFrame:
    inputs, gullies, sums = simulation.inputs, simulation.model.sources.gullies, simulation.water.gullies
    placed, pixels, found = inputs.sources.gullies, gully_pixels(simulation), len(paths.gullies.foot)
    drawn = [
        one.shape if one.shape and one.shape.geom_type == "LineString" else _down_from(one.pixel, gully, inputs, paths)
        for one, gully in zip(placed, np.asarray(gullies), strict=False)
    ]
    columns = {
        "name": np.array([*(one.settings.name for one in placed), *(f"found {n + 1}" for n in range(found))], object),
        "kind": np.where(gullies["ephemeral"], "ephemeral", "classic").astype(object),
        "origin": np.array(["placed"] * len(placed) + ["found"] * found, object),
        "cell_id": inputs.basin.labels_of("cell")[gullies["cell"]],
        **{name: gullies[name] for name in ("length_m", "slope", "drainage_area_ha")},
        "erosion_t_yr": sums["eroded_t"] / years,
        "delivered_t_yr": sums["delivered_t"] / years,
    }
    layer = _layer(inputs, pixels, columns, [*drawn, *shapes_of(paths.gullies.lines, paths.flow, inputs.basin.grid)])
    layer.attrs["geometry_type"] = "LineString"  # for when there are none
    return layer


def _down_from(pixel: int | None, gully: Any, inputs: Inputs, paths: FlowPaths) -> shapely.Geometry:
    """A gully that was not drawn is shown as a step of the flow at its point, or where its cell drains most."""
    if pixel is None:
        pixel = int((paths.flow.upslope_pixels * (inputs.basin.watershed.cell_index.ravel() == gully["cell"])).argmax())
    return shapes_of(Lines(np.array([pixel]), np.array([0])), paths.flow, inputs.basin.grid)[0]


def _strips(simulation: Simulation, paths: FlowPaths, years: float) -> gpd.GeoDataFrame:
    """Where strips meet, a crossing is credited to the later one."""
    grid, strips, shapes = simulation.inputs.basin.grid, [one for one in paths.strips if len(one.pixels)], []
    owner = np.full(len(paths.channel) if strips else 0, -1, np.int32)
    for number, strip in enumerate(strips):
        owner[strip.pixels] = number
        land = outlines((owner == number).reshape(grid.shape).astype(np.int32) - 1, grid)[0]
        shapes.append(strip.shape.intersection(shapely.make_valid(land)))
    of_crossing = owner[paths.crossings.pixel] if paths.crossings and strips else np.zeros(0, np.int64)
    inflow_t, trapped_t = (
        np.bincount(of_crossing, simulation.water.crossings[name], len(strips)) for name in ("inflow_t", "trapped_t")
    )
    columns = {
        **{name: np.array([getattr(one, name) for one in strips], object) for name in ("name", "management")},
        "width_m": np.array([one.width_m for one in strips]),
        "area_ha": np.array([one.cover.sum() * grid.pixel_ha for one in strips]),
        "inflow_t_yr": inflow_t / years,
        "trapped_t_yr": trapped_t / years,
        "trap_efficiency": ratio(trapped_t, inflow_t),
    }
    return _layer(simulation.inputs, None, columns, list(map(_areas_only, shapes)))


def _areas_only(shape: shapely.Geometry) -> shapely.Geometry:
    parts = shapely.get_parts(shape)
    return shapely.MultiPolygon(list(parts[shapely.get_dimensions(parts) == 2]))


def _waterway_sites(simulation: Simulation, paths: FlowPaths) -> gpd.GeoDataFrame:
    inputs, grid = simulation.inputs, simulation.inputs.basin.grid
    lines = waterway_sites(paths, grid, inputs.fields.field_at if inputs.fields else None)
    feet, shapes = lines.pixels[lines.lasts()], shapes_of(lines, paths.flow, grid)
    slope = np.maximum(np.bincount(lines.line, paths.slope[lines.pixels]) / np.bincount(lines.line), LEAST_SLOPE)
    area_ha = paths.flow.upslope_pixels[feet] * grid.pixel_ha
    peak_m3_s = _design_peak_m3_s(simulation, feet, area_ha)
    columns = {
        "length_m": shapely.length(shapes),
        "slope": slope,
        "drainage_area_ha": area_ha,
        "peak_m3_s": peak_m3_s,
        "width_m": np.maximum(waterway_size_m(peak_m3_s, slope)[0], _NARROWEST_WATERWAY_M),
    }
    return _layer(inputs, feet, columns, shapes)


def _design_peak_m3_s(simulation: Simulation, pixels: Array, area_ha: Array) -> Array:
    """By TR-55, from row crops on the soil at each pixel, with the time of concentration of its cell."""
    inputs = simulation.inputs
    rain_mm = max(design_rain_mm(inputs.weather.climate.precip_mm, _DESIGN_YEARS), 1e-9)
    group = inputs.soils["hydrologic_group"][inputs.landscape.pixel_unit.flat[pixels]]
    position = np.minimum(0.2 * (25400 / _ROW_CROP_CURVE_NUMBERS[group] - 254) / rain_mm, 1) * RATIO_STEPS
    step, cell = np.minimum(position.astype(np.int64), RATIO_STEPS - 1), inputs.basin.watershed.cell_index.flat[pixels]
    low, high = (simulation.model.hillslopes.peak_curves[at, cell, 0] for at in (step, step + 1))
    return (low + (position - step) * (high - low)) * rain_mm * area_ha * M3_PER_MM_HA / SECONDS_PER_HOUR


def _basin_sites(inputs: Inputs, paths: FlowPaths) -> gpd.GeoDataFrame:
    """`area_ha` and `depth_m` are the keys of an impoundment with that storage."""
    sites, grid = basin_sites(paths, inputs.basin), inputs.basin.grid
    columns = {
        "drainage_area_ha": paths.flow.upslope_pixels[sites.pixel] * grid.pixel_ha,
        "dam_length_m": sites.dam_length_m,
        "storage_m3": sites.storage_m3,
        "area_ha": sites.area_ha,
        "depth_m": np.full(len(sites.pixel), DAM_HEIGHT_M),
    }
    return _layer(inputs, sites.pixel, columns, shapely.points(grid.centres(sites.pixel)))
