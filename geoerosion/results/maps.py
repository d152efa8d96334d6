"""The rasters of a run, all on the basin's grid and NaN outside it."""

import numpy as np

from geoerosion.engine.simulation import Simulation
from geoerosion.engine.wind_stage import WindStage
from geoerosion.numerics.records import Array
from geoerosion.numerics.units import T_HA_PER_KG_M2
from geoerosion.results.registry import MAPS
from geoerosion.wind.exposure import PROTECTORS

_LEAST_PROTECTION = 0.2


def run_maps(simulation: Simulation, years: float) -> dict[str, Array]:
    """In the order of the registry. Wind maps are absent if wind erosion was not computed."""
    inputs, units, watershed = simulation.inputs, simulation.units, simulation.inputs.basin.watershed
    pixel_unit = inputs.landscape.pixel_unit
    maps: dict[str, Array] = {
        "water_erosion": (units["erosion_t_ha"] / years)[pixel_unit] * watershed.ls_factor,
        "runoff": (simulation.unit_runoff_mm / years).astype(np.float32)[pixel_unit],
        "ls_factor": watershed.ls_factor,
        "k_factor": inputs.soils["erodibility"].astype(np.float32)[pixel_unit],
        "c_factor": cover_factor(simulation).astype(np.float32)[pixel_unit],
        "p_factor": simulation.model.erodibility.support_practice.astype(np.float32)[pixel_unit],
        "fill_depth": watershed.fill_depth_m,
    }
    if simulation.wind:
        maps |= _erosion_by_wind(simulation.wind, years) | _exposure_to_wind(simulation.wind, years)
    maps["total_erosion"] = maps["water_erosion"] + maps.get("wind_erosion", 0.0)
    return {name: np.where(inputs.basin.inside, maps[name], np.nan) for name in MAPS if name in maps}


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


def cover_factor(simulation: Simulation) -> Array:
    """RUSLE's C of each land unit; zero if it never rained."""
    return simulation.units["covered_erosivity"] / np.maximum(simulation.units["erosivity"], 1e-300)
