"""The time loop. It advances in blocks of days, so memory does not grow with the length of the run."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from geoerosion.engine.budget import Budgets
from geoerosion.engine.setup.model import Model
from geoerosion.engine.stages.chemistry import ChemistryStage
from geoerosion.engine.stages.land import LandStage
from geoerosion.engine.stages.units import NOT_KEPT, Block, State, step_units
from geoerosion.engine.stages.water import WaterStage
from geoerosion.engine.stages.wind import WindStage
from geoerosion.engine.stages.yields import fit_fertility
from geoerosion.inputs.loading import Inputs
from geoerosion.land.chemistry.pools import Runoff
from geoerosion.land.plants.cover import DAYS_IN_YEAR
from geoerosion.land.surface import Surface
from geoerosion.numerics.records import Array, Record, Table, columns_of, table
from geoerosion.numerics.threads import Threads
from geoerosion.routing.network import Drift
from geoerosion.water.erosion import Shed
from geoerosion.weather.dates import month_index

_BLOCK_BYTES = 32e6
_SHORTEST_BLOCK_DAYS, _LONGEST_BLOCK_DAYS = 4, 366
Advance = Callable[[int], None]  # is told of each number of days done


class Simulation:
    """One run of a model. After `run_period`, its stages hold the sums over the period."""

    def __init__(self, inputs: Inputs, model: Model) -> None:
        self.inputs, self.model = inputs, model
        weather, nodes = inputs.weather, inputs.landscape.wind
        self.days, self.days_done = len(weather.dates) - weather.warmup_days, 0  # of the period
        self.budgets = Budgets()
        fit_fertility(model.land, inputs)
        self._land = land = model.land._replace(weathers_aggregates=bool(nodes and weather.wind))
        self.land = LandStage(land, inputs, inputs.unit_names)
        self.chemistry, self.water = ChemistryStage(inputs, land, self.land), WaterStage(inputs, model, self.days)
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
        for _, block in self._blocks(0, self.inputs.weather.warmup_days, threads, erodes=False):
            advance(len(block.shed))
        self.land.check_budget(self.budgets, "in the warm-up")
        self.harvests[:] = 0
        self.chemistry.open_ledger()

    def run_period(self, threads: Threads, advance: Advance) -> None:
        """Run the period, or what is left of it."""
        weather, checked = self.inputs.weather, self.days_done
        self.land.open_budget()
        for days, block in self._blocks(weather.warmup_days + self.days_done, len(weather.dates), threads, erodes=True):
            drift_t, blown_t_ha = self.blow(block.surface, threads, advance)
            dust_kg_t = np.zeros((len(drift_t), self.chemistry.forms))
            if self.wind:
                dust_kg_t = self.chemistry.step_in_the_wind(block, blown_t_ha, self.wind.unit_area_ha)
            self.water.route(self.days_done, block, Drift(drift_t, dust_kg_t), threads)
            self.days_done += len(block.shed)
            if self.days_done - checked >= DAYS_IN_YEAR or self.days_done == self.days:
                threads.catch_up()
                when = f"{weather.dates[weather.warmup_days + checked]} to {weather.dates[days.stop - 1]}"
                self._check_budgets(slice(checked, self.days_done), when)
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
        self.water.check_budgets(self.budgets, days, when, self.chemistry.names, self.chemistry.stores.ledger)

    def _blocks(self, start: int, stop: int, threads: Threads, erodes: bool) -> Iterator[tuple[slice, Block]]:
        """Step the units through the days, and yield each block. The next one writes over its arrays."""
        units, months = len(self._land.units), month_index(self.inputs.weather.dates)
        kept = np.arange(units) if self.wind else np.unique(self.model.sources.gullies["unit"])
        kept, kept_at = kept if erodes else kept[:0], np.full(units, NOT_KEPT)
        kept_at[kept] = np.arange(len(kept))

        def arrays(days: int) -> list[Any]:
            runoff = (np.zeros((days, units, self.chemistry.forms)) for _ in Runoff._fields)
            return [table(Shed, days, units), np.zeros((days, units)), table(Surface, days, len(kept)), *runoff]

        day_bytes = sum(array.nbytes for array in arrays(1)) + self.water.sites.by_source[0].nbytes
        length = int(np.clip(_BLOCK_BYTES // day_bytes, _SHORTEST_BLOCK_DAYS, _LONGEST_BLOCK_DAYS))
        whole = arrays(min(length, stop - start))
        state = State(self.land.columns, self.land.tallies, self.water.losses, self.chemistry.chemicals)
        for first in range(start, stop, length):
            days = slice(first, min(first + length, stop))
            shed, eroded_t_ha, surface, *runoff = (array[: days.stop - first] for array in whole)
            given = (shed, eroded_t_ha, Runoff(*runoff), surface, kept_at)
            block = Block(self.land.days_of(days), months[days], *given, erodes, not (erodes and self.wind))
            threads.run(step_units, self._land, self.model.erodibility, state, block, items=units)
            yield days, block
