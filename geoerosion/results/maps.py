"""The rasters of a run, all on the basin's grid and NaN outside it."""

import numpy as np

from geoerosion.engine.simulation import Simulation
from geoerosion.numerics.records import Array
from geoerosion.numerics.units import T_HA_PER_KG_M2
from geoerosion.results.registry import MAPS


def run_maps(simulation: Simulation, years: float) -> dict[str, Array]:
    """In the order of the registry. Wind maps are absent if wind erosion was not computed."""
    inputs, units, watershed = simulation.inputs, simulation.units, simulation.inputs.basin.watershed
    pixel_unit = inputs.landscape.pixel_unit
    maps = {
        "water_erosion": (units["erosion_t_ha"] / years)[pixel_unit] * watershed.ls_factor,
        "runoff": (simulation.unit_runoff_mm / years).astype(np.float32)[pixel_unit],
        "ls_factor": watershed.ls_factor,
        "k_factor": inputs.soils["erodibility"].astype(np.float32)[pixel_unit],
        "c_factor": cover_factor(simulation).astype(np.float32)[pixel_unit],
        "p_factor": simulation.model.erodibility.support_practice.astype(np.float32)[pixel_unit],
        "fill_depth": watershed.fill_depth_m,
    }
    if wind := simulation.wind:
        saltation, suspension, deposition, pm10 = (
            wind.nodes.onto_pixels(wind.landscape.total_kg_m2(name)) * (T_HA_PER_KG_M2 / years)
            for name in ("saltation", "suspension", "deposition", "pm10_emitted")
        )
        maps |= {"wind_erosion": saltation + suspension, "wind_suspension": suspension, "wind_deposition": deposition, "pm10": pm10}
    maps["total_erosion"] = maps["water_erosion"] + maps.get("wind_erosion", 0.0)
    return {name: np.where(inputs.basin.inside, maps[name], np.nan) for name in MAPS if name in maps}


def cover_factor(simulation: Simulation) -> Array:
    """RUSLE's C of each land unit; zero if it never rained."""
    return simulation.units["covered_erosivity"] / np.maximum(simulation.units["erosivity"], 1e-300)
