"""Turns a list of crops into their seasons, and those into sowings, fertiliser and harvests."""

import itertools
from dataclasses import dataclass

from geoerosion.inputs.farming.catalogue import Catalogue, crop_index
from geoerosion.inputs.farming.rotations import Rotation, Schedule
from geoerosion.inputs.farming.sowing import FarmYear, harvest_day, sowing_day
from geoerosion.land.plants.cover import DAYS_IN_YEAR
from geoerosion.project.places import Blame
from geoerosion.project.schema.farming import CropSection
from gis_io.errors import Report
from gis_io.text import key_of

Entries = tuple[tuple[int, ...], ...]  # for each year, the indices of its crops; none in a fallow
# Set by judgement
_TURNAROUND_DAYS, _MOST_HURRIED_DAYS, _LEAST_LIFE_DAYS, _MOST_WAIT_DAYS = 7, 14, 30, 150
_TO_FIRST_CUT_DAYS, _BETWEEN_CUTS_DAYS, _LEY_ENDS_BEFORE_DAYS, _TOP_DRESSING_BEFORE_DAYS = 60, 50, 21, 110
_MOWN_ABOVE_C = 7.0
_ALLEY_PASSES = {"plough": (0, 60, 120), "reduced": (0,), "no-till": ()}  # days after the buds open
_TOP_DRESSED_SHARE, _FERTILIZED_MM = 0.8, 75.0  # of a winter crop's nitrogen; the depth of the rest


@dataclass
class Season:
    """The life of one crop, or of a sward over all its years."""

    crop: int
    sown: int
    ended: int


def is_lasting(crop: CropSection) -> bool:
    return crop.kind in ("perennial", "tree")


def entries_of(names: list[str], catalogue: Catalogue, blame: Blame) -> Entries:
    """Raises InputError with every fault. `blame` takes keys from "crops" down."""
    entries, faults = [], Report()
    for number, name in enumerate(names):
        with faults.collecting():
            entries.append(_entry(name, number, catalogue, blame))
    faults.raise_faults()
    if not any(entries):
        raise blame(("crops",), "it has no crop", 'For bare, tilled land give based_on = "fallow" instead.')
    crops = [catalogue.crops[crop] for entry in entries for crop in entry]
    if len(set(entries)) == 1 and len(entries[0]) == 1:
        return (entries[0],) * (1 if is_lasting(crops[0]) else max(len(entries), crops[0].stand_years))
    if any(crop.kind == "tree" for crop in crops):
        raise blame(("crops",), "trees and vines cannot take turns with other crops", "Give them a list of their own.")
    return tuple(entries)


def _entry(name: str, number: int, catalogue: Catalogue, blame: Blame) -> tuple[int, ...]:
    if key_of(name) in ("fallow", "bare fallow"):
        return ()
    parts = [name] if key_of(name) in catalogue.crop_of_key else name.split("/")
    crops = tuple(crop_index(part, catalogue, ("crops", number), blame) for part in parts)
    if len(crops) > 2 or (len(crops) == 2 and any(_fills_the_year(catalogue.crops[crop]) for crop in crops)):
        remedy = 'A year holds one crop, or two short-lived annuals such as "winter wheat/soybean".'
        raise blame(("crops", number), f"'{name}' does not fit in a year", remedy)
    return crops


def _fills_the_year(crop: CropSection) -> bool:
    return is_lasting(crop) or crop.season_days[0] > 240


def standing_crop(entries: Entries, catalogue: Catalogue) -> int | None:
    """The perennial that stands for good, if there is nothing else."""
    return entries[0][0] if len(entries) == 1 and is_lasting(catalogue.crops[entries[0][0]]) else None


