"""Turns the operations that a user wrote into a table with one row for each day that they happen."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from geoerosion.inputs.farming.catalogue import Catalogue, crop_index, index_of
from geoerosion.inputs.farming.sowing import usual_heat
from geoerosion.inputs.farming.stir import STIR_OF_WHEELS
from geoerosion.land.field_work.irrigation import SYSTEMS, irrigation_by
from geoerosion.land.field_work.operations import ACTIONS, FERTILIZE, GATHERED_HAY_SHARE, TILL, Operation
from geoerosion.land.plants.cover import DAYS_IN_YEAR
from geoerosion.numerics.records import Array, Table, joined, table
from geoerosion.numerics.units import M2_PER_HA
from geoerosion.project.places import Blame, blame_in, under
from geoerosion.project.schema.days import MONTHS as MONTHS
from geoerosion.project.schema.days import day_of_year, text_of_day
from geoerosion.project.schema.farming import OperationSection
from gis_io.errors import Report, listed

_TILLAGE_KEYS = ("implement", "depth_mm", "direction_deg", "row_spacing_mm")
_IRRIGATION_KEYS = (
    "system",
    "depth_mm",
    "below_available_water",
    "runoff_share",
    "tailwater_recovery",
    "sediment_t_ha_mm",
)
# What each action reads
KEYS_OF_ACTION = {
    "till": _TILLAGE_KEYS,
    "plant": ("crop", "heat_units", *_TILLAGE_KEYS),
    "harvest": ("height_m", "removed"),
    "mow": ("height_m", "removed"),
    "graze": ("eaten_kg_ha_day", "leave_kg_ha"),
    "burn": ("removed",),
    "kill": (),
    "contour": ("contoured", "height_m"),
    "irrigate": _IRRIGATION_KEYS,
    "fertilize": ("fertilizer", "rate_kg_ha", "depth_mm"),
    "spray": ("pesticide", "rate_kg_ha", "depth_mm"),
}
REQUIRED_KEYS = {"till": 1, "plant": 1, "graze": 1, "irrigate": 1, "fertilize": 2, "spray": 2}  # how many of the first
_HEIGHT_M = {"harvest": 0.25, "mow": 0.08}
_REMOVED = {"mow": GATHERED_HAY_SHARE, "burn": 0.9}
_BLANK = OperationSection(on="", do="kill")


class Rotation(NamedTuple):
    """Operations in order of their days, which count from 0 in years of 365."""

    years: int
    days: Array
    operations: Table[Operation]
    names: tuple[str, ...] = ()  # of each, where a WEPS file gives them

    @property
    def deeds(self) -> list[tuple[int, int, int]]:
        """What is done, in brief: each day, action, and implement or crop."""
        action = self.operations["action"]
        subject = np.where(action == TILL, self.operations["implement"], self.operations["crop"])
        return sorted(zip(self.days.tolist(), action.tolist(), subject.tolist(), strict=True))


class Schedule:
    """A rotation in the making. Days may lie beyond it, and are carried round; on one day, lower ranks come first."""

    def __init__(self, catalogue: Catalogue, years: int, named: bool = False) -> None:
        self._catalogue, self._years, self._named = catalogue, years, named
        self._days: list[int] = []
        self._ranks: list[float] = []
        self._names: list[str] = []
        self._rows = [table(Operation, 0)]

    @classmethod
    def of(
        cls, rotation: Rotation, catalogue: Catalogue, kept: Array | None = None, ranks: Array | None = None
    ) -> "Schedule":
        """The rows of a rotation, or those that are `kept`. They rank by their numbers, unless `ranks` are given."""
        schedule = cls(catalogue, rotation.years, bool(rotation.names))
        rows = np.arange(len(rotation.days)) if kept is None else np.flatnonzero(kept)
        schedule._days, schedule._ranks = (
            rotation.days[rows].tolist(),
            (rows if ranks is None else ranks[rows]).astype(float).tolist(),
        )
        schedule._names = [rotation.names[row] for row in rows] if rotation.names else [""] * len(rows)
        schedule._rows = [rotation.operations[rows]]
        return schedule

    def add(self, days: int | Iterable[int], do: str, rank: float = math.inf, **keys: Any) -> None:
        """`keys` are those of a project's operations."""
        section = _BLANK.model_copy(update=keys)
        row = _operation(do, section, self._catalogue, blame_in("the built-in rotations"))
        repeats = [days] if isinstance(days, int) else list(days)
        self._extend(repeats, row[np.zeros(len(repeats), int)], rank)

    def fertilize(self, day: int, nitrogen_kg_ha: float, phosphorus_kg_ha: float, depth_mm: float = 0.0) -> None:
        """With mineral fertiliser, if there is any to spread."""
        if any(doses := [nitrogen_kg_ha, phosphorus_kg_ha, 0, 0, 0]):
            row = table(
                Operation, 1, action=FERTILIZE, doses=doses, depth_mm=depth_mm, stir=STIR_OF_WHEELS["fertilize"]
            )
            self._extend([day], row, math.inf)

    def joined_by(self, other: Rotation) -> "Schedule":
        """Its operations come last on their days."""
        self._extend(other.days.tolist(), other.operations, math.inf)
        return self

    def _extend(self, days: list[int], rows: Table[Operation], rank: float) -> None:
        self._days += days
        self._ranks += [rank] * len(days)
        self._names += [self._label(rows[row]) if self._named else "" for row in range(len(days))]
        self._rows.append(rows)

    def _label(self, row: Operation) -> str:
        action = ACTIONS[row.action]
        if action == "till":
            return self._catalogue.implement_names[row.implement]
        return f"plant {self._catalogue.crop_names[row.crop]}" if action == "plant" else action

    def rotation(self) -> Rotation:
        days = np.array(self._days, np.int64) % (self._years * DAYS_IN_YEAR)
        order = np.lexsort((np.array(self._ranks), days))
        names = tuple(self._names[row] for row in order) if self._named else ()
        return Rotation(self._years, days[order], joined(self._rows)[order], names)


