"""Takes a few land units at a time through a block's days, and through every process that is theirs alone.

Their surface then stays in the processor's cache, and only the little that later stages need is written out.
"""

from typing import NamedTuple

from geoerosion.land.chemistry import fields
from geoerosion.land.chemistry.pools import Chemicals, Runoff
from geoerosion.land.column import step_days
from geoerosion.land.model import Days, Land
from geoerosion.land.plants.cover import DAYS_IN_YEAR
from geoerosion.land.soil_water.two_layers import Workspace, workspace
from geoerosion.land.state import Columns
from geoerosion.land.surface import Surface
from geoerosion.land.tallies import Tallies
from geoerosion.numerics.jit import kernel
from geoerosion.numerics.parts import GROUP, groups_of
from geoerosion.numerics.records import Array, Table, table
from geoerosion.water.erosion import Erodibility, Losses, Shed, erode_day

NOT_KEPT = -1


class State(NamedTuple):
    """All that the units change."""

    columns: Columns
    tallies: Tallies
    losses: Losses
    chemicals: Chemicals


class Block(NamedTuple):
    """Some days, and what the units give on them, by [day, unit]."""

    days: Days
    months: Array
    shed: Table[Shed]
    eroded_t_ha: Array
    runoff: Runoff
    surface: Table[Surface]  # only of the units that the wind or a gully needs
    kept_at: Array  # each unit's column of `surface`, or NOT_KEPT
    erodes: bool  # not in the warm-up
    with_chemicals: bool  # not if they must wait for the wind


def step_units(part: int, parts: int, land: Land, erodibility: Erodibility, state: State, block: Block) -> None:
    """Fill in `block` for one share of the units."""
    work = (table(Surface, GROUP), workspace(), fields.workspace(state.chemicals))
    _step_groups(groups_of(len(land.units), part, parts), land, erodibility, state, block, work)


@kernel
def _step_groups(
    firsts: tuple[int, int, int],
    land: Land,
    erodibility: Erodibility,
    state: State,
    block: Block,
    work: tuple[Table[Surface], Workspace, fields.Workspace],
) -> None:
    for first in range(firsts[0], firsts[1], firsts[2]):
        end = min(first + firsts[2], len(land.units))
        todays = work[0][: end - first]
        for day in range(len(block.months)):
            step_days(land, block.days, (day, day + 1), state.columns, state.tallies, (first, end), todays, work[1])
            eroded_t_ha, season = (
                block.eroded_t_ha[day],
                (block.days.calendar_day[day] % DAYS_IN_YEAR, block.months[day]),
            )
            if block.erodes:
                erode_day(erodibility, first, todays, season, state.losses, block.shed[day, :], eroded_t_ha)
            if block.with_chemicals:
                fields.step_day(
                    land, state.chemicals, slice(first, end), todays, eroded_t_ha, block.runoff, day, work[2]
                )
            for unit in range(first, end if block.surface.shape[1] else 0):
                if block.kept_at[unit] != NOT_KEPT:
                    block.surface[day, block.kept_at[unit]] = todays[unit - first]
