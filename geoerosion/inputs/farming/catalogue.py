"""The built-in crops, implements, fertilisers and pesticides, and the project's own."""

import functools
import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from geoerosion import data
from geoerosion.inputs.farming.stir import stir_of_implement
from geoerosion.inputs.farming.weps.crops import CropShelf
from geoerosion.inputs.farming.weps.implements import add_implements
from geoerosion.inputs.farming.weps.steps import PLANTING, WepsFile, weps_file
from geoerosion.land.chemistry.pools import NUTRIENTS, Pesticide
from geoerosion.land.field_work.operations import Toolshed
from geoerosion.land.field_work.tillage import Implement
from geoerosion.land.plants.crop import KINDS, TOUGHNESS, Crop, leaf_curve_through
from geoerosion.numerics.records import Array, Table, columns_of, joined, table
from geoerosion.project.places import Blame, Keys
from geoerosion.project.schema.farming import (
    CropSection,
    FertilizerSection,
    ImplementSection,
    ManagementSection,
    PesticideSection,
)
from geoerosion.project.schema.project import Project
from gis_io.errors import Report, listed, suggestion
from gis_io.programs.weps_management import is_management_file, read_management
from gis_io.tables import column_key
from gis_io.text import key_of

Entry = TypeVar("Entry", CropSection, FertilizerSection, ImplementSection, ManagementSection, PesticideSection)
_OF_FEW_CROPS = {"fruit_share", "trunk_area_index"}  # keys whose defaults need no mention


class Catalogue(NamedTuple):
    """The names are in the order of the rows. The implements of WEPS's files come last, and have none."""

    crop_names: list[str]
    implement_names: list[str]
    toolshed: Toolshed
    stir_per_mm: list[float]  # of the named implements
    follows_winter: Array  # per crop: whether the climate decides if it is evergreen
    fertilizers: dict[str, FertilizerSection]
    pesticide_names: list[str]
    pesticides: Table[Pesticide]
    weps_files: dict[Path, WepsFile]


@functools.cache
def built_in(kind: str, model: type[Entry]) -> dict[str, Entry]:
    """The entries of one of the package's files, by name."""
    entries: dict[str, Entry] = {}
    for name, keys in tomllib.loads((data.FOLDER / f"{kind}.toml").read_text(encoding="utf-8")).items():
        entry = model.model_validate(keys, context={"folder": data.FOLDER})
        entries[name] = on_top_of(entries[entry.based_on], entry) if entry.based_on else entry
    return entries


def on_top_of(base: Entry, changes: Entry) -> Entry:
    keys = {name: getattr(changes, name) for name in changes.model_fields_set}
    if isinstance(base, ImplementSection) and base.stir and "stir" not in keys:  # it goes with the soil that is worked
        worked_mm = keys.get("depth_mm", base.depth_mm) * keys.get("tilled_share", base.tilled_share)
        keys["stir"] = base.stir * worked_mm / (base.depth_mm * base.tilled_share)
    return base.model_copy(update=keys)


def base_of(kind: str, name: str, entry: Entry, blame: Blame) -> Entry | None:
    """The built-in entry that one is based on, or whose name it has."""
    bases = built_in(kind, type(entry))
    base = next((base for known, base in bases.items() if key_of(known) == key_of(entry.based_on or name)), None)
    if base is None and entry.based_on:
        raise blame((kind, name, "based_on"), f"'{entry.based_on}' is not built in", suggestion(entry.based_on, bases))
    return base


def index_of(name: str, names: list[str], keys: Keys, blame: Blame) -> int:
    """Where a name is in a list, whatever its case and spacing."""
    known = [key_of(other) for other in names]
    if key_of(name) not in known:
        raise blame(keys, f"there is no '{name}'", suggestion(name, names))
    return known.index(key_of(name))


