"""The practices that a plan chooses from, and what each costs in a year."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from geoerosion import data
from geoerosion.inputs.farming.catalogue import load_catalogue
from geoerosion.inputs.farming.managements import load_managements
from geoerosion.inputs.landscape.changes import alters_land, require_known
from geoerosion.numerics.records import Array
from geoerosion.project.file import parse_toml, validated
from geoerosion.project.places import Blame, blame_in, blame_on, under
from geoerosion.project.schema.changes import TreatmentKeys
from geoerosion.project.schema.keys import FORMAT, Section, key
from geoerosion.project.schema.project import Project
from gis_io.errors import Report

DEFAULT_PRACTICES = data.FOLDER / "practices.toml"
_STRUCTURES = ("windbreak_height_m", "strip_width_m", "waterway_width_m", "basin")


class PracticeSection(TreatmentKeys):
    cost_per_ha: float = key(0.0, "its cost for each hectare that it applies to, or that a strip takes", ge=0, le=1e12)
    cost_per_field: float = key(0.0, "a fixed cost for each field", ge=0, le=1e12)
    windbreak_height_m: float | None = key(None, "the height of a windbreak along the windward edges", ge=0.01, le=100)
    windbreak_porosity: float = key(0.4, "its optical porosity", ge=0, le=1)
    windbreak_width_m: float = key(3.0, "its width", ge=0, le=1000)
    windbreak_faces_deg: list[float] = key([], "the winds that it faces, clockwise from true north")
    strip_width_m: float | None = key(None, "the width of a strip along the edges that runoff leaves by", gt=0, le=200)
    waterway_width_m: float | None = key(None, "the width of waterways along the field's gullies", gt=0, le=200)
    basin: bool = key(False, "true for a dry basin at the field's site that drains most")
    basin_clean_out_years: float = key(5.0, "the time between its clean-outs", ge=0.01)
    cost_per_m: float = key(0.0, "the cost of each metre of windbreak, strip or waterway", ge=0, le=1e12)
    cost_per_piece: float = key(0.0, "the cost of each basin", ge=0, le=1e12)
    life_years: float | None = key(None, "the years over which those costs are spread", ge=1, le=1000)
    interest_rate: float = key(0.04, "the interest on them, a year", ge=0, le=1)
    upkeep_share: float = key(0.0, "the share of them that upkeep costs each year", ge=0, le=10)
    rent_per_ha: float = key(0.0, "the yearly rent of each hectare that it takes out of production", ge=0, le=1e12)

    @property
    def grassed_width_m(self) -> float | None:
        """Of its strip or waterway, whose cover is its `management`."""
        return self.strip_width_m or self.waterway_width_m

    @property
    def changes_land(self) -> bool:
        """Over the whole field."""
        return alters_land(self) and not self.grassed_width_m

    @property
    def settings(self) -> set[str]:
        """The names of what it decides. Two practices that share one cannot be combined."""
        return {name for name in self.model_fields_set if name in (*TreatmentKeys.model_fields, *_STRUCTURES)} - {
            "only"
        }

    def yearly_cost(self, treated_ha: Array, taken_ha: Array, length_m: Array, pieces: Array) -> Array:
        outlay = self.cost_per_field + self.cost_per_ha * treated_ha + self.cost_per_m * length_m
        share = 1.0 if self.life_years is None else annuity(self.interest_rate, self.life_years)
        return (outlay + self.cost_per_piece * pieces) * (share + self.upkeep_share) + self.rent_per_ha * taken_ha


class PracticesFile(Section):
    format: Literal[1] = key(FORMAT, "format = 1")
    practices: dict[str, PracticeSection] = key(..., "[practices.NAME] sections", min_length=1)


def annuity(interest_rate: float, years: float) -> float:
    """The yearly payment that repays an outlay of 1."""
    return interest_rate / (1 - (1 + interest_rate) ** -years) if interest_rate else 1 / years


def read_practices(source: Mapping[str, Mapping[str, Any]] | Path, project: Project) -> dict[str, PracticeSection]:
    label = source if isinstance(source, Path) else "practices"
    content = parse_toml(source) if isinstance(source, Path) else {"practices": source}
    practices, report = validated(content, PracticesFile, label).practices, Report()
    catalogue = load_catalogue(project, blame_on(project), Report())
    known = load_managements(project, catalogue, blame_on(project), Report())
    for name, practice in practices.items():
        blame = under(blame_in(label), "practices", name)
        with report.collecting():
            _check(practice, blame)
            require_known(practice, [one.name for one in known.values()], catalogue, blame)
    report.raise_faults()
    return practices


def _check(practice: PracticeSection, blame: Blame) -> None:
    structures = [name for name in _STRUCTURES if getattr(practice, name)]
    if not (alters_land(practice) or structures):
        remedy = "Give a management, a key such as contoured, or a windbreak, strip, waterway or basin."
        raise blame((), "it changes nothing", remedy)
    if len(structures) > 1:
        raise blame((structures[1],), f"it cannot be used with {structures[0]}", "Make two practices of it.")
    if practice.grassed_width_m and (others := sorted(practice.settings - {"management", *structures})):
        raise blame((others[0],), f"it cannot be used with {structures[0]}", "Make two practices of it.")
    if not any(key.startswith(("cost_", "rent_")) for key in practice.model_fields_set):
        raise blame((), "it has no cost", "Give cost_per_ha, cost_per_field, cost_per_m or cost_per_piece.")
    if practice.cost_per_m and not (practice.windbreak_height_m or practice.grassed_width_m):
        remedy = "Give windbreak_height_m, strip_width_m or waterway_width_m; or cost_per_ha."
        raise blame(("cost_per_m",), "there is no windbreak, strip or waterway", remedy)
    if practice.cost_per_piece and not practice.basin:
        raise blame(("cost_per_piece",), "there is no basin", "Give basin = true, or cost_per_field.")
