"""Points in a table, as a spreadsheet or a GPS gives them."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gis_io.errors import input_error, listed
from gis_io.tables import Sheet, read_table
from gis_io.text import read_text

TABLE_SUFFIXES = (".csv", ".txt", ".tsv", ".xlsx")
_AFTER = r"(_?(m|ft|dd|deg|degrees|dms|va|wgs_?84|utm|coord|coordinate|[en]))*"
# Each pair of headers, and whether it is in degrees
_PAIRS = (
    (
        rf"(dec_|decimal_?|gps_)?(longitude|longitud|long|lon|lng|länge){_AFTER}",
        rf"(dec_|decimal_?|gps_)?(latitude|latitud|lat|breite){_AFTER}",
        True,
    ),
    (rf"(point_|utm_?|coord_?)?x{_AFTER}", rf"(point_|utm_?|coord_?)?y{_AFTER}", False),
    (rf"(utm_?)?(easting|east|e|rechtswert){_AFTER}", rf"(utm_?)?(northing|north|n|hochwert){_AFTER}", False),
)
_NUMBER = r"[-+]?\d+(?:\.\d+)?"
_ANGLE = re.compile(
    r"(?P<before>[NSEW-])?\s*(?P<degrees>[\d.]+)\s*[°º]?\s*(?:(?<=[°º\s])(?P<minutes>[\d.]+)\s*['′’]?\s*"  # noqa: RUF001
    r"(?:(?<=['′’\s])(?P<seconds>[\d.]+)\s*[\"″”'’]*)?)?\s*(?P<after>[NSEW])?"  # noqa: RUF001
)


class _Headers:
    def __contains__(self, header: object) -> bool:
        return header == "wkt" or any(re.fullmatch(words, str(header)) for pair in _PAIRS for words in pair[:2])


def _typed_pair(text: str) -> tuple[float, float] | None:
    """Two numbers and nothing else, in brackets or not."""
    match = re.fullmatch(rf"[\s(\[]*({_NUMBER})\s*[,;\s]\s*({_NUMBER})[\s)\]]*", text)
    return (float(match[1]), float(match[2])) if match else None


def read_points(path: Path) -> tuple[NDArray[Any], bool]:
    """x and y of each row, and whether the headers call them longitude and latitude."""
    if path.suffix.lower() != ".xlsx" and (pair := _typed_pair(read_text(path))):
        return np.array([pair]), False
    sheet = read_table(path, _Headers())
    for across, up, in_degrees in _PAIRS:
        names = [next((name for name in sheet.columns if re.fullmatch(words, name)), "") for words in (across, up)]
        if all(name and any(sheet.text(name)) for name in names):
            return np.column_stack([_coordinates(sheet, name) for name in names]), in_degrees
    pairs = [_typed_pair(text.upper().removeprefix("POINT")) for text in sheet.text("wkt")]
    if None in pairs:
        problem = f"it has no pair of coordinates (the header has {listed(sheet.columns)})"
        raise input_error(path, "", problem, "Name the columns x and y, or longitude and latitude.")
    return np.array(pairs), False


def _coordinates(sheet: Sheet, name: str) -> NDArray[np.float64]:
    """Plain numbers, or angles such as 51°59'04" N."""
    cells = [cell.upper().replace(",", ".") for cell in sheet.text(name)]
    angles = [_ANGLE.fullmatch(cell) if re.search("[°ºNSEW]", cell) else None for cell in cells]
    if not all(angles):
        return sheet.numbers(name, required=True)
    try:
        return np.array([_degrees(angle) for angle in angles if angle])
    except ValueError:
        return sheet.numbers(name, required=True)


def _degrees(angle: re.Match[str]) -> float:
    size = sum(float(angle[part] or 0) / 60**power for power, part in enumerate(("degrees", "minutes", "seconds")))
    return -size if {angle["before"], angle["after"]} & {"S", "W", "-"} else size
