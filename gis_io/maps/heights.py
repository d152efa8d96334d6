"""Turns a DEM's values into heights in metres: their unit, and the values that only stand for no data."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
from numpy.typing import NDArray
from scipy import ndimage

from gis_io.errors import Report, input_error

METRES_PER_UNIT = {"m": 1.0, "ft": 0.3048, "dm": 0.1, "cm": 0.01, "mm": 0.001, "in": 0.0254, "km": 1000.0}
_UNIT_WORDS = {
    "ft": r"\b(us_?)?(ft|foot|feet)|ftus",
    "dm": r"^dm\b|de[cz]im[eè]t|^0[.,]1 ?m\b",
    "cm": r"^cm\b|[cz]entim[eè]t|^0[.,]01 ?m\b",
    "mm": r"^mm\b|mill?im[eè]t|^0[.,]001 ?m\b",
    "km": r"^km\b|kilom[eè]t",
    "in": r"\binch|^in$",
    "m": r"^m\b|\bm[eè]t(er|re|ro|ri)|^m(asl|amsl|snm|nap|aod|ahd)\b|\(m\)",
}
_NO_UNIT = ("", "unknown", "none", "unspecified", "undefined", "n/a", "-", "elevation", "height")
_LOWEST_M, _HIGHEST_M = -500.0, 9000.0  # of dry land
_FILL_VALUES = (0, -1, -99, -100, -999, 9999)
_FILL_GAP = 50.0  # between such a value and every true height, this much is proof enough
_SAMPLED_LINES = 400
_WIDEST_SMEAR_PIXELS = 8
_LEAST_SEA_PIXELS = 25
_AROUND = np.ones((3, 3), bool)


def declared_unit(band_unit: str | None, crs: pyproj.CRS | None) -> str | None:
    """A key of METRES_PER_UNIT, or the file's own words if they are none of those."""
    vertical = [axis.unit_name for axis in (crs.axis_info if crs else []) if axis.direction == "up"]
    stated = (band_unit or "".join(vertical)).strip()
    if stated.lower() in _NO_UNIT:
        return None
    words = stated.lower().replace("_", " ")
    return next((unit for unit, pattern in _UNIT_WORDS.items() if re.search(pattern, words)), stated)


