"""The one reader of tables, which takes them as people save them."""

import csv
import functools
import io
import itertools
import re
import unicodedata
from collections.abc import Collection, Container, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gis_io.dates import AmbiguousDates, parse_times
from gis_io.errors import InputError, input_error, listed, require_file
from gis_io.workbooks import table_texts

_DELIMITERS = ",;\t| "
_HEADER_WITHIN_LINES, _HEADER_WITHIN_CHARACTERS = 200, 200_000
_UNIT = re.compile(r"|[cm]?m|in|pct|(deg_?)?[cf]|deg|m_s|km_h|mph|knots|mm_h|(mj|w)_m2|t_m3|yyyy\w*")
_DECIMAL_COMMA = r"-?\d+,(\d{1,2}|\d{4,})|-?0,\d+"
_BLANKS = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-")


def column_key(header: str) -> str:
    """A header as it is compared: "Precip (mm)" is precip_mm."""
    text = unicodedata.normalize("NFKC", header).casefold().replace("%", " pct")
    return re.sub(r"[\W_]+", "_", text).strip("_")


@dataclass(frozen=True)
class Sheet:
    """A table's cells as trimmed text, with the line of the file that each row came from."""

    path: Path
    columns: Mapping[str, NDArray[np.str_]]
    lines: NDArray[np.int64]
    header_line: int
    row_word: str = "line"

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __len__(self) -> int:
        return len(self.lines)

    def rows(self, chosen: NDArray[Any]) -> "Sheet":
        """Some of the rows."""
        columns = {name: cells[chosen] for name, cells in self.columns.items()}
        return replace(self, columns=columns, lines=self.lines[chosen])

    def with_columns(self, columns: Mapping[str, NDArray[Any]]) -> "Sheet":
        """The same rows, with columns of text added or replaced."""
        return replace(self, columns={**self.columns, **columns})

    def require(self, *names: str) -> None:
        """Refuse a table that lacks any of these columns."""
        if missing := [name for name in names if name not in self]:
            problem = f"there is no column {listed(missing)} (the header has {listed(self.columns, 20)})"
            place = f"line {self.header_line}" if self.header_line else ""
            raise input_error(self.path, place, problem, "Add or rename the column.")

    def text(self, name: str) -> NDArray[np.str_]:
        """A column; empty cells if the table lacks it."""
        return self.columns.get(name, np.full(len(self), ""))

    def numbers(
        self,
        name: str,
        low: float = -np.inf,
        high: float = np.inf,
        *,
        required: bool = False,
        missing: Collection[str | float] = (),
    ) -> NDArray[np.float64]:
        """A column within a range. Blank cells, and those equal to a marker in `missing`, are NaN."""
        if required:
            self.require(name)
        cells = pd.Series(self.text(name), dtype=object).str.lower()
        if not (joined := "".join(cells)).isascii() or " " in joined:  # typographic digits, signs and grouping
            cells = (
                cells.str.normalize("NFKC").str.replace("−", "-").str.replace(r"(?<=\d) (?=\d{3}\b)", "", regex=True)
            )
        blank = cells.isin([*_BLANKS, *(marker for marker in missing if isinstance(marker, str))]).to_numpy()
        values = pd.to_numeric(self._with_decimal_points(name, cells.mask(blank, "")), errors="coerce").to_numpy(float)
        self.refuse(~np.isfinite(values) & ~blank, name, "is not a number", "Write a plain number, without a unit.")
        values = np.where(np.isin(values, [m for m in missing if not isinstance(m, str)]), np.nan, values)
        self.refuse(
            (values < low) | (values > high), name, f"is outside {low:g} to {high:g}", "Check the value and its unit."
        )
        if required:
            self.refuse(np.isnan(values), name, "is not a number", "Every row needs a value here.")
        return values

    def times(self, name: str, day_first: bool | None = None) -> NDArray[np.datetime64]:
        """A column of dates, with or without a time of day."""
        self.require(name)
        remedy = "Write dates as YYYY-MM-DD."
        try:
            times = parse_times(self.text(name), day_first)
        except AmbiguousDates as ambiguous:
            raise self.error(
                ambiguous.args[0],
                name,
                "is ambiguous: it could start with the day or the month",
                "Write dates as YYYY-MM-DD, or give day_first in [[weather.tables]].",
            ) from None
        serial = np.isnat(times) & np.array([cell.isdigit() and len(cell) == 5 for cell in self.text(name)], bool)
        self.refuse(serial, name, "is a spreadsheet's day number", "Format the column as dates, and save it again.")
        self.refuse(np.isnat(times), name, "is not a date with a four-digit year", remedy)
        return times

    def minutes(self, name: str) -> NDArray[np.timedelta64]:
        """A column of times of day, or of whole hours."""
        clock = pd.Series(self.text(name), dtype=object).str.replace(r"^(\d\d?)(\.0*)?$", r"\1:00", regex=True)
        times = parse_times(("2000-01-01 " + clock).to_numpy())
        self.refuse(np.isnat(times), name, "is not a time of day", "Write it as 14:30, or as 14.")
        return times - np.datetime64("2000-01-01")

    def refuse(self, wrong: NDArray[np.bool_], name: str, problem: str, remedy: str) -> None:
        """Raise for the first wrong row, if there is one, and count the others."""
        if wrong.any():
            others = f" (likewise {wrong.sum() - 1} more {self.row_word}s)" if wrong.sum() > 1 else ""
            raise self.error(int(wrong.argmax()), name, problem + others, remedy)

    def error(self, row: int, name: str, problem: str, remedy: str) -> InputError:
        """The error for one cell, quoting it."""
        place = f"{self.row_word} {self.lines[row]}, column {name}"
        return input_error(self.path, place, f"'{self.text(name)[row][:60]}' {problem}", remedy)

    def _with_decimal_points(self, name: str, cells: pd.Series) -> pd.Series:
        commas = cells.str.contains(",", regex=False).to_numpy(bool)
        if not commas.any():
            pointed = cells[cells.str.contains(".", regex=False).to_numpy(bool)]
            grouped = len(pointed) and pointed.str.fullmatch(r"-?[1-9]\d{0,2}(\.\d{3})+").all()
            return cells.str.replace(".", "") if grouped and self._has_cell(_DECIMAL_COMMA) else cells
        grouped = cells.str.fullmatch(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?").to_numpy(bool)
        if not grouped[commas].all() or self._has_cell(_DECIMAL_COMMA):
            return cells.str.replace(r"\.(?=\d{3}(\.\d{3})*,)", "", regex=True).str.replace(",", ".")
        if self._has_cell(r"-?[\d,]+\.\d+"):
            return cells.str.replace(",", "")
        problem = "is ambiguous: the comma could mark decimals or thousands"
        raise self.error(int(commas.argmax()), name, problem, "Write it with a decimal point and no grouping.")

    def _has_cell(self, pattern: str) -> bool:
        return any(pd.Series(cells, dtype=object).str.fullmatch(pattern).any() for cells in self.columns.values())


def read_table(path: Path, known: Container[str], text: str | None = None) -> Sheet:
    """Read a delimited table whose header is the line that names most of the `known` columns.

    Lines above the header, empty rows and lines that start with # are passed over. Of a workbook, the sheet
    with the best such header is read.
    """
    if text is None:
        text = max(table_texts(path).values(), key=lambda sheet: len(find_header(sheet, known)[0]))
    found, header_index, delimiter = find_header(text, known)
    if not found:
        names = f": {listed(known, 12)}" if isinstance(known, Collection) else ""
        raise input_error(path, "line 1", "no header row was found", f"Name the columns{names}.")
    return sheet_of(path, _with_units_in_header(split_rows(path, text, header_index, delimiter), known))


def split_rows(path: Path, text: str, skipped: int = 0, delimiter: str | None = None) -> list[tuple[int, list[str]]]:
    """The numbered rows after some lines. The delimiter defaults to the commonest in the first line."""
    delimiter = delimiter or max(_DELIMITERS.strip(), key=text.partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text.split("\n", skipped)[-1]), delimiter=delimiter, skipinitialspace=True)
    try:
        return [(skipped + reader.line_num, row) for row in reader]
    except csv.Error as error:
        place = f"line {skipped + reader.line_num}"
        raise input_error(path, place, f"it is not valid CSV ({error})", "Look for an unclosed quote.") from None


