"""Variants of a project: some keys overridden, and written out as a project file."""

import os
import re
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import BaseModel

from geoerosion.project.file import validated
from geoerosion.project.places import Keys
from geoerosion.project.schema.keys import FORMAT
from geoerosion.project.schema.project import Project

_ADDED_TO = ("impoundments", "windbreaks", "gullies", "feedlots", "point_sources")


def given(value: Any) -> Any:
    """The keys that were set, as plain data. Unlike pydantic's `exclude_unset`, it sees changes made in place."""
    if isinstance(value, BaseModel):
        keys = {name: given(item) for name, item in value}
        return {
            name: item
            for name, item in keys.items()
            if name in value.model_fields_set
            or (item and isinstance(item, dict | list) and not _is_default(value, name))
        }
    if isinstance(value, dict):
        return {name: given(item) for name, item in value.items()}
    return [given(item) for item in value] if isinstance(value, list) else value


def _is_default(section: BaseModel, name: str) -> bool:
    return bool(getattr(section, name) == type(section).model_fields[name].default)


def overridden(project: Project, changes: Mapping[str, Any], source: Path | str, within: Keys = ()) -> Project:
    """Sections are merged key by key. Lists of things in the basin are added to the project's; [] removes them.

    `changes` stand under the keys `within` of `source`: a file, which their paths are relative to, or a label.
    """
    variant = validated(_merged(given(project), changes), Project, source, within)
    for section, own, name in [(variant.land, project.land, "changes"), *((variant, project, n) for n in _ADDED_TO)]:
        if added := getattr(section, name):
            earlier = [one.model_copy() for one in getattr(own, name)]
            setattr(section, name, [*earlier, *(one for one in added if one not in earlier)])
    variant._file, variant._keeps_older_balance = project._file, project._keeps_older_balance
    return variant


def _merged(base: Any, changes: Any) -> Any:
    if not (isinstance(base, Mapping) and isinstance(changes, Mapping)):
        return changes
    return {**base, **{name: _merged(base.get(name), value) for name, value in changes.items()}}


def nested(values: Mapping[str, Any]) -> dict[str, Any]:
    """From dotted keys to sections."""
    sections: dict[str, Any] = {}
    for name, value in values.items():
        for part in reversed(name.split(".")):
            value = {part: value}
        sections = _merged(sections, value)
    return sections


def project_text(project: Project, folder: Path, heading: str) -> str:
    """A project file to be kept in `folder`."""

    def plain(value: Any) -> Any:
        if isinstance(value, Path):
            return _name_from(value.parent.resolve() / value.name, folder.resolve())
        if isinstance(value, dict):
            return {name: plain(item) for name, item in value.items() if item is not None}
        return [plain(item) for item in value] if isinstance(value, list | tuple) else value

    balance = {"soil": {"water_balance": project.soil.water_balance}}  # see `older_fits`
    text = tomli_w.dumps({"format": FORMAT} | plain(_merged(given(project), balance)))
    return f"# {heading}\n" + re.sub(r'\[\n((?: +[-+.\w"]+,\n)+) *\]', _packed, text)


def _packed(items: re.Match[str]) -> str:
    """tomli_w gives every number or word of a list a line of its own."""
    lines = textwrap.wrap(" ".join(items[1].split())[:-1], 100, break_long_words=False, break_on_hyphens=False)
    return "[" + "\n    ".join(lines) + "]"


def _name_from(path: Path, folder: Path) -> str:
    """Relative, unless the two have only the root in common."""
    related = path.parts[:2] == folder.parts[:2] or os.name == "nt"
    return relative_name(path, folder) if related else path.as_posix()


def relative_name(path: Path, folder: Path) -> str:
    """A path as a project file in `folder` would give it."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return path.absolute().as_posix()
