"""One day of the land, as the list of its processes in order."""

from geoerosion.land.model import Days, Group, Land
from geoerosion.land.soil_water.two_layers import Workspace
from geoerosion.land.state import Columns
from geoerosion.land.steps.farming import farm
from geoerosion.land.steps.plants import grow_and_rot
from geoerosion.land.steps.topsoil import crust_and_settle, show_tilth, warm_soil, weather_aggregates
from geoerosion.land.steps.water import balance_water, recharge
from geoerosion.land.steps.winter import snow_and_freeze
from geoerosion.land.surface import Surface
from geoerosion.land.tallies import Tallies, tally
from geoerosion.numerics.jit import kernel
from geoerosion.numerics.records import Table
from geoerosion.numerics.rows import clear


@kernel
def step_days(
    land: Land,
    days: Days,
    span: tuple[int, int],
    columns: Columns,
    tallies: Tallies,
    among: tuple[int, int],
    surface: Table[Surface],
    work: Workspace,
) -> None:
    """Advance the units `among` two indices through a span of the days, filling `surface` day after day.

    Each process has its own loop, so that the processor overlaps several units.
    """
    first, size, chosen = span[0], among[1] - among[0], slice(among[0], among[1])
    units, soils, waters = land.units[chosen], land.soils[chosen], columns.water[chosen]
    plants, residues, tilths = columns.plant[chosen], columns.residue[chosen], columns.tilth[chosen]
    for day in range(first, span[1]):
        todays = surface[(day - first) * size : (day - first + 1) * size]
        group = Group(units, soils, waters, plants, residues, tilths, days.forcing[day, :], todays)
        clear(todays)
        farm(land, group, days.calendar_day[day], days.repeated[day])
        snow_and_freeze(group)
        balance_water(land, group, work)
        recharge(group)
        crust_and_settle(group)
        warm_soil(group)
        if land.weathers_aggregates:
            weather_aggregates(group)
        show_tilth(group, land.weathers_aggregates)
        grow_and_rot(land, group, land.fertility[chosen], days.warmth[day, :], days.calendar_day[day])
        for at in range(size):
            tally(tallies, among[0] + at, residues[at], todays[at])
