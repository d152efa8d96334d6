"""SWAT's usersoil table, with a numbered column for each layer or, as SEIMS has it, values joined by dashes."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from gis_io.soils.profiles import K_SI_PER_US, ORGANIC_MATTER_PER_CARBON, Profile, surveyed_profiles
from gis_io.tables import Sheet, find_header, read_table
from gis_io.text import key_of

# Our name, and the columns and scales that can give it
_PROPERTIES: dict[str, dict[str, float]] = {
    "depth_mm": {"sol_z": 1.0},
    **{name: {name: 0.01, f"sol_{name}": 0.01} for name in ("sand", "silt", "clay", "rock")},
    "organic_matter": {"sol_om": 0.01, "sol_cbn": 0.01 * ORGANIC_MATTER_PER_CARBON},
    "carbonate": {"sol_cal": 0.01},
    "bulk_density_t_m3": {"sol_bd": 1},
    "wilting_point": {"sol_wp": 1},
    "field_capacity": {"sol_fc": 1},
    "porosity": {"sol_porosity": 1},
    "available_water": {"sol_awc": 1},
    "conductivity_mm_h": {"sol_k": 1},
    "k_factor": {"usle_k": K_SI_PER_US, "sol_usle_k": K_SI_PER_US},
    "albedo": {"sol_alb": 1},
}
_MOST_LAYERS = 25
HEADERS = ("snam", "nlayers", "soillayers", "hydgrp", "sol_zmx", "sol_z1", "sol_z", "sol_bd1", "sol_bd")


def is_usersoil(text: str) -> bool:
    found = find_header(text, HEADERS)[0]
    return "snam" in found and not found.isdisjoint(("sol_z1", "sol_z"))


def read_usersoil(path: Path, text: str) -> dict[str, Profile]:
    """By SNAM, or by MUID where names repeat. A map may also use a MUID, or in SEIMS's form a SEQN, that is unique."""
    sheet = read_table(path, HEADERS, text)
    sheet.refuse(sheet.text("snam") == "", "snam", "is empty", "Give every soil a name.")
    names, codes = (
        pd.Series(list(map(key_of, sheet.text(column)))) for column in ("snam", "seqn" if "sol_z" in sheet else "muid")
    )
    codes = codes.mask(codes.duplicated(keep=False), "")
    keys = names.mask(names.duplicated(keep=False) & (codes != ""), codes)
    sheet.refuse(keys.duplicated().to_numpy(), "snam", "is the name of an earlier soil", "Give each soil its own name.")
    soils = {
        "key": keys,
        "alias": codes,
        "name": sheet.text("snam"),
        "group": sheet.text("hydgrp"),
        "line": sheet.lines,
    }
    counts, layers = np.fmin(sheet.numbers("nlayers"), sheet.numbers("soillayers")), []
    for number in range(1, _MOST_LAYERS + 1):
        cells = _layer_cells(sheet, number)
        layer = pd.DataFrame(soils)
        for name, columns in _PROPERTIES.items():
            column = next((column for column in columns if f"{column}{number}" in cells), None)
            layer[name] = cells.numbers(f"{column}{number}") * columns[column] if column else np.nan
        layers.append(layer[(layer["depth_mm"] > 0) & ~(counts < number)])
        if layers[-1].empty:
            break
    return {key: one._replace(typed=True) for key, one in surveyed_profiles(path, pd.concat(layers)).items()}


def _layer_cells(sheet: Sheet, number: int) -> Sheet:
    """The sheet with one layer's values in numbered columns."""
    joined = [column for columns in _PROPERTIES.values() for column in columns if column in sheet]
    split = {column: [re.split(r"(?<=\d)-", cell) for cell in sheet.text(column)] for column in joined}
    return sheet.with_columns(
        {
            f"{column}{number}": np.array(["".join(parts[number - 1 : number]) for parts in cells], object)
            for column, cells in split.items()
        }
    )
