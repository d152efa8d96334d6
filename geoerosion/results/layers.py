"""The vector layers of a basin, without and with results."""

import geopandas as gpd
import numpy as np
import shapely

from geoerosion.engine.model import channel_table
from geoerosion.engine.simulation import Simulation
from geoerosion.numerics.records import Array, columns_of
from geoerosion.numerics.units import M3_PER_MM_HA
from geoerosion.project.basin import Basin
from geoerosion.project.schema import ChannelsSection
from gis_io.vectors import outlines

Layers = dict[str, gpd.GeoDataFrame]


def basin_layers(basin: Basin, settings: ChannelsSection) -> Layers:
    """What the terrain alone gives."""
    watershed, grid = basin.watershed, basin.grid
    channels = channel_table(settings, watershed.reaches)
    cells, reaches = columns_of(watershed.cells), columns_of(watershed.reaches)
    reach_ids, cell_ids = reaches.pop("id"), cells.pop("id")
    whole = {"area_ha": [basin.area_ha]}
    ponds = {
        "name": np.array([dam.name for dam in basin.dams], object),
        "reach_id": basin.dam_reach_ids,
        "kind": np.array([dam.settings.kind for dam in basin.dams], object),
        "area_ha": np.array([dam.area_ha for dam in basin.dams]),
        "depth_m": np.array([dam.depth_m for dam in basin.dams]),
    }
    shaped = {
        "boundary": (whole, outlines(basin.inside.astype(np.int32) - 1, grid)),
        "outlet": (whole, shapely.points([basin.outlet_xy])),
        "cells": ({"cell_id": cell_ids, **cells}, outlines(watershed.cell_index, grid)),
        "reaches": (
            {"reach_id": reach_ids, **reaches, "width_m": channels["width_m"], "depth_m": channels["depth_m"]},
            basin.reach_lines(),
        ),
        "impoundments": (ponds, shapely.points(grid.centres(basin.dam_pixels))),
    }
    return {
        name: gpd.GeoDataFrame(columns, geometry=shapes, crs=grid.crs) for name, (columns, shapes) in shaped.items()
    }


def run_layers(simulation: Simulation, maps: dict[str, Array], years: float) -> Layers:
    """The basin's layers with the run's results."""
    layers = basin_layers(simulation.inputs.basin, simulation.inputs.project.channels)
    reaches, ponds = simulation.routed.reaches, simulation.routed.ponds
    trapped_t = ponds["sediment_t"] + ponds["removed_t"]
    results = {
        "cells": _cell_results(simulation, maps, years),
        "reaches": {
            "tc_h": simulation.model.reach_concentration_h,
            "runoff_m3_yr": reaches["runoff_m3"] / years,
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
    inputs, totals, slopes = simulation.inputs, simulation.cells, simulation.model.hillslopes
    inside, area_ha = inputs.basin.inside, inputs.basin.watershed.cells["area_ha"]
    cell_index = inputs.basin.watershed.cell_index[inside]

    def cell_mean(name: str) -> Array:
        if name not in maps:
            return np.full(len(totals), np.nan)
        return np.bincount(cell_index, maps[name][inside]) / np.bincount(cell_index)

    patch_cell = np.repeat(np.arange(len(totals)), np.diff(slopes.first_patch))
    main_unit = slopes.patches["unit"][np.lexsort((-slopes.patches["area_ha"], patch_cell))[slopes.first_patch[:-1]]]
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
