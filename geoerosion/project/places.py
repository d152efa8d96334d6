"""Says where in a project file a key stands."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from geoerosion.project.schema.project import Project
from gis_io.errors import InputError, input_error
from gis_io.text import read_text

Keys = Sequence[str | int]
# The error for a key, from the problem and the remedy.
Blame = Callable[[Keys, str, str], InputError]


def blame_on(project: Project) -> Blame:
    """Errors that point into the project's file, if it has one."""
    file = project._file

    def blame(keys: Keys, problem: str, remedy: str) -> InputError:
        return input_error(file or "the project", place_of(keys, file), problem, remedy)

    return blame


def blame_in(source: Path | str) -> Blame:
    """Errors that point into another file of ours, or name what was given in code."""
    return lambda keys, problem, remedy: input_error(source, place_of(keys, source), problem, remedy)


def under(blame: Blame, *section: str | int) -> Blame:
    """For the keys within one section."""
    return lambda keys, problem, remedy: blame((*section, *keys), problem, remedy)


def place_of(keys: Keys, file: Path | str | None) -> str:
    """Such as "line 7, terrain.outlet"."""
    name = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in keys).lstrip(".")
    line = _line_of(keys, read_text(file)) if isinstance(file, Path) and file.is_file() else None
    return f"line {line}, {name}" if line else name


def _line_of(keys: Keys, text: str) -> int | None:
    """The line that sets the longest leading part of `keys`."""
    section: list[str | int] = []
    repeats: dict[str, int] = {}
    best_line, best_depth = None, 0
    here, entries = section, 0
    for number, line in enumerate(text.split("\n"), 1):
        if line.lstrip().startswith("{"):  # an entry of the list that an earlier line opened
            here, entries = [*(here[:-1] if entries else here), entries], entries + 1
        elif header := re.match(r"\s*(\[+)([^\]=,]+)\]", line):
            section = _dotted(header[2])
            if header[1] == "[[":
                repeats[header[2]] = repeats.get(header[2], -1) + 1
                section.append(repeats[header[2]])
            here = section
        elif line.partition("#")[0].strip():
            here, entries = section + _dotted(line.partition("=")[0]), 0
        if len(here) > best_depth and here == list(keys[: len(here)]):
            best_line, best_depth = number, len(here)
    return best_line


def _dotted(name: str) -> list[str | int]:
    return [part.strip(" \t\"'") for part in name.split(".")]
