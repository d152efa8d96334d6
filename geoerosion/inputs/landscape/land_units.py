"""Divides the basin and the wind grid into land units."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import ndimage, sparse

from geoerosion.inputs.landscape.changes import LandChanges
from geoerosion.inputs.landscape.class_layers import UNMAPPED, Layer
from geoerosion.inputs.landscape.management_areas import describe_managements
from geoerosion.inputs.landscape.stations import Stations
from geoerosion.inputs.limits import excess
from geoerosion.inputs.structures.wind_layers import WindLayers, load_wind_layers, nodes_within
from geoerosion.inputs.terrain.basin import Basin
from geoerosion.numerics.records import Array
from geoerosion.numerics.units import M2_PER_HA
from geoerosion.project.places import Blame
from geoerosion.project.schema.project import Project
from geoerosion.terrain.slope import ls_factor, uniform_ls_factor
from geoerosion.weather.precipitation import elevation_factor
from gis_io.errors import Report, listed
from gis_io.grid import Grid

_ZONE_WIDTH = 0.02  # in precipitation factor
_SLOPE_CLASS_LIMITS = np.array([0.005, 0.01, 0.02, 0.03, 0.05, 0.07, 0.09, 0.12, 0.16, 0.2, 0.25, 0.35])


class WindGrid(NamedTuple):
    """The nodes over the basin and its margin."""

    grid: Grid
    unit: Array  # -1 beyond the margin
    row_overlap: sparse.csr_array  # [pixel row, node row] share of the pixel's height
    column_overlap: sparse.csr_array
    layers: WindLayers

    def onto_pixels(self, node_values: Array) -> Array:
        """Area-weighted means over the pixels of the basin's grid."""
        return self.row_overlap @ (self.column_overlap @ node_values.T).T

    def pixels_covered(self, chosen: Array) -> Array:
        """How many of the chosen pixels' worth of area each node covers."""
        return self.row_overlap.T @ (self.column_overlap.T @ chosen.T.astype(np.float64)).T


class Themes(NamedTuple):
    """The two maps, and what their classes ask of the terrain."""

    layers: tuple[Layer, Layer]  # soil and management
    stations: Stations
    sloping_soils: Array  # per soil, whether its water balance feels the slope
    changes: LandChanges

    def feels_slope(self, soil: Array, management: Array) -> Array:
        """Such land is divided into slope classes."""
        return self.sloping_soils[soil] | np.array([one.feels_slope for one in self.changes.managements])[management]

    def terrace_spacing_m(self, management: Array) -> Array:
        """NaN without terraces."""
        return np.array([one.settings.terrace_spacing_m for one in self.changes.managements], np.float64)[management]


class Landscape(NamedTuple):
    """Each land unit's soil and management (indices into the soils and managements) and precipitation factor."""

    soil: Array
    management: Array
    station: Array
    precipitation_factor: Array
    slope: Array  # of its soil and slope class; 0 for a unit that does not feel it
    ls_factor: Array  # per pixel, shortened by terraces
    pixel_unit: Array  # -1 outside the basin
    wind: WindGrid | None
    typical_ls_factor: Array  # per unit, of its soil and slope class; NaN for one that does not feel its slope


