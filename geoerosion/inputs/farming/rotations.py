"""Turns the operations that a user wrote into a table with one row for each day that they happen."""

import calendar
import re
from typing import NamedTuple

import numpy as np

from geoerosion.inputs.farming.catalogue import Catalogue, index_of
from geoerosion.inputs.farming.stir import STIR_OF_WHEELS
from geoerosion.land.field_work.irrigation import SYSTEMS, irrigation_by
from geoerosion.land.field_work.operations import ACTIONS, GATHERED_HAY_SHARE, Operation
from geoerosion.land.plants.cover import DAYS_IN_YEAR
from geoerosion.numerics.records import Array, Table, joined, table
from geoerosion.numerics.units import M2_PER_HA
from geoerosion.project.places import Blame, under
from geoerosion.project.schema.farming import OperationSection
from geoerosion.weather.dates import common_day_index
from gis_io.errors import Report, listed

MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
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


class Rotation(NamedTuple):
    """Operations in order of their days, which count from 0 in years of 365."""

    years: int
    days: Array
    operations: Table[Operation]
    names: tuple[str, ...] = ()  # of each, where a WEPS file gives them


def rotation_of(sections: list[OperationSection], years: int | None, catalogue: Catalogue, blame: Blame) -> Rotation:
    """`blame` takes keys from "operations" or "years" down. Raises InputError with every fault."""
    last_year = max((section.year for section in sections), default=1)
    if years and years < last_year:
        raise blame(("years",), f"an operation is in year {last_year}", f"Give {last_year} or more.")
    years, faults = years or last_year, Report()
    days: list[int] = []
    rows: list[Table[Operation]] = []
    for number, section in enumerate(sections):
        blame_here = under(blame, "operations", number)
        with faults.collecting():
            _check_keys(section, blame_here)
            repeats = _days_of(section, blame_here) % (years * DAYS_IN_YEAR)
            for action in ["till"] * (section.do == "plant" and section.implement is not None) + [section.do]:
                rows += [_operation(action, section, catalogue, blame_here)] * len(repeats)
                days += repeats.tolist()
    faults.raise_faults()
    order = np.argsort(days, kind="stable")
    return Rotation(years, np.array(days, np.int64)[order], joined([table(Operation, 0), *rows])[order])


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
    """A month by name and a day, in either order; numbers alone would leave the order in doubt."""
    words, numbers = re.findall(r"[a-z]{3,}", text.lower()), re.findall(r"\d+", text)
    month = next((index for index, name in enumerate(MONTHS, 1) if words and name.startswith(words[0])), 0)
    if not (month and len(words) == len(numbers) == 1 and 1 <= int(numbers[0]) <= calendar.monthrange(2000, month)[1]):
        raise blame((key,), f"'{text}' is not a day of the year", 'Name the month, as in "May 1" or "1 May".')
    return int(common_day_index(np.array([f"2000-{month:02}-{int(numbers[0]):02}"], "datetime64[D]"))[0])


def _operation(action: str, section: OperationSection, catalogue: Catalogue, blame: Blame) -> Table[Operation]:
    rows = table(Operation, 1, action=ACTIONS.index(action), stir=STIR_OF_WHEELS.get(action, 0.0))
    row = rows[0]
    row.height_m = _HEIGHT_M.get(action, 0.0) if section.height_m is None else section.height_m
    row.share = _REMOVED.get(action, 0.0) if section.removed is None else section.removed
    if section.crop is not None:
        row.crop, row.season_heat = (
            index_of(section.crop, catalogue.crop_names, ("crop",), blame),
            section.heat_units or 0,
        )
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
