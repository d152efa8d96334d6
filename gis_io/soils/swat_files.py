"""The soil files that SWAT reads: SWAT+'s soils.sol, and SWAT 2012's .sol for each HRU."""

import re
from pathlib import Path

import pandas as pd

from gis_io.errors import input_error
from gis_io.soils.profiles import K_SI_PER_US, ORGANIC_MATTER_PER_CARBON, Profile, surveyed_profiles
from gis_io.tables import sheet_of
from gis_io.text import key_of

# Both give a layer's values in this order, and SWAT reads them by their place. The scales make them ours.
_SCALES = {
    "depth_mm": 1,
    "bulk_density_t_m3": 1,
    "available_water": 1,
    "conductivity_mm_h": 1,
    "organic_matter": 0.01 * ORGANIC_MATTER_PER_CARBON,
    **dict.fromkeys(("clay", "silt", "sand", "rock"), 0.01),
    "albedo": 1,
    "k_factor": K_SI_PER_US,
    "salinity": 1,
    "carbonate": 0.01,
}
_NEEDED = list(_SCALES)[:11]
_PLUS_HEADER = re.compile(r"^[ \t]*\w+[ \t]+nly[ \t]+hyd_?grp\b", re.IGNORECASE | re.MULTILINE)
_NAME, _GROUP = (
    re.compile(rf"^[ \t]*soil {label}[ \t]*:(.*)", re.IGNORECASE | re.MULTILINE)
    for label in ("name", "hydrologic group")
)


def is_soils_sol(text: str) -> bool:
    return _PLUS_HEADER.search(text[:2000]) is not None


def read_soils_sol(path: Path, text: str) -> dict[str, Profile]:
    """By name. Each soil has a line, and then one for each layer."""
    lines = text.split("\n")
    start = next(number for number, line in enumerate(lines, 1) if _PLUS_HEADER.match(line))
    rows = [(number, line.split()) for number, line in enumerate(lines[start:], start + 1) if line.strip()]
    layers, soils, at = [], [], 0
    while at < len(rows):
        number, cells = rows[at]
        count = int(cells[1]) if len(cells) > 2 and re.fullmatch("[0-9]{1,2}", cells[1]) else 0
        own = rows[at + 1 : at + 1 + count]
        if not count or len(own) < count or any(len(values) < len(_NEEDED) for _, values in own):
            problem = f"a soil's name and number of layers, and then {len(_NEEDED)} values for each, are expected"
            raise input_error(path, f"line {number}", problem, "Write the file again with the SWAT+ editor.")
        layers += [(line, values[: len(_SCALES)]) for line, values in own]
        soils += [(cells[0], cells[2], number)] * count
        at += 1 + count
    return _profiles(path, layers, soils)


def is_hru_sol(text: str) -> bool:
    return all(label.search(text[:2000]) for label in (_NAME, _GROUP))


def read_hru_sol(path: Path, text: str) -> dict[str, Profile]:
    """One soil, by its name. Its carbonate is not read, because editors exchange that line with the pH's."""
    lines = text.split("\n")
    first = next((row for row, line in enumerate(lines) if re.match(r"(?i)\s*depth\s*[\[(]mm", line)), len(lines))
    values = [line.rpartition(":")[2].split() for line in lines[first : first + len(_NEEDED)]]
    if len(values) < len(_NEEDED) or not all(values):
        problem = f"{len(_NEEDED)} lines of values are expected, from the depths to the erosion K"
        raise input_error(path, f"line {first + 1}", problem, "Write the file again from SWAT's editor.")
    name, group = ("".join(label.findall(text)[:1]).strip() for label in (_NAME, _GROUP))
    # Albedo and K may be given for the top layer alone.
    layers = [(first + 1, ["".join(row[layer : layer + 1]) for row in values]) for layer in range(len(values[0]))]
    profiles = _profiles(path, layers, [(name or path.stem, group, first + 1)] * len(layers))
    return {key: one._replace(alias=key_of(path.stem), repeats=True) for key, one in profiles.items()}


def _profiles(path: Path, layers: list[tuple[int, list[str]]], soils: list[tuple[str, str, int]]) -> dict[str, Profile]:
    sheet = sheet_of(path, [(1, ["layer", *_SCALES]), *((line, ["1", *values]) for line, values in layers)])
    rows = pd.DataFrame(soils, columns=["name", "group", "line"])
    rows = rows.assign(key=rows["name"].map(key_of), **{name: sheet.numbers(name) * _SCALES[name] for name in _SCALES})
    if (again := rows["line"] != rows.groupby("key")["line"].transform("first")).any():
        name, line = rows.loc[again, ["name", "line"]].iloc[0]
        raise input_error(path, f"line {line}", f"'{name}' is the name of an earlier soil", "Give each its own name.")
    return surveyed_profiles(path, rows)
