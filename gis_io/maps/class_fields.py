"""Chooses the attribute that holds the classes of some polygons."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from gis_io.errors import Report, input_error, listed, suggestion
from gis_io.tables import column_key
from gis_io.text import key_of

_CLASS_NAME = re.compile(
    r"crop|soil|cover|land_?use|(^|_)(use|lu|lc|lulc|dn)(_|\d|$)|class|management|rotation|texture|^mu(key|sym)|"
    r"^mu_global|cdl|nlcd|clc|^(grid_?)?code|^value|station|zone"
)
_COUNTER_NAME = re.compile(r"(^|_)(f?id|gid|oid|objectid|no|nr|num|number|row|index|cat)(_\d+)?$|(field|feature)_?id")
_SHAPEFILE_NAME_LETTERS = 10


class Candidate(NamedTuple):
    name: str
    meanings: pd.Series  # of each polygon; NaN where its code is unknown
    is_class_name: bool
    is_row_number: bool
    is_numeric: bool

    @property
    def rank(self) -> tuple[bool, float]:
        """A row number fits any legend of small codes, so every other fit comes before it."""
        share = float(self.meanings.notna().mean()) if len(self.meanings) else 0.0
        return share > 0 and not self.is_row_number, share


def named_field(path: Path, attributes: pd.DataFrame, wanted: str) -> str:
    fields = {column_key(name): name for name in attributes.columns}
    for name in (wanted, wanted[:_SHAPEFILE_NAME_LETTERS]):
        if column_key(name) in fields:
            return str(fields[column_key(name)])
    raise input_error(path, "", f"it has no field '{wanted}'", suggestion(wanted, fields))


def candidates(attributes: pd.DataFrame, meanings: Mapping[str, object]) -> list[Candidate]:
    """The fields that hold anything, the likeliest first."""
    found = []
    for name, column in attributes.items():
        index, values = pd.factorize(column.astype(str).where(column.notna()))
        keys = pd.Series([*map(key_of, values), ""], dtype=object).iloc[index].reset_index(drop=True)
        if (keys != "").any():
            numbers, header = pd.to_numeric(keys, errors="coerce"), column_key(str(name))
            is_class_name, is_numeric = bool(_CLASS_NAME.search(header)), bool(numbers.notna().all())
            counts = is_numeric and numbers.is_unique and not is_class_name
            # In step with the features' own ids, which keep their gaps when only a part is read
            in_step = len(keys) > 2 and np.ptp(numbers.to_numpy() - attributes.index.to_numpy()) == 0
            is_row_number = counts and bool(in_step or _COUNTER_NAME.search(header))
            known = keys.map(lambda key: meanings.get(key) if key else None)
            found.append(Candidate(str(name), known, is_class_name, is_row_number, is_numeric))
    return sorted(found, key=lambda one: (one.rank, one.is_class_name, not one.is_numeric), reverse=True)


def chosen_field(path: Path, fields: list[Candidate], report: Report) -> str:
    """The field with the most known codes. Refuses a tie that matters, and tells of a choice that is doubtful."""
    best = fields[0]
    rivals = [one for one in fields[1:] if one.rank == best.rank and one.is_class_name == best.is_class_name]
    # With no known code at all, the fields cannot be told apart by what they mean.
    if tied := [one.name for one in rivals if not best.rank[1] or _differ(one, best)]:
        problem = f"it is not clear which field holds the classes ({listed([best.name, *tied])})"
        raise input_error(path, "", problem, "Name it with the key 'field', beside 'map'.")
    remedy = "If another field holds them, name it with the key 'field'"
    if best.is_row_number:
        others = [one.name for one in fields[1:] if one.is_class_name or not one.is_numeric]
        reason = "which looks like a row number"
    elif best.is_numeric and not best.is_class_name:
        others = [one.name for one in fields[1:] if one.is_class_name and _differ(one, best, or_unknown=True)]
        reason = "whose numbers may fit the legend by chance"
    else:
        fitting = [one for one in fields[1:] if one.rank >= (True, 0.5) and (one.is_class_name or not one.is_numeric)]
        others = [one.name for one in fitting if _differ(one, best)]
        reason = "which has the most known codes"
    if others:
        report.alert(
            f"The classes of {path.name} are taken from the field {best.name}, {reason}, and not from "
            f"{listed(others)}. {remedy}, and give its values a legend."
        )
    return best.name


def _differ(one: Candidate, other: Candidate, *, or_unknown: bool = False) -> bool:
    both = one.meanings.notna() & other.meanings.notna()
    return bool((one.meanings != other.meanings)[both].any() or (or_unknown and not both.any()))
