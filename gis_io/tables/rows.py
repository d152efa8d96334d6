"""Tells the rows that hold data from comments, totals and closing lines."""

import re
from pathlib import Path

from gis_io.errors import Report, listed
from gis_io.tables.sheet import BLANKS

Row = tuple[int, list[str]]  # the line of the file, and its cells

_TOTAL = r"(grand |sub-?)?total(s|e|es)?|sum(me|a)?|gesamt|totaal|soma"
_SUMMARY = re.compile(
    rf"\b({_TOTAL}|mean|average|avg|median|max(imum)?|min(imum)?|count|annual|mittel(wert)?|moyenne|m[eé]dia)\b", re.I
)
_LAST_OF_NAMES = re.compile(rf"({_TOTAL}|end( of)?( data| file| table)?|eof)\W*", re.I)
_SPREADSHEET_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]", re.I)
_FIGURE = re.compile(r"[-−+]?[\d.,]+( ?[%°a-zA-Z]{1,2})?|#.*")
_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}")


def data_rows(path: Path, rows: list[Row], width: int, report: Report) -> list[Row]:
    """The rows below a header of `width` columns that hold data. None of those given may be empty."""
    firsts = [row[0] for _, row in rows if not row[0].startswith("#")]
    numbered = 2 * sum(cell[:1].isdigit() for cell in firsts) >= len(firsts) > 0
    comments = {line for line, row in rows if row[0].startswith("#") and _is_comment(row, width, numbered)}
    if like_data := [line for line, row in rows if line in comments and _fills(row, width)]:
        report.alert(
            f"{path.name}: line {listed(like_data)} starts with #, and is taken as a comment. "
            "If it is data, remove the #."
        )
    rows = [(line, row) for line, row in rows if line not in comments]
    summaries = _summaries(rows, width, numbered)
    if with_figures := [line for line, row in rows if line in summaries and any(row[1:])]:
        report.warn(f"{path.name}: line {listed(with_figures)} is taken as a total or summary, and is left out.")
    return [(line, row) for line, row in rows if line not in summaries]


def _fills(row: list[str], width: int) -> bool:
    """Whether it has the shape of a row of data, rather than of a sentence."""
    return max(2, width / 2) <= sum(map(bool, row)) <= width and len(row[0].split()) <= 4


def _is_comment(row: list[str], width: int, numbered: bool) -> bool:
    """Among names, #2 is a name. Among numbers or dates it is a row that was put aside."""
    is_name = not numbered and re.match(r"# ?\d", row[0]) and not _DATE.search(row[0]) and _fills(row, width)
    return not is_name and not _SPREADSHEET_ERROR.fullmatch(row[0])


def _summaries(rows: list[Row], width: int, numbered: bool) -> set[int]:
    """Where rows start with a number or a date, words stand out. Among names, only the last rows can be told."""
    dated = bool(rows) and all(_DATE.match(row[0]) for _, row in rows[:3])
    lines = {line for line, row in rows if numbered and width > 1 and _is_summary(row, rows[0][1], dated)}
    for line, row in reversed(rows[1:]):
        is_footnote = numbered and width > 1 and sum(map(bool, row)) == 1 and re.match(r"\D.*\s", row[0])
        is_bare_total = dated and not row[0] and rows[-2][1][0]
        if not (line in lines or is_footnote or is_bare_total or _LAST_OF_NAMES.fullmatch(next(filter(None, row)))):
            break
        lines.add(line)
    return lines


def _is_summary(row: list[str], first_row: list[str], dated: bool) -> bool:
    """It says so where the first row has a figure, and the rest are figures. Among ids, "Annual grass" is none."""
    if not _SUMMARY.search(" ".join(row[:4])):
        return False
    words = [(at, cell) for at, cell in enumerate(row) if not _FIGURE.fullmatch(cell) and cell.lower() not in BLANKS]
    if len(words) != 1 or not _SUMMARY.search(label := words[0][1]):
        return False
    column = words[0][0]
    stands_out = not any(row[:column]) or any(c.isdigit() or _DATE.match(c) for c in first_row[column : column + 1])
    return stands_out and (dated or not re.search(r"[^\W\d]", _SUMMARY.sub("", label)))