def date_of(day: int, years: int = 1) -> str:
    """Such as "May 1", or in a longer rotation "May 1 of year 2"."""
    return text_of_day(day % DAYS_IN_YEAR) + f" of year {day // DAYS_IN_YEAR % years + 1}" * (years > 1)


def rotation_of(
    sections: list[OperationSection], years: int | None, catalogue: Catalogue, blame: Blame, key: str = "operations"
) -> Rotation:
    """`blame` takes keys from `key` or "years" down. Raises InputError with every fault.

    Under the key add_operations, one that names no year is done in each.
    """
    last_year = max((section.year for section in sections), default=1)
    if years and years < last_year:
        raise blame(("years",), f"an operation is in year {last_year}", f"Give {last_year} or more.")
    years, faults = years or last_year, Report()
    days: list[int] = []
    rows: list[Table[Operation]] = []
    for number, section in enumerate(sections):
        blame_here = under(blame, key, number)
        with faults.collecting():
            _check_keys(section, blame_here)
            laps = np.arange(years if key == "add_operations" and "year" not in section.model_fields_set else 1)
            repeats = np.add.outer(laps * DAYS_IN_YEAR, _days_of(section, blame_here)).ravel() % (years * DAYS_IN_YEAR)
            for action in ["till"] * (section.do == "plant" and section.implement is not None) + [section.do]:
                rows += [_operation(action, section, catalogue, blame_here)] * len(repeats)
                days += repeats.tolist()
    faults.raise_faults()
    order = np.argsort(days, kind="stable")
    operations = joined([table(Operation, 0), *rows])[order]
    return Rotation(years, np.array(days, np.int64)[order], operations)


def _check_keys(section: OperationSection, blame: Blame) -> None:
    keys = KEYS_OF_ACTION[section.do]
    if unread := sorted(section.model_fields_set - {"year", "on", "do", "until", "every_days", *keys}):
        remedy = f"Remove it; {section.do} takes {listed(keys) or 'no more keys'}."
        raise blame((unread[0],), f"it means nothing to {section.do}", remedy)
    if lacking := [key for key in keys[: REQUIRED_KEYS.get(section.do, 0)] if getattr(section, key) is None]:
        raise blame((lacking[0],), "it is missing", f"Give {OperationSection.model_fields[lacking[0]].description}.")
    if "every_days" in section.model_fields_set and section.until is None:
        raise blame(("until",), "every_days needs it", 'Give the last day, such as "Sep 15".')


