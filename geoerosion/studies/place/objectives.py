"""What a plan is to cut, spread over the pixels that it comes from."""

from dataclasses import dataclass

import numpy as np

from geoerosion.engine.simulation import Simulation
from geoerosion.numerics.records import Array
from geoerosion.numerics.units import DAYS_PER_YEAR
from geoerosion.results.maps import run_maps
from geoerosion.studies.place.candidates import Candidates
from geoerosion.studies.runs import inputs_of, simulated
from geoerosion.water.loads import BED_AND_BANK, FORMS, SEDIMENT, WIND

OBJECTIVES = {"soil-loss": "soil loss", "sediment": "outlet sediment", "pm10": "PM10"}


def toll_t_yr(simulation: Simulation, objective: str) -> Array:
    """By pixel of the basin. Soil loss is gross: what settles elsewhere is still lost to its field."""
    basin, years = simulation.inputs.basin, simulation.days / DAYS_PER_YEAR
    maps = {name: values[basin.inside] for name, values in run_maps(simulation, years).items()}
    if objective == "sediment":
        return _sediment_t(simulation, maps) / years
    per_ha = maps["pm10"] if objective == "pm10" else maps["water_erosion"] + maps.get("wind_gross_erosion", 0.0)
    return per_ha * basin.pixel_areas_ha


def _sediment_t(simulation: Simulation, maps: dict[str, Array]) -> Array:
    """A cell's load goes to its pixels by their erosion, a reach's drift to the land beside it, and scour by runoff."""
    basin, sources = simulation.inputs.basin, simulation.model.sources.sources
    load_t, area_ha = simulation.water.sites.by_source[0, :, SEDIMENT:FORMS].sum(axis=1), basin.pixel_areas_ha
    cell = basin.watershed.cell_index[basin.inside]
    reach = basin.watershed.cells["reach_id"][cell] - 1

    def spread(chosen: Array, zone_of_source: Array, zone: Array, rate: Array | float) -> Array:
        weight = (rate + 1e-9) * area_ha
        zone_t = np.bincount(zone_of_source[chosen], load_t[chosen], zone.max() + 1)
        return zone_t[zone] * weight / np.bincount(zone, weight)[zone]

    drift, scour = sources["process"] == WIND, sources["process"] == BED_AND_BANK
    drift &= np.isin(sources["reach"], reach)
    of_cells = sources["cell"] >= 0
    return (
        spread(of_cells & ~drift & ~scour, sources["cell"], cell, maps["water_erosion"])
        + spread(drift, sources["reach"], reach, maps.get("wind_gross_erosion", 0.0))
        + spread(scour | ~(of_cells | drift), 0 * sources["reach"], 0 * cell, maps["runoff"])
    )


@dataclass(frozen=True)
class PlanRun:
    """From a plan to its toll, by a full run."""

    candidates: Candidates
    objective: str
    threads: int

    def __call__(self, plan: Array) -> Array:
        inputs = inputs_of(self.candidates.project_with(self.candidates.choice_of(plan)))
        return toll_t_yr(simulated(inputs, self.threads), self.objective)
