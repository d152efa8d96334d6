"""The vector layers of a basin, without and with results."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from geoerosion.engine.setup.model import channel_table
from geoerosion.engine.simulation import Simulation
from geoerosion.inputs.terrain.basin import Basin
from geoerosion.inputs.terrain.table_basin import TableBasin
from geoerosion.numerics.records import Array, columns_of
from geoerosion.numerics.units import M3_PER_MM_HA
from geoerosion.project.schema.terrain import ChannelsSection
from gis_io.vectors import outlines

Layers = dict[str, gpd.GeoDataFrame]


def basin_layers(basin: Basin, settings: ChannelsSection) -> Layers:
    """What the terrain alone gives."""
    watershed, grid = basin.watershed, basin.grid
    channels, cells, reaches = (
        channel_table(settings, basin),
        columns_of(watershed.cells),
        columns_of(watershed.reaches),
    )
    del cells["id"], reaches["id"]
    reach_ids, whole = basin.labels_of("reach"), {"area_ha": [basin.area_ha]}
    cells["reach_id"] = reach_ids[cells["reach_id"] - 1]
    reaches["receiver_id"] = np.append(
        np.zeros(1, np.int64).astype(str if reach_ids.dtype == object else np.int64), reach_ids
    )[reaches["receiver_id"]]
    ponds = {
        "name": np.array([dam.name for dam in basin.dams], object),
        "reach_id": reach_ids[basin.dam_reach_ids - 1],
        "kind": np.array([dam.settings.kind for dam in basin.dams], object),
        "area_ha": np.array([dam.area_ha for dam in basin.dams]),
        "depth_m": np.array([dam.depth_m for dam in basin.dams]),
    }
    tables: dict[str, dict[str, Any]] = {
        "boundary": whole,
        "outlet": {"area_ha": reaches["drainage_area_ha"][basin.outlets], "reach_id": reach_ids[basin.outlets]},
        "cells": {"cell_id": basin.labels_of("cell"), **cells},
        "reaches": {"reach_id": reach_ids, **reaches, "width_m": channels["width_m"], "depth_m": channels["depth_m"]},
        "impoundments": ponds,
    }
    shapes = _shapes(basin)
    return {
        name: gpd.GeoDataFrame(
            columns, geometry=shapes.get(name, [None] * len(next(iter(columns.values())))), crs=grid.crs
        )
        for name, columns in tables.items()
    }


def _shapes(basin: Basin) -> dict[str, Any]:
    """A basin from tables has those of its cells at most."""
    if isinstance(basin, TableBasin):
        return (
            {} if basin.shapes is None else {"cells": basin.shapes.to_numpy(), "boundary": [basin.shapes.union_all()]}
        )
    return {
        "boundary": outlines(basin.inside.astype(np.int32) - 1, basin.grid),
        "outlet": shapely.points(basin.grid.centres(basin.watershed.reach_feet[basin.outlets])),
        "cells": outlines(basin.watershed.cell_index, basin.grid),
        "reaches": basin.reach_lines(),
        "impoundments": shapely.points(basin.grid.centres(basin.dam_pixels)),
    }


def run_layers(simulation: Simulation, maps: dict[str, Array], years: float) -> Layers:
    """The basin's layers with the run's results."""
    layers = basin_layers(simulation.inputs.basin, simulation.inputs.project.channels)
    reaches, ponds = simulation.water.routed.reaches, simulation.water.routed.ponds
    trapped_t = ponds["sediment_t"] + ponds["removed_t"]
    results = {
        "cells": _cell_results(simulation, maps, years),
        "reaches": {
            "tc_h": simulation.model.reach_concentration_h,
            "runoff_m3_yr": reaches["runoff_m3"] / years,
            "channel_loss_m3_yr": (reaches["seeped_m3"] + simulation.water.steady.losses.reach_m3) / years,
            "peak_m3_s": reaches["peak_m3_s"],
            "sediment_t_yr": reaches["sediment_t"] / years,
            "deposition_t_yr": reaches["deposited_t"] / years,
            "scour_t_yr": reaches["scoured_t"] / years,
        },
        "impoundments": {
            "inflow_t_yr": ponds["inflow_t"] / years,
            "trapped_t_yr": trapped_t / years,
            "trap_efficiency": ratio(trapped_t, ponds["inflow_t"]),
            "sediment_m3": ponds["sediment_m3"],
            "cleaned_out_t": ponds["removed_t"],
        },
    }
    for name, columns in results.items():
        layer = layers[name].assign(**columns)
        layers[name] = layer[[*layer.columns.drop("geometry"), "geometry"]]
    return layers


def _cell_results(simulation: Simulation, maps: dict[str, Array], years: float) -> dict[str, Array]:
    inputs, totals = simulation.inputs, simulation.water.cells
    inside, area_ha = inputs.basin.inside, inputs.basin.watershed.cells["area_ha"]
    cell_index = inputs.basin.watershed.cell_index[inside]

    def cell_mean(name: str) -> Array:
        if name not in maps:
            return np.full(len(totals), np.nan)
        return np.bincount(cell_index, maps[name][inside]) / np.bincount(cell_index)

    main_unit = simulation.model.sources.main_unit
    return {
        "soil": np.array(inputs.soil_names, object)[main_unit],
        "management": np.array([management.name for management in inputs.managements], object)[main_unit],
        "tc_h": simulation.model.cell_concentration_h,
        "runoff_mm_yr": totals["runoff_m3"] / (area_ha * M3_PER_MM_HA * years),
        "water_erosion_t_ha_yr": totals["eroded_t"] / (area_ha * years),
        "wind_erosion_t_ha_yr": cell_mean("wind_erosion"),
        "total_erosion_t_ha_yr": cell_mean("total_erosion"),
        "sediment_yield_t_ha_yr": totals["delivered_t"] / (area_ha * years),
        "delivery_ratio": ratio(totals["delivered_t"], totals["eroded_t"]),
    }


def ratio(part: Array, whole: Array) -> Array:
    """NaN where the whole is nothing."""
    return part / np.where(whole > 0, whole, np.nan)
