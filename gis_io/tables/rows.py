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
_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}")


def data_rows(path: Path, rows: list[Row], width: int, report: Report) -> list[Row]:
    """The rows below a header of `width` columns that hold data. None of those given may be empty."""
    firsts = [row[0] for _, row in rows if not row[0].startswith("#")]
    numbered = 2 * sum(cell[:1].isdigit() for cell in firsts) >= len(firsts) > 0
    comments = {line for line, row in rows if row[0].startswith("#") and _is_comment(row, width, numbered)}
    if like_data := [line for line, row in rows if line in comments and _fills(row, width)]:
        report.warn(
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
    return not is_name and row[0].lower() not in BLANKS


def _summaries(rows: list[Row], width: int, numbered: bool) -> set[int]:
    """Where rows start with a number or a date, words stand out. Among names, only the last rows can be told."""
    dated = bool(rows) and all(_DATE.match(row[0]) for _, row in rows[:3])
    lines = {line for line, row in rows if numbered and width > 1 and _is_summary(row, dated)}
    for line, row in reversed(rows[1:]):
        is_footnote = numbered and width > 1 and sum(map(bool, row)) == 1 and re.match(r"\D.*\s", row[0])
        is_bare_total = dated and not row[0] and rows[-2][1][0]
        if not (line in lines or is_footnote or is_bare_total or _LAST_OF_NAMES.fullmatch(next(filter(None, row)))):
            break
        lines.add(line)
    return lines


def _is_summary(row: list[str], dated: bool) -> bool:
    """Its first cell says so, and all the rest are figures. Among ids, "Annual grass" is no summary."""
    label, *rest = filter(None, row)
    if not _SUMMARY.search(label) or (not dated and re.search(r"[^\W\d]", _SUMMARY.sub("", label))):
        return False
    return all(re.match(r"[-−+]?[\d.,#]|-$", cell) for cell in rest)