def sampled_steps(heights: NDArray[Any]) -> list[NDArray[Any]]:
    """The rises from each pixel to the next, along some of the rows and along some of the columns."""
    return [np.diff(lines[:: max(1, len(lines) // _SAMPLED_LINES)], axis=1) for lines in (heights, heights.T)]


def heights_in_metres(path: Path, values: NDArray[Any], unit: str, report: Report) -> NDArray[Any]:
    """Changes `values`. Those that no land has, or that stand apart from the land, such as a rim of 0, become NaN."""
    values[np.isinf(values)] = np.nan
    for fill in dict.fromkeys([*_FILL_VALUES, *_value_of_rim(values)]):
        _drop_fill(path, values, fill, 1 / METRES_PER_UNIT[unit], report)
    with np.errstate(over="ignore"):
        elevation_m = np.multiply(values, METRES_PER_UNIT[unit], out=values)
    _drop_smeared_edge(path, elevation_m, _drop_impossible(path, elevation_m, report), report)
    if min(elevation_m.shape) < 3 or np.isfinite(elevation_m).sum() < 9:
        raise input_error(path, "", "it has fewer than 3 × 3 pixels with heights", "Use a DEM that covers the basin.")
    return elevation_m


def _value_of_rim(values: NDArray[Any]) -> list[float]:
    """The value of over half of the outermost pixels, if there is one."""
    rim = np.concatenate([values[0], values[-1], values[:, 0], values[:, -1]])
    found, counts = np.unique(rim[np.abs(rim) <= _HIGHEST_M], return_counts=True)
    return list(found[counts > len(rim) / 2])


def _usual_step(heights: NDArray[Any], quantile: float) -> float:
    steps = np.abs(np.concatenate([steps.ravel() for steps in sampled_steps(heights)]))
    return float(np.quantile(steps[steps > 0], quantile)) if (steps > 0).any() else np.inf


def _shore(part: NDArray[np.bool_], land: NDArray[Any]) -> tuple[NDArray[np.int64], NDArray[Any]]:
    """Each pair of neighbours of which one is in `part`: its flat index, and the height of the land beside it."""
    pixels, beside = [], []
    known, width = np.isfinite(land), part.shape[1]
    for down, right in ((0, 1), (1, 0)):
        first, second = np.s_[: part.shape[0] - down, : width - right], np.s_[down:, right:]
        for own, other, shift in ((first, second, 0), (second, first, down * width + right)):
            rows, columns = np.nonzero(part[own] & known[other])
            pixels.append(rows * width + columns + shift)
            beside.append(land[other][rows, columns])
    return np.concatenate(pixels), np.concatenate(beside)


def _drop_fill(path: Path, values: NDArray[Any], fill: float, one_metre: float, report: Report) -> None:
    if not (filled := values == fill).any():
        return
    land = np.where(filled, np.nan, values)
    if np.isnan(land).all():
        return
    sea = np.zeros_like(filled)
    if (np.abs(land - fill) < _FILL_GAP).any():  # so each patch is judged by its shore
        patches, count = ndimage.label(filled)
        pixels, beside = _shore(filled, land)

        def share_of_shore(chosen: NDArray[np.bool_]) -> NDArray[Any]:
            patch = patches.ravel()[pixels]
            return np.bincount(patch, chosen, count + 1) / np.maximum(np.bincount(patch, minlength=count + 1), 1)

        cliff = max(2 * one_metre, 3 * _usual_step(land, 0.75))
        filled = (share_of_shore(np.abs(beside - fill) > cliff) >= 0.9)[patches]
        if fill == 0:
            sea = (_is_sea(patches, count, land) & (share_of_shore(beside > 0) >= 0.8))[patches] & ~filled
    if filled.any():
        report.warn(f"{filled.sum()} pixels of {path.name} hold the fill value {fill:g} and are taken as no data.")
    if sea.any():
        report.warn(
            f"{sea.mean():.0%} of {path.name} is flat at 0 out to its edge. That is sea or a fill value, "
            "and is taken as no data."
        )
    values[filled | sea] = np.nan


def _is_sea(patches: NDArray[Any], count: int, land: NDArray[Any]) -> NDArray[np.bool_]:
    """Broad patches at the DEM's edge. On a plain in whole metres, 0 is just one terrace among others as broad."""
    at_edge = np.zeros(count + 1, bool)
    at_edge[np.concatenate([patches[0], patches[-1], patches[:, 0], patches[:, -1]])] = True
    at_edge[patches.ravel()[_shore(patches > 0, np.where(np.isnan(land) & (patches == 0), 0.0, np.nan))[0]]] = True
    inner = np.bincount(patches[ndimage.binary_erosion(patches > 0, _AROUND)], minlength=count + 1)
    next_terrace = ndimage.binary_erosion(land == 1, _AROUND).sum()
    return at_edge & (inner >= max(_LEAST_SEA_PIXELS, 4 * next_terrace))


def _drop_impossible(path: Path, elevation_m: NDArray[Any], report: Report) -> int:
    """Returns how many values there were.

    Fill values, even blended ones, end at a cliff. Heights in a small unit pass the limit smoothly.
    """
    impossible = (elevation_m < _LOWEST_M) | (elevation_m > _HIGHEST_M)
    if not impossible.any():
        return 0
    found, counts = np.unique(elevation_m[impossible], return_counts=True)
    example = found[counts.argmax()]
    if len(found) > 3:
        land = np.where(impossible, np.nan, elevation_m)
        pixels, beside = _shore(impossible, land)
        jumps_m = np.abs(elevation_m.ravel()[pixels] - beside)
        if not (len(pixels) and np.median(jumps_m) > max(100, 10 * _usual_step(land, 0.75))):
            remedy = (
                "If that is the sea floor or a fill value, set it to no data."
                if example < 0
                else "Heights must be metres; or feet, decimetres or centimetres, with z_unit."
            )
            raise input_error(path, "", f"it has heights that no land has, such as {example:g} m", remedy)
    report.warn(
        f"{impossible.sum()} pixels of {path.name} hold a fill value such as {example:g} and are taken as no data."
    )
    elevation_m[impossible] = np.nan
    return len(found)


def _drop_smeared_edge(path: Path, elevation_m: NDArray[Any], fill_values: int, report: Report) -> None:
    """Resampling blends an undeclared fill value into the heights beside it, which leaves a cliff along the edge."""
    if not (gaps := np.isnan(elevation_m)).any():
        return
    cliff_m, dropped = max(10.0, 10 * _usual_step(elevation_m, 0.75)), 0
    for _ in range(_WIDEST_SMEAR_PIXELS):
        rows, columns = np.nonzero(ndimage.binary_dilation(gaps, _AROUND) & ~gaps)
        down, right = np.indices((3, 3)).reshape(2, 9, 1) - 1
        around_m = elevation_m[(rows + down).clip(0, len(gaps) - 1), (columns + right).clip(0, gaps.shape[1] - 1)]
        smeared = (np.abs(around_m - elevation_m[rows, columns]) > cliff_m).any(axis=0)
        if not dropped and (fill_values > 3 or smeared.sum() > (0 if fill_values > 1 else 0.1 * len(rows))):
            smeared[:] = True  # since a slight blend makes no cliff
        elif not (dropped and smeared.any()):
            break
        elevation_m[rows[smeared], columns[smeared]], gaps[rows[smeared], columns[smeared]] = np.nan, True
        dropped += smeared.sum()
    if dropped:
        report.alert(
            f"The data of {path.name} end in a cliff, as when resampling smears a fill value into the edge. "
            f"{dropped} pixels there are taken as no data. Declare the nodata value, and resample the original again."
        )
