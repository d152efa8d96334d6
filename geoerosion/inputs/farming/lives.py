"""Follows each sowing of a rotation to the crop's end."""

import itertools
from typing import NamedTuple

import numpy as np

from geoerosion.inputs.farming.catalogue import Catalogue
from geoerosion.inputs.farming.rotations import Rotation, Schedule, date_of
from geoerosion.land.field_work.operations import CUT, HARVEST, KILL, MOW, PLANT, STRIP, TILL
from geoerosion.land.plants.cover import DAYS_IN_YEAR
from geoerosion.land.plants.crop import PERENNIAL
from geoerosion.numerics.records import Array


class Life(NamedTuple):
    """The days run on past the rotation's end. Rows are those of its operations."""

    crop: int
    row: int
    sown: int
    last_row: int  # what ends it, which may be the next sowing
    ended: int
    next_sown: int
    gathered: bool  # whether any of it is harvested or cut
    harvest_comes_late: bool  # after its death, and before the next sowing


def killing(rotation: Rotation, catalogue: Catalogue) -> Array:
    """For each row, whether it ends any crop."""
    action, kills = rotation.operations["action"], catalogue.toolshed.implements["kills"]
    return np.asarray((action == KILL) | ((action == TILL) & kills[rotation.operations["implement"]]))


def lives_of(rotation: Rotation, catalogue: Catalogue) -> list[Life]:
    """In the order of sowing."""
    count, lives = len(rotation.days), []
    action, kills = np.tile(rotation.operations["action"], 2), np.tile(killing(rotation, catalogue), 2)
    days = np.append(rotation.days, rotation.days + rotation.years * DAYS_IN_YEAR).tolist()
    sowings = np.flatnonzero(action == PLANT).tolist()
    for row, next_row in itertools.pairwise(sowings[: len(sowings) // 2 + 1]):
        crop, later = int(rotation.operations[row].crop), slice(row + 1, next_row + 1)
        reaped = (action[later] == HARVEST) & (catalogue.toolshed.crops[crop].kind < PERENNIAL)
        last = row + 1 + int((kills[later] | reaped | (action[later] == PLANT)).argmax())
        gathered = any(one in (HARVEST, MOW, CUT, STRIP) for one in action[row : last + 1].tolist())
        late = not gathered and HARVEST in action[last : next_row + 1]
        lives.append(Life(crop, row, days[row], last % count, days[last], days[next_row], gathered, late))
    return lives


def with_digging(rotation: Rotation, catalogue: Catalogue) -> Rotation:
    """A root crop's harvest digs the soil, unless the rotation has its own pass on that day."""
    schedule, action = Schedule.of(rotation, catalogue), rotation.operations["action"]
    for life in lives_of(rotation, catalogue):
        dug = TILL in action[rotation.days == rotation.days[life.last_row]]
        if catalogue.crops[life.crop].harvested_below_ground and action[life.last_row] == HARVEST and not dug:
            schedule.add(life.ended, "till", implement="root digger", rank=life.last_row + 0.5)
    return schedule.rotation()


def lost_crops(rotation: Rotation, established: int | None, catalogue: Catalogue) -> list[str]:
    """A sentence, without its full stop, for each crop that an operation kills before anything is harvested."""

    def deed(row: int) -> str:
        operation = rotation.operations[row]
        tool = f"the {catalogue.implement_names[operation.implement]}" if operation.action == TILL else "the kill"
        return f"{tool} on {date_of(rotation.days[row], rotation.years)} kills the"

    lives, deadly = lives_of(rotation, catalogue), np.flatnonzero(killing(rotation, catalogue))
    if established is not None and len(deadly) and not lives:
        return [f"{deed(deadly[0])} established {catalogue.crop_names[established]}, and nothing is sown after it"]
    return [
        f"{deed(life.last_row)} {catalogue.crop_names[life.crop]} before its harvest, which then finds nothing"
        for life in lives
        if life.harvest_comes_late
    ]
