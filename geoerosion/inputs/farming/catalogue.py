"""The built-in crops, implements, fertilisers and pesticides, and the project's own."""

import functools
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geoerosion.inputs.farming.bases import Entry, built_in, lineage, on_top_of, shelf_of, synonyms
from geoerosion.inputs.farming.stir import stir_of_implement
from geoerosion.inputs.farming.weps.crops import CropShelf
from geoerosion.inputs.farming.weps.implements import add_implements
from geoerosion.inputs.farming.weps.steps import PLANTING, WepsFile, weps_file
from geoerosion.land.chemistry.pools import NUTRIENTS, Pesticide
from geoerosion.land.field_work.operations import Toolshed
from geoerosion.land.field_work.tillage import Implement
from geoerosion.land.plants.crop import KINDS, TOUGHNESS, Crop, leaf_curve_through
from geoerosion.numerics.records import Array, Table, columns_of, joined, table
from geoerosion.project.places import Blame, Keys, blame_in
from geoerosion.project.schema.farming import (
    CropSection,
    FertilizerSection,
    ImplementSection,
    PesticideSection,
)
from geoerosion.project.schema.project import Project
from gis_io.errors import Report, listed, suggestion
from gis_io.programs.weps_management import is_management_file, read_management
from gis_io.tables import column_key
from gis_io.text import key_of

# Keys whose defaults need no mention. Those of the calendar are read only for a list of crops, whose dates are shown.
_SELDOM_NEEDED = {
    *("fruit_share", "trunk_area_index", "harvested_below_ground", "flooded", "stand_years"),
    *("sow_above_c", "sow_below_c", "season_days", "nitrogen_kg_ha", "phosphorus_kg_ha"),
}


class Catalogue(NamedTuple):
    """The names are in the order of the rows. The implements of WEPS's files come last, and have none."""

    crop_names: list[str]
    crops: list[CropSection]
    crop_of_key: dict[str, int]  # with synonyms
    implement_names: list[str]
    toolshed: Toolshed
    stir_per_mm: list[float]  # of the named implements
    follows_winter: Array  # per crop: whether the climate decides if it is evergreen
    fertilizers: dict[str, FertilizerSection]
    pesticide_names: list[str]
    pesticides: Table[Pesticide]
    weps_files: dict[Path, WepsFile]
    is_stock: bool  # whether all that the built-in managements are made of is as it was shipped


def index_of(name: str, names: list[str], keys: Keys, blame: Blame) -> int:
    """Where a name is in a list, whatever its case and spacing."""
    known = list(map(_key_of, names))
    if key_of(name) not in known:
        raise blame(keys, f"there is no '{name}'", suggestion(name, names))
    return known.index(key_of(name))


_key_of = functools.lru_cache(4096)(key_of)


def crop_index(name: str, catalogue: Catalogue, keys: Keys, blame: Blame) -> int:
    """By its name, a synonym, or the plural of either."""
    key = key_of(name)
    for form in (key, key.removesuffix("s"), key.removesuffix("es")):
        if form in catalogue.crop_of_key:
            return catalogue.crop_of_key[form]
    raise blame(keys, f"there is no '{name}'", suggestion(name, [*catalogue.crop_names, *synonyms()]))


def cover_index(name: str, catalogue: Catalogue, blame: Blame) -> int:
    """As a cover crop, "rye" is the crop "rye cover"."""
    key = key_of(name)
    for form in (f"{key} cover", f"{key.removesuffix('s')} cover"):
        if form in catalogue.crop_of_key:
            return catalogue.crop_of_key[form]
    covers = [known.removesuffix(" cover") for known in catalogue.crop_names if known.endswith(" cover")]
    index = crop_index(
        name, catalogue, (), lambda _, problem, __: blame(("cover_crop",), problem, suggestion(name, covers))
    )
    if catalogue.crops[index].kind == "tree":
        raise blame(("cover_crop",), f"{name} is a tree", f"Use one of: {listed(covers, 30)}.")
    return index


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
    crop_of_key = {key_of(name): index for index, name in enumerate(crops)}
    return Catalogue(
        crop_names=list(crops),
        crops=list(crops.values()),
        crop_of_key={other: crop_of_key[key_of(name)] for other, name in synonyms().items()} | crop_of_key,
        implement_names=list(implements),
        toolshed=shed,
        stir_per_mm=stir_per_mm,
        follows_winter=follows_winter,
        fertilizers=fertilizers,
        pesticide_names=list(pesticides),
        pesticides=sprays,
        weps_files=weps_files,
        is_stock=_leaves_the_stock(project),
    )


@functools.cache
def stock_catalogue() -> Catalogue:
    """That of a project which adds nothing."""
    return load_catalogue(Project.model_construct(), blame_in("the built-in tables"), Report())


def _leaves_the_stock(project: Project) -> bool:
    crops = {key_of(name) for name, crop in project.crops.items() if crop.model_fields_set != {"yield_t_ha"}}
    return not (
        crops & (shelf_of("crops", CropSection).keys() | synonyms().keys())
        or shelf_of("implements", ImplementSection).keys() & map(key_of, project.implements)
        or shelf_of("fertilizers", FertilizerSection).keys() & map(key_of, project.fertilizers)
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
    entries = dict(shelf_of(kind, model))
    for name, entry in own.items():
        entries[key_of(name)] = (name, entry)
        with report.collecting():
            base, line = lineage(kind, name, own, blame, report)
            layers: list[Entry] = [base] if base else []
            layers += dict(line).values()
            entries[key_of(name)] = (name, functools.reduce(on_top_of, layers))
            unset = [
                key
                for key, field in model.model_fields.items()
                if key not in entry.model_fields_set and key not in _SELDOM_NEEDED and field.default is not None
            ]
            if unset and not (base or entry.based_on or model is FertilizerSection):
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
            if crop.season_days[0] > crop.season_days[1]:
                raise blame(("crops", name, "season_days"), "the first is the longer", "Give [shortest, longest].")
            first, second = crop.leaf_points
            if not (first[0] < second[0] and first[0] / first[1] - first[0] > second[0] / second[1] - second[0]):
                raise blame(
                    ("crops", name, "leaf_points"), "they do not rise", "Give two such as [[0.15, 0.05], [0.5, 0.95]]."
                )
            rows[index].leaf_curve[:] = leaf_curve_through(first, second)
    return rows
