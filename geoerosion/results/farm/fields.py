"""The figures of each of the user's fields."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoerosion.engine.simulation import Simulation
from geoerosion.inputs.farming.disturbance import stir_of
from geoerosion.inputs.landscape.fields import ID, Fields
from geoerosion.land import soil_health
from geoerosion.numerics.records import Array
from geoerosion.numerics.units import M2_PER_HA
from geoerosion.results.farm.registry import FIELDS
from geoerosion.results.land_units import mean_residue_kg_m2
from geoerosion.results.layers import ratio
from geoerosion.water.loads import FORMS, IRRIGATION, SEDIMENT, SHEET_AND_RILL

_RESERVED = ("fid", "geom", "geometry")  # by a GeoPackage


def field_loss_t_ha(fields: Fields, maps: dict[str, Array]) -> Array:
    """What is held against the tolerance. Dust that settles is not taken to make up for what water washes off."""
    blown_t_ha = np.maximum(fields.means(maps["wind_erosion"]), 0) if "wind_erosion" in maps else 0.0
    return fields.means(maps["water_erosion"]) + blown_t_ha


def field_layer(simulation: Simulation, fields: Fields, maps: dict[str, Array], years: float) -> gpd.GeoDataFrame:
    """Means are those of the maps. A storm has no map of the tolerance, and so none of the yearly figures."""
    inputs, frame, pixel_ha = simulation.inputs, fields.parcels.frame, simulation.inputs.basin.grid.pixel_ha
    unit = inputs.landscape.pixel_unit.flat[fields.pixel]
    area_ha = frame.area.to_numpy() / M2_PER_HA
    simulated_ha = np.minimum(np.bincount(fields.field, minlength=len(frame)) * pixel_ha, area_ha)

    def mean_of(name: str) -> Array:
        return fields.means(maps[name]) if name in maps else np.full(len(frame), np.nan)

    blown_t_ha = np.maximum(maps["wind_erosion"].flat[fields.pixel], 0) if "wind_erosion" in maps else 0.0
    pixel_t_ha = maps["water_erosion"].flat[fields.pixel] + blown_t_ha
    delivered_t_ha = maps["delivered_sediment"].flat[fields.pixel]
    cell = inputs.basin.watershed.cell_index.flat[fields.pixel]
    columns: dict[str, Any] = {
        "area_ha": area_ha,
        "simulated_ha": simulated_ha,
        "main_management": _commonest(fields, np.array([one.name for one in inputs.managements], object), unit),
        "main_soil": _commonest(fields, np.array(inputs.soil_names, object), unit),
        "slope": fields.means(inputs.basin.slope_on(inputs.basin.grid) if inputs.paths is None else inputs.paths.slope),
        **{name: mean_of(name) for name in ("ls_factor", "k_factor", "c_factor", "p_factor")},
        "runoff_mm_yr": mean_of("runoff"),
        **{
            f"{name}_t_ha_yr": mean_of(name)
            for name in ("water_erosion", "wind_erosion", "wind_gross_erosion", "net_water_erosion")
        },
        "soil_loss_t_ha_yr": field_loss_t_ha(fields, maps),
        "worst_fifth_t_ha_yr": _worst_fifth(fields, pixel_t_ha),
        "gully_erosion_t_yr": _gully_t(simulation, fields) / years * np.where(simulated_ha > 0, 1, np.nan),
        "sediment_delivered_t_yr": fields.of_pixels(delivered_t_ha) * _counted_ha(fields, pixel_ha, simulated_ha),
        "outlet_sediment_t_yr": fields.of_pixels(delivered_t_ha * _onward_share(simulation)[cell])
        * _counted_ha(fields, pixel_ha, simulated_ha),
    }
    if "tolerance_ratio" in maps:
        columns |= _yearly(simulation, fields, maps, columns)
    given = pd.DataFrame(frame.drop(columns=[ID, "geometry"]))
    taken = {*FIELDS, *(name.removesuffix("_yr") for name in FIELDS), *_RESERVED}
    given = given.rename(columns=lambda name: f"{name}_given" if name.lower() in taken else name)
    ours = pd.DataFrame({name: columns[name] for name in FIELDS if name in columns})
    return gpd.GeoDataFrame(pd.concat([frame[ID], ours, given], axis=1), geometry=frame.geometry.array, crs=frame.crs)


def _counted_ha(fields: Fields, pixel_ha: float, simulated_ha: Array) -> Array:
    """That of its pixels, so that the fields add up to the maps; but a sliver that holds no centre has its own."""
    pixels = np.bincount(fields.field_at.ravel() + 1, minlength=len(simulated_ha) + 1)[1:]
    return np.where(pixels > 0, np.bincount(fields.field, minlength=len(pixels)) * pixel_ha, simulated_ha)


def _yearly(simulation: Simulation, fields: Fields, maps: dict[str, Array], known: dict[str, Any]) -> dict[str, Array]:
    inputs, soils, loss_t_ha = simulation.inputs, simulation.inputs.soils, known["soil_loss_t_ha_yr"]
    unit = inputs.landscape.pixel_unit.flat[fields.pixel]

    def by_unit(values: Array) -> Array:
        return fields.of_pixels(values[unit])

    tolerance_t_ha, stir = by_unit(inputs.tolerance_t_ha_yr), by_unit(np.array(list(map(stir_of, inputs.managements))))
    texture = by_unit(soil_health.texture_factor(soils["sand"], soils["silt"], soils["clay"]))
    agents = [name for name in ("net_water_erosion", "wind_erosion", "tillage_erosion") if name in maps]
    net_t_ha = sum(np.nan_to_num(maps[name].flat[fields.pixel]) for name in agents)
    soil = by_unit(soils["consolidated_kg_m3"]), by_unit(soils["thickness_mm"].sum(axis=1))
    return {
        "tolerance_t_ha_yr": tolerance_t_ha,
        "tolerance_ratio": loss_t_ha / tolerance_t_ha,
        "above_tolerance_ha": fields.of_pixels(maps["tolerance_ratio"].flat[fields.pixel] > 1) * known["simulated_ha"],
        "tillage_erosion_t_ha_yr": fields.of_pixels(np.maximum(maps["tillage_erosion"].flat[fields.pixel], 0)),
        "stir": stir,
        "sci": soil_health.conditioning_index(by_unit(mean_residue_kg_m2(simulation)), texture, stir, loss_t_ha),
        "soil_life_yr": soil_health.soil_life_yr(fields.of_pixels(np.asarray(net_t_ha)), *soil),
        "worst_fifth_soil_life_yr": soil_health.soil_life_yr(_worst_fifth(fields, np.asarray(net_t_ha)), *soil),
    }


def _commonest(fields: Fields, unit_names: Array, unit: Array) -> Array:
    name_of_unit, names = pd.factorize(unit_names)
    pairs, pixels = np.unique(fields.field.astype(np.int64) * len(names) + name_of_unit[unit], return_counts=True)
    pairs, commonest = pairs[np.argsort(pixels, kind="stable")], np.full(len(fields.parcels.frame), "", object)
    field, last = np.unique(pairs[::-1] // len(names), return_index=True)
    commonest[field] = names[pairs[::-1][last] % len(names)]
    return commonest


def _worst_fifth(fields: Fields, values: Array) -> Array:
    """The mean of each field's highest values. It stands in for the critical slope that NRCS plans for."""
    order, pixels = np.lexsort((-values, fields.field)), np.bincount(fields.field, minlength=len(fields.parcels.frame))
    field = fields.field[order]
    weight = np.clip(pixels[field] / 5 - (np.arange(len(order)) - (pixels.cumsum() - pixels)[field]), 0, 1)
    return ratio(np.bincount(field, weight * values[order], len(pixels)), pixels / 5)


def _gully_t(simulation: Simulation, fields: Fields) -> Array:
    pixel = gully_pixels(simulation)
    field = np.where(pixel >= 0, fields.field_at.flat[pixel], -1)
    return np.bincount(field + 1, simulation.water.gullies["eroded_t"], len(fields.parcels.frame) + 1)[1:]


def gully_pixels(simulation: Simulation) -> Array:
    """Where each of the model's gullies lies; -1 for one that is only said to be in a cell."""
    inputs = simulation.inputs
    placed = np.array([-1 if one.pixel is None else one.pixel for one in inputs.sources.gullies], np.int64)
    return np.append(placed, inputs.paths.gullies.foot) if inputs.paths else placed


def _onward_share(simulation: Simulation) -> Array:
    """By cell, the share of what it delivers that gets to the outlet."""
    sources, water = simulation.model.sources.sources, simulation.water
    own = np.isin(sources["process"], (SHEET_AND_RILL, IRRIGATION))
    arrived_t = np.bincount(sources["cell"][own], water.sites.by_source[0, own, SEDIMENT:FORMS].sum(axis=1))
    return np.nan_to_num(ratio(arrived_t, water.cells["delivered_t"]))
