"""Turns a WEPS file's processes into a rotation, following the crop from its planting to its death."""

import itertools
from collections.abc import Callable

import numpy as np

from geoerosion.inputs.farming.catalogue import Catalogue
from geoerosion.inputs.farming.rotations import Rotation
from geoerosion.inputs.farming.stir import STIR_OF_WHEELS
from geoerosion.inputs.farming.weps import residue
from geoerosion.inputs.farming.weps.crops import yield_share_taken, yields_roots
from geoerosion.inputs.farming.weps.implements import SOIL_PROCESSES, depth_mm, stir_of_group
from geoerosion.inputs.farming.weps.irrigation import IRRIGATIONS, waterings
from geoerosion.inputs.farming.weps.residue import Row
from geoerosion.inputs.farming.weps.steps import ADDED_RESIDUE, CUTS, PLANTING, REMOVALS, THINNINGS, Step, WepsFile
from geoerosion.land.field_work.operations import (
    CUT,
    FLATTEN,
    KILL,
    LODGE,
    PLANT,
    REMOVE,
    STANDING,
    STRIP,
    TILL,
    Operation,
)
from geoerosion.land.plants.crop import PERENNIAL
from geoerosion.numerics.records import joined, table
from gis_io.errors import Report

_NOT_SIMULATED = {
    21: "compaction is not simulated",
    91: "the aggregates follow from the soil, the weather and tillage",
    92: "the soil's water follows from its balance",
}
_ON_RESIDUE: dict[int, Callable[[Step, WepsFile], list[Row]]] = {
    25: residue.burial,
    26: residue.resurfacing,
    34: residue.stalk_fall,
    **dict.fromkeys(ADDED_RESIDUE, residue.addition),
}
_LIVING, _JUST_KILLED, _DEAD = 1, 2, 4  # bits of what a removal takes from
_ANNUALS, _ALL, _LEAVES = 1, 2, 3  # what a kill ends


def weps_rotation(file: WepsFile, catalogue: Catalogue, report: Report) -> Rotation:
    """Warns of every process that is not honoured in full."""
    # From the first planting on, so that the crop in the field is always known
    first = next((step.operation for step in file.steps if step.code == PLANTING), None)
    start = next((index for index, step in enumerate(file.steps) if step.operation is first), 0)
    field = _Field(file, catalogue)
    dated = [(day, 0, "", row) for day, row in waterings(file)]
    for line, group in itertools.groupby(
        file.steps[start:] + file.steps[:start], lambda step: step.operation.head.line
    ):
        steps = list(group)
        for row in field.rows_of(steps):
            sown = row["action"] == PLANT and f"plant {catalogue.crop_names[row['crop']]}"
            dated.append((steps[0].day, line, sown or steps[0].operation.head.name, row))
    dated.sort(key=lambda one: one[:2])
    file.warn(report)
    operations = joined([table(Operation, 0), *(table(Operation, 1, **row) for *_, row in dated)])
    days = np.array([day for day, *_ in dated], np.int64)
    return Rotation(file.years, days, operations, tuple(name for _, _, name, _ in dated))