def _with_units_in_header(rows: list[tuple[int, list[str]]], known: Container[str]) -> list[tuple[int, list[str]]]:
    """Joins a row of units to the header above it. One that disagrees with a known header stays, and is refused."""
    if len(rows) < 3 or not all(_UNIT.fullmatch(column_key(cell)) for cell in rows[1][1]) or not any(rows[1][1]):
        return rows
    header = []
    for name, unit in itertools.zip_longest(map(column_key, rows[0][1]), map(column_key, rows[1][1]), fillvalue=""):
        unit = re.sub(r"^deg_?(?=[cf])|^y{4}.*", "", unit)
        said = f"_{name}".endswith(f"_{unit}") or not unit
        if not said and name in known and f"{name}_{unit}" not in known:
            return rows
        header.append(name if said or name not in known else f"{name}_{unit}")
    return [(rows[0][0], header), *rows[2:]]


def find_header(text: str, known: Container[str]) -> tuple[set[str], int, str]:
    """The known columns that the best header line names, that line's index, and its delimiter."""
    best: tuple[set[str], int, str] = (set(), 0, ",")
    for index, delimiter, keys in _possible_headers(text[:_HEADER_WITHIN_CHARACTERS]):
        found = {key for key in keys if key in known}
        # Words of a title can look like headers, so spaces count as delimiters only if most words are known.
        if len(found) > len(best[0]) and (delimiter != " " or len(found) > max(1, len(keys) / 2)):
            best = (found, index, delimiter)
    return best


