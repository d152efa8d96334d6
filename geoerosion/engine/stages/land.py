"""Runs the land units' daily columns, block by block."""

from typing import Any, cast

import numpy as np

from geoerosion.engine.budget import Budgets
from geoerosion.inputs.loading import Inputs
from geoerosion.inputs.weather.loading import Weather
from geoerosion.land.column import step_days
from geoerosion.land.model import Days, Land, part_of
from geoerosion.land.plants.cover import DAYS_IN_YEAR
from geoerosion.land.plants.crop import warmth_of
from geoerosion.land.soil_water.two_layers import workspace
from geoerosion.land.start import first_columns, stored_water_mm
from geoerosion.land.state import Columns
from geoerosion.land.surface import Surface
from geoerosion.land.tallies import INFLOWS, Tallies, no_tallies
from geoerosion.numerics.parts import groups_of
from geoerosion.numerics.records import Table, columns_of, table
from geoerosion.numerics.threads import Threads
from geoerosion.weather.dates import common_day_index, year_of


class LandStage:
    """The state of some land units, and the weather that drives it. `names` say which they are."""

    def __init__(self, land: Land, inputs: Inputs, names: list[str]) -> None:
        self._land, self._names, self._inputs = land, names, inputs
        self.days = _days(land, inputs, inputs.weather)
        self.first_year = _days(land, inputs, inputs.whole_weather.first_days(DAYS_IN_YEAR))
        self.columns = first_columns(land, int(self.days.calendar_day[0]))
        self.tallies, self._opening_mm = no_tallies(len(names), len(land.toolshed.crops)), np.zeros(len(names))

    def settle(self, threads: Threads) -> None:
        """Take each rotation round once, under one year's weather, so that crops, residue and tilth are in place.

        A unit runs only its own `settling_years`, so it does not depend on the other units' rotations.
        """
        years = self._land.units["settling_years"]
        for years_before in range(years.max(), 0, -1):
            chosen = years >= years_before
            land, columns = part_of(self._land, chosen), Columns._make(part[chosen] for part in self.columns)
            calendar_day = self.days.calendar_day[0] - years_before * DAYS_IN_YEAR + np.arange(DAYS_IN_YEAR)
            unread = no_tallies(len(land.units), len(land.toolshed.crops))
            days = self.first_year._replace(calendar_day=calendar_day, repeated=np.zeros(DAYS_IN_YEAR, bool))
            threads.run(_step_alone, land, days, columns, unread, None)
            for whole, part in zip(self.columns, columns, strict=True):
                whole[chosen] = part

    def admit_standing_crops(self) -> None:
        """A resumed state may hold a crop that no management sows any more, and whose warmth is not worked out."""
        standing, columns = np.unique(self.columns.plant["crop"]), self._land.toolshed.crops["warmth_column"]
        if len(lacking := standing[(standing > 0) & (columns[standing] == 0)]):
            columns[lacking] = columns.max() + 1 + np.arange(len(lacking))
            self.days = _days(self._land, self._inputs, self._inputs.weather)

    def days_of(self, block: slice) -> Days:
        return Days._make(part[block] for part in self.days)

    def step(self, block: slice, threads: Threads, surface: Table[Surface] | None = None) -> None:
        """Run the land alone for some days of the weather, filling in any `surface[day, unit]`."""
        threads.run(_step_alone, self._land, self.days_of(block), self.columns, self.tallies, surface)

    def open_budget(self) -> None:
        """Count from here."""
        self.tallies.water[:], self._opening_mm = 0, stored_water_mm(self._land.units, self.columns.water)

    def check_budget(self, budgets: Budgets, when: str) -> None:
        """Since it was opened, or last checked."""
        sums = columns_of(self.tallies.water)
        budgets.check(
            "water",
            lambda unit: f"{self._names[unit]}, {when}",
            inflows={name: sums[name] for name in INFLOWS},
            outflows={name: mm for name, mm in sums.items() if name not in INFLOWS},
            stored={"stored_mm": stored_water_mm(self._land.units, self.columns.water) - self._opening_mm},
        )
        self.open_budget()


def _days(land: Land, inputs: Inputs, weather: Weather) -> Days:
    forcing = weather.forcing.copy()
    for name in ("potential_et_mm", "potential_et_snow_mm"):
        forcing[name] *= inputs.project.adjustments.evapotranspiration_factor
    calendar_day = (year_of(weather.dates) - 1) * DAYS_IN_YEAR + common_day_index(weather.dates)
    grown = np.unique(land.toolshed.crops["warmth_column"], return_index=True)[1]
    warmth = warmth_of(land.toolshed.crops[grown], forcing["tmax_c"], forcing["tmin_c"])
    return Days(forcing, warmth, calendar_day, np.diff(calendar_day, prepend=calendar_day[0] - 1) == 0)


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