def load_catalogue(project: Project, blame: Blame, report: Report) -> Catalogue:
    """An entry with a built-in name changes that one, in the built-in rotations too."""
    weps_files = _read_weps_files(project, report)
    crops = _with_weps_crops(project, weps_files.values(), blame, report)
    implements = _merged("implements", ImplementSection, project.implements, blame, report)
    tools = table(Implement, len(implements))
    for name in columns_of(tools).keys() & ImplementSection.model_fields.keys():
        tools[name] = [getattr(implement, name) for implement in implements.values()]
    for name, implement in implements.items():
        if implement.crushing[0] < implement.crushing[1]:
            report.faults += blame(("implements", name, "crushing"), "α is below β", "Give [α, β] with α ≥ β.").faults
    fertilizers = _merged("fertilizers", FertilizerSection, project.fertilizers, blame, report)
    pesticides = _merged("pesticides", PesticideSection, project.pesticides, blame, report)
    taken = {"", "water", "sediment", "clay", "silt", "sand", "sources", "wind", *NUTRIENTS}
    for name in pesticides:
        if column_key(name) in taken:
            report.faults += blame(("pesticides", name), "results already use that name", "Choose another.").faults
        taken.add(column_key(name))
    traits = {name: [getattr(one, name) for one in pesticides.values()] for name in columns_of(table(Pesticide, 0))}
    weps_tools: list[Table[Implement]] = []
    for file in weps_files.values():
        add_implements(file, weps_tools, len(tools))
    shed = Toolshed(_crop_table(crops, blame, report), joined([tools, *weps_tools]))
    follows_winter = np.array([crop.evergreen is None for crop in crops.values()])
    sprays = table(Pesticide, len(pesticides), **traits)
    stir_per_mm = [stir_of_implement(implement) / implement.depth_mm for implement in implements.values()]
    return Catalogue(
        list(crops),
        list(implements),
        shed,
        stir_per_mm,
        follows_winter,
        fertilizers,
        list(pesticides),
        sprays,
        weps_files,
    )


def _read_weps_files(project: Project, report: Report) -> dict[Path, WepsFile]:
    files = {}
    for path in dict.fromkeys(section.rotation for section in project.managements.values()):
        with report.collecting():
            if path and is_management_file(path):
                files[path] = weps_file(read_management(path))
    return files


def _with_weps_crops(
    project: Project, files: Collection[WepsFile], blame: Blame, report: Report
) -> dict[str, CropSection]:
    """A section with the name of a file's crop changes that crop. Without a base it is no crop of its own."""
    known = list(built_in("crops", CropSection))
    sown = {key_of(step.subject) for file in files for step in file.steps if step.code == PLANTING}
    only_in_files = sown - set(map(key_of, known))
    own = {name: crop for name, crop in project.crops.items() if crop.based_on or key_of(name) not in only_in_files}
    shelf = CropShelf(_merged("crops", CropSection, own, blame, report), project.crops, known)
    for file in files:
        shelf.add(file, report)
        heads = {key_of(step.operation.head.name) for step in file.steps}
        for name in project.implements:
            if key_of(name) in heads:
                report.warn(f"[implements.{name}] does not change the operation of that name in {file.path.name}.")
    return shelf.crops


def _merged(kind: str, model: type[Entry], own: dict[str, Entry], blame: Blame, report: Report) -> dict[str, Entry]:
    entries = {key_of(name): (name, entry) for name, entry in built_in(kind, model).items()}
    for name, entry in own.items():
        entries[key_of(name)] = (name, entry)
        with report.collecting():
            if base := base_of(kind, name, entry, blame):
                entries[key_of(name)] = (name, on_top_of(base, entry))
            elif unset := [
                key
                for key, field in model.model_fields.items()
                if key not in entry.model_fields_set | _OF_FEW_CROPS
                and field.default is not None
                and model is not FertilizerSection
            ]:
                report.warn(f"[{kind}.{name}] has no based_on, and takes the defaults for {listed(unset, 30)}.")
    return dict(entries.values())


def _crop_table(crops: dict[str, CropSection], blame: Blame, report: Report) -> Table[Crop]:
    rows = table(Crop, len(crops))
    for column in columns_of(rows).keys() & CropSection.model_fields.keys() - {"kind"}:
        rows[column] = [getattr(crop, column) or 0 for crop in crops.values()]
    for index, (name, crop) in enumerate(crops.items()):
        rows[index].kind, rows[index].toughness = KINDS.index(crop.kind), TOUGHNESS.index(crop.residue)
        rows[index].killed_below_c = -np.inf if crop.killed_below_c is None else crop.killed_below_c
        rows[index].fruit_share = crop.fruit_share * (crop.kind == "tree")
        with report.collecting():
            if crop.optimum_c <= crop.base_c:
                raise blame(("crops", name, "optimum_c"), "it is not above base_c", f"Give more than {crop.base_c:g}.")
            first, second = crop.leaf_points
            if not (first[0] < second[0] and first[0] / first[1] - first[0] > second[0] / second[1] - second[0]):
                raise blame(
                    ("crops", name, "leaf_points"), "they do not rise", "Give two such as [[0.15, 0.05], [0.5, 0.95]]."
                )
            rows[index].leaf_curve[:] = leaf_curve_through(first, second)
    return rows
