"""Gives any rotation that sows crops another system of tillage, or cover crops. The passes are set by judgement."""

import re

import numpy as np

from geoerosion.inputs.farming.catalogue import Catalogue
from geoerosion.inputs.farming.lives import Life, lives_of
from geoerosion.inputs.farming.rotations import Rotation, Schedule
from geoerosion.land.field_work.operations import BURY, FLATTEN, LODGE, LOOSEN_STALKS, RESURFACE, TILL
from geoerosion.land.plants.cover import DAYS_IN_YEAR
from geoerosion.numerics.records import Array

OVERLAND_N = {"plough": 0.09, "reduced": 0.13, "no-till": 0.30}  # as in the built-in rotations
_PLOUGHED_AFTER_DAYS, _ENDED_BEFORE_DAYS, _FALLOW_DAYS = 21, 14, 300
_ROWS_MM, _RIDGED_ROWS_MM = 450.0, 750.0  # from which a planter sows, and a root crop is ridged
_LEAST_COVER_GAP_DAYS, _COVER_SOWN_AFTER_DAYS, _LONGEST_COVER_DAYS = 90, 3, 240
_WITH_A_WEPS_PASS = (LODGE, FLATTEN, LOOSEN_STALKS, BURY, RESURFACE)


def with_tillage(rotation: Rotation, tillage: str, catalogue: Catalogue, has_winter: bool) -> Rotation:
    """Its own passes make way for the system's, but for those of a root harvest. A spray ends what they ended."""
    lives = lives_of(rotation, catalogue)
    tilling = _tillage_rows(rotation, lives, catalogue)
    schedule = Schedule.of(rotation, catalogue, ~tilling)
    for number, life in enumerate(lives):
        before, crop = lives[number - 1], catalogue.crops[life.crop]
        lap = life.sown - before.next_sown
        free = _free_from(rotation, before, tilling) + lap
        if before.last_row == life.row:  # nothing else ended it
            free = max(before.sown + lap + 1, life.sown - _ENDED_BEFORE_DAYS)
        if tilling[before.last_row] or before.last_row == life.row:
            schedule.add(free, "kill", rank=-1)
        if _regrows(lives, number, catalogue):
            continue
        # A cover crop is drilled into the stubble.
        system = tillage if life.gathered or life.harvest_comes_late or crop.kind == "perennial" else "no-till"
        passes = _seedbed_passes(system, free, life.sown, has_winter)
        if crop.row_spacing_mm >= _ROWS_MM:
            passes.append((life.sown, "row planter" + " with fluted coulter" * (system == "no-till")))
        else:
            passes.append((life.sown, "no-till drill" if system == "no-till" else "drill"))
        if crop.harvested_below_ground and crop.row_spacing_mm >= _RIDGED_ROWS_MM and system != "no-till":
            passes.append((life.sown, "bedder"))
        for day, implement in passes:
            rank = life.row - 0.5 if day == life.sown else np.inf
            schedule.add(day, "till", rank=rank, implement=implement, row_spacing_mm=crop.row_spacing_mm)
    return schedule.rotation()


def _seedbed_passes(system: str, free: int, sown: int, has_winter: bool) -> list[tuple[int, str]]:
    """The days and implements between one crop's end and the next sowing. Land is ploughed before a winter."""
    if system == "no-till":
        return []
    if sown - free > _FALLOW_DAYS:  # the weeds of the summer before are tilled too
        summer = (365, 310, 255) if sown - free > DAYS_IN_YEAR + 120 else (155, 100, 45)
        tools = ("moldboard plow", "tandem disk", "field cultivator") if system == "plough" else ("v-blade sweep",) * 3
        passes = [(sown - days, tool) for days, tool in zip(summer, tools, strict=True)]
    elif system == "plough":
        ploughed = min(free + _PLOUGHED_AFTER_DAYS, sown - 6) if has_winter else sown - _ENDED_BEFORE_DAYS
        passes = [(ploughed, "moldboard plow"), (sown - 5, "tandem disk")]
    else:
        passes = [(sown - 10, "chisel plow")]
    return [(min(max(day, free + 1), sown), tool) for day, tool in [*passes, (sown - 2, "field cultivator")]]


def _regrows(lives: list[Life], number: int, catalogue: Catalogue) -> bool:
    """Whether a crop comes up from last year's stubble, as sugarcane does."""
    crops = [life.crop for life in lives]
    earlier = crops[:number] if len(set(crops)) == 1 else crops[number + 1 :] + crops[:number]
    age = next((age for age, crop in enumerate(reversed(earlier)) if crop != crops[number]), len(earlier))
    return age % catalogue.crops[crops[number]].stand_years > 0


def _tillage_rows(rotation: Rotation, lives: list[Life], catalogue: Catalogue) -> Array:
    """For each row, whether it belongs to a pass of tillage or sowing, rather than to a harvest."""
    action = rotation.operations["action"]
    if not rotation.names:
        dug = [rotation.days[life.last_row] for life in lives if catalogue.crops[life.crop].harvested_below_ground]
        return np.asarray((action == TILL) & ~np.isin(rotation.days, dug))
    dated = list(zip(rotation.days.tolist(), rotation.names, strict=True))
    passes = {dated[row] for row in np.flatnonzero(action == TILL) if not re.search("harvest|dig", dated[row][1], re.I)}
    return np.asarray(np.array([one in passes for one in dated]) & np.isin(action, (TILL, *_WITH_A_WEPS_PASS)))


def _free_from(rotation: Rotation, life: Life, tilling: Array) -> int:
    """The day of a crop's end, or of the digging that follows it."""
    after = (rotation.days - life.ended) % (rotation.years * DAYS_IN_YEAR)
    digs = (rotation.operations["action"] == TILL) & ~tilling & (after < life.next_sown - life.ended)
    return life.ended + int(after[digs].max(initial=0))


def with_cover_crop(rotation: Rotation, cover: int, catalogue: Catalogue) -> Rotation:
    """It is drilled after each harvest that leaves room, and sprayed. Tillage that would end it sooner waits."""
    lives, period = lives_of(rotation, catalogue), rotation.years * DAYS_IN_YEAR
    tilling, days, spans = _tillage_rows(rotation, lives, catalogue), rotation.days.copy(), []
    for number, life in enumerate(lives):
        free = _free_from(rotation, life, tilling)
        has_room = life.gathered and life.next_sown - free >= _LEAST_COVER_GAP_DAYS
        if has_room and not _regrows(lives, (number + 1) % len(lives), catalogue):
            end = min(life.next_sown - _ENDED_BEFORE_DAYS, free + _LONGEST_COVER_DAYS)
            after = (rotation.days - free) % period
            days[tilling & (after > 0) & (after < end - free)] = end
            spans.append((free + _COVER_SOWN_AFTER_DAYS, end))
    # Passes that wait keep their order, even where they have been carried past the rotation's end.
    ranks = np.arange(len(days)) - len(days) * (days % period < rotation.days)
    schedule = Schedule.of(rotation._replace(days=days), catalogue, ranks=ranks)
    for sown, end in spans:
        schedule.add(sown, "till", implement="no-till drill", row_spacing_mm=catalogue.crops[cover].row_spacing_mm)
        schedule.add(sown, "plant", crop=catalogue.crop_names[cover])
        schedule.add(end, "kill", rank=-np.inf)
    return schedule.rotation()