def seasons_of(entries: Entries, catalogue: Catalogue, year: FarmYear) -> list[Season]:
    """In order, and without overlaps. Each entry's first crop is harvested in that entry's year."""
    seasons: list[Season] = []
    for number, entry in enumerate(entries):
        for turn, index in enumerate(entry):
            crop = catalogue.crops[index]
            sown = sowing_day(crop, year)
            if turn:
                free = seasons[-1].ended + _TURNAROUND_DAYS
                wait = (sown - free) % DAYS_IN_YEAR
                sown = free + wait * (wait < _MOST_WAIT_DAYS)
            ended = harvest_day(crop, sown, year)
            shift = 0 if turn else (number - (ended - year.first_day) // DAYS_IN_YEAR) * DAYS_IN_YEAR
            if is_lasting(crop) and number and entries[number - 1] == entry:
                seasons[-1].ended = ended + shift
            else:
                seasons.append(Season(index, sown + shift, ended + shift))
    period = len(entries) * DAYS_IN_YEAR
    if len(seasons) > 1 and entries[0] == entries[-1] and is_lasting(catalogue.crops[seasons[0].crop]):
        seasons[-1].ended = seasons.pop(0).ended + period  # the stand runs on round the rotation's end
    for may_run_late, number in itertools.product((True, False), range(len(seasons))):
        _make_room(seasons[number - 1], seasons[number], 0 if number else period, catalogue, year, may_run_late)
    return seasons


def _make_room(
    before: Season, after: Season, lap: int, catalogue: Catalogue, year: FarmYear, may_run_late: bool
) -> None:
    """Harvest a little sooner and sow later, but keep the user's dates. `after` comes `lap` days later than it says."""
    first, second = catalogue.crops[before.crop], catalogue.crops[after.crop]
    overlap = before.ended + _TURNAROUND_DAYS - after.sown - lap
    if is_lasting(first):
        if overlap > -250:  # it stands until its land is needed
            before.ended = max(after.sown + lap - _LEY_ENDS_BEFORE_DAYS, before.sown + _LEAST_LIFE_DAYS)
    elif overlap > 0:
        hurried = 0 if first.harvest_on else overlap if second.sow_on else min(overlap // 2, _MOST_HURRIED_DAYS)
        before.ended = max(before.ended - hurried, before.sown + _LEAST_LIFE_DAYS)
    if (free := before.ended + (1 if second.sow_on else _TURNAROUND_DAYS) - lap) > after.sown:
        after.sown = free
        if may_run_late and not is_lasting(second):
            after.ended = min(harvest_day(second, free, year), after.ended + 90)
        if after.ended < after.sown + _LEAST_LIFE_DAYS:
            after.sown = after.ended - _LEAST_LIFE_DAYS
            before.ended = after.sown + lap - _TURNAROUND_DAYS


def untilled_rotation(entries: Entries, catalogue: Catalogue, year: FarmYear) -> Rotation:
    """All but the tillage and the sowing machines."""
    schedule = Schedule(catalogue, len(entries))
    for season in seasons_of(entries, catalogue, year):
        crop = catalogue.crops[season.crop]
        schedule.add(season.sown, "plant", crop=catalogue.crop_names[season.crop])
        if is_lasting(crop):
            for woken in range(season.sown, season.ended - _TO_FIRST_CUT_DAYS, DAYS_IN_YEAR):
                _tend_sward(schedule, crop, woken, min(woken + DAYS_IN_YEAR, season.ended), year)
            schedule.add(season.ended, "kill")
        else:
            _tend_annual(schedule, crop, season)
    return schedule.rotation()


def standing_rotation(index: int, tillage: str, catalogue: Catalogue, year: FarmYear) -> Rotation:
    """The year of a meadow, or of an orchard, whose alleys are what is tilled."""
    schedule, crop = Schedule(catalogue, 1), catalogue.crops[index]
    woken = sowing_day(crop, year)
    if crop.kind != "tree":
        _tend_sward(schedule, crop, woken, woken + DAYS_IN_YEAR, year)
    elif crop.fruit_share:
        schedule.fertilize(woken, crop.nitrogen_kg_ha, crop.phosphorus_kg_ha)
        schedule.add(harvest_day(crop, woken, year), "harvest")
        for days in _ALLEY_PASSES[tillage]:
            schedule.add(woken + days, "till", implement="alley disk")
    return schedule.rotation()


def _tend_annual(schedule: Schedule, crop: CropSection, season: Season) -> None:
    in_spring_kg_ha = crop.nitrogen_kg_ha * _TOP_DRESSED_SHARE * (crop.kind == "winter annual")
    schedule.fertilize(season.sown, crop.nitrogen_kg_ha - in_spring_kg_ha, crop.phosphorus_kg_ha, _FERTILIZED_MM)
    schedule.fertilize(max(season.sown, season.ended - _TOP_DRESSING_BEFORE_DAYS), in_spring_kg_ha, 0)
    if crop.flooded:
        flooded = range(season.sown + 1, season.ended - _MOST_HURRIED_DAYS)
        schedule.add(flooded, "irrigate", system="border", depth_mm=50, below_available_water=0.9)
    if crop.harvest_index:
        schedule.add(season.ended, "harvest", height_m=min(0.2 * crop.max_height_m, 0.3))
    else:
        schedule.add(season.ended, "kill")


def _tend_sward(schedule: Schedule, crop: CropSection, woken: int, end: int, year: FarmYear) -> None:
    schedule.fertilize(woken, crop.nitrogen_kg_ha, crop.phosphorus_kg_ha)
    days = range(woken + _TO_FIRST_CUT_DAYS, end - 5, _BETWEEN_CUTS_DAYS)
    growing = [day for day in days if year.air_c[day % DAYS_IN_YEAR] > max(crop.base_c, _MOWN_ABOVE_C)]
    schedule.add(growing, "mow")
