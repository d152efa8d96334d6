"""The daily state of one land unit. A run keeps none, so the unit is run again when someone asks."""

import numpy as np
import pandas as pd

from geoerosion.engine.simulation import Simulation
from geoerosion.engine.stages.land import LandStage
from geoerosion.land.field_work.operations import ACTIONS, IRRIGATE, PLANT, TILL
from geoerosion.land.model import Days, part_of
from geoerosion.land.plants.cover import DAYS_IN_YEAR
from geoerosion.land.surface import Surface
from geoerosion.land.topsoil.density import porosity
from geoerosion.land.topsoil.erodibility import detachability
from geoerosion.numerics.jit import kernel
from geoerosion.numerics.records import Array, Table, columns_of, table
from geoerosion.numerics.threads import Threads
from geoerosion.numerics.units import T_HA_PER_KG_M2
from geoerosion.project.schema.keys import Point
from geoerosion.results.registry import DAILY_STATE
from geoerosion.water.erosion import Erodibility, Factors, find_factors
from geoerosion.weather.windgen import HourlyWind
from geoerosion.wind.editions import EDITIONS
from geoerosion.wind.exposure import daily_thresholds


class DailyStates:
    """What is needed of a finished run to repeat any of its units."""

    def __init__(self, simulation: Simulation) -> None:
        self._inputs, self._model = simulation.inputs, simulation.model
        self._edition = EDITIONS[self._inputs.project.wind.equations]
        self.wanted = sorted({self._inputs.unit_at(place) for place in self._inputs.project.results.daily_states})
        self._storm_losses, self._unit_nodes = {}, np.zeros(0, np.int64)
        if wind := simulation.wind:
            self._storm_losses = wind.storm_losses
            self._unit_nodes = wind.unit_nodes

    def index_of(self, place: int | Point) -> int:
        return self._inputs.unit_at(place)

    def title(self, unit: int) -> str:
        return f"Land unit {unit + 1}: {self._inputs.unit_names[unit]}"

    def table(self, unit: int) -> pd.DataFrame:
        """The columns of DAILY_STATE."""
        weather, model, only = self._inputs.weather, self._model, slice(unit, unit + 1)
        land, period = part_of(model.land, only), slice(weather.warmup_days, None)
        stage, surfaces = LandStage(land, self._inputs, [self.title(unit)]), table(Surface, len(weather.dates), 1)
        with Threads(1) as threads:
            stage.settle(threads)
            stage.step(slice(None), threads, surfaces)
        surface = surfaces[period, 0]
        factors, others = table(Factors, len(surface)), np.zeros((len(surface), 4))
        _describe(
            model.erodibility, unit, land.units[0].tilled, surface, stage.days.calendar_day[period], factors, others
        )
        ls_factor = model.erodibility.mean_ls_factor[unit] if model.unit_area_ha[unit] else np.nan
        columns = columns_of(surface) | {
            "date": weather.dates[period].astype("datetime64[s]"),
            "operations": self._operations(unit, stage.days)[period],
            "water_erosion_t_ha": factors["erosion_t_ha"] * ls_factor + surface["furrow_sediment_t_ha"],
            "erodible_fraction": surface["f84"],
            "surface_wetness": surface["wetness"].min(axis=1),
            "erosivity": factors["erosivity"],
            "k_factor": factors["erodibility"],
            "soil_loss_ratio": factors["cover"],
            "p_factor": factors["support"],
            "runoff_factor": factors["runoff"],
            **dict(
                zip(
                    ("interrill_erodibility_kg_s_m4", "rill_erodibility_s_m", "critical_shear_pa", "porosity"),
                    others.T,
                    strict=True,
                )
            ),
            **self._wind(unit, surface),
        }
        return pd.DataFrame({name: columns[name] for name in DAILY_STATE})

    def _operations(self, index: int, days: Days) -> Array:
        land, catalogue, unit = self._model.land, self._inputs.catalogue, self._model.land.units[index]
        rows = unit.first_day + np.arange(unit.rotation_years * DAYS_IN_YEAR)
        tilled = land.cover["tilled_share"][rows - unit.first_day + unit.first_cover] if unit.prescribed else 0 * rows
        labels = np.where(tilled > 0, "till", "").astype(object)
        first, own_names = land.first_operation[rows[0]], self._inputs.managements[index].rotation.names
        for number in range(first, land.first_operation[rows[-1] + 1]):
            operation, day = land.operations[number], np.searchsorted(land.first_operation[rows], number, "right") - 1
            if own_names:
                label = own_names[number - first]
            else:
                label = {
                    TILL: catalogue.implement_names[operation.implement],
                    PLANT: f"plant {catalogue.crop_names[operation.crop]}",
                    IRRIGATE: "",
                }.get(operation.action, ACTIONS[operation.action])
            labels[day] = "; ".join(dict.fromkeys(filter(None, [*labels[day].split("; "), label])))
        return np.where(days.repeated, "", labels[(days.calendar_day + unit.rotation_shift_days) % len(rows)])

    def _wind(self, unit: int, surface: Table[Surface]) -> dict[str, Array]:
        wind, loss_t_ha = self._inputs.weather.wind, np.zeros(len(surface))
        if not wind:
            return dict.fromkeys(("wind_erosion_t_ha", "peak_wind_m_s", "wind_threshold_m_s"), loss_t_ha + np.nan)
        loss_t_ha[list(self._storm_losses)] = [losses[unit] for losses in self._storm_losses.values()]
        hours = HourlyWind(*(np.array(values, order="C") for values in wind))
        return {
            "wind_erosion_t_ha": loss_t_ha * T_HA_PER_KG_M2 / (self._unit_nodes[unit] or np.nan),
            "peak_wind_m_s": hours.speed_m_s.max(axis=1),
            "wind_threshold_m_s": daily_thresholds(self._edition, self._inputs.soils[unit], surface, hours),
        }


@kernel
def _describe(
    units: Erodibility,
    unit: int,
    tilled: bool,
    surface: Table[Surface],
    calendar_day: Array,
    factors: Table[Factors],
    others: Array,
) -> None:
    for day in range(len(surface)):
        find_factors(units, unit, surface[day], calendar_day[day] % DAYS_IN_YEAR, factors[day])
        others[day, 0], others[day, 1], others[day, 2] = detachability(units.soils[unit], surface[day], tilled)
        others[day, 3] = porosity(surface[day].bulk_density_kg_m3)
