"""The package's built-in entries, and what an entry of the project is based on."""

import functools
import itertools
import tomllib
from collections.abc import Mapping
from typing import TypeVar

from geoerosion import data
from geoerosion.project.places import Blame
from geoerosion.project.schema.farming import (
    CropSection,
    FertilizerSection,
    ImplementSection,
    ManagementSection,
    PesticideSection,
)
from gis_io.errors import Report, suggestion
from gis_io.text import key_of

Entry = TypeVar("Entry", CropSection, FertilizerSection, ImplementSection, ManagementSection, PesticideSection)
# The last entry of each file that version 0.1.0 had. A project may have taken a later name for an entry of its own.
_LAST_OF_0_1 = {"crops": "evergreen trees", "implements": "ammonia applicator", "managements": "water"}
_DEFINING_KEYS = {
    "crops": {"kind"},
    "implements": {"intensity", "buries"},
    "managements": {"cover", "rotation", "operations", "established", "crops"},
}


@functools.cache
def built_in(kind: str, model: type[Entry]) -> dict[str, Entry]:
    """The entries of one of the package's files, by name."""
    entries: dict[str, Entry] = {}
    for name, keys in tomllib.loads((data.FOLDER / f"{kind}.toml").read_text(encoding="utf-8")).items():
        entry = model.model_validate(keys, context={"folder": data.FOLDER})
        entries[name] = on_top_of(entries[entry.based_on], entry) if entry.based_on else entry
    return entries


@functools.cache
def synonyms() -> dict[str, str]:
    """The built-in crop that each other name stands for, by key."""
    names = tomllib.loads((data.FOLDER / "crop_synonyms.toml").read_text(encoding="utf-8"))
    return {key_of(other): name for name, others in names.items() for other in others}


@functools.cache
def shelf_of(kind: str, model: type[Entry]) -> dict[str, tuple[str, Entry]]:
    """Every built-in name and its entry, by key. Each crop, its synonyms and SWAT's codes name managements too."""
    shelf = {key_of(name): (name, entry) for name, entry in built_in(kind, model).items()}
    if kind == "managements":
        for crop in built_in("crops", CropSection):
            shelf.setdefault(key_of(crop), (crop, model.model_validate({"crops": [crop]})))
        for name, meant in (synonyms() | data.legends()["swat"]).items():
            shelf.setdefault(key_of(name), (name, shelf[key_of(meant)][1]))
    return shelf


@functools.cache
def first_released(kind: str, model: type[Entry]) -> tuple[str, ...]:
    """The keys of the entries that version 0.1.0 had."""
    names = list(built_in(kind, model))
    return tuple(map(key_of, names[: names.index(_LAST_OF_0_1.get(kind, names[-1])) + 1]))


def on_top_of(base: Entry, changes: Entry) -> Entry:
    keys = {name: getattr(changes, name) for name in changes.model_fields_set}
    if isinstance(base, ImplementSection) and base.stir and base.tilled_share and "stir" not in keys:
        worked_mm = keys.get("depth_mm", base.depth_mm) * keys.get("tilled_share", base.tilled_share)
        keys["stir"] = base.stir * worked_mm / (base.depth_mm * base.tilled_share)
    return base.model_copy(update=keys)


def lineage(
    kind: str, name: str, own: Mapping[str, Entry], blame: Blame, report: Report
) -> tuple[Entry | None, list[tuple[str, Entry]]]:
    """The built-in entry at the root of one of the project's, if there is one, and the project's from there down.

    An entry without `based_on` is based on the built-in one of its name, or of which its name is a synonym.
    """
    model = type(own[name])
    line: list[str] = [name]
    wanted: str = ""
    shelf, released, names = shelf_of(kind, model), first_released(kind, model), {key_of(one): one for one in own}
    while True:
        entry = own[line[0]]
        wanted = key_of(entry.based_on or line[0])
        if wanted not in names or wanted == key_of(line[0]) or wanted in released:
            break
        if names[wanted] in line:
            circle = " → ".join([*reversed(line), names[wanted]])
            raise blame((kind, line[0], "based_on"), f"it leads in a circle, {circle}", "Base one on something else.")
        line.insert(0, names[wanted])
    if not entry.based_on and wanted not in released and entry.model_fields_set & _DEFINING_KEYS.get(kind, set()):
        return None, [(one, own[one]) for one in line]
    if kind == "crops" and wanted not in shelf:
        wanted = key_of(synonyms().get(wanted, wanted))
    if entry.based_on and wanted not in shelf:
        choices = itertools.chain((one for one in own if one not in line), (known for known, _ in shelf.values()))
        problem = f"'{entry.based_on}' is not built in, nor another of the project's"
        raise blame((kind, line[0], "based_on"), problem, suggestion(entry.based_on, choices))
    if entry.based_on and wanted in released and wanted in names and wanted != key_of(line[0]):
        report.warn(
            f"[{kind}.{line[0]}] is based on the built-in {entry.based_on}, without the project's changes to that. "
            "To build on those, give them a name of their own."
        )
    return shelf[wanted][1] if wanted in shelf else None, [(one, own[one]) for one in line]
