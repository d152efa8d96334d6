"""The measures of each cell and reach that AnnAGNPS needs."""

import numpy as np

from geoerosion.numerics.jit import kernel
from geoerosion.numerics.records import Array, Record, Table, table
from geoerosion.numerics.units import M2_PER_HA
from geoerosion.terrain.channels import Channels
from geoerosion.terrain.flow import NOWHERE, Flow, longest_paths

SHEET_FLOW_M = SHALLOW_FLOW_M = 50.0  # AnnAGNPS 5-106, 5-107
# Filled depressions and whole-metre DEMs are dead flat, where Manning's equation gives no flow.
LEAST_SLOPE = 0.0005


class Cell(Record):
    """A hillslope. The three flow segments follow its longest path down to the channel."""

    id: int
    reach_id: int
    area_ha: float
    elevation_m: float
    slope: float
    aspect_deg: float
    ls_factor: float
    sheet_length_m: float
    sheet_slope: float
    shallow_length_m: float
    shallow_slope: float
    concentrated_length_m: float
    concentrated_slope: float


class Reach(Record):
    """A stretch of channel. Area and elevation are those at its downstream end."""

    id: int
    receiver_id: int  # 0 at the outlet
    drainage_area_ha: float
    elevation_m: float
    length_m: float
    slope: float


def cell_table(
    ids: Array, cell_index: Array, pixel_m: float, elevation_m: Array, gradient: tuple[Array, Array], ls: Array
) -> Table[Cell]:
    """Means over each cell, from values at the basin's pixels. Flow paths are left for `trace_flow_paths`."""
    pixels = np.bincount(cell_index)

    def mean(values: Array) -> Array:
        return np.bincount(cell_index, values) / pixels

    east, north = gradient
    return table(
        Cell,
        len(ids),
        id=ids,
        reach_id=ids // 10,
        area_ha=pixels * pixel_m**2 / M2_PER_HA,
        elevation_m=mean(elevation_m),
        slope=mean(np.hypot(east, north)),
        aspect_deg=np.degrees(np.arctan2(-mean(east), -mean(north))) % 360,
        ls_factor=mean(ls),
    )


def trace_flow_paths(
    cells: Table[Cell], cell_id: Array, flow: Flow, channels: Channels, step_m: Array, filled_m: Array
) -> None:
    """Fill in the length and slope of each cell's sheet, shallow and concentrated flow."""
    hillslope = flow.order[channels.reach[flow.order] == 0]
    length_m, donor = np.zeros(len(step_m)), np.full(len(step_m), NOWHERE, np.int32)
    longest_paths(flow.receiver, hillslope, step_m, length_m, donor)
    # A cell of channel pixels alone has no path; each other cell's longest ends on one of these banks.
    banks = hillslope[(channels.reach[flow.receiver[hillslope]] > 0) | (flow.receiver[hillslope] == NOWHERE)]
    banks = banks[np.lexsort(((length_m + step_m)[banks], cell_id[banks]))]
    banks = banks[np.diff(cell_id[banks], append=-1) != 0]
    traced = np.searchsorted(cells["id"], cell_id[banks])

    ends_m = np.zeros((len(cells), 4))
    ends_m[traced] = np.minimum(
        (length_m + step_m)[banks, None], [0, SHEET_FLOW_M, SHEET_FLOW_M + SHALLOW_FLOW_M, np.inf]
    )
    heights_m = np.zeros((len(banks), 4))
    _heights_along(banks, flow.receiver, donor, length_m, filled_m, ends_m[traced], heights_m)
    drops_m = np.zeros((len(cells), 3))
    drops_m[traced] = -np.diff(heights_m)
    for segment, name in enumerate(("sheet", "shallow", "concentrated")):
        segment_m = np.diff(ends_m)[:, segment]
        cells[f"{name}_length_m"] = segment_m
        cells[f"{name}_slope"] = np.maximum(drops_m[:, segment] / np.maximum(segment_m, 1e-9), LEAST_SLOPE)


@kernel
def _heights_along(
    banks: Array, receiver: Array, donor: Array, length_m: Array, filled_m: Array, at_m: Array, heights_m: Array
) -> None:
    for path, pixel in enumerate(banks):
        low_m, low_at_m = filled_m[pixel], at_m[path, 3]
        if receiver[pixel] != NOWHERE:
            low_m = filled_m[receiver[pixel]]
        elif donor[pixel] != NOWHERE:  # it leaves the land, falling as it did
            low_m -= filled_m[donor[pixel]] - filled_m[pixel]
        while pixel != NOWHERE:
            for point in range(4):
                if length_m[pixel] <= at_m[path, point] <= low_at_m:
                    down = (at_m[path, point] - length_m[pixel]) / (low_at_m - length_m[pixel])
                    heights_m[path, point] = filled_m[pixel] + down * (low_m - filled_m[pixel])
            low_m, low_at_m = filled_m[pixel], length_m[pixel]
            pixel = donor[pixel]


def reach_table(
    flow: Flow, channels: Channels, step_m: Array, filled_m: Array, pixel_m: float
) -> tuple[Table[Reach], Array]:
    """Each reach runs from its first pixel to the first of the reach below. With it comes the last pixel of each."""
    pixels = channels.pixels
    index, below = channels.reach[pixels] - 1, flow.receiver[pixels]
    foot = np.where(below == NOWHERE, pixels, below)
    last = (below == NOWHERE) | (channels.reach[below] != channels.reach[pixels])
    ends = np.argsort(index[last])
    length_m, drop_m = np.bincount(index, step_m[pixels]), filled_m[pixels] - filled_m[foot]
    # Nothing lies below the outlet, so it falls as the channel above it does. Else a short last reach would be flat.
    outlets = (below == NOWHERE) & (channels.donor[pixels] != NOWHERE)
    above = channels.donor[pixels[outlets]]
    drop_m[outlets] = (filled_m[above] - filled_m[pixels[outlets]]) * step_m[pixels[outlets]] / step_m[above]
    reaches = table(
        Reach,
        len(length_m),
        id=np.arange(1, len(length_m) + 1),
        receiver_id=np.where(below == NOWHERE, 0, channels.reach[below])[last][ends],
        drainage_area_ha=flow.upslope_pixels[pixels[last][ends]] * pixel_m**2 / M2_PER_HA,
        elevation_m=filled_m[foot[last][ends]],
        length_m=length_m,
        slope=np.maximum(np.bincount(index, drop_m) / length_m, LEAST_SLOPE),
    )
    return reaches, pixels[last][ends]
