"""Takes a few land units at a time through a block's days, and through every process that is theirs alone.

Their surface then stays in the processor's cache, and only the little that later stages need is written out.
"""

from typing import NamedTuple

import numpy as np

from geoerosion.land import column
from geoerosion.land.chemistry import fields
from geoerosion.land.chemistry.pools import Runoff
from geoerosion.land.column import Days, Land
from geoerosion.land.cover import DAYS_IN_YEAR
from geoerosion.land.state import Columns
from geoerosion.land.surface import Surface
from geoerosion.land.tallies import Tallies
from geoerosion.numerics.jit import allocating_kernel, kernel
from geoerosion.numerics.parts import GROUP, groups_of
from geoerosion.numerics.records import Array, Table
from geoerosion.water.erosion import Erodibility, Losses, Shed, erode_day

NOT_KEPT = -1


class State(NamedTuple):
    """All that the units change."""

    columns: Columns
    tallies: Tallies
    losses: Losses
    chemicals: fields.Chemicals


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


@allocating_kernel
def step_units(part: int, parts: int, land: Land, erodibility: Erodibility, state: State, block: Block) -> None:
    """Fill in `block` for one share of the units."""
    surface, batch = np.zeros(GROUP, np.asarray(block.surface).dtype), np.zeros(column.BATCH_SIZE)
    work, firsts = fields.workspace(state.chemicals), groups_of(len(land.units), part, parts)
    for first in range(firsts[0], firsts[1], firsts[2]):
        group = slice(first, min(first + firsts[2], len(land.units)))
        _step_group(land, erodibility, state, block, group, surface[: group.stop - first], batch, work)  # type: ignore[arg-type]


@kernel
def _step_group(
    land: Land,
    erodibility: Erodibility,
    state: State,
    block: Block,
    group: slice,
    todays: Table[Surface],
    batch: Array,
    work: fields.Workspace,
) -> None:
    for day in range(len(block.months)):
        column.step_day(land, block.days, day, state.columns, state.tallies, group, todays, batch)
        eroded_t_ha, season = block.eroded_t_ha[day], (block.days.calendar_day[day] % DAYS_IN_YEAR, block.months[day])
        if block.erodes:
            erode_day(erodibility, group.start, todays, season, state.losses, block.shed[day, :], eroded_t_ha)
        if block.with_chemicals:
            fields.step_day(land, state.chemicals, group, todays, eroded_t_ha, block.runoff, day, work)
        for unit in range(group.start, group.stop if block.surface.shape[1] else 0):
            if block.kept_at[unit] != NOT_KEPT:
                block.surface[day, block.kept_at[unit]] = todays[unit - group.start]
