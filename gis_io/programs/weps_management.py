"""Reads a WEPS management file (.man) into its dated operations, without judging what they do."""

import calendar
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from gis_io.errors import InputError, input_error
from gis_io.programs.weps_layouts import LAYOUTS, SIGNED, TEXT
from gis_io.text import read_text

_OLDEST, _NEWEST = 1.4, 1.5
_LONGEST_YEARS = 100
_LARGEST = 1e9  # far above any value of a sound file
_MEND = "Mend that line, or save the file again from WEPS."
_AS_TEXT = "Save it from WEPS as a text management file of version 1.40 or 1.5, or write the rotation as TOML."

Line = tuple[int, str]  # its number and its text


@dataclass(frozen=True)
class Entry:
    """An operation's, group's or process's record. One whose code has no layout has no values."""

    kind: str  # "O", "G" or "P"
    code: int
    name: str
    line: int
    values: dict[str, Any] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    def __str__(self) -> str:
        return f"{self.kind} {self.code:02} {self.name}".strip()

    @property
    def known(self) -> bool:
        return self.code in LAYOUTS[self.kind]


class DatedOperation(NamedTuple):
    date: tuple[int, int, int]  # the rotation's year from 1, month and day
    head: Entry
    steps: list[Entry]  # its groups and processes, as written


class ManagementFile(NamedTuple):
    path: Path
    years: int
    operations: list[DatedOperation]  # by date, and as written within a day


def is_management_file(path: Path) -> bool:
    """Whether a file is meant as one, by its name or its start; it may still be refused."""
    return path.name.lower().endswith((".man", ".man.gz")) or read_text(path).lstrip().startswith(("Version:", "<"))


def read_management(path: Path) -> ManagementFile:
    """Raises InputError at the first fault, after which the lines cannot be told apart."""
    lines = [(number, text.strip()) for number, text in enumerate(read_text(path).split("\n"), 1) if text.strip()]
    _check_version(path, next((line for line in lines if line[1][0] != "#"), (1, "")))
    if not any(text.startswith("*END") for _, text in lines):
        raise _fault(path, lines[-1][0], "the file stops before *END, so it is cut short", "Copy it again, whole.")
    years, date, ended = 0, None, False
    operations: list[DatedOperation] = []
    for (number, text), values in _records(lines):
        if text.startswith("*EOF"):
            break
        if ended:
            raise _fault(path, number, "a record follows *END", "Keep one rotation in each file.")
        if not years:
            years = _years(path, number, text)
        elif text.startswith("*END"):
            ended = True
        elif text[0] == "D":
            date = _date(path, number, text, years)
        else:
            entry = _entry(path, number, text, values)
            if entry.kind == "O" and date:
                operations.append(DatedOperation(date, entry, []))
            elif operations and operations[-1].date is date:
                operations[-1].steps.append(entry)
            else:
                raise _fault(path, number, f"{entry} has no {'operation (O)' if date else 'date (D)'} before it")
    if not ended:
        raise _fault(path, number, "*EOF comes before *END")
    return ManagementFile(path, years, sorted(operations, key=lambda operation: operation.date))


def _fault(path: Path, line: int, problem: str, remedy: str = _MEND) -> InputError:
    return input_error(path, f"line {line}", problem, remedy)


def _check_version(path: Path, first: Line) -> None:
    number, text = first
    if text.startswith("<"):
        raise _fault(path, number, "it is XML, and only the text form of WEPS's managements is read", _AS_TEXT)
    if re.match(r"(9\d|20\d\d)\.\d+\s*(#|$)", text):  # WEPP's versions are years
        remedy = "Give a WEPS management file, or write the rotation as TOML."
        raise _fault(
            path, number, "it is a management file of WEPP, which shares only its extension with WEPS's", remedy
        )
    if not (version := re.match(r"Version:\s*(\d+(\.\d+)?)", text)):
        raise _fault(path, number, "it does not start with 'Version: 1.40' or 1.5, as WEPS's managements do", _AS_TEXT)
    if not _OLDEST <= float(version[1]) <= _NEWEST:
        raise _fault(path, number, f"it has version {version[1]}, and only 1.40 and 1.5 are read", _AS_TEXT)


