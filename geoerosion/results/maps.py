"""The rasters of a run, all on the basin's grid and NaN outside it."""

import numpy as np

from geoerosion.engine.simulation import Simulation
from geoerosion.engine.stages.wind import WindStage
from geoerosion.inputs.terrain.table_basin import TableBasin
from geoerosion.numerics.records import Array
from geoerosion.numerics.units import T_HA_PER_KG_M2
from geoerosion.results.registry import AGENT_COLOURS, MAPS
from geoerosion.terrain.slope import hillshade
from geoerosion.wind.exposure import PROTECTORS

_LEAST_PROTECTION = 0.2
_LITTLE_T_HA_YR = 1.0


def run_maps(simulation: Simulation, years: float, of_storm: bool = False) -> dict[str, Array]:
    """In the order of the registry. Wind maps are absent if wind erosion was not computed."""
    inputs, units, watershed = simulation.inputs, simulation.water.units, simulation.inputs.basin.watershed
    pixel_unit, ls_factor = inputs.landscape.pixel_unit, inputs.landscape.ls_factor
    maps: dict[str, Array] = {
        "water_erosion": (units["erosion_t_ha"] / years)[pixel_unit] * ls_factor
        + (units["furrow_t_ha"] / years)[pixel_unit],
        "runoff": (units["runoff_mm"] / years).astype(np.float32)[pixel_unit],
        "ls_factor": ls_factor,
        **{name: factor.astype(np.float32)[pixel_unit] for name, factor in rusle_factors(simulation).items()},
        "land_unit": pixel_unit.astype(np.float32) + 1,
        "fill_depth": watershed.fill_depth_m,
    }
    if simulation.wind:
        maps |= _erosion_by_wind(simulation.wind, years) | _exposure_to_wind(simulation.wind, years)
    maps["total_erosion"] = maps["water_erosion"] + maps.get("wind_erosion", 0.0)
    # Dust that settles on a field is not taken to make up for what water washes off it.
    blown_t_ha = np.maximum(maps.get("wind_erosion", 0.0), 0.0)
    if simulation.wind:
        maps["gross_erosion"] = (maps["water_erosion"] + maps["wind_gross_erosion"]).astype(np.float32)
        maps["dominant_agent"] = _dominant_agent(maps["water_erosion"], blown_t_ha)
    if not of_storm:
        tolerance_t_ha = inputs.tolerance_t_ha_yr[pixel_unit]
        maps["tolerance_ratio"] = ((maps["water_erosion"] + blown_t_ha) / tolerance_t_ha).astype(np.float32)
    if not isinstance(inputs.basin, TableBasin):
        maps["hillshade"] = hillshade(inputs.basin.elevation_on(inputs.basin.grid), inputs.basin.grid.pixel_m)
    return {name: np.where(inputs.basin.inside, maps.pop(name), np.nan) for name in MAPS if name in maps}


def _dominant_agent(water_t_ha: Array, wind_t_ha: Array) -> Array:
    """The position in AGENT_COLOURS. An agent dominates where it takes at least twice what the other does."""
    code = list(AGENT_COLOURS).index
    conditions = {
        "little": water_t_ha + wind_t_ha < _LITTLE_T_HA_YR,
        "water": water_t_ha >= 2 * wind_t_ha,
        "wind": wind_t_ha >= 2 * water_t_ha,
    }
    return np.select(list(conditions.values()), list(map(code, conditions)), code("both")).astype(np.float32)


def _erosion_by_wind(wind: WindStage, years: float) -> dict[str, Array]:
    saltation, suspension, deposition, pm10 = (
        wind.nodes.onto_pixels(wind.landscape.total_kg_m2(name)) * (T_HA_PER_KG_M2 / years)
        for name in ("saltation", "suspension", "deposition", "pm10_emitted")
    )
    return {
        "wind_erosion": saltation + suspension,
        "wind_gross_erosion": np.maximum(saltation + suspension + deposition, 0),
        "wind_deposition": deposition,
        "wind_suspension": suspension,
        "pm10": pm10,
    }


def _exposure_to_wind(wind: WindStage, years: float) -> dict[str, Array]:
    exposure = {name: wind.nodes.onto_pixels(values).astype(np.float32) for name, values in wind.exposure().items()}
    shares = np.array([exposure[protector] for protector in PROTECTORS])
    main = np.where(shares.max(axis=0) < _LEAST_PROTECTION, len(PROTECTORS) + 1, shares.argmax(axis=0) + 1)
    return {
        "wind_threshold": exposure["threshold_m_s"],
        "wind_hours": exposure["hours_above"] / years,
        "wind_protection": (main * (exposure["bare_power"] > 0)).astype(np.float32),
        **{f"wind_protection_{protector}": exposure[protector] for protector in PROTECTORS},
    }


def rusle_factors(simulation: Simulation) -> dict[str, Array]:
    """Each land unit's effective K, C and P, weighted so that their product with R is that of the days."""
    units, given = simulation.water.units, simulation.model.erodibility

    def quotient(part: str, whole: str, otherwise: Array) -> Array:
        return np.divide(units[part], units[whole], out=otherwise.copy(), where=units[whole] > 0)

    fixed_p = given.practices["fixed_support"]
    return {
        "k_factor": quotient("with_erodibility", "erosivity", given.soils["erodibility"]),
        "c_factor": quotient("with_cover", "with_erodibility", np.nan_to_num(given.practices["fixed_cover"])),
        "p_factor": quotient(
            "with_support", "with_cover", np.where(np.isnan(fixed_p), given.practices["terrace_factor"], fixed_p)
        ),
    }