def load_landscape(
    project: Project, basin: Basin, maps: Themes, with_wind: bool, blame: Blame, report: Report
) -> Landscape:
    """A land unit is a soil under one management and weather station, in one precipitation zone and slope class."""
    themes, layers = [], maps.layers
    for layer in layers:
        with report.collecting():
            themes.append(layer.over_basin(basin, report)[basin.inside])
    report.raise_faults()
    themes[1] = maps.changes.applied(themes[1], basin.grid, basin.inside, basin, report)
    describe_managements(project, maps.changes.managements, themes[1], basin.pixel_areas_ha, report)
    station = maps.stations.on(basin.grid, basin.inside, basin, report)
    factor = (
        _precipitation_factor(project, basin.elevation_on(basin.grid)[basin.inside], basin)
        / maps.stations.height_factor[station]
    )
    if factor.min() < 0:
        keys = ("weather", "precipitation_by_elevation")
        raise blame(
            keys, "it gives part of the basin negative precipitation", "Add a pair nearer the basin's elevation."
        )
    pixels, wind = len(factor), None
    slope = _slope(basin, basin.grid, basin.inside, maps.feels_slope(*themes))
    terraced_ls = _ls_between_terraces(project, basin, maps.terrace_spacing_m(themes[1]))
    if with_wind:
        wind, simulated, node_themes = _wind_grid(project, basin, layers, blame, report)
        node_themes = [theme[simulated] for theme in node_themes]
        node_themes[1] = maps.changes.applied(node_themes[1], wind.grid, simulated, basin, report)
        themes = [np.append(theme, on_nodes) for theme, on_nodes in zip(themes, node_themes, strict=True)]
        station = np.append(station, maps.stations.on(wind.grid, simulated, basin, report))
        node_factor = (
            _precipitation_factor(project, basin.elevation_on(wind.grid)[simulated], basin)
            / maps.stations.height_factor[station[pixels:]]
        )
        factor = np.append(factor, np.clip(node_factor, factor.min(), factor.max()))
        slope = np.append(slope, _slope(basin, wind.grid, simulated, maps.feels_slope(*node_themes)))

    zone = np.round(factor / _ZONE_WIDTH).astype(np.int64)
    shape = (
        len(layers[0].names),
        len(maps.changes.managements),
        int(zone.max()) + 1,
        len(_SLOPE_CLASS_LIMITS) + 1,
        len(maps.stations.names),
    )
    slope_class = np.searchsorted(_SLOPE_CLASS_LIMITS, slope)
    unit, combinations = pd.factorize(
        np.ravel_multi_index((themes[0], themes[1], zone, slope_class, station), shape), sort=True
    )
    soil, management, unit_zone, unit_class, unit_station = np.unravel_index(combinations, shape)
    # From the basin's pixels alone, so that turning the wind on leaves the water as it was.
    zone_pixels = np.bincount(zone[:pixels], minlength=shape[2])
    zone_factor = np.bincount(zone[:pixels], factor[:pixels], shape[2]) / np.maximum(zone_pixels, 1)
    zone_factor = np.where(zone_pixels > 0, zone_factor, np.arange(shape[2]) * _ZONE_WIDTH)
    pixel_unit = np.full(basin.grid.shape, -1, np.int32)
    pixel_unit[basin.inside] = unit[:pixels]
    if wind:
        wind.unit[simulated] = unit[pixels:]
    unit_slope, typical_ls = np.bincount(unit, slope) / np.bincount(unit), np.full(len(soil), np.nan)
    if unit_slope.any():
        class_slope, class_ls = _class_means(basin, themes[0][:pixels], shape[0])[:, soil, unit_class]
        known = (unit_slope > 0) & np.isfinite(class_slope)
        unit_slope = np.where(known, class_slope, unit_slope)
        spacing_m = np.nan_to_num(maps.terrace_spacing_m(management), nan=np.inf)
        typical_ls[known] = np.minimum(class_ls, uniform_ls_factor(unit_slope, spacing_m))[known]
    return Landscape(
        soil, management, unit_station, zone_factor[unit_zone], unit_slope, terraced_ls, pixel_unit, wind, typical_ls
    )


def _class_means(basin: Basin, soil: Array, soils: int) -> Array:
    """Slope and LS by [soil, slope class]; NaN where the basin has no such land.

    All of that land counts, however it is farmed, so that changing one field leaves the units of the others alone.
    """
    slope, classes = basin.slope_on(basin.grid)[basin.inside], len(_SLOPE_CLASS_LIMITS) + 1
    group = soil.astype(np.int64) * classes + np.searchsorted(_SLOPE_CLASS_LIMITS, slope)
    area_ha, *sums = (
        np.bincount(group, basin.pixel_areas_ha * values, soils * classes)
        for values in (1.0, slope, basin.watershed.ls_factor[basin.inside])
    )
    return (np.array(sums) / np.where(area_ha > 0, area_ha, np.nan)).reshape(2, soils, classes)


