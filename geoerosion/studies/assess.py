"""Writes the project for a file of fields, from the keys that the user gave and the public services for the rest."""

import hashlib
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from geoerosion.fetching.area import read_area
from geoerosion.fetching.project import fetch_project
from geoerosion.progress import Progress
from geoerosion.project.file import load_project, validated
from geoerosion.project.schema.credits import CreditSection
from geoerosion.project.schema.project import ChangeSection, Project
from geoerosion.project.variants import nested, overridden, project_text
from geoerosion.studies.folder import PROJECT_FILE
from gis_io.errors import input_error, suggestion
from gis_io.folders import require_replaceable, write_text
from gis_io.text import key_of

FETCHED_FOLDER = "fetched"
# With any of these keys, that input is not fetched.
_GIVEN_BY = {
    "terrain": {"terrain.dem"},
    "land": {"land.map", "land.management"},
    "soil": {"soil.map", "soil.texture", "soil.table"},
    "weather": {"weather.daily"},
}
_LAND_USE = "Land use"  # as `fetch` credits it
_TILLAGES = ("plough", "plow", "reduced", "no-till", "no till")
_HEADING = "Written by `geoerosion assess`. Once you edit it, give it to `geoerosion run`. Checksum: "


def write_project(
    fields: Path,
    folder: Path,
    id_column: str | None,
    crop_column: str | None,
    years: tuple[int, int] | None,
    keys: Mapping[str, str],
    progress: Progress,
) -> Path:
    """`keys` are dotted, as "terrain.dem". Paths among them are relative to the current folder."""
    _claim(path := folder / PROJECT_FILE)
    if undotted := [name for name in keys if "." not in name]:
        raise input_error("--set", undotted[0], "it is not a key within a section", "Write it as soil.texture=loam.")
    own: dict[str, Any] = {"terrain.extent": "fields", "fields.map": fields, "fields.id": id_column, **keys}
    crops_ha, rest_ha = _crops_of(fields, crop_column) if crop_column else ({}, 0.0)
    given = [name for name, names in _GIVEN_BY.items() if names & own.keys()]
    all_have_crops = bool(crops_ha) and not rest_ha
    # Someone who brings every input expects no download, and may have no connection.
    if guesses_surroundings := all_have_crops and _GIVEN_BY.keys() - given == {"land"}:
        own["land.management"] = max(crops_ha, key=crops_ha.__getitem__)
        given.append("land")
    if years and "weather" in given:
        own = {"period.start": f"{years[0]:04}-01-01", "period.end": f"{years[1]:04}-12-31"} | own
    names = [*crops_ha, own.get("land.management", "")]
    sections: dict[str, Any] = {"soil": {}, "weather": {}} | nested(own)
    if rotations := {name: _rotation(name) for name in names if "," in name}:
        sections["managements"] = rotations | sections.get("managements", {})
    project = validated(sections, Project, "--set")  # a fault shows before anything is fetched
    if len(given) < len(_GIVEN_BY):
        fetch_project(str(fields), folder / FETCHED_FOLDER, progress, years, None, given)
        project = overridden(load_project(folder / FETCHED_FOLDER), sections, "--set")
    project.land.changes += [
        ChangeSection(management=name, where=fields.absolute(), select={str(crop_column): [name]}) for name in crops_ha
    ]
    for credit in project.credits:
        if all_have_crops and credit.what == _LAND_USE and credit.note:
            credit.note, credit.alert = f"The fields have the crops that you gave. Around them: {credit.note}", False
    if guesses_surroundings:
        note = (
            f"The land around the fields is taken as {own['land.management']}, their commonest crop. It sends them "
            "runoff and blown soil, so give a map or a management for it if that is wrong."
        )
        source = f"the attribute {crop_column} of {fields.name}"
        project.credits += [CreditSection(what=_LAND_USE, source=source, note=note, alert=True)]
    body = project_text(project, folder, "").partition("\n")[2]
    write_text(path, f"# {_HEADING}{_checksum(body)}\n{body}")
    return path


def _claim(path: Path) -> None:
    require_replaceable(path, [])
    if path.exists():
        heading, _, body = path.read_text(encoding="utf-8", errors="replace").partition("\n")
        if heading != f"# {_HEADING}{_checksum(body)}":
            remedy = "Run that project as it is, or choose another folder."
            raise input_error(path, "", "it was written or edited by hand, and would be overwritten", remedy)


def _checksum(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def _crops_of(path: Path, column: str) -> tuple[dict[str, float], float]:
    """The hectares under each value of an attribute, and those that have none."""
    fields = read_area(str(path), None).fields
    if column not in fields:
        others = fields.columns.drop(fields.geometry.name)
        raise input_error(path, "--crops", f"it has no attribute '{column}'", suggestion(column, others))
    names = fields[column].map(lambda name: str(name).strip(), na_action="ignore").fillna("")
    first_spellings = names.groupby(names.map(key_of)).transform("first")
    areas_ha = dict((fields.area / 1e4).groupby(first_spellings).sum())
    rest_ha = areas_ha.pop("", 0.0)
    return areas_ha, rest_ha


def _rotation(text: str) -> dict[str, Any]:
    """From crops in turn, which a kind of tillage may follow: "corn, soybean, no-till"."""
    names = [name for name in re.split(r"\s*,\s*", text) if name]
    tillage = {"tillage": names.pop()} if names and names[-1].lower() in _TILLAGES else {}
    return ({"based_on": names[0]} if len(names) == 1 else {"crops": names}) | tillage
