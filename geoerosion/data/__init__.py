"""Built-in tables. docs/methods.md gives the source of each."""

import functools
from pathlib import Path

import numpy as np
import pandas as pd

from geoerosion.numerics.records import Array

FOLDER = Path(__file__).parent


@functools.cache
def peak_coefficients() -> Array:
    """AnnAGNPS Tables 5-1 to 5-9 by [storm type, Ia/P step, a to f]; NaN in the two misprinted rows."""
    rows = pd.read_csv(FOLDER / "peak_discharge_coefficients.csv")
    return rows[list("abcdef")].where(rows["usable"] == 1).to_numpy().reshape(9, 20, 6)


@functools.cache
def curve_numbers() -> dict[str, Array]:
    """CN2 for groups A to D (WEPS Table H-1), by land use, treatment and condition joined with spaces."""
    rows = pd.read_csv(FOLDER / "curve_numbers.csv", keep_default_na=False)
    names = (" ".join(filter(None, words)) for words in rows[["land_use", "treatment", "condition"]].to_numpy())
    return dict(zip(names, rows[["cn_a", "cn_b", "cn_c", "cn_d"]].to_numpy(np.float64), strict=True))


@functools.cache
def texture_classes() -> dict[str, tuple[float, float]]:
    """Typical sand and clay fractions of the twelve USDA classes."""
    return {name: (sand, clay) for name, sand, clay in pd.read_csv(FOLDER / "textures.csv").to_numpy()}


@functools.cache
def stand_ins() -> dict[str, dict[str, str]]:
    """For each built-in legend, the name of each class code whose management only stands in for it."""
    rows = pd.read_csv(FOLDER / "legends.csv", dtype=str).dropna(subset="stands_for")
    return {name: dict(codes[["codes", "stands_for"]].to_numpy()) for name, codes in rows.groupby("legend")}


@functools.cache
def legends() -> dict[str, dict[str, str]]:
    """The management of each class code, for each built-in legend."""
    rows = pd.read_csv(FOLDER / "legends.csv", dtype=str)
    rows = rows.assign(codes=rows["codes"].str.split()).explode("codes")
    return {name: dict(codes[["codes", "management"]].to_numpy()) for name, codes in rows.groupby("legend")}
