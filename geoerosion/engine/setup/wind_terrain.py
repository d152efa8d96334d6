"""Lays the landscape out for the wind: what catches saltation, what slows the wind, and whose accounts a node is in."""

import functools

import numpy as np
from scipy import ndimage

from geoerosion.engine.setup.wind_traps import traps_on
from geoerosion.inputs.landscape.land_units import WindGrid
from geoerosion.inputs.loading import Inputs
from geoerosion.inputs.structures.wind_layers import barrier_segments, nodes_within
from geoerosion.numerics.records import Array, table
from geoerosion.weather.windgen import DIRECTIONS, SECTOR_DEG, sector_of
from geoerosion.wind.airflow.course import course_of
from geoerosion.wind.airflow.hills import hills_of
from geoerosion.wind.airflow.shelter import Canopy, shelter_by_barriers, shelter_by_forest
from geoerosion.wind.editions import Edition
from geoerosion.wind.landscape import Terrain

# The shelter of a wind that glances along a barrier changes too fast for the 16 sectors of a wind rose.
_SHELTER_STEP_DEG = SECTOR_DEG / 2


def wind_terrain(inputs: Inputs, nodes: WindGrid, edition: Edition) -> Terrain:
    """The first region is the basin; the user's follow."""
    grid, simulated = nodes.grid, nodes.unit.ravel() >= 0
    factors = _speed_factors(inputs, nodes, edition)
    in_basin = nodes.pixels_covered(inputs.basin.inside) * (inputs.basin.grid.pixel_m / grid.pixel_m) ** 2 >= 0.5
    regions = [np.flatnonzero(in_basin), *(nodes_within(polygon, grid) for polygon in nodes.layers.regions.geometry)]
    sink, channels = traps_on(grid, inputs)
    return Terrain(
        unit=nodes.unit,
        sink=sink,
        node_m=(grid.pixel_m, grid.pixel_m),
        speed_factor=functools.cache(lambda from_deg: factors[round(from_deg / _SHELTER_STEP_DEG) % len(factors)]),
        greatest_factor=max(float(factor.ravel()[simulated].max()) for factor in factors),
        regions=[region[simulated[region]] for region in regions],
        channels=channels,
        grid_bearing_deg=grid.compass().grid_bearing_deg,
    )


def _speed_factors(inputs: Inputs, nodes: WindGrid, edition: Edition) -> list[Array]:
    """For each of 32 true directions, the hills' factor times that of the best shelter."""
    settings, grid = inputs.project.wind, nodes.grid
    node_m = (grid.pixel_m, grid.pixel_m)
    hills = (
        hills_of(_gapless(inputs.basin.elevation_on(grid)), grid.pixel_m, settings.hill_length_m)
        if settings.hills is True
        else None
    )
    segments = barrier_segments(nodes.layers.barriers, grid)
    canopies = table(
        Canopy,
        len(inputs.managements),
        height_m=[management.settings.shelter_height_m for management in inputs.managements],
        porosity=[management.settings.shelter_porosity for management in inputs.managements],
    )
    factors, compass = [], grid.compass()
    for step in range(2 * DIRECTIONS):
        from_deg, factor = compass.grid_bearing_deg(step * _SHELTER_STEP_DEG), np.ones(grid.shape, np.float32)
        if len(segments):
            shelter_by_barriers(edition, segments, from_deg, node_m, factor)
        if canopies["height_m"].any():
            shelter_by_forest(
                edition, course_of(from_deg, grid.shape, *node_m), nodes.unit.ravel(), canopies, factor.ravel()
            )
        if hills:
            factor *= hills.speed_factor(from_deg)
        elif nodes.layers.hill_factors:
            factor *= nodes.layers.hill_factors[sector_of(step * _SHELTER_STEP_DEG)]
        factors.append(factor)
    return factors


def _gapless(elevation_m: Array) -> Array:
    if not np.isnan(elevation_m).any():
        return elevation_m
    return elevation_m[
        tuple(ndimage.distance_transform_edt(np.isnan(elevation_m), return_distances=False, return_indices=True))
    ]
