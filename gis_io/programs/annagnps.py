"""The CSV files of an AnnAGNPS project (versions 5.5 and 6), in SI units, with a record of what was read."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gis_io.errors import input_error, listed, require_file
from gis_io.tables import Sheet, column_key, find_header, read_table, sheet_of, split_rows
from gis_io.text import key_of, read_text

# From English units to SI
FOOT, INCH, ACRE, LB_ACRE, LB_FT3 = 0.3048, 25.4, 0.40468564, 1.1208512, 0.016018463
_MASTER_HEADERS = ("data_section_id", "file_name")
_UNITS_CODE = "inputunitscode"
_SYNONYMS = {
    "management": "mgmt",
    "schedule": "schd",
    "sched": "schd",
    "factor": "fctr",
    "average": "avg",
    "concentrated": "conc",
    "concentration": "conc",
    "identifier": "id",
    "coefficient": "coef",
    "exponent": "exp",
    "default": "dflt",
    "watershed": "wshd",
    "decomposition": "decomp",
    "initialization": "init",
    "oper": "operation",
    "geometry": "geom",
    "manning": "mannings",
    "s": "",
    "data": "",
}


def plain(name: str) -> str:
    """A header or section name without its punctuation and its several spellings."""
    return "".join(_SYNONYMS.get(word, word) for word in column_key(name).split("_"))


class Section:
    """Some rows of one file. Row subsets share the record of which columns were read."""

    def __init__(self, sheet: Sheet, si: NDArray[np.bool_], read: set[str], used_lines: set[int]) -> None:
        self.sheet, self._si, self._read, self._used_lines = sheet, si, read, used_lines
        self._keys = {plain(key): key for key in sheet.columns}

    def __len__(self) -> int:
        return len(self.sheet)

    def _key(self, names: str, required: bool) -> str:
        """`names` are a column's spellings, joined by |."""
        key = next(
            (self._keys[plain(name)] for name in names.split("|") if plain(name) in self._keys),
            column_key(names.split("|")[0]),
        )
        self.sheet.require(*[key] * required)
        self._read.add(key)
        return key

    def text(self, names: str, required: bool = False) -> NDArray[Any]:
        return self.sheet.text(self._key(names, required))

    def numbers(
        self, names: str, to_si: float = 1.0, default: float = np.nan, required: bool = False
    ) -> NDArray[np.float64]:
        """`to_si` converts the rows that are in English units."""
        values = self.sheet.numbers(self._key(names, required), required=required) * np.where(self._si, 1, to_si)
        return np.where(np.isnan(values), default, values)

    def number(self, names: str, to_si: float = 1.0, default: float = np.nan) -> float:
        """Of the first row."""
        return float(self.numbers(names, to_si, default)[0]) if len(self) else default

    def word(self, names: str) -> str:
        """Of the first row."""
        return str(self.text(names)[0]) if len(self) else ""

    def rows(self, chosen: Any) -> "Section":
        """These rows count as used."""
        sheet = self.sheet.rows(np.atleast_1d(chosen))
        self._used_lines.update(sheet.lines.tolist())
        return Section(sheet, self._si[np.atleast_1d(chosen)], self._read, self._used_lines)

    def all(self) -> "Section":
        return self.rows(np.arange(len(self)))

    def named(self, names: str, wanted: str, asker: Path) -> "Section":
        """The rows with an id that `asker` refers to; failing that, those that differ in case or punctuation."""
        ids = self.text(names)
        found = ids == wanted if wanted in ids else np.array([key_of(one) == key_of(wanted) for one in ids], bool)
        if not found.any():
            raise input_error(
                asker,
                "",
                f"it refers to '{wanted}', which {self.sheet.path.name} lacks",
                f"Add it there, under {names.split('|')[0]}.",
            )
        return self.rows(found)

    def unread(self, harmless: str) -> list[str]:
        """The columns with a value in a used row that nothing has read, but for those that match a pattern."""
        sheet = self.sheet.rows(np.isin(self.sheet.lines, list(self._used_lines)))
        return [
            key
            for key, cells in sheet.columns.items()
            if key not in self._read and (cells != "").any() and not re.search(harmless, plain(key))
        ]


class AnnAgnpsProject:
    """The sections that a master list names."""

    def __init__(self, path: Path) -> None:
        self.master = _find_master(path)
        sheet = read_table(self.master, _MASTER_HEADERS)
        sheet.require(*_MASTER_HEADERS)
        self.listed = [(title, name) for title, name in zip(*map(sheet.text, _MASTER_HEADERS), strict=True) if name]
        self.opened: dict[str, Section] = {}
        self._taken: set[str] = set()
        self._si_by_default = False
        self._si_by_default = self.section("AnnAGNPS ID").all().number("Input_Units") == 1

    def file(self, title: str) -> Path | None:
        """The first file listed for a section. Windows ignores the case of names, so that is tried too."""
        name = next((name for listed_as, name in self.listed if plain(listed_as) == plain(title)), None)
        if name is None:
            return None
        self._taken.add(name)
        path = self.master.parent
        for part in name.replace("\\", "/").split("/"):
            alike = [entry for entry in path.iterdir() if entry.name.lower() == part.lower()] if path.is_dir() else []
            path = path / part if (path / part).exists() or not alike else alike[0]
        require_file(path)
        return path

    def section(self, title: str, required: bool = False) -> Section:
        """Empty if the master list lacks it."""
        if title not in self.opened:
            path = self.file(title)
            rows = (
                [(line, row) for line, row in split_rows(path, read_text(path)) if any(map(str.strip, row))]
                if path
                else []
            )
            sheet = (
                sheet_of(path, rows)
                if path and len(rows) > 1
                else Sheet(path or self.master, {}, np.zeros(0, np.int64), 0)
            )
            code = next(
                (sheet.numbers(key, 0, 1) for key in sheet.columns if plain(key) == _UNITS_CODE),
                np.full(len(sheet), np.nan),
            )
            self.opened[title] = Section(sheet, np.where(np.isnan(code), self._si_by_default, code == 1), set(), set())
        if required and not len(self.opened[title]):
            raise input_error(self.master, "", f"it lists no {title}, or that file is empty", "Add the section.")
        return self.opened[title]

    def left_out(self, harmless: str) -> Iterable[str]:
        """Every file that was not opened, and every filled column that was not read."""
        for title, name in self.listed:
            if name not in self._taken:
                yield f"{title} ({name}): the whole file"
        for title, section in self.opened.items():
            if columns := section.unread(f"{_UNITS_CODE}|{harmless}"):
                yield f"{title} ({section.sheet.path.name}): column {listed(columns, 100)}"


def _find_master(path: Path) -> Path:
    require_file(path)
    if not path.is_dir():
        return path
    masters = [
        file for file in sorted(path.iterdir()) if file.suffix.lower() == ".csv" and file.is_file() and _is_master(file)
    ]
    pointers = [file for file in path.iterdir() if file.name.lower() == "annagnps.fil"]
    named = [file for file in masters if any(file.name.lower() in read_text(pointer).lower() for pointer in pointers)]
    if len(named or masters) != 1:
        problem = (
            f"it has several master lists ({listed(file.name for file in masters)})"
            if masters
            else "it has no master list"
        )
        raise input_error(path, "", problem, "Name the CSV whose columns are Data Section ID and File Name.")
    return (named or masters)[0]


def _is_master(file: Path) -> bool:
    with file.open("rb") as opened:
        return (
            len(find_header(opened.read(2000).replace(b"\0", b"").decode("ascii", "ignore"), _MASTER_HEADERS)[0]) == 2
        )
