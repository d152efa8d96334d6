"""How barriers and forest edges slow the wind at each node."""

import math

import numpy as np

from geoerosion.numerics.jit import allocating_kernel, equation
from geoerosion.numerics.records import Array, Record, Table
from geoerosion.wind.airflow.course import Course
from geoerosion.wind.editions import Edition, barrier_factor

UPWIND_HEIGHTS, DOWNWIND_HEIGHTS = 5.0, 35.0


class Segment(Record):
    """A straight piece of a barrier. Its ends are in m east and south of the grid's north-west corner."""

    east_0_m: float
    south_0_m: float
    east_1_m: float
    south_1_m: float
    height_m: float
    porosity: float
    width_m: float


class Canopy(Record):
    """How a land unit's trees shelter the land beside it. A height of 0 is no shelter."""

    height_m: float
    porosity: float


@equation
def _sheltered(edition: Edition, downwind_m: float, height_m: float, porosity: float, width_m: float) -> float:
    heights = downwind_m / height_m
    return (
        barrier_factor(edition, heights, porosity, width_m / height_m)
        if -UPWIND_HEIGHTS < heights <= DOWNWIND_HEIGHTS
        else 1.0
    )


@allocating_kernel
def shelter_by_barriers(
    edition: Edition, segments: Table[Segment], wind_from_deg: float, node_m: tuple[float, float], factor: Array
) -> None:
    """Lower `factor`, a north-up raster, to the least that any barrier along the wind gives each node's centre."""
    east, south = -math.sin(math.radians(wind_from_deg)), math.cos(math.radians(wind_from_deg))
    for index in range(len(segments)):
        segment = segments[index]
        span_east_m, span_south_m = segment.east_1_m - segment.east_0_m, segment.south_1_m - segment.south_0_m
        facing_m = span_east_m * south - span_south_m * east
        if abs(facing_m) < 1e-6 or segment.height_m <= 0.0:
            continue
        rows = _within(segment.south_0_m, segment.south_1_m, south * segment.height_m, node_m[0], factor.shape[0])
        columns = _within(segment.east_0_m, segment.east_1_m, east * segment.height_m, node_m[1], factor.shape[1])
        for row in range(rows[0], rows[1]):
            for column in range(columns[0], columns[1]):
                east_m, south_m = (
                    (column + 0.5) * node_m[1] - segment.east_0_m,
                    (row + 0.5) * node_m[0] - segment.south_0_m,
                )
                if 0.0 <= (east_m * south - south_m * east) / facing_m <= 1.0:
                    downwind_m = (span_east_m * south_m - span_south_m * east_m) / facing_m
                    here = _sheltered(edition, downwind_m, segment.height_m, segment.porosity, segment.width_m)
                    factor[row, column] = min(factor[row, column], here)


@equation
def _within(first_m: float, second_m: float, drift_per_height_m: float, node_m: float, nodes: int) -> tuple[int, int]:
    """Along one axis, the range of nodes that a segment can shelter."""
    before_m, beyond_m = -UPWIND_HEIGHTS * drift_per_height_m, DOWNWIND_HEIGHTS * drift_per_height_m
    low_m, high_m = (min(first_m, second_m) + min(before_m, beyond_m), max(first_m, second_m) + max(before_m, beyond_m))
    return max(0, int(low_m / node_m) - 1), min(nodes, int(high_m / node_m) + 2)


@allocating_kernel
def shelter_by_forest(edition: Edition, course: Course, unit: Array, canopies: Table[Canopy], factor: Array) -> None:
    """Lower the flat `factor` on both sides of forest, as a very wide barrier at its edge would."""
    lines, tubes = len(course.shifts), course.tubes
    for sign in (1, -1):
        edge_unit, edge_line = np.full(tubes, -1), np.zeros(tubes, np.int64)
        for turn in range(lines):
            line = turn if sign > 0 else lines - 1 - turn
            for position in range(course.line_nodes):
                node = course.origin + line * course.along + position * course.across
                tube = position - course.shifts[line] - course.first_tube
                if unit[node] >= 0 and canopies[unit[node]].height_m > 0.0:
                    edge_unit[tube], edge_line[tube] = unit[node], line
                elif edge_unit[tube] >= 0:
                    canopy, downwind_m = (
                        canopies[edge_unit[tube]],
                        (line - edge_line[tube] - 0.5 * sign) * course.path_m,
                    )
                    factor[node] = min(
                        factor[node], _sheltered(edition, downwind_m, canopy.height_m, canopy.porosity, math.inf)
                    )
