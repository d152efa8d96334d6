"""A management file's processes, each with the groups that hold for it, and a record of those not honoured."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geoerosion.land.plants.cover import DAYS_IN_YEAR
from geoerosion.weather.dates import common_day_index
from gis_io.errors import Report, listed
from gis_io.programs.weps_layouts import TEXT
from gis_io.programs.weps_management import DatedOperation, Entry, ManagementFile

PLANTING = 51
CUTS, THINNINGS, REMOVALS, ADDED_RESIDUE = (32, 33, 42, 43), (37, 38, 47, 48), (61, 62), (50, 65, 66)


class Step(NamedTuple):
    """A process in its setting."""

    process: Entry
    operation: DatedOperation
    tillage: Entry | None  # the operation's latest tillage group
    area_share: float
    subject: str  # the name of the crop or the amendment

    @property
    def code(self) -> int:
        return self.process.code

    @property
    def day(self) -> int:
        """Of the rotation, from 0."""
        year, month, day = self.operation.date
        of_year = common_day_index(np.array([f"2000-{month:02}-{day:02}"], "datetime64[D]"))[0]
        return (year - 1) * DAYS_IN_YEAR + int(of_year)

    @property
    def burns(self) -> bool:
        """WEPS's records tell a fire from a harvest only by name."""
        return "burn" in self.operation.head.name.lower()


@dataclass
class WepsFile:
    """A file on its way to a rotation. Crops and implements are rows of the catalogue, by the line of their record."""

    path: Path
    years: int
    steps: list[Step] = field(default_factory=list)
    crops: dict[int, int] = field(default_factory=dict)
    implements: dict[int, int] = field(default_factory=dict)
    _shortfalls: dict[tuple[str, str], set[int]] = field(default_factory=dict)

    def note(self, entry: Entry, shortfall: str) -> None:
        """`shortfall` completes a sentence that starts with the record's code and name."""
        self._shortfalls.setdefault((str(entry), shortfall), set()).add(entry.line)

    def skip(self, entry: Entry, reason: str) -> None:
        self.note(entry, f"is not honoured: {reason}")

    def warn(self, report: Report) -> None:
        for (entry, shortfall), lines in self._shortfalls.items():
            place = f"line{'s' * (len(lines) > 1)} {listed(sorted(lines), 30)}"
            report.warn(f"{self.path.name}, {place}: {entry} {shortfall}.")

    def life_of(self, planting: Step) -> list[Step]:
        """The steps until the next planting, round the end of the rotation."""
        index = next(index for index, step in enumerate(self.steps) if step is planting)
        later = self.steps[index + 1 :] + self.steps[: index + 1]
        return later[: next(index for index, step in enumerate(later) if step.code == PLANTING)]


def weps_file(management: ManagementFile) -> WepsFile:
    file = WepsFile(management.path, management.years)
    for operation in management.operations:
        if operation.head.known:
            file.steps += _steps_of(operation, file)
        else:
            processes = listed((entry for entry in operation.steps if entry.kind == "P"), 30) or "it has none"
            file.skip(operation.head, f"that kind of operation is unknown, so its processes are left out ({processes})")
    return file


def _steps_of(operation: DatedOperation, file: WepsFile) -> Iterator[Step]:
    tillage, area_share, subject = None, 1.0, ""
    for entry in operation.steps:
        if not entry.known:
            file.skip(entry, "its code is unknown")
        elif entry.kind == "G":
            tillage = entry if "depth_mm" in entry.values else tillage
            area_share, subject = entry.values.get("area_share", area_share), entry.values.get(TEXT, subject)
        elif entry.code == PLANTING and not (entry["plants_m2"] and entry["crop_type"] in range(1, 9)):
            file.skip(entry, "it sows no plants, or none of a known type")
        else:
            yield Step(entry, operation, tillage, area_share, subject or operation.head.name or entry.name)