def _ls_between_terraces(project: Project, basin: Basin, spacing_m: Array) -> Array:
    """The raster of LS. Terraces end slopes as `max_slope_length_m` does; `spacing_m` is NaN where there are none."""
    if np.isnan(spacing_m).all():
        return basin.watershed.ls_factor
    ls, terraced = basin.watershed.ls_factor.copy(), basin.inside.copy()
    terraced[basin.inside] = np.isfinite(spacing_m)
    slope, spacing_m = basin.slope_on(basin.grid)[terraced], spacing_m[np.isfinite(spacing_m)]
    if (segments_m := basin.watershed.slope_segments_m) is None:  # a cell of a table is one whole slope
        ls[terraced] = np.minimum(ls[terraced], uniform_ls_factor(slope, spacing_m))
    else:
        top_m, own_m = segments_m[:, terraced].astype(np.float64)
        longest_m = np.minimum(spacing_m, project.terrain.max_slope_length_m)
        ls[terraced] = ls_factor(slope, top_m, own_m, longest_m, project.terrain.ls_method)
    return ls


def _slope(basin: Basin, grid: Grid, chosen: Array, wanted: Array) -> Array:
    """The slope of each chosen pixel where it is wanted, and 0 elsewhere."""
    return basin.slope_on(grid)[chosen] * wanted if wanted.any() else np.zeros(len(wanted))


def _precipitation_factor(project: Project, elevation_m: Array, basin: Basin) -> Array:
    station_m = project.weather.station_elevation_m
    elevation_m = np.nan_to_num(elevation_m, nan=basin.mean_elevation_m)
    return elevation_factor(elevation_m, station_m or 0.0, project.weather.precipitation_by_elevation)


def _wind_grid(
    project: Project, basin: Basin, layers: tuple[Layer, Layer], blame: Blame, report: Report
) -> tuple[WindGrid, Array, list[Array]]:
    node_m, pixel_m = project.wind.node_spacing_m, basin.grid.pixel_m
    margin = math.ceil(project.wind.margin_m / node_m) + 1  # the outermost nodes are never simulated
    rows, columns = (math.ceil(count * pixel_m / node_m) + 2 * margin for count in basin.grid.shape)
    if too_many := excess("wind nodes", rows * columns) or excess("pixels of wind maps", basin.inside.size):
        raise blame(("wind", "node_spacing_m"), *too_many)
    west_m, north_m = basin.grid.west_m - margin * node_m, basin.grid.north_m + margin * node_m
    grid = Grid(basin.grid.crs, west_m, north_m, node_m, (rows, columns))
    wind = WindGrid(
        grid,
        np.full((rows, columns), -1, np.int32),
        _overlap(basin.grid.shape[0], rows, node_m / pixel_m, margin),
        _overlap(basin.grid.shape[1], columns, node_m / pixel_m, margin),
        load_wind_layers(project, basin, grid, blame, report),
    )
    touching = wind.pixels_covered(basin.inside) > 1e-9
    near = ndimage.distance_transform_edt(~touching) <= margin - 1
    themes = [layer.around_basin(wind.grid, touching, basin, report) for layer in layers]
    simulated = near & (themes[0] != UNMAPPED) & (themes[1] != UNMAPPED)
    if (unmapped := (near & ~simulated).sum()) > 0:
        report.warn(
            f"{unmapped / max(1, (near & ~touching).sum()):.0%} of the wind margin around the basin has no soil or "
            "management; no soil blows in from there."
        )
    _warn_of_cut_regions(wind, simulated, report)
    return wind, simulated, themes


def _warn_of_cut_regions(wind: WindGrid, simulated: Array, report: Report) -> None:
    regions = wind.layers.regions
    simulated_ha = [
        simulated.ravel()[nodes_within(polygon, wind.grid)].sum() * wind.grid.pixel_ha for polygon in regions.geometry
    ]
    if len(cut := regions["name"][np.array(simulated_ha) < 0.8 * regions.area / M2_PER_HA]):
        report.warn(
            f"Only part of wind region {listed(cut)} has nodes, and its accounts are of that part; "
            "widen [wind] margin_m, or for a small region lower node_spacing_m."
        )


def _overlap(pixels: int, nodes: int, node_size: float, margin: int) -> sparse.csr_array:
    """Along one axis, in pixel widths, how much of each pixel each node covers."""
    node_edges = (np.arange(nodes + 1) - margin) * node_size
    edges = np.union1d(np.arange(pixels + 1), np.clip(node_edges, 0, pixels))
    middles = (edges[:-1] + edges[1:]) / 2
    where = (
        np.minimum(middles.astype(np.int64), pixels - 1),
        np.minimum(np.searchsorted(node_edges, middles) - 1, nodes - 1),
    )
    return sparse.csr_array((np.diff(edges), where), shape=(pixels, nodes))
