"""The shares of a layered soil table as fractions, whatever unit each column has."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gis_io.errors import Report
from gis_io.headers import Column
from gis_io.soils.profiles import ORGANIC_MATTER_PER_CARBON, SHARES, TEXTURE, WATER
from gis_io.tables import Sheet

_FRACTION, _PERCENT, _PER_MILLE = 1.0, 0.01, 0.001
_UNIT_NAMES = {_FRACTION: "a fraction", _PERCENT: "per cent", _PER_MILLE: "g/kg"}


def read_shares(sheet: Sheet, columns: Mapping[str, Column], report: Report) -> dict[str, NDArray[Any]]:
    """A column without a unit follows the texture, unless its values are too large for that."""
    given = {name: columns[name] for name in (*SHARES, *WATER, "organic_carbon") if name in columns}
    texture_scale = _texture_scale(sheet, given, report)
    shares = {name: np.full(len(sheet), np.nan) for name in (*SHARES, *WATER, "organic_carbon")}
    for name, column in given.items():
        scale = column.scale if column.unit else _bare_scale(sheet, name, column, texture_scale, report)
        shares[name] = column._replace(scale=scale).numbers(sheet, 0, 1)
    from_carbon = np.minimum(shares.pop("organic_carbon") * ORGANIC_MATTER_PER_CARBON, 1)
    shares["organic_matter"] = np.where(np.isnan(shares["organic_matter"]), from_carbon, shares["organic_matter"])
    return shares | _whole_texture(sheet, columns, shares)


def _texture_scale(sheet: Sheet, given: dict[str, Column], report: Report) -> float:
    """Of sand, silt and clay. Their columns are corrected if they hold fractions under a header of per cent."""
    texture = {name: given[name] for name in TEXTURE if name in given}
    values = [sheet.numbers(column.header) for column in texture.values()]
    largest = np.nansum([np.zeros(len(sheet)), *values], axis=0).max()
    stated = next((column.scale for column in texture.values() if column.unit), None)
    if stated and stated < _FRACTION and len(texture) > 1 and 0 < largest <= 1.03:
        report.alert(
            f"{sheet.path.name}: {' and '.join(one.header for one in texture.values())} are all below 1, so they are "
            "taken as fractions. Check the unit of the other shares too."
        )
        given.update({name: Column(column.header, "fraction") for name, column in texture.items()})
        return _FRACTION
    if stated:
        return stated
    if largest > 200 and any((column > 100).any() for column in values):
        report.warn(f"{sheet.path.name}: sand, silt and clay state no unit, and are taken as g/kg.")
        return _PER_MILLE
    return _PERCENT if any((column > 1).any() for column in values) else _FRACTION


def _bare_scale(sheet: Sheet, name: str, column: Column, texture_scale: float, report: Report) -> float:
    above_one = (sheet.numbers(column.header) > 1).any()
    if name in TEXTURE:
        return texture_scale
    if name in WATER:  # contents below 1 % do not occur, so their own size settles their unit
        return _PERCENT if above_one else _FRACTION
    # Only our own name is documented as a fraction. Under another, a tenth of the soil is seldom organic.
    organic = name.startswith("organic") and column.header != "organic_matter"
    too_large = above_one or (organic and (sheet.numbers(column.header) > 0.1).any())
    scale = _PERCENT if too_large and texture_scale == _FRACTION else texture_scale
    if scale != texture_scale or scale not in (_FRACTION, _PERCENT) or name == "organic_carbon":
        unit = _UNIT_NAMES.get(scale, "the texture is")
        report.warn(f"{sheet.path.name}: column {column.header} states no unit, and is taken as {unit}.")
    return scale


def _whole_texture(
    sheet: Sheet, columns: Mapping[str, Column], shares: Mapping[str, NDArray[Any]]
) -> dict[str, NDArray[Any]]:
    """Sand, silt and clay that add up to 1; NaN in a row that has only a class."""
    texture = np.array([shares[name] for name in TEXTURE])
    given, total = np.isfinite(texture).sum(axis=0), np.nansum(texture, axis=0)
    classless = sheet.text(columns["texture"].header if "texture" in columns else "texture") == ""
    remedy = "Give two of sand, silt and clay, or a texture class."
    sheet.refuse((given < 2) & classless, columns["id"].header, "has no texture", remedy)
    # Some surveys give shares of the whole soil, rock included.
    whole = (np.abs(total - 1) <= 0.03) | (np.abs(total + np.nan_to_num(shares["rock"]) - 1) <= 0.03)
    sheet.refuse(
        ((given == 3) & ~(whole & (total > 0))) | (total > 1.03),
        next((columns[name].header for name in TEXTURE if name in columns), ""),
        "and the other shares of sand, silt and clay do not add up to 100 %",
        "Correct the three values.",
    )
    texture = np.where(given == 2, np.where(np.isnan(texture), np.maximum(1 - total, 0), texture), texture)
    return dict(zip(TEXTURE, texture / texture.sum(axis=0), strict=True))
