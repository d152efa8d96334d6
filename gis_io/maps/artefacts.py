"""Looks at a DEM as a whole, for what a person would notice: a picture, steps, a trench or the wrong unit."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, sparse
from scipy.spatial import KDTree

from gis_io.errors import Report
from gis_io.maps.heights import sampled_steps

_DERIVED_NAME = re.compile(r"hill.?shad|shaded.?relief|schummerung|ombrage|^(slope|aspect)(\.\w+)?$", re.IGNORECASE)
_FLAT_GREY = 180  # of level ground under the usual sun at 45°
_LEAST_TRENCH_M, _LEAST_TRENCH_PIXELS, _WIDEST_TRENCH_PIXELS = 2.5, 20, 6
_PATCH_PIXELS = 300
_DEEPEST_TRENCH_M = 1500.0
_EVEN = 1.15  # the factor within which the depths of one trench lie


def alert_of_artefacts(
    name: str, elevation_m: NDArray[Any], pixel_m: float, *, in_bytes: bool, band_name: str, report: Report
) -> None:
    """The heights must be as the file has them, since resampling blurs what is looked for."""
    if _DERIVED_NAME.search(name) or _DERIVED_NAME.search(band_name) or in_bytes or _is_shading(elevation_m):
        reason = "holds 8-bit values, 0 to 255, like" if in_bytes else "looks like"
        report.alert(f"{name} {reason} a hillshade or another picture of the land. Check that it holds heights.")
        return
    steps_m = sampled_steps(elevation_m)
    trenches = filter(None, (_trench(patch_m, pixel_m) for patch_m in _patches(elevation_m)))
    for finding in (_steepness(steps_m, pixel_m), _stairs(steps_m, pixel_m), next(trenches, None)):
        if finding:
            report.alert(finding.replace("{name}", name))


def _patches(values: NDArray[Any]) -> list[NDArray[Any]]:
    """All of a small raster, or up to nine samples of a large one. Burned streams run everywhere."""
    parts = [
        [slice(None)]
        if count <= 3 * _PATCH_PIXELS
        else [slice(start, start + _PATCH_PIXELS) for start in np.arange(1, 4) * count // 4 - _PATCH_PIXELS // 2]
        for count in values.shape
    ]
    return [values[rows, columns] for rows in parts[0] for columns in parts[1]]


def _known(values: NDArray[Any]) -> NDArray[Any]:
    return values[np.isfinite(values)]


def _is_shading(values: NDArray[Any]) -> bool:
    """Greys about that of level ground, which differ nearly as much between near pixels as between far ones."""
    lines = values[:: max(1, len(values) // 200)]
    greys, far = _known(lines), min(30, values.shape[1] // 2)
    if far < 10 or not len(greys) or greys.min() < 0 or greys.max() > 255 or (greys % 1).any():
        return False
    near_change, far_change = (_known(np.abs(lines[:, lag:] - lines[:, :-lag])) for lag in (far // 5, far))
    if not (len(near_change) and len(far_change)):
        return False
    return abs(np.median(greys) - _FLAT_GREY) < 12 and greys.std() > 4 and far_change.mean() < 1.5 * near_change.mean()


def _steepness(steps_m: list[NDArray[Any]], pixel_m: float) -> str | None:
    """Decimetres and centimetres are used to store whole numbers, so those are doubted sooner."""
    rises_m = [np.abs(_known(steps)) for steps in steps_m]
    if not all(map(len, rises_m)):
        return None
    slope = float(np.hypot(*(rises.mean() for rises in rises_m))) / pixel_m
    whole = not any((rises % 1).any() for rises in rises_m)
    if slope < (0.35 if whole else 0.55):
        return None
    return (
        f"The land of {{name}} is very steep, {slope:.0%} on average. Unless it is mountains, check its CRS and the "
        "unit of its heights: z_unit may be ft, dm or cm."
    )


def _stairs(steps_m: list[NDArray[Any]], pixel_m: float) -> str | None:
    """Treads between risers, in both directions. Lakes and other wide flats do not count."""
    tread_shares, repeated_shares, risers_m = [], [], []
    for steps in steps_m:
        tread, riser = steps == 0, np.abs(steps) > 0
        if not riser.any():
            return None
        on_slope = ndimage.maximum_filter1d(riser, 31, axis=1)
        tread &= on_slope
        tread_shares.append(tread.sum() / (tread.sum() + riser.sum()))
        repeated = (tread.sum(axis=0) >= 10) & ~riser.any(axis=0)  # a whole line of pixels is a copy of the last
        repeated_shares.append(repeated.sum() / on_slope.any(axis=0).sum())
        risers_m.append(np.abs(steps[riser]))
    sizes_m = np.concatenate(risers_m)
    if min(map(len, risers_m)) < 50:
        return None
    riser_m, least_m = float(np.median(sizes_m)), float(sizes_m.min())
    if min(repeated_shares) > 0.15 or (min(tread_shares) > 0.4 and riser_m > 3.5 * least_m):
        return (
            "The heights of {name} come in blocks, as when a DEM is enlarged by nearest neighbour. Such steps distort "
            "slopes and flow paths. Use the original, or resample it bilinearly."
        )
    if min(tread_shares) > 0.7 and riser_m > 0.06 * pixel_m:
        return (
            f"The heights of {{name}} rise in steps of {riser_m:.2g} m with flat terraces between, which distorts "
            "slopes and flow paths. Use heights that are not rounded, or larger pixels."
        )
    return None


def _trench(elevation_m: NDArray[Any], pixel_m: float) -> str | None:
    """A long, narrow cut with sheer walls and an even depth. No stream makes one."""
    turned_columns, turned_rows, turned_m = _notches(elevation_m.T)
    rows, columns, depths_m = map(np.append, _notches(elevation_m), (turned_rows, turned_columns, turned_m))
    found = [(0.0, 0.0)]
    depth_m = max(_LEAST_TRENCH_M, 0.1 * pixel_m)
    while depth_m < _DEEPEST_TRENCH_M and (depths_m > depth_m / _EVEN).sum() >= _LEAST_TRENCH_PIXELS:
        even = (depths_m > depth_m / _EVEN) & (depths_m < depth_m * _EVEN)
        if even.sum() >= _LEAST_TRENCH_PIXELS:
            cut = _longest_cut(rows, columns, even)
            length = np.hypot(np.ptp(rows[cut]), np.ptp(columns[cut]))
            if min((cut & even).sum() / 0.7, length) >= _LEAST_TRENCH_PIXELS and even[cut].mean() > 0.8:
                found.append((length, np.median(depths_m[cut])))
        depth_m *= 1.1
    length, depth_m = max(found)
    if not length:
        return None
    return (
        f"A trench about {depth_m:.0f} m deep runs through {{name}} for {length * pixel_m:.0f} m or more, as when "
        "streams are burned in. Its walls count as steep land. Use the unburned DEM, and give the lines as streams."
    )


def _longest_cut(rows: NDArray[Any], columns: NDArray[Any], chosen: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """All the notches along the longest chain of chosen ones. Blocks of 3 × 3 pixels bridge the gaps at bends."""
    places = np.column_stack([rows // 3, columns // 3])
    blocks, block = np.unique(places[chosen], axis=0, return_inverse=True)
    pairs = KDTree(blocks).query_pairs(1.5, output_type="ndarray")
    links = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(blocks), len(blocks)))
    chain = sparse.csgraph.connected_components(links, directed=False)[1]
    longest = blocks[chain == np.bincount(chain[block.ravel()]).argmax()]
    as_number = np.array([places[:, 1].max() + 1, 1])
    return np.isin(places @ as_number, longest @ as_number)


def _notches(elevation_m: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """Row, column and depth of each sheer drop along a row that a sheer rise soon follows."""
    rows, columns = np.nonzero(elevation_m[:, 1:-3] - elevation_m[:, 2:-2] > _LEAST_TRENCH_M)

    def rise_m(ahead: int) -> NDArray[Any]:
        start = np.minimum(columns + ahead, elevation_m.shape[1] - 2)
        return elevation_m[rows, start + 1] - elevation_m[rows, start]

    sheer = -rise_m(1) > 3 * np.abs(rise_m(0))
    rows, columns = rows[sheer], columns[sheer]
    drop_m, depth_m = rise_m(0) - rise_m(1), np.full(len(rows), np.nan)  # beyond what the slope above would give
    for width in range(_WIDEST_TRENCH_PIXELS, 0, -1):
        beyond_m = rise_m(2 + width)
        wall_m = rise_m(1 + width) - beyond_m
        closes = wall_m > np.maximum(np.maximum(_LEAST_TRENCH_M, 2 * np.abs(beyond_m)), drop_m / 2)
        depth_m[closes] = ((drop_m + wall_m) / 2)[closes]
    found = np.isfinite(depth_m)
    return rows[found], columns[found] + 2, depth_m[found]
