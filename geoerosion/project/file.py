"""Reads a project file."""

import contextlib
import os
import re
import tomllib
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError

from geoerosion.project.older_fits import keep_older_balance
from geoerosion.project.places import Keys, place_of
from geoerosion.project.schema.keys import FORMAT
from geoerosion.project.schema.project import Project
from geoerosion.project.slips import syntax_remedy, value_remedy
from gis_io.errors import Fault, InputError, Report, input_error, suggestion
from gis_io.text import read_text

Model = TypeVar("Model", bound=BaseModel)


def project_file_at(path: Path) -> Path:
    """A folder stands for the `project.toml` in it."""
    return path / "project.toml" if path.is_dir() else path


def load_project(path: str | os.PathLike[str]) -> Project:
    """Read a project file, or the `project.toml` in a folder. Raises InputError listing every faulty key."""
    report = Report()
    project = salvage_project(Path(path), report)
    report.raise_faults()
    return project


def salvage_project(path: Path, report: Report) -> Project:
    """The project without its faulty keys, which go to the report, so that its files can still be checked."""
    path = project_file_at(path)
    content = parse_toml(path)
    context = {"folder": path.absolute().parent}
    try:
        project = Project.model_validate(content, context=context)
    except ValidationError as invalid:
        faulty = _faults_by_key(Project, invalid, content, path)
        report.faults += faulty.values()
        for keys in faulty:
            _remove(content, keys)
        try:
            project = Project.model_validate(content, context=context)
        except ValidationError:
            raise InputError(*report.faults) from None
    project._file = path.absolute()
    keep_older_balance(project, read_text(path))
    return project


def read_sections(path: Path, model: type[Model]) -> Model:
    """Read another TOML file of ours. Raises InputError listing every faulty key."""
    return validated(parse_toml(path), model, path)


def validated(content: Any, model: type[Model], source: Path | str, within: Keys = ()) -> Model:
    """`content` stands under the keys `within` of `source`, which is a file or, for what was given in code, a label."""
    folder = source.absolute().parent if isinstance(source, Path) else Path.cwd()
    try:
        return model.model_validate(content, context={"folder": folder})
    except ValidationError as invalid:
        raise InputError(*_faults_by_key(model, invalid, content, source, within).values()) from None


def _faults_by_key(
    root: type[BaseModel], invalid: ValidationError, content: Any, source: Path | str, within: Keys = ()
) -> dict[Keys, Fault]:
    faults: dict[Keys, Fault] = {}
    for error in invalid.errors():
        keys = tuple(_keys_of(root, error, content))
        faults.setdefault(keys, fault_of(root, keys, error, source, place_of((*within, *keys), source)))
    return faults


def parse_toml(path: Path) -> dict[str, Any]:
    # Text pasted from a web page brings no-break spaces, which TOML allows only in quotes.
    text = re.sub(r"""("[^"\n]*"|'[^'\n]*')|\xa0""", lambda match: match[1] or " ", read_text(path))
    text = re.sub(r"(?m)^```\w*[ \t]*$", "", text)  # and text from a manual or a chat, its code fence
    try:
        content = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        problem, _, place = str(error).partition(" (at ")
        number = re.match(r"line (\d+)", place)
        line = text.split("\n")[int(number[1]) - 1] if number else ""
        remedy = syntax_remedy(problem, line)
        raise input_error(path, place.rstrip(")"), f"it is not valid TOML ({problem})", remedy) from None
    if isinstance(stated := content.get("format"), str) and re.fullmatch("[0-9]{1,3}", stated):
        content["format"] = int(stated)
    if isinstance(content.get("format"), int) and content["format"] > FORMAT:
        problem = f"it has format {content['format']}, and this version reads up to {FORMAT}"
        raise input_error(path, place_of(["format"], path), problem, "Upgrade geoerosion.")
    return content


def _keys_of(root: type[BaseModel], error: Any, content: Any) -> Keys:
    """The keys down to a setting, without the labels of union members and the positions inside a value."""
    keys: list[str | int] = []
    for part in error["loc"]:
        model = _model_at(root, keys)
        holds_sections = len(keys) == 1 and _holds_entries(root, keys[0])
        if model is None or (holds_sections and not isinstance(content.get(keys[0]), dict | list)):
            break
        keys.append(part)
    return keys


def _holds_entries(root: type[BaseModel], name: str | int) -> bool:
    field = root.model_fields.get(str(name))
    return field is not None and get_origin(field.annotation) in (dict, list)


def _model_at(root: type[BaseModel], keys: Keys) -> type[BaseModel] | None:
    """The section that `keys` lead to, or whose entries they lead to."""
    model: type[BaseModel] | None = root
    remaining = list(keys)
    while remaining and model is not None:
        field = model.model_fields.get(str(remaining.pop(0)))
        kinds = (field.annotation, *get_args(field.annotation)) if field else ()
        model = next((kind for kind in kinds if isinstance(kind, type) and issubclass(kind, BaseModel)), None)
        if field and model is not field.annotation:
            remaining = remaining[1:]  # the entry's name or position
    return model


def fault_of(root: type[BaseModel], keys: Keys, error: Any, file: Path | str, place: str) -> Fault:
    """One of pydantic's errors in the user's terms."""
    fields = (_model_at(root, keys[:-1]) or root).model_fields
    name = str(keys[-1])
    if error["type"] == "extra_forbidden":
        homes = [
            f"[{section}]"
            if get_origin(field.annotation) is list
            else section + ".NAME" * _holds_entries(root, section)
            for section, field in root.model_fields.items()
            if name in getattr(_model_at(root, [section]), "model_fields", ())
        ]
        return Fault(
            file,
            place,
            "there is no such key",
            f"It belongs under [{homes[0]}]." if homes else suggestion(name, fields),
        )
    remedy = f"Give {fields[name].description}." if name in fields else "Give a section of keys."
    if error["type"] == "missing" and error["loc"][-1] == name:
        return Fault(file, place, "it is missing", remedy)
    if name in fields and (slip := value_remedy(name, str(fields[name].annotation), error["input"])):
        return Fault(file, place, f"{str(error['input'])[:80]!r} cannot be used", slip)
    if error["type"] in ("list_type", "model_type") and (brackets := _brackets_remedy(keys, error)):
        return Fault(file, place, "its heading has the wrong brackets", brackets)
    plain = error["type"].startswith(("greater", "less", "value", "date_from"))
    reason = f" ({error['msg'].removeprefix('Value error, ').replace('Input', 'it')})" if plain else ""
    return Fault(file, place, f"{str(error['input'])[:80]!r} cannot be used{reason}", remedy)


def _brackets_remedy(keys: Keys, error: Any) -> str:
    """A section that may be repeated has double brackets, and no other has."""
    heading, given = ".".join(part for part in keys if isinstance(part, str)), error["input"]
    if error["type"] == "list_type" and isinstance(given, dict):
        return f"Write [[{heading}]], once for each."
    repeated = isinstance(given, list) and given and isinstance(given[0], dict)
    return f"Write [{heading}], once." if error["type"] == "model_type" and repeated else ""


def _remove(content: Any, keys: Keys) -> None:
    with contextlib.suppress(LookupError, TypeError, AttributeError):
        for part in keys[:-1]:
            content = content[part]
        content.pop(str(keys[-1]), None)