class _Field:
    """WEPS keeps a killed crop apart until P 40, so that a harvest can still cut it. Here it lives until then.

    What an operation does to the soil and the residue meanwhile waits for that death, and then works on its remains.
    """

    def __init__(self, file: WepsFile, catalogue: Catalogue) -> None:
        self._file, self._crops = file, catalogue.toolshed.crops
        self._rows: list[Row] = []
        self._waiting: list[Row] = []
        self._dying = self._annual = self._roots = False
        self._tilled: set[int] = set()
        self._plants_m2 = 0.0
        if plantings := [step for step in file.steps if step.code == PLANTING]:
            self._follow(plantings[-1])
        self._harvest: tuple[Step, float] | None = None  # if it is still to come, and its share of the yield

    def rows_of(self, steps: list[Step]) -> list[Row]:
        """Of one operation."""
        self._rows = []
        for step in steps:
            self._translate(step)
        self._settle()
        if self._rows and not any(row["action"] == TILL for row in self._rows):
            self._rows[0]["stir"] = STIR_OF_WHEELS["harvest"]
        return self._rows

    def _translate(self, step: Step) -> None:
        code = step.code
        if code in SOIL_PROCESSES:
            self._till(step)
        elif code in _ON_RESIDUE:
            self._waiting += _ON_RESIDUE[code](step, self._file)
        elif code in _NOT_SIMULATED:
            self._file.skip(step.process, _NOT_SIMULATED[code])
        elif code not in IRRIGATIONS:
            {
                24: self._flatten,
                31: self._doom,
                35: self._prune,
                40: lambda _: self._settle(),
                PLANTING: self._plant,
                **dict.fromkeys(CUTS, self._cut),
                **dict.fromkeys(THINNINGS, self._thin),
                **dict.fromkeys(REMOVALS, self._remove),
            }[code](step)

    def _now(self, *rows: Row) -> None:
        """Add rows that take from the crop, in the file's order unless the crop is about to die."""
        if not self._dying:
            self._settle()
        self._rows += rows

    def _settle(self) -> None:
        if self._dying:
            if self._harvest:  # a later operation gathers the yield, from a swath or from under dead tops
                self._rows.append({"action": STRIP, "grain_share": self._take_yield()})
            if self._rows and self._rows[-1]["action"] == CUT:
                self._rows[-1]["ends_crop"] = True
            self._rows.append({"action": KILL})
        self._rows += self._waiting
        self._dying, self._waiting = False, []

    def _follow(self, planting: Step) -> None:
        record = planting.process
        self._plants_m2, self._roots = record["plants_m2"], yields_roots(record)
        self._annual = self._crops[self._file.crops[record.line]].kind < PERENNIAL
        life = reversed(self._file.life_of(planting))
        harvest = max(life, key=lambda step: yield_share_taken(step, record), default=planting)
        share = 1.0 if self._roots else yield_share_taken(harvest, record)
        self._harvest = (harvest, share) if share else None

    def _take_yield(self, step: Step | None = None) -> float:
        """Once for each planting. Storage roots count as shoot here, so they go before anything cuts it."""
        if not (self._harvest and (self._dying or self._roots or step is self._harvest[0])):
            return 0.0
        share, self._harvest = self._harvest[1], None
        return share

    def _plant(self, step: Step) -> None:
        self._settle()
        self._follow(step)
        record, crop = step.process, self._file.crops[step.process.line]
        row = {"action": PLANT, "crop": crop}
        if self._annual:
            by_heat = record["uses_heat_units"]
            row |= (
                {"season_heat": record["heat_units"]} if by_heat else {"season_days": min(record["maturity_days"], 730)}
            )
        self._rows.append(row)

    def _till(self, step: Step) -> None:
        if not (group := step.tillage):
            self._file.skip(step.process, "no tillage group (G 01) gives it a depth")
        elif group.line not in self._tilled:
            self._tilled.add(group.line)
            # 0 is WEPS's default, so it follows the management's ridge_direction_deg, whose default is the same.
            direction_deg = step.operation.head.values.get("direction_deg", 0.0)
            row = {"action": TILL, "implement": self._file.implements[group.line], "depth_mm": depth_mm(group)}
            row["stir"] = stir_of_group(step, group, self._file)
            self._waiting.append(row | {"direction_deg": direction_deg % 360 if direction_deg else -1})

    def _doom(self, step: Step) -> None:
        flag = step.process["flag"]
        if flag == _LEAVES:
            self._now({"action": STRIP, "parts": (1.0, 0.0, 0.0)})
        elif flag in (0, _ANNUALS, _ALL):
            self._dying |= flag == _ALL or (flag == _ANNUALS and self._annual)
        else:
            self._file.skip(step.process, "its flag is unknown")

    def _flatten(self, step: Step) -> None:
        dead = residue.flattening(step, self._file)
        if residue.reaches_crop(step) and not (self._dying and dead):
            self._now({"action": LODGE, "by_toughness": residue.on_its_area(step)})
        self._waiting += dead

    def _cut(self, step: Step) -> None:
        record = step.process
        if "top_share" in record.values:
            reach = {"top_share": record["top_share"]}
        elif record["flag"] in (0, 1):
            reach = {"top_m" if record["flag"] else "height_m": record["height"] / 1000}
        elif record["flag"] == 2:
            reach = {"top_share": min(1.0, record["height"])}
        else:
            return self._file.skip(record, "its flag is unknown")
        row = {"action": CUT, "height_m": np.inf, "residue_share": record["residue_share"], **reach}
        return self._now(row | self._taking(step, record["crop_share"]))

    def _taking(self, step: Step, removed: float) -> Row:
        return {"share": removed, "grain_share": self._take_yield(step), "gathers": not step.burns}

    def _thin(self, step: Step) -> None:
        record = step.process
        if "thinned_share" in record.values:
            share = record["thinned_share"]
        else:
            share = max(0.0, 1 - record["plants_m2"] / self._plants_m2) if self._plants_m2 else 0.0
        self._plants_m2 *= 1 - share
        removed = share * record["residue_share"]
        if record["grain_share"] != record["crop_share"]:
            self._file.note(record, "removes the same share of the thinned plants' grain as of their stems")
        self._now(
            {"action": REMOVE, "places": STANDING, "parts": (removed, removed, 0.0)},
            {"action": FLATTEN, "by_toughness": (share - removed) / (1 - removed) if removed < 1 else 0.0},
            {"action": STRIP, "parts": (share, share, 0.0), "share": record["crop_share"], "gathers": not step.burns},
        )

    def _prune(self, step: Step) -> None:
        if step.process["grain_share"] or step.process["storage_share"]:
            self._file.note(step.process, "prunes leaves, stems and fibrous roots, but not grain or storage roots")
        self._now({"action": STRIP, "parts": _parts(step)})

    def _remove(self, step: Step) -> None:
        places, sources, parts = int(step.process["places"]), int(step.process["sources"]), _parts(step)
        dead = {"action": REMOVE, "places": places, "parts": parts}
        if sources & _DEAD and residue.reaches_residue(step, self._file):
            self._now(dead)
        elif sources & (_LIVING | _JUST_KILLED) and places & ~STANDING:
            self._file.note(step.process, "takes none of the crop that is flat or buried, as that counts as residue")
        if places & STANDING and sources & (_JUST_KILLED if self._dying else _LIVING):
            self._now({"action": STRIP, "parts": parts, **self._taking(step, 1.0)})


def _parts(step: Step) -> tuple[float, ...]:
    return tuple(step.process[f"{part}_share"] for part in ("leaf", "stem", "root"))