def _days_of(section: OperationSection, blame: Blame) -> Array:
    """A span that ends earlier in the year than it starts runs into the next."""
    first = _day_of_year(section.on, "on", blame)
    length = (_day_of_year(section.until, "until", blame) - first) % DAYS_IN_YEAR if section.until else 0
    return (section.year - 1) * DAYS_IN_YEAR + first + np.arange(0, length + 1, section.every_days)


def _day_of_year(text: str, key: str, blame: Blame) -> int:
    try:
        return day_of_year(text)
    except ValueError:
        raise blame((key,), f"'{text}' is not a day of the year", 'Name the month, as in "May 1" or "1 May".') from None


def _operation(action: str, section: OperationSection, catalogue: Catalogue, blame: Blame) -> Table[Operation]:
    rows = table(Operation, 1, action=ACTIONS.index(action), stir=STIR_OF_WHEELS.get(action, 0.0))
    row = rows[0]
    row.height_m = _HEIGHT_M.get(action, 0.0) if section.height_m is None else section.height_m
    row.share = _REMOVED.get(action, 0.0) if section.removed is None else section.removed
    if section.crop is not None:
        row.crop = crop_index(section.crop, catalogue, ("crop",), blame)
        crop = catalogue.crops[row.crop]
        # A cover crop grows with the heat that it gets; no variety is chosen to fit its season.
        is_cover = crop.killed_below_c is not None and not crop.harvest_index
        row.season_heat = section.heat_units or usual_heat(crop) * is_cover
        row.row_spacing_mm = catalogue.toolshed.crops[row.crop].row_spacing_mm
    if section.implement is not None:
        row.implement = index_of(section.implement, catalogue.implement_names, ("implement",), blame)
        row.depth_mm = section.depth_mm or catalogue.toolshed.implements[row.implement].depth_mm
        row.stir = catalogue.stir_per_mm[row.implement] * row.depth_mm * (action == "till")
        row.direction_deg = -1 if section.direction_deg is None else section.direction_deg
        row.row_spacing_mm = section.row_spacing_mm or row.row_spacing_mm
    if action == "graze":
        row.eaten_kg_m2, row.spared_kg_m2 = (section.eaten_kg_ha_day or 0) / M2_PER_HA, section.leave_kg_ha / M2_PER_HA
    elif action == "fertilize":
        product = list(catalogue.fertilizers.values())[
            index_of(section.fertilizer or "", list(catalogue.fertilizers), ("fertilizer",), blame)
        ]
        row.doses[:] = (section.rate_kg_ha or 0) * np.array(list(product.model_dump(exclude={"based_on"}).values()))
        row.depth_mm = section.depth_mm or 0
    elif action == "spray":
        row.pesticide = index_of(section.pesticide or "", catalogue.pesticide_names, ("pesticide",), blame)
        row.doses[0], row.depth_mm = section.rate_kg_ha or 0, section.depth_mm or 0
    elif action == "contour":
        row.share = section.contoured
    elif action == "irrigate":
        system = list(SYSTEMS.values())[index_of(section.system or "", list(SYSTEMS), ("system",), blame)]
        if section.runoff_share and (system.sprinkles or not system.wets_surface):
            raise blame(
                ("runoff_share",), f"{section.system} has no tailwater", "Remove it, or choose a surface system."
            )
        runoff_share = system.runoff_share if section.runoff_share is None else section.runoff_share
        depth_mm = section.depth_mm or system.depth_mm
        water = irrigation_by(system, depth_mm, runoff_share, section.tailwater_recovery, section.sediment_t_ha_mm)
        row.water[:], row.holds_runoff = water[:5], water.holds_runoff
        row.below_available = section.below_available_water or np.inf
    return rows
