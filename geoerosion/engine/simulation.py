"""The time loop. It advances in blocks of days, so memory does not grow with the length of the run."""

from collections.abc import Callable, Iterator

import numpy as np

from geoerosion.engine.budget import Budgets
from geoerosion.engine.chemistry_stage import ChemistryStage
from geoerosion.engine.land_stage import LandStage
from geoerosion.engine.model import Model
from geoerosion.engine.water_stage import WaterStage
from geoerosion.engine.wind_stage import WindStage
from geoerosion.land.chemistry.fields import Erosion
from geoerosion.land.cover import DAYS_IN_YEAR
from geoerosion.land.surface import Surface
from geoerosion.numerics.records import Array, Record, Table, columns_of, table
from geoerosion.numerics.threads import Threads
from geoerosion.project.inputs import Inputs
from geoerosion.routing.network import Drift
from geoerosion.weather.dates import month_index

_BLOCK_BYTES = 200e6
_CACHED_BYTES, _LEAST_CACHED_DAYS = 16e6, 8  # the land's days are read several times, so they should fit the cache
_LONGEST_BLOCK_DAYS = 366
Advance = Callable[[int], None]  # is told of each number of days done


class Simulation:
    """One run of a model. After `run`, its stages hold the sums over the period."""

    def __init__(self, inputs: Inputs, model: Model) -> None:
        self.inputs, self.model = inputs, model
        weather, nodes = inputs.weather, inputs.landscape.wind
        self.days, self.days_done = len(weather.dates) - weather.warmup_days, 0  # of the period
        self.budgets = Budgets()
        land = model.land._replace(weathers_aggregates=bool(nodes and weather.wind))
        self.land = LandStage(land, model, weather.dates, inputs.unit_names)
        self.chemistry, self.water = ChemistryStage(inputs, model), WaterStage(inputs, model, self.days)
        self.wind = WindStage(inputs, nodes, weather.wind) if nodes and weather.wind else None
        self.harvests = self.land.tallies.harvests

    def memory(self) -> dict[str, Array]:
        """The arrays that carry over from day to day, to read or to fill. Saved states use these names."""
        tables: dict[str, Table[Record]] = {**self.land.columns._asdict(), "harvests": self.harvests}
        arrays = {
            f"{name}.{field}": values for name, rows in tables.items() for field, values in columns_of(rows).items()
        }
        return arrays | self.chemistry.memory() | self.water.memory() | (self.wind.memory() if self.wind else {})

    def warm_up(self, threads: Threads, advance: Advance) -> None:
        """Nothing erodes in it. A resumed run has had its warm-up."""
        if self.days_done:
            advance(self.inputs.weather.warmup_days + self.days_done)
            return
        self.land.settle(threads)
        self.land.open_budget()
        for block in self._blocks(0, self.inputs.weather.warmup_days):
            surface = self.land.step(block, threads)
            self.chemistry.step(surface, Erosion(np.zeros(surface.shape), np.zeros((0, 0)), np.zeros(0)), threads)
            advance(len(surface))
        self.land.check_budget(self.budgets, "in the warm-up")
        self.harvests[:] = 0
        self.chemistry.open_ledger()

    def run_period(self, threads: Threads, advance: Advance) -> None:
        """Run the period, or what is left of it."""
        weather, checked, months = self.inputs.weather, self.days_done, month_index(self.inputs.weather.dates)
        days_of_year = self.land.days.calendar_day % DAYS_IN_YEAR
        self.land.open_budget()
        for block in self._blocks(weather.warmup_days + self.days_done, len(weather.dates)):
            surface = self.land.step(block, threads)
            drift_t, blown_t_ha = self.blow(surface, threads, advance)
            shed, washed_t_ha = self.water.erode(surface, days_of_year[block], months[block], threads)
            erosion = Erosion(washed_t_ha, blown_t_ha, self.wind.unit_area_ha if self.wind else np.zeros(0))
            runoff, dust_kg_t = self.chemistry.step(surface, erosion, threads)
            self.water.route(self.days_done, surface, shed, runoff, Drift(drift_t, dust_kg_t), threads)
            self.days_done += len(surface)
            if self.days_done - checked >= DAYS_IN_YEAR or self.days_done == self.days:
                threads.catch_up()
                self._check_budgets(slice(checked, self.days_done), f"by {weather.dates[block.stop - 1]}")
                checked = self.days_done

    def blow(self, surface: Table[Surface], threads: Threads, advance: Advance) -> tuple[Array, Array]:
        """See `WindStage.blow`. Without wind, the two have no columns."""
        if self.wind:
            return self.wind.blow(self.days_done, surface, threads, advance)
        advance(len(surface))
        return np.zeros((len(surface), 0)), np.zeros((0, 0))

    def _check_budgets(self, days: slice, when: str) -> None:
        self.land.check_budget(self.budgets, when)
        if self.wind:
            self.wind.check_budget(self.budgets, when)
        self.chemistry.check_budgets(self.budgets, when)
        self.water.check_budgets(self.budgets, days, self.chemistry.names, self.chemistry.stores.ledger)

    def _blocks(self, start: int, stop: int) -> Iterator[slice]:
        units, loads = len(self.model.land.units), self.water.sites.by_source[0]
        land_bytes = np.asarray(table(Surface, units)).nbytes + 3 * units * loads[0].nbytes
        days = min(_BLOCK_BYTES // (land_bytes + loads.nbytes), max(_CACHED_BYTES // land_bytes, _LEAST_CACHED_DAYS))
        days = int(np.clip(days, 1, _LONGEST_BLOCK_DAYS))
        return (slice(first, min(first + days, stop)) for first in range(start, stop, days))
