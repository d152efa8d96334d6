"""The results of each land unit and each management."""

import math
from typing import Any

import numpy as np
import pandas as pd

from geoerosion.engine.simulation import Simulation
from geoerosion.inputs.landscape.stations import MAIN_STATION
from geoerosion.land.chemistry.pools import IN_BASEFLOW, IN_DRAINAGE, IN_RUNOFF, ON_SEDIMENT
from geoerosion.numerics.records import Array
from geoerosion.numerics.units import T_HA_PER_KG_M2
from geoerosion.results.layers import ratio
from geoerosion.results.maps import rusle_factors
from geoerosion.results.registry import WHOLE_BASIN
from geoerosion.results.series import chemical_columns
from geoerosion.weather.dates import month_index


def land_unit_table(simulation: Simulation, years: float) -> pd.DataFrame:
    """Erosion is that within the basin, so it is empty for a unit that lies only in the wind's margin."""
    inputs, totals, area_ha = simulation.inputs, simulation.water.units, simulation.model.unit_area_ha
    in_basin = np.where(area_ha > 0, 1, np.nan)
    by_water = simulation.chemistry.stores.ledger[:, :, [IN_RUNOFF, ON_SEDIMENT, IN_DRAINAGE, IN_BASEFLOW]].sum(axis=2)
    net_t_ha, gross_t_ha = _wind_loss_t_ha(simulation)
    return pd.DataFrame(
        {
            "land_unit": np.arange(len(area_ha)) + 1,
            "soil": inputs.soil_names,
            "management": [management.name for management in inputs.managements],
            "station": np.array([MAIN_STATION, *(one.name for one in inputs.project.weather.stations)])[
                inputs.landscape.station
            ],
            "area_ha": area_ha,
            **{f"{name}_yr": totals[name] / years for name in ("irrigation_mm", "evapotranspiration_mm", "runoff_mm")},
            "water_erosion_t_ha_yr": simulation.water.unit_erosion_t_ha * in_basin / years,
            "wind_erosion_t_ha_yr": net_t_ha / years,
            "wind_gross_erosion_t_ha_yr": gross_t_ha / years,
            "tolerance_t_ha_yr": inputs.tolerance_t_ha_yr,
            "harvest_t_ha_yr": simulation.harvests["total_kg_ha"].sum(axis=1) / 1000 / years,
            "ls_factor": simulation.model.erodibility.mean_ls_factor * in_basin,
            **rusle_factors(simulation),
            "runoff_factor": ratio(totals["erosion_t_ha"], totals["with_support"]),
            **{
                f"{name}_loss_kg_ha_yr": by_water[:, chemical] / years
                for chemical, name in enumerate(chemical_columns(simulation))
            },
        }
    )


def mean_residue_kg_m2(simulation: Simulation) -> Array:
    """By land unit, the Soil Conditioning Index's B: standing and flat residue, and dead matter in the top 100 mm.

    It is the mean over the days. It is NaN under a cover table, and after a saved state that did not sum it.
    """
    mean_kg_m2 = simulation.harvests["residue_kg_m2_days"].sum(axis=1) / (simulation.days_done or np.nan)
    return np.where(simulation.model.land.units["prescribed"], np.nan, mean_kg_m2)


def _wind_loss_t_ha(simulation: Simulation) -> tuple[Array, Array]:
    """Net and gross. They come from the nodes, because a pixel of the map can mix several fields."""
    wind, units = simulation.wind, len(simulation.water.units)
    if not wind:
        return np.full(units, np.nan), np.full(units, np.nan)
    saltation, suspension, deposition = (
        wind.unit_means_kg_m2(name) * T_HA_PER_KG_M2 for name in ("saltation", "suspension", "deposition")
    )
    return saltation + suspension, np.maximum(saltation + suspension + deposition, 0)


def month_table(simulation: Simulation, units: pd.DataFrame, years: float) -> pd.DataFrame:
    """What each calendar month adds to the mean annual loss of the basin, and of each management."""
    water_t_ha, wind_t_ha = simulation.water.month_t_ha, np.full(simulation.water.month_t_ha.shape, np.nan)
    area_ha = under_nodes = units["area_ha"].to_numpy()
    if wind := simulation.wind:
        wind_t_ha = wind.by_month_kg_m2(month_index(simulation.inputs.weather.dates)[-1]) * T_HA_PER_KG_M2
        under_nodes = wind.unit_pixels  # not quite the pixels' areas, and the maps of wind erosion follow these

    def rows(name: str, weight_ha: Array, wind_weight: Array) -> pd.DataFrame:
        columns = {
            "water_erosion_t_ha_yr": water_t_ha @ ratio(weight_ha, weight_ha.sum()) / years,
            "wind_erosion_t_ha_yr": wind_t_ha @ ratio(wind_weight, wind_weight.sum()) / years,
        }
        return pd.DataFrame({"management": name, "area_ha": weight_ha.sum(), "month": np.arange(1, 13), **columns})

    parts = [rows(WHOLE_BASIN, area_ha, under_nodes)]
    for name in sorted(set(units["management"][area_ha > 0])):
        own_ha = area_ha * (units["management"] == name).to_numpy()
        parts.append(rows(name, own_ha, own_ha * (under_nodes > 0)))
    return pd.concat(parts, ignore_index=True)


def by_management(simulation: Simulation, units: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """Means of a `land_unit_table` by area over the basin. A crop's yield is that of one harvest or cut, dry."""
    described = {}
    for name, rows in units.query("area_ha > 0").groupby("management"):
        area_ha, values = rows["area_ha"], rows.drop(columns=["land_unit", "soil", "management", "station", "area_ha"])
        means = values.mul(area_ha, axis=0).sum(min_count=1) / values.notna().mul(area_ha, axis=0).sum()
        count, total_kg = (
            area_ha.to_numpy() @ simulation.harvests[field][rows.index] for field in ("count", "total_kg_ha")
        )
        crops = simulation.inputs.catalogue.crop_names
        described[str(name)] = {
            "area_ha": float(area_ha.sum()),
            **{column: None if math.isnan(mean) else float(mean) for column, mean in means.items()},
            "yield_t_ha": {crops[crop]: float(total_kg[crop] / count[crop] / 1000) for crop in np.flatnonzero(count)},
        }
    return described
