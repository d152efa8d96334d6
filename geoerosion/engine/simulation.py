"""The time loop. It advances in blocks of days, so memory does not grow with the length of the run."""

from collections.abc import Callable, Iterator

import numpy as np

from geoerosion.engine.budget import Budgets
from geoerosion.engine.model import Model
from geoerosion.engine.wind_stage import WindStage
from geoerosion.land.column import Days, first_columns, step_land, stored_water_mm
from geoerosion.land.cover import DAYS_IN_YEAR
from geoerosion.land.surface import Surface
from geoerosion.numerics.records import Array, Record, Table, table
from geoerosion.numerics.threads import Threads
from geoerosion.numerics.units import M3_PER_MM_HA
from geoerosion.project.inputs import Inputs
from geoerosion.routing.impoundment import PondState
from geoerosion.routing.network import NONE, Flow, ReachState, Routed, route_days
from geoerosion.water.hillslopes import CellTotals, Load, Shed, UnitTotals, erode_units, load_cells
from geoerosion.weather.dates import common_day_index, year_of

_BLOCK_BYTES = 200e6
_LONGEST_BLOCK_DAYS = 366


class BasinDay(Record):
    """Means over the basin on one day, with the fields of `Surface`."""

    precipitation_mm: float
    runoff_mm: float
    baseflow_mm: float
    evapotranspiration_mm: float


class Simulation:
    """One run of a model. After `run`, its attributes hold the sums over the period."""

    def __init__(self, inputs: Inputs, model: Model) -> None:
        self.inputs, self.model = inputs, model
        weather, nodes = inputs.weather, inputs.landscape.wind
        units, reaches, days = (
            len(model.land.units),
            len(model.network.links),
            len(weather.dates) - weather.warmup_days,
        )
        calendar_day = (year_of(weather.dates) - 1) * DAYS_IN_YEAR + common_day_index(weather.dates)
        self._days = Days(weather.forcing, calendar_day, np.diff(calendar_day, prepend=calendar_day[0] - 1) == 0)
        self._columns = first_columns(model.land, int(calendar_day[0]))

        self.budgets = Budgets()
        self.basin_days, self.outlet = table(BasinDay, days), table(Flow, days)
        self.units, self.unit_runoff_mm = table(UnitTotals, units), np.zeros(units)
        self.cells = table(CellTotals, len(model.cell_concentration_h))
        self.routed = Routed(
            table(ReachState, reaches), table(PondState, len(model.network.ponds)), table(Flow, reaches)
        )
        self.wind = WindStage(inputs, nodes, weather.wind) if nodes and weather.wind else None
        self.drifted_t = 0.0

    def run(self, threads: Threads, advance: Callable[[int], None]) -> None:
        """Run the warm-up and the period. `advance` is told of each number of days done."""
        warmup_days = self.inputs.weather.warmup_days
        for block in self._blocks(0, warmup_days):
            self._step_land(block, threads)
            advance(block.stop - block.start)
        for block in self._blocks(warmup_days, len(self._days.forcing)):
            surface, first_day = self._step_land(block, threads), block.start - warmup_days
            if self.wind:
                drift_t = self.wind.blow(first_day, surface, threads, advance)
                self.wind.check_budget(self.budgets, f"by {self.inputs.weather.dates[block.stop - 1]}")
            else:
                drift_t = np.zeros((len(surface), 0))
                advance(len(surface))
            self._step_water(first_day, surface, drift_t, threads)
            self._check_water(first_day, first_day + len(surface))

    def _blocks(self, start: int, stop: int) -> Iterator[slice]:
        day_bytes = np.asarray(table(Surface, len(self.units))).nbytes + np.asarray(table(Load, len(self.cells))).nbytes
        days = int(np.clip(_BLOCK_BYTES // day_bytes, 1, _LONGEST_BLOCK_DAYS))
        return (slice(first, min(first + days, stop)) for first in range(start, stop, days))

    def _step_land(self, block: slice, threads: Threads) -> Table[Surface]:
        surface = table(Surface, block.stop - block.start, len(self.units))
        before_mm, dates = stored_water_mm(self._columns), self.inputs.weather.dates[block]
        days = Days(self._days.forcing[block], self._days.calendar_day[block], self._days.repeated[block])
        threads.run(step_land, self.model.land, days, self._columns, surface)
        outflows = ("evapotranspiration_mm", "runoff_mm", "baseflow_mm", "deep_loss_mm")
        self.budgets.check(
            "water",
            lambda unit: (
                f"{self.inputs.managements[unit].name} on {self.inputs.soil_names[unit]}, {dates[0]} to {dates[-1]}"
            ),
            inflows={"precipitation_mm": surface["precipitation_mm"].sum(axis=0)},
            outflows={name: surface[name].sum(axis=0) for name in outflows},
            stored={"stored_mm": stored_water_mm(self._columns) - before_mm},
        )
        return surface

    def _step_water(self, first_day: int, surface: Table[Surface], drift_t: Array, threads: Threads) -> None:
        model, block = self.model, slice(first_day, first_day + len(surface))
        shares = model.unit_area_ha / model.unit_area_ha.sum()
        for name in ("precipitation_mm", "runoff_mm", "baseflow_mm", "evapotranspiration_mm"):
            self.basin_days[name][block] = (surface[name] * shares).sum(axis=1)
        self.unit_runoff_mm += surface["runoff_mm"].sum(axis=0)
        self.drifted_t += drift_t.sum()

        shed = table(Shed, *surface.shape)
        threads.run(erode_units, model.erodibility, surface, shed, self.units)
        is_event = self.basin_days["runoff_mm"][block] > 0
        loads = table(Load, int(is_event.sum()), len(self.cells))
        threads.run(load_cells, model.hillslopes, shed[is_event], loads, self.cells)
        event_of_day = np.where(is_event, np.cumsum(is_event) - 1, NONE)
        route_days(model.network, first_day, event_of_day, loads, drift_t, self.routed, self.outlet[block])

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
        patches = model.hillslopes.patches
        eroded_t = (self.units["erosion_t_ha"][patches["unit"]] * patches["ls_factor"] * patches["area_ha"]).sum()
        self.budgets.check(
            "sediment",
            lambda _: f"the basin by {dates[end_day - 1]}",
            inflows={"eroded_t": eroded_t, "scoured_t": reaches["scoured_t"].sum(), "drifted_t": self.drifted_t},
            outflows={"outlet_t": self.outlet["sediment_t"][:end_day].sum(), "cleaned_out_t": ponds["removed_t"].sum()},
            stored={
                "fields_t": self.cells["deposited_t"].sum(),
                "channels_t": reaches["deposited_t"].sum(),
                "waiting_drift_t": reaches["drift_t"].sum(),
                "ponds_t": ponds["sediment_t"].sum(),
            },
        )
