"""The time loop. It advances in blocks of days, so memory does not grow with the length of the run."""

from collections.abc import Callable, Iterator

import numpy as np

from geoerosion.engine.budget import Budgets
from geoerosion.engine.land_stage import LandStage
from geoerosion.engine.model import Model
from geoerosion.engine.wind_stage import WindStage
from geoerosion.land.cover import DAYS_IN_YEAR
from geoerosion.land.surface import Surface
from geoerosion.numerics.records import Array, Record, Table, columns_of, table
from geoerosion.numerics.threads import Threads
from geoerosion.numerics.units import M3_PER_MM_HA
from geoerosion.project.inputs import Inputs
from geoerosion.routing.impoundment import PondState
from geoerosion.routing.network import NONE, Flow, ReachState, Routed, route_days
from geoerosion.water.erosion import Factors, Shed, UnitTotals, erode_units
from geoerosion.water.hillslopes import CellTotals, Load, load_cells

_BLOCK_BYTES = 200e6
_LONGEST_BLOCK_DAYS = 366
_BASIN_MEANS = ("precipitation_mm", "irrigation_mm", "runoff_mm", "drainage_mm", "baseflow_mm", "evapotranspiration_mm")


class BasinDay(Record):
    """Means over the basin on one day, with the fields of `Surface`, and the soil that the wind dropped in channels."""

    precipitation_mm: float
    irrigation_mm: float
    runoff_mm: float
    drainage_mm: float
    baseflow_mm: float
    evapotranspiration_mm: float
    drifted_t: float


class Harvests(Record):
    """Of one crop on one land unit, since the run began."""

    count: int
    total_kg_ha: float


