"""Runs the land units' daily columns, block by block."""

from typing import Any, cast

import numpy as np

from geoerosion.engine.budget import Budgets
from geoerosion.engine.model import Model
from geoerosion.land.column import Days, Land, step_days
from geoerosion.land.cover import DAYS_IN_YEAR
from geoerosion.land.crop import warmth_of
from geoerosion.land.soil_water.two_layers import workspace
from geoerosion.land.start import first_columns, stored_water_mm
from geoerosion.land.state import Columns
from geoerosion.land.surface import Surface
from geoerosion.land.tallies import INFLOWS, Tallies, no_tallies
from geoerosion.numerics.parts import groups_of
from geoerosion.numerics.records import Array, Table, columns_of, table
from geoerosion.numerics.threads import Threads
from geoerosion.weather.dates import common_day_index, year_of


class LandStage:
    """The state of some land units, and the weather that drives it. `names` say which they are."""

    def __init__(self, land: Land, model: Model, dates: Array, names: list[str]) -> None:
        self._land, self._names = land, names
        calendar_day = (year_of(dates) - 1) * DAYS_IN_YEAR + common_day_index(dates)
        warmth = warmth_of(land.toolshed.crops, model.forcing["tmax_c"], model.forcing["tmin_c"])
        self.days = Days(model.forcing, warmth, calendar_day, np.diff(calendar_day, prepend=calendar_day[0] - 1) == 0)
        self.columns = first_columns(land, int(calendar_day[0]), model.year_heat)
        self.tallies, self._opening_mm = no_tallies(len(names), len(model.year_heat)), np.zeros(len(names))

    def settle(self, threads: Threads) -> None:
        """Take each rotation round once, under the first year's weather, so that crops and residue are in place.

        A unit runs only its own `settling_years`, so it does not depend on the other units' rotations.
        """
        years = self._land.units["settling_years"]
        for years_before in range(years.max(), 0, -1):
            chosen = years >= years_before
            land = self._land._replace(units=self._land.units[chosen], soils=self._land.soils[chosen])
            columns = Columns._make(part[chosen] for part in self.columns)
            calendar_day = self.days.calendar_day[0] - years_before * DAYS_IN_YEAR + np.arange(DAYS_IN_YEAR)
            unread = no_tallies(len(land.units), self.tallies.harvests.shape[1])
            days = self.days_of(slice(DAYS_IN_YEAR))._replace(
                calendar_day=calendar_day, repeated=np.zeros(DAYS_IN_YEAR, bool)
            )
            threads.run(_step_alone, land, days, columns, unread, None)
            for whole, part in zip(self.columns, columns, strict=True):
                whole[chosen] = part

    def days_of(self, block: slice) -> Days:
        return Days._make(part[block] for part in self.days)

    def step(self, block: slice, threads: Threads) -> Table[Surface]:
        """Run the land alone for some days of the weather, and return the surface by [day, unit]."""
        surface = table(Surface, block.stop - block.start, len(self._names))
        threads.run(_step_alone, self._land, self.days_of(block), self.columns, self.tallies, surface)
        return surface

    def open_budget(self) -> None:
        """Count from here."""
        self.tallies.water[:], self._opening_mm = 0, stored_water_mm(self.columns)

    def check_budget(self, budgets: Budgets, when: str) -> None:
        """Since it was opened, or last checked."""
        sums = columns_of(self.tallies.water)
        budgets.check(
            "water",
            lambda unit: f"{self._names[unit]}, {when}",
            inflows={name: sums[name] for name in INFLOWS},
            outflows={name: mm for name, mm in sums.items() if name not in INFLOWS},
            stored={"stored_mm": stored_water_mm(self.columns) - self._opening_mm},
        )
        self.open_budget()


def _step_alone(
    part: int, parts: int, land: Land, days: Days, columns: Columns, tallies: Tallies, surface: Table[Surface] | None
) -> None:
    """One share of the units, with no other process."""
    (start, stop, size), count, work = groups_of(len(land.units), part, parts), len(days.forcing), workspace()
    rows = table(Surface, count * min(size, len(land.units)))
    for first in range(start, stop, size):
        end = min(first + size, len(land.units))
        step_days(land, days, (0, count), columns, tallies, (first, end), rows, work)
        if surface is not None:
            surface[:, first:end] = cast(Any, rows)[: count * (end - first)].reshape(count, -1)
