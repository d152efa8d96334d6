"""From a file's text to a sheet: finds the header, and splits the rows below it."""

import csv
import functools
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Container, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from gis_io.errors import Report, input_error, listed
from gis_io.tables.aligned import WIDE_GAP, aligned_rows, header_cells
from gis_io.tables.rows import Row, data_rows
from gis_io.tables.sheet import Sheet, column_key
from gis_io.tables.stated_units import with_cell_units_in_header, with_unit_row_in_header
from gis_io.workbooks import table_texts

_DELIMITERS = (",", ";", "\t", "|", " ", WIDE_GAP)
_HEADER_WITHIN_LINES, _HEADER_WITHIN_CHARACTERS = 400, 200_000


def read_table(
    path: Path, known: Container[str], text: str | None = None, report: Report | None = None, only_known: bool = False
) -> Sheet:
    """Read a table whose header is the line that names most of the `known` columns.

    Lines above the header, empty rows, comments and totals are passed over. Of a workbook or a zip, the sheet or
    file with the best such header is read. The report is told of these choices. `only_known` drops the other
    columns as they are read, which saves time and memory where there are hundreds.
    """
    report = report or Report()
    if text is None:
        text = _best_text(path, known, report)
    found, header_index, delimiter = find_header(text, known)
    if not found:
        names = f": {listed(known, 12)}" if isinstance(known, Collection) else ""
        raise input_error(path, "line 1", "no header row was found", f"Name the columns{names}.")
    text = text if text.isascii() else unicodedata.normalize("NFC", text)  # macOS keeps accents apart
    if delimiter in (" ", WIDE_GAP):
        rows = aligned_rows(path, text, header_index, delimiter, known)
    elif only_known:
        rows = _known_cells(_rows(path, text, header_index, delimiter), known)
    else:
        rows = split_rows(path, text, header_index, delimiter)
    return with_cell_units_in_header(sheet_of(path, with_unit_row_in_header(rows, known), known, report), known)


def _best_text(path: Path, known: Container[str], report: Report) -> str:
    texts = table_texts(path)
    headers = {name: find_header(text, known)[0] for name, text in texts.items()}
    best = max(texts, key=lambda name: len(headers[name]))
    if alike := [name for name in texts if name != best and len(headers[name]) > max(1, len(headers[best]) / 2)]:
        report.warn(f"{path.name}: '{best}' is read, and not the like tables in {listed(alike)}.")
    return texts[best]


def split_rows(path: Path, text: str, skipped: int = 0, delimiter: str | None = None) -> list[tuple[int, list[str]]]:
    """The numbered rows after some lines. The delimiter defaults to the commonest in the first line."""
    return list(_rows(path, text, skipped, delimiter or max(",;\t|", key=text.partition("\n")[0].count)))


def _rows(path: Path, text: str, skipped: int, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text.split("\n", skipped)[-1]), delimiter=delimiter[0], skipinitialspace=True)
    try:
        for row in reader:
            yield skipped + reader.line_num, row
    except csv.Error as error:
        place = f"line {skipped + reader.line_num}"
        raise input_error(path, place, f"it is not valid CSV ({error})", "Look for an unclosed quote.") from None


def _known_cells(rows: Iterator[Row], known: Container[str]) -> list[Row]:
    line, header = next(rows)
    kept = [index for index, name in enumerate(header) if column_key(name) in known]
    body = [(number, [row[index] for index in kept if index < len(row)]) for number, row in rows]
    return [(line, [header[index] for index in kept]), *body]


def find_header(text: str, known: Container[str]) -> tuple[set[str], int, str]:
    """The known columns that the best header line names, that line's index, and its delimiter."""
    best: tuple[set[str], int, str] = (set(), 0, ",")
    for index, delimiter, keys in _possible_headers(text[:_HEADER_WITHIN_CHARACTERS]):
        found = {key for key in keys if key in known}
        # Words of a title can look like headers, so spaces count as delimiters only if most words are known.
        enough = {" ": max(1, len(keys) / 2), WIDE_GAP: 1}.get(delimiter, 0)
        is_delimited = enough and index == best[1] and len(best[0]) > 1 and best[2] != " "
        if len(found) > max(len(best[0]), enough) and not is_delimited:
            best = (found, index, delimiter)
    return best


@functools.lru_cache(maxsize=4)
def _possible_headers(text: str) -> list[tuple[int, str, set[str]]]:
    """The first lines, split by each delimiter. Every format looks at them in turn, so they are kept."""
    lines = [line[:20_000] for line in text.split("\n")[:_HEADER_WITHIN_LINES]]
    key_of = functools.cache(column_key)
    return [
        (index, delimiter, {key_of(cell) for cell in _cells(line, delimiter) if re.search(r"[^\W\d]", cell)})
        for delimiter in _DELIMITERS
        for index, line in enumerate(lines)
        if delimiter == "," or delimiter in line
    ]


def _cells(line: str, delimiter: str) -> set[str]:
    if delimiter in (" ", WIDE_GAP):
        return {cell[0] for cell in header_cells(line, delimiter)}
    # A quoted header may hold the delimiter.
    return set(next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), []))


def sheet_of(
    path: Path,
    rows: Sequence[tuple[int, Sequence[str]]],
    known: Container[str] | None = None,
    report: Report | None = None,
) -> Sheet:
    """A sheet from numbered rows of cells, the first of which is the header. Only unknown headers may repeat."""
    (header_line, header), *below = rows
    names, report = _distinct_names(path, header_line, header, known), report or Report()
    header = [cell.strip() for cell in header]
    trimmed = ((line, [cell.strip() for cell in row]) for line, row in below)
    body = data_rows(path, [(line, row) for line, row in trimmed if any(row) and row != header], len(names), report)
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
    return Sheet(path, cells, np.array([line for line, _ in body]), header_line, report=report)


def _distinct_names(path: Path, line: int, header: Sequence[str], known: Container[str] | None) -> list[str]:
    names = [column_key(cell) for cell in header]
    repeated = [name for name, count in Counter(names).items() if name and count > 1]
    if twice := sorted(name for name in repeated if known is None or name in known):
        raise input_error(path, f"line {line}", f"column {listed(twice)} appears twice", "Remove or rename one.")
    return [
        f"{name}_in_column_{index + 1}" if name in repeated and name in names[:index] else name
        for index, name in enumerate(names)
    ]


def sheet_of_frame(frame: pd.DataFrame, label: str) -> Sheet:
    """A table that was given in code."""
    cells = frame.astype(object).where(frame.notna(), "").astype(str).to_numpy().tolist()
    sheet = sheet_of(Path(label), [(0, [str(name) for name in frame.columns]), *enumerate(cells, 1)])
    return replace(sheet, row_word="row")
