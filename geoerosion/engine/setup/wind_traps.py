"""Finds the nodes at which a channel or a pond catches saltation, and how much each can hold.

A channel counts by its own drainage area, pixel by pixel, so it does not matter where the reaches start or end.
"""

import numpy as np
import shapely

from geoerosion.inputs.loading import Inputs
from geoerosion.inputs.terrain.basin import Basin
from geoerosion.numerics.records import Array
from geoerosion.numerics.units import M2_PER_HA
from geoerosion.wind.sweep import OUTSIDE
from geoerosion.wind.traps import DRIFT_DENSITY_KG_M3, Channels, add_downstream
from gis_io.grid import Grid
from gis_io.vectors import rasterize


def traps_on(grid: Grid, inputs: Inputs) -> tuple[Array, Channels]:
    """A raster of the reach that catches saltation at each node, and those of its nodes that can fill."""
    basin, watershed = inputs.basin, inputs.basin.watershed
    sink, capacity_kg = _channel_nodes(grid, inputs)
    pond = _pond_nodes(grid, basin)
    nodes = np.flatnonzero((capacity_kg > 0) & (pond == OUTSIDE))
    receiver, capacity_kg = watershed.reaches["receiver_id"] - 1, capacity_kg.ravel()[nodes]
    above_kg = np.bincount(sink.ravel()[nodes], capacity_kg, len(receiver)).astype(np.float64)
    add_downstream(receiver, above_kg)
    channels = Channels(nodes, capacity_kg, receiver, above_kg, *_patches(inputs))
    return np.where(pond == OUTSIDE, sink, pond), channels


def _channel_nodes(grid: Grid, inputs: Inputs) -> tuple[Array, Array]:
    """Rasters of the reach at each node, and of the drift that fills it to its banks, kg."""
    basin, watershed, size = inputs.basin, inputs.basin.watershed, inputs.project.channels
    area_ha = watershed.channel_area_ha
    large = np.flatnonzero((area_ha >= inputs.project.wind.trapping_area_ha) & (watershed.channel_receivers >= 0))
    ends = np.stack([watershed.channel_pixels[large], watershed.channel_receivers[large]], axis=1)
    pieces = shapely.linestrings(basin.grid.centres(ends))
    section_m2 = (
        size.width_at_1_ha_m * size.depth_at_1_ha_m * area_ha[large] ** (size.width_exponent + size.depth_exponent)
    )
    # Every node that a line touches, or a tube could slip diagonally between two of them.
    piece = rasterize(pieces, np.arange(len(large)), grid, all_touched=True)
    weight = np.append(section_m2, 0.0)[piece]
    whole_kg = DRIFT_DENSITY_KG_M3 * (section_m2 * shapely.length(pieces)).sum()
    reach = np.append(watershed.channel_reach_ids[large] - 1, OUTSIDE)[piece]
    return reach, weight * whole_kg / (weight.sum() or 1.0)


def _pond_nodes(grid: Grid, basin: Basin) -> Array:
    """A raster of the reach of each wet pond, which is taken as a disc around its dam."""
    wet = np.array([dam.settings.kind == "wet" for dam in basin.dams], bool)
    radii_m = np.sqrt(np.array([dam.area_ha for dam in basin.dams]) * M2_PER_HA / np.pi)[wet]
    dams = shapely.points(basin.grid.centres(basin.dam_pixels[wet]))
    return rasterize(np.append(shapely.buffer(dams, radii_m), dams), np.tile(basin.dam_reach_ids[wet] - 1, 2), grid)


def _patches(inputs: Inputs) -> tuple[Array, Array, Array]:
    basin, units = inputs.basin, len(inputs.soils)
    reach = basin.watershed.cells["reach_id"][basin.watershed.cell_index[basin.inside]] - 1
    pairs, pixels = np.unique(reach * units + inputs.landscape.pixel_unit[basin.inside], return_counts=True)
    return pairs // units, pairs % units, pixels * basin.grid.pixel_m**2