def _records(lines: list[Line]) -> Iterator[tuple[Line, list[Line]]]:
    """Each record with the "+" lines after it. All other lines are notes."""
    meaningful = [line for line in lines if line[1][0] in "*DOGP+"]
    starts = [index for index, (_, text) in enumerate(meaningful) if text[0] != "+"]
    for start, end in zip(starts, [*starts[1:], None], strict=True):
        yield meaningful[start], meaningful[start + 1 : end]


def _years(path: Path, number: int, text: str) -> int:
    start = re.match(r"\*START\s+(\d{1,3})(\s|$)", text)
    if not (start and 1 <= int(start[1]) <= _LONGEST_YEARS):
        raise _fault(path, number, f"*START and the rotation's years, 1 to {_LONGEST_YEARS}, must come first")
    return int(start[1])


def _date(path: Path, number: int, text: str, years: int) -> tuple[int, int, int]:
    parts = re.match(r"D\s*(\d\d?)/\s*(\d\d?)/\s*(\d{1,4})(\s|$)", text)
    day, month, year = map(int, parts.groups()[:3]) if parts else (0, 0, 0)
    if not (1 <= month <= 12 and 1 <= day <= calendar.monthrange(2000, month)[1]):
        raise _fault(path, number, f"'{text[:40]}' is not a date", "Write it as D day/month/year, such as D 20/09/01.")
    if not 1 <= year <= years:
        remedy = "Count the years from 1, and give their number after *START."
        raise _fault(path, number, f"year {year} is not in the rotation, which lasts {years}", remedy)
    return year, month, day


def _entry(path: Path, number: int, text: str, lines: list[Line]) -> Entry:
    if not (head := re.fullmatch(r"([OGP])\s*(\d{1,4})(?:\s+(.*))?", text)):
        raise _fault(path, number, f"'{text[:40]}' is not a record", "Mend it, or start it with # if it is a note.")
    entry = Entry(head[1], int(head[2]), head[3] or "", number)
    layout = LAYOUTS[entry.kind].get(entry.code, ())
    if len(lines) < len(layout):
        raise _fault(path, number, f"{entry} has {len(lines)} of its {len(layout)} lines of values, which start with +")
    for words, (line, given) in zip(layout, lines, strict=False):
        entry.values.update({TEXT: given[1:].strip()} if words == TEXT else _values(path, line, given, words, entry))
    return entry


def _values(path: Path, line: int, text: str, words: str, entry: Entry) -> dict[str, Any]:
    counts = [(name, int(count or 1)) for name, _, count in (word.partition("*") for word in words.split())]
    given, wanted = text[1:].split(), sum(count for _, count in counts)
    if len(given) < wanted:
        raise _fault(path, line, f"{entry} has {len(given)} of the {wanted} values that this line needs")
    values, remaining = {}, iter(given)
    for name, count in counts:
        numbers = tuple(_number(path, line, next(remaining), name, entry) for _ in range(count))
        values[name] = numbers if count > 1 else numbers[0]
    return {name: value for name, value in values.items() if name != "_"}


def _number(path: Path, line: int, word: str, name: str, entry: Entry) -> float:
    try:
        value = float(word.lower().replace("d", "e"))  # Fortran's exponent
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise _fault(path, line, f"'{word[:40]}' in {entry} is not a number", "Give one, with a point in decimals.")
    least, most = -_LARGEST if name in SIGNED else 0, 1 if name.endswith(("share", "shares")) else _LARGEST
    if not least <= round(value, 4) <= most:
        remedy = "Give a share from 0 to 1." if most == 1 else "Give the value that WEPS's record has."
        raise _fault(path, line, f"{word} cannot be the {name.replace('_', ' ').strip() or 'value'} of {entry}", remedy)
    return min(max(value, least), most)
