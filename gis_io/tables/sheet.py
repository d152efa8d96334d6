"""A table's cells, and the numbers and dates that they hold."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gis_io.dates import AmbiguousDates, parse_times, spreadsheet_times, unswapped
from gis_io.errors import InputError, Report, input_error, listed

_DECIMAL_COMMA = r"-?\d+,(\d{1,2}|\d{4,})|-?0,\d+"
_PLAIN_NUMBER = re.compile(r"(-?[0-9]{1,30}(\.[0-9]+)?)?")
BLANKS = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-")


def column_key(header: str) -> str:
    """A header as it is compared: "Precip (mm)" is precip_mm."""
    text = unicodedata.normalize("NFKC", header).casefold().replace("%", " pct")
    return re.sub(r"[\W_]+", "_", text).strip("_")


def _are_plain(cells: list[str]) -> bool:
    """Whether all are empty or bare numbers, of which the first with a point cannot be grouped, as 1.200 can."""
    pointed = next((cell for cell in cells if "." in cell), "")
    return all(map(_PLAIN_NUMBER.fullmatch, set(cells))) and not re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", pointed)


@dataclass(frozen=True)
class Sheet:
    """A table's cells as trimmed text, with the line of the file that each row came from."""

    path: Path
    columns: Mapping[str, NDArray[np.str_]]
    lines: NDArray[np.int64]
    header_line: int
    row_word: str = "line"
    report: Report = field(default_factory=Report, compare=False)  # told of what was passed over or mended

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
        words = [marker for marker in missing if isinstance(marker, str)]
        if _are_plain(cells := self.text(name).tolist()):
            blanks = {"", *words}
            values = np.array([np.nan if cell in blanks else float(cell) for cell in cells])
        else:
            values = self._written_numbers(name, words)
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
        if (times := spreadsheet_times(self.text(name))) is not None:
            self.report.warn(
                f"{self.path.name}: column {name} holds a spreadsheet's day numbers; "
                f"{self.text(name)[0]} is taken as {times[0].astype('datetime64[D]')}."
            )
            return times
        try:
            times = parse_times(self.text(name), day_first)
        except AmbiguousDates as ambiguous:
            raise self.error(
                ambiguous.args[0],
                name,
                "is ambiguous: it could start with the day or the month",
                "Write dates as YYYY-MM-DD, or give day_first in [[weather.tables]].",
            ) from None
        self.refuse(np.isnat(times), name, "is not a date with a four-digit year", "Write dates as YYYY-MM-DD.")
        mended = unswapped(self.text(name), times)
        if swapped := int((mended != times).sum()):
            self.report.warn(
                f"{self.path.name}: column {name} mixes two kinds of date, as when a spreadsheet has swapped day and "
                f"month up to the 12th. {swapped} dates are swapped back, which puts them in order."
            )
        return mended

    def minutes(self, name: str) -> NDArray[np.timedelta64]:
        """A column of times of day, written as 14:30, as 1430 or as whole hours."""
        clock = pd.Series(self.text(name), dtype=object)
        if clock.str.match(r"\d{3,4}\b(?!:)").any():
            clock = clock.str.replace(r"^\d{1,4}\b(?!:)", lambda digits: digits[0].zfill(4), regex=True)
        clock = clock.str.replace(r"^(\d\d)(\d\d)\b", r"\1:\2", regex=True)
        clock = clock.str.replace(r"^(\d\d?)(?:\.0*)?( ?[AaPp][Mm])?$", r"\1:00\2", regex=True)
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

    def _written_numbers(self, name: str, markers: list[str]) -> NDArray[np.float64]:
        """In any of the ways in which people and spreadsheets write them."""
        cells = pd.Series(self.text(name), dtype=object).str.lower()
        if not (joined := "".join(cells)).isascii() or " " in joined:  # typographic digits, signs and grouping
            cells = (
                cells.str.normalize("NFKC").str.replace("−", "-").str.replace(r"(?<=\d) (?=\d{3}\b)", "", regex=True)
            )
        if "(" in joined or re.search(r"\d-", joined):  # as accountants write negatives
            cells = cells.str.replace(r"^\(([\d.,]*\d)\)$|^([\d.,]*\d)-$", r"-\1\2", regex=True)
        blank = cells.isin([*BLANKS, *markers]).to_numpy()
        values = pd.to_numeric(self._with_decimal_points(name, cells.mask(blank, "")), errors="coerce").to_numpy(float)
        self.refuse(~np.isfinite(values) & ~blank, name, "is not a number", "Write a plain number, without a unit.")
        return np.asarray(values)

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
