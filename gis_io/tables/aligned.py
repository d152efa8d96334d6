"""Tables whose columns are set apart by spaces, in which a blank value can be told only by its place."""

import re
from collections.abc import Container
from pathlib import Path

import numpy as np

from gis_io.errors import input_error
from gis_io.tables.rows import Row
from gis_io.tables.sheet import column_key

WIDE_GAP = "  "  # the delimiter of a table whose headers hold single spaces
_WORD = re.compile(r'"[^"]*"|\d{1,4}[-/.]\d\d?[-/.]\d{1,4} \d\d?:\d\d\S*|\S+')  # a date keeps its time
_HEADERS = {" ": re.compile(r'"[^"]*"|[^\s#]\S*(?: [(\[][^)\]]*[)\]])?'), WIDE_GAP: re.compile(r"[^\s#]\S*(?: \S+)*")}


def header_cells(line: str, delimiter: str) -> list[re.Match[str]]:
    """A unit in brackets belongs to the word before it."""
    return list(_HEADERS[delimiter].finditer(line))


def aligned_rows(path: Path, text: str, skipped: int, delimiter: str, known: Container[str]) -> list[Row]:
    """The header and the rows below it. A row with too few or too many words is cut where the others align."""
    (first, title), *lines = list(enumerate(text.expandtabs().split("\n"), 1))[skipped:]
    header = header_cells(title, delimiter)
    names = [cell[0].strip('"') for cell in header]
    words = {number: list(_WORD.finditer(line)) for number, line in lines if not re.fullmatch(r"[\s=_+|-]*", line)}
    if clock := [index for index, name in enumerate(names) if index and name.lower() in ("time", "hour")]:
        words = {number: _clock_apart(row, clock[0]) for number, row in words.items()}
    spans = _column_spans(header, [row for row in words.values() if len(row) == len(header)])
    rows = [(first, names)]
    for number, row in words.items():
        cells = [word[0].strip('"') for word in row]
        is_comment, has_figures = cells[0].startswith("#"), any(re.match(r"[-+]?[\d.]", cell) for cell in cells)
        if len(row) != len(header) and (is_comment or not has_figures):  # or a row of units, or a closing line
            is_units = len(rows) == 1 and not is_comment
            cells = (_by_place(row, spans) if is_units else None) or [" ".join(cells)]
        elif len(row) != len(header):
            cells = _by_place(row, spans) or _if_only_the_end_is_short(path, number, cells, names, known)
        rows.append((number, cells))
    return rows


def _clock_apart(row: list[re.Match[str]], column: int) -> list[re.Match[str]]:
    """Where the time has a header of its own."""
    if len(row) < column or " " not in (word := row[column - 1])[0]:
        return row
    return [*row[: column - 1], *re.compile(r"\S+").finditer(word.string, *word.span()), *row[column:]]


def _column_spans(header: list[re.Match[str]], whole_rows: list[list[re.Match[str]]]) -> np.ndarray | None:
    """Each column's first and last place in the line, or None if they do not line up. The header need not."""
    is_padded = any("  " in row[0].string.strip() for row in whole_rows[:50])
    for rows in [[header, *whole_rows], *[whole_rows] * is_padded]:
        spans = np.array([[word.span() for word in row] for row in rows])
        starts, ends = spans[..., 0].min(axis=0), spans[..., 1].max(axis=0)
        if (starts[1:] >= ends[:-1]).all():
            return np.column_stack([starts, ends])
    return None


def _by_place(row: list[re.Match[str]], spans: np.ndarray | None) -> list[str] | None:
    """Each word goes to the one column that it stands in. Only words of text may share a column."""
    if spans is None:
        return None
    cells, column = [""] * len(spans), 0
    for word in row:
        within = np.flatnonzero((spans[:, 0] < word.end()) & (word.start() < spans[:, 1]))
        continues_text = re.search(r"[^\W\d]", cells[column]) and word.string[word.start() - 2] != " "
        if not continues_text:
            if len(within) != 1 or cells[within[0]]:
                return None
            column = within[0]
        cells[column] = f"{cells[column]} {word[0].strip(chr(34))}".strip()
    return cells


def _if_only_the_end_is_short(
    path: Path, number: int, cells: list[str], names: list[str], known: Container[str]
) -> list[str]:
    """A last column that is not used, such as one of remarks, may be left out."""
    if any(column_key(name) in known for name in names[len(cells) :]):
        problem = f"it has {len(cells)} values for {len(names)} columns, which are not aligned to show the blank one"
        raise input_error(path, f"line {number}", problem, "Write NA for a missing value.")
    return cells
