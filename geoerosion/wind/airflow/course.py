"""How a wind direction crosses the grid.

The grid is cut into tubes, each a digital straight line along the wind. Every node lies in exactly one
tube, so mass is conserved, no direction is favoured, and tubes can be computed side by side.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from geoerosion.numerics.records import Array

NORTH, EAST, SOUTH, WEST = range(4)
SIDES = ("north", "east", "south", "west")
# Loose soil that comes to rest in the lee half of a node would feed its windward half, and a long node would never
# run out. So such a node is crossed in slices, each with a surface of its own.
_LONGEST_SLICE_M = 15.0


class Course(NamedTuple):
    """Tube t meets line k at flat index `origin + k·along + (t + shifts[k])·across`, if that is on the grid."""

    origin: int
    along: int
    across: int
    line_nodes: int
    shifts: Array
    first_tube: int
    tubes: int
    path_m: float  # through one node
    slices: int  # of that path
    width_m: float  # of one tube
    ahead: int  # compass side towards which the lines advance
    aside: int  # and towards which the tubes drift


@functools.lru_cache(maxsize=256)
def course_of(
    wind_from_deg: float, shape: tuple[int, int], node_height_m: float, node_width_m: float, phase: float = 0.5
) -> Course:
    """The tubes of a grid under a wind from `wind_from_deg`, clockwise from the grid's north.

    `phase`, from 0 to under 1, sets the lines at which the tubes step aside.
    """
    rows, columns = shape
    southward = math.cos(math.radians(wind_from_deg)) / node_height_m  # nodes per metre of travel
    eastward = -math.sin(math.radians(wind_from_deg)) / node_width_m
    vertical = (southward, rows, columns, SOUTH if southward > 0 else NORTH)
    horizontal = (eastward, columns, 1, EAST if eastward > 0 else WEST)
    main, other = (vertical, horizontal) if abs(southward) >= abs(eastward) else (horizontal, vertical)
    main_rate, lines, line_stride, ahead = main
    other_rate, line_nodes, node_stride, aside = other
    shifts = np.floor(np.arange(lines) * round(abs(other_rate / main_rate), 12) + phase).astype(np.int64)
    path_m = 1.0 / abs(main_rate)
    return Course(
        origin=(0 if main_rate > 0 else (lines - 1) * line_stride)
        + (0 if other_rate > 0 else (line_nodes - 1) * node_stride),
        along=line_stride if main_rate > 0 else -line_stride,
        across=node_stride if other_rate > 0 else -node_stride,
        line_nodes=line_nodes,
        shifts=shifts,
        first_tube=-int(shifts[-1]),
        tubes=line_nodes + int(shifts[-1]),
        path_m=path_m,
        slices=math.ceil((node_height_m if main is vertical else node_width_m) / _LONGEST_SLICE_M),
        width_m=node_height_m * node_width_m / path_m,
        ahead=ahead,
        aside=aside,
    )