class Simulation:
    """One run of a model. After `run`, its attributes hold the sums over the period."""

    def __init__(self, inputs: Inputs, model: Model) -> None:
        self.inputs, self.model = inputs, model
        weather, nodes = inputs.weather, inputs.landscape.wind
        units, reaches = len(model.land.units), len(model.network.links)
        days = len(weather.dates) - weather.warmup_days
        self._land = LandStage(model.land, model.year_heat, weather, inputs.unit_names)
        self.days_done = 0  # of the period
        self.budgets = Budgets()
        self.basin_days, self.outlet = table(BasinDay, days), table(Flow, days)
        self.units, self.harvests = table(UnitTotals, units), table(Harvests, units, len(model.year_heat))
        self.cells = table(CellTotals, len(model.cell_concentration_h))
        self.routed = Routed(
            table(ReachState, reaches), table(PondState, len(model.network.ponds)), table(Flow, reaches)
        )
        self.wind = WindStage(inputs, nodes, weather.wind) if nodes and weather.wind else None

    @property
    def unit_erosion_t_ha(self) -> Array:
        """Each unit's soil loss by water so far."""
        return self.units["erosion_t_ha"] * self.model.erodibility.mean_ls_factor + self.units["furrow_t_ha"]

    def memory(self) -> dict[str, Array]:
        """The arrays that carry over from day to day, to read or to fill. Saved states use these names."""
        tables: dict[str, Table[Record]] = {
            **self._land.columns._asdict(),
            "basin_days": self.basin_days,
            "outlet": self.outlet,
            "units": self.units,
            "harvests": self.harvests,
            "cells": self.cells,
            "reaches": self.routed.reaches,
            "ponds": self.routed.ponds,
        }
        arrays = {
            f"{name}.{field}": values for name, rows in tables.items() for field, values in columns_of(rows).items()
        }
        return arrays | (self.wind.memory() if self.wind else {})

    def run(self, threads: Threads, advance: Callable[[int], None]) -> None:
        """Run the warm-up and the period, or what is left of it. `advance` is told of each number of days done."""
        warmup_days = self.inputs.weather.warmup_days
        if self.days_done:
            advance(warmup_days + self.days_done)
        else:
            self._land.settle(threads)
            for block in self._blocks(0, warmup_days):
                self._land.step(block, threads, self.budgets)
                advance(block.stop - block.start)
        for block in self._blocks(warmup_days + self.days_done, len(self.inputs.weather.dates)):
            surface = self._land.step(block, threads, self.budgets)
            if self.wind:
                drift_t = self.wind.blow(self.days_done, surface, threads, advance)
                self.wind.check_budget(self.budgets, f"by {self.inputs.weather.dates[block.stop - 1]}")
            else:
                drift_t = np.zeros((len(surface), 0))
                advance(len(surface))
            self._count_harvests(surface)
            self._step_water(surface, self._land.days.calendar_day[block] % DAYS_IN_YEAR, drift_t, threads)
            self._check_water(self.days_done, self.days_done + len(surface))
            self.days_done += len(surface)

    def _blocks(self, start: int, stop: int) -> Iterator[slice]:
        day_bytes = np.asarray(table(Surface, len(self.units))).nbytes + np.asarray(table(Load, len(self.cells))).nbytes
        days = int(np.clip(_BLOCK_BYTES // day_bytes, 1, _LONGEST_BLOCK_DAYS))
        return (slice(first, min(first + days, stop)) for first in range(start, stop, days))

    def _count_harvests(self, surface: Table[Surface]) -> None:
        day, unit = np.nonzero(surface["harvest_kg_ha"])
        where = (unit, surface["harvested_crop"][day, unit])
        np.add.at(self.harvests["count"], where, 1)
        np.add.at(self.harvests["total_kg_ha"], where, surface["harvest_kg_ha"][day, unit])

    def _step_water(self, surface: Table[Surface], days_of_year: Array, drift_t: Array, threads: Threads) -> None:
        model, block = self.model, slice(self.days_done, self.days_done + len(surface))
        shares = model.unit_area_ha / model.unit_area_ha.sum()
        for name in _BASIN_MEANS:
            self.basin_days[name][block] = (surface[name] * shares).sum(axis=1)
        self.basin_days["drifted_t"][block] = drift_t.sum(axis=1)

        shed = table(Shed, *surface.shape)
        threads.run(
            erode_units, model.erodibility, surface, days_of_year, table(Factors, len(self.units)), shed, self.units
        )
        is_event = self.basin_days["runoff_mm"][block] > 0
        loads = table(Load, int(is_event.sum()), len(self.cells))
        threads.run(load_cells, model.hillslopes, shed[is_event], loads, self.cells)
        event_of_day = np.where(is_event, np.cumsum(is_event) - 1, NONE)
        route_days(model.network, self.days_done, event_of_day, loads, drift_t, self.routed, self.outlet[block])

    def _check_water(self, first_day: int, end_day: int) -> None:
        dates = self.inputs.weather.dates[self.inputs.weather.warmup_days :]
        block, model, reaches, ponds = (slice(first_day, end_day), self.model, self.routed.reaches, self.routed.ponds)
        self.budgets.check(
            "water",
            lambda day: f"the channels on {dates[first_day + day]}",
            inflows={"runoff_m3": self.basin_days["runoff_mm"][block] * model.unit_area_ha.sum() * M3_PER_MM_HA},
            outflows={"outlet_m3": self.outlet["runoff_m3"][block]},
            stored={},
        )
        self.budgets.check(
            "sediment",
            lambda cell: f"cell {self.inputs.basin.watershed.cells['id'][cell]} by {dates[end_day - 1]}",
            inflows={"eroded_t": self.cells["eroded_t"]},
            outflows={"delivered_t": self.cells["delivered_t"]},
            stored={"deposited_t": self.cells["deposited_t"]},
        )
        eroded_t, drifted_t = (self.unit_erosion_t_ha * model.unit_area_ha).sum(), self.basin_days["drifted_t"].sum()
        self.budgets.check(
            "sediment",
            lambda _: f"the basin by {dates[end_day - 1]}",
            inflows={"eroded_t": eroded_t, "scoured_t": reaches["scoured_t"].sum(), "drifted_t": drifted_t},
            outflows={"outlet_t": self.outlet["sediment_t"][:end_day].sum(), "cleaned_out_t": ponds["removed_t"].sum()},
            stored={
                "fields_t": self.cells["deposited_t"].sum(),
                "channels_t": reaches["deposited_t"].sum(),
                "waiting_drift_t": reaches["drift_t"].sum(),
                "ponds_t": ponds["sediment_t"].sum(),
            },
        )
