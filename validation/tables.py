"""Projects made of tables, for cases that have no DEM."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import geoerosion
from geoerosion.terrain.slope import UNIT_PLOT_M, length_exponent, steepness_factor

ONE_REACH = pd.DataFrame({"id": [1], "receiver": ["outlet"], "length_m": [0], "slope": [0.01]})


def hillslope(slope: float, length_m: float) -> dict[str, float]:
    """The columns of a cell that is one uniform slope, with RUSLE's LS."""
    gradient = np.array(slope)
    sheet_m, shallow_m, concentrated_m = np.diff(np.minimum([0, 50, 100, np.inf], length_m))
    return {
        "slope": slope,
        "ls_factor": float((length_m / UNIT_PLOT_M) ** length_exponent(gradient) * steepness_factor(gradient)),
        "sheet_length_m": sheet_m,
        "shallow_length_m": shallow_m,
        "concentrated_length_m": concentrated_m,
    }


def table_project(
    folder: Path, place: tuple[float, float], tables: dict[str, pd.DataFrame], **sections: Any
) -> geoerosion.Project:
    """`tables` holds "cells", and may hold "soils" and "reaches". `place` is the longitude and latitude."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in ({"reaches": ONE_REACH} | tables).items():
        rows.to_csv(folder / f"{name}.csv", index=False)
    terrain = {"cells": folder / "cells.csv", "reaches": folder / "reaches.csv", "longitude_latitude": place}
    soil = ({"table": folder / "soils.csv"} if "soils" in tables else {}) | sections.pop("soil", {})
    return geoerosion.Project(terrain=terrain, soil=soil, wind={"enabled": False}, **sections)
