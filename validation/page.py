"""Writes the scoreboard's tables between the marks of a page, and checks that a page still tells the truth."""

import re
from collections.abc import Mapping, Sequence

import pandas as pd

from validation.scores import COLUMNS, Scores

_NUMBER = re.compile(r"(?<![\w.])([−+-]?\d[\d,]*(?:\.\d+)?)")
_SLACK = 0.02  # processors round differently, and a search or a threshold can magnify that


def markdown(table: pd.DataFrame) -> str:
    def line(cells: list[str]) -> str:
        return f"| {' | '.join(cells)} |\n"

    rows = [list(map(str, row)) for row in table.astype(object).where(table.notna(), "").itertuples(index=False)]
    return line(list(map(str, table.columns))) + "|" + "---|" * table.shape[1] + "\n" + "".join(map(line, rows))


def blocks_of(section: str, scores: Scores) -> dict[str, str]:
    """The figures under the section's name, and each further table under "section/table"."""
    figures = pd.DataFrame([figure.row() for figure in scores.figures])
    tables = {section: figures} if scores.figures else {}
    tables |= {f"{section}/{name}": table for name, table in scores.tables.items()}
    return {name: markdown(table) for name, table in tables.items()}


def _between_marks(name: str) -> re.Pattern[str]:
    return re.compile(rf"(?<=<!-- scoreboard: {re.escape(name)} -->\n).*?(?=<!-- end -->)", re.DOTALL)


def with_blocks(page: str, blocks: Mapping[str, str]) -> str:
    """A block that the page has no marks for is left out."""
    for name, block in blocks.items():
        if place := _between_marks(name).search(page):
            page = page[: place.start()] + block + page[place.end() :]
    return page


def headlines(page: str, openings: Sequence[str]) -> dict[str, str]:
    """A block of the page's figures whose names start with these words."""
    rows = [line.strip("| ").split(" | ") for line in page.splitlines() if line.startswith("| ")]
    chosen = [[*row, "", "", ""][:5] for opening in openings for row in rows if row[0].startswith(opening)]
    return {"headlines": markdown(pd.DataFrame(chosen, columns=COLUMNS))}


def false_claims(page: str, blocks: Mapping[str, str]) -> list[str]:
    """The rows of the page that today's figures do not bear out."""
    faults = []
    for name, block in blocks.items():
        claimed = place[0].splitlines() if (place := _between_marks(name).search(page)) else []
        if len(claimed) != len(block.splitlines()):
            faults.append(f"{name}: the page has {len(claimed)} lines where there are {len(block.splitlines())}")
            continue
        faults += [
            f"{name}: the page says\n  {said}\nbut it is\n  {found}"
            for said, found in zip(claimed, block.splitlines(), strict=True)
            if not _agree(said, found)
        ]
    return faults


def _agree(said: str, found: str) -> bool:
    """The words are the same, so a target that was met still is, and the numbers differ by rounding alone."""
    ours, theirs = _NUMBER.split(said), _NUMBER.split(found)
    return ours[::2] == theirs[::2] and all(map(_close, ours[1::2], theirs[1::2]))


def _close(said: str, found: str) -> bool:
    first, second = (float(text.replace("−", "-").replace(",", "")) for text in (said, found))
    last_digit = 10.0 ** -len(said.partition(".")[2])
    return abs(first - second) <= max(1.001 * last_digit, _SLACK * abs(first))