@functools.lru_cache(maxsize=4)
def _possible_headers(text: str) -> list[tuple[int, str, set[str]]]:
    """The first lines, split by each delimiter. Every format looks at them in turn, so they are kept."""
    lines = list(enumerate(text.split("\n")[:_HEADER_WITHIN_LINES]))
    return [
        (index, delimiter, {column_key(cell) for cell in line[:20_000].split(delimiter)} - {""})
        for delimiter in _DELIMITERS
        for index, line in lines
        if delimiter == "," or delimiter in line
    ]


def sheet_of(path: Path, rows: Sequence[tuple[int, Sequence[str]]]) -> Sheet:
    """A sheet from numbered rows of cells, the first of which is the header."""
    (header_line, header), *body = rows
    names = [column_key(cell) for cell in header]
    if twice := sorted({name for name in names if name and names.count(name) > 1}):
        raise input_error(path, f"line {header_line}", f"column {listed(twice)} appears twice", "Remove or rename one.")
    trimmed = ((line, [cell.strip() for cell in row]) for line, row in body)
    body = [(line, row) for line, row in trimmed if any(row) and not _is_comment(row[0]) and row != header]
    if not body:
        raise input_error(path, f"line {header_line}", "there are no rows below the header", "Add the data.")
    for line, row in body:
        if any(row[len(names) :]):
            remedy = "Quote any value that holds the delimiter; decimal commas need semicolons between the columns."
            raise input_error(path, f"line {line}", f"it has {len(row)} values for {len(names)} columns", remedy)
    cells = {
        name: np.array([row[index] if index < len(row) else "" for _, row in body], dtype=object)
        for index, name in enumerate(names)
        if name
    }
    return Sheet(path, cells, np.array([line for line, _ in body]), header_line)


def sheet_of_frame(frame: pd.DataFrame, label: str) -> Sheet:
    """A table that was given in code."""
    cells = frame.astype(object).where(frame.notna(), "").astype(str).to_numpy().tolist()
    sheet = sheet_of(Path(label), [(0, [str(name) for name in frame.columns]), *enumerate(cells, 1)])
    return Sheet(sheet.path, sheet.columns, sheet.lines, 0, "row")


def _is_comment(first_cell: str) -> bool:
    return first_cell.startswith("#") and first_cell.lower() not in _BLANKS


def write_table(path: Path, table: pd.DataFrame) -> None:
    """Write a CSV with ISO dates. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    path.write_text(table_text(table), encoding="utf-8")


def table_text(table: pd.DataFrame) -> str:
    """The text that `write_table` writes."""
    safe = table.copy()
    for name, column in table.items():
        if pd.api.types.is_datetime64_any_dtype(column):
            safe[name] = np.datetime_as_string(column.to_numpy(), unit="D")
        elif not pd.api.types.is_numeric_dtype(column):
            safe[name] = column.astype(str).str.replace(r"^(?=[=+\-@\t\r])", "'", regex=True)
    return str(safe.to_csv(index=False, float_format="%.9g", lineterminator="\n"))


def read_written_table(path: Path, texts: Collection[str], counts: Collection[str]) -> pd.DataFrame:
    """The inverse of `write_table`. Columns other than the date, `texts` and `counts` hold floats."""
    require_file(path)
    table = pd.read_csv(path, dtype=str, keep_default_na=False, encoding="utf-8-sig")
    for name, cells in table.items():
        if name == "date":
            table[name] = cells.to_numpy(str).astype("datetime64[s]")
        elif name in texts:
            table[name] = cells.str.replace(r"^'(?=[=+\-@\t\r])", "", regex=True)
        else:
            table[name] = cells.replace("", "nan").astype(np.int64 if name in counts else float)
    return table
