"""Maps of where soil goes on the slopes: what water drops and delivers, and what tillage moves."""

import numpy as np

from geoerosion.engine.simulation import Simulation
from geoerosion.inputs.farming.disturbance import tillage_transport_kg_m_yr
from geoerosion.inputs.landscape.flow_paths import FlowPaths
from geoerosion.inputs.loading import Inputs
from geoerosion.numerics.records import Array
from geoerosion.terrain.flow import NOWHERE
from geoerosion.terrain.tillage import tillage_loss_t_ha
from geoerosion.water.deposition import Slopes, settled
from gis_io.errors import listed


def slope_maps(simulation: Simulation, water_t_ha: Array, of_storm: bool) -> dict[str, Array]:
    """A basin from tables has none."""
    inputs = simulation.inputs
    if (paths := inputs.paths) is None:
        return {}
    grid, order, cells = inputs.basin.grid, paths.flow.order, simulation.water.cells
    loss_t_ha = water_t_ha.ravel()[order]
    delivery = np.divide(cells["delivered_t"], cells["eroded_t"], out=np.ones(len(cells)), where=cells["eroded_t"] > 0)
    delivered = np.minimum(delivery, 1) * np.bincount(paths.slopes.cell, loss_t_ha)
    maps = {}
    for name, values in zip(
        ("net_water_erosion", "delivered_sediment"),
        settled(_with_traps(simulation, paths, delivery), loss_t_ha, delivered),
        strict=True,
    ):
        maps[name] = np.full(grid.shape, np.nan, np.float32)
        maps[name].flat[order] = values
    return maps if of_storm else maps | {"tillage_erosion": _tillage_erosion(inputs)}


def _with_traps(simulation: Simulation, paths: FlowPaths, delivery: Array) -> Slopes:
    """Terraces and `filter_strip_m` hold soil where it is lost, as they have no place of their own on the map."""
    model, order, slopes = simulation.model, paths.flow.order, paths.slopes
    leaving = model.hillslopes.field_delivery * np.minimum(model.erodibility.practices["past_terraces"], 1)
    own_share = np.where(paths.channel[order], 0, leaving[simulation.inputs.landscape.pixel_unit.ravel()[order]])
    own_share = np.maximum(own_share, delivery[slopes.cell]).astype(np.float32)
    if paths.crossings is None:
        return slopes._replace(own_share=own_share)
    inflow_t, trapped_t = (simulation.water.crossings[name] for name in ("inflow_t", "trapped_t"))
    passing = np.append(1 - trapped_t / np.maximum(inflow_t, 1e-300), 1).astype(np.float32)
    crossing = paths.crossings.holding[order]
    enters = (slopes.below != NOWHERE) & (crossing[slopes.below] != crossing)
    return slopes._replace(
        own_share=own_share * np.where(paths.channel[order], 1, passing[crossing]),
        onward_share=np.where(enters, passing[crossing[slopes.below]], 1),
    )


def _tillage_erosion(inputs: Inputs) -> Array:
    """Where no field is drawn, land of one management stands for one."""
    basin, unit = inputs.basin, inputs.landscape.pixel_unit
    by_name = {name: tillage_transport_kg_m_yr(one) for name, one in {m.name: m for m in inputs.managements}.items()}
    transport_kg_m = np.array([by_name[one.name] for one in inputs.managements], np.float32)
    if unknown := [name for name, value in by_name.items() if np.isnan(value)]:
        inputs.warn(f"Tillage erosion is left out under {listed(unknown)}; tillage_transport_kg_m_yr would give it.")
    field = -1 - inputs.landscape.management.astype(np.int32)[unit]
    transport_kg_m = np.where(basin.inside, transport_kg_m[unit], np.float32(np.nan))
    if inputs.fields:
        field = np.where(inputs.fields.field_at >= 0, inputs.fields.field_at, field)
        transport_kg_m.flat[np.flatnonzero(np.bincount(inputs.fields.pixel) > 1)] = 0  # on the edge of two fields
    loss_t_ha = tillage_loss_t_ha(basin.elevation_on(basin.grid), basin.grid.pixel_m, transport_kg_m, field)
    return np.where(np.isnan(transport_kg_m), np.float32(np.nan), loss_t_ha)
