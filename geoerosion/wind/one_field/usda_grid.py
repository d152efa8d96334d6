"""A storm on one rectangular field with the grid, routing and time step of USDA's program.

It is here to be compared with that program. Its oblique routing makes a field look narrower to a diagonal
wind, and its results move with the grid; the landscape uses `sweep` instead.
"""

import math
from typing import NamedTuple

import numpy as np

from geoerosion.numerics.jit import allocating_kernel, equation
from geoerosion.numerics.lanes import load, store
from geoerosion.numerics.records import Array
from geoerosion.numerics.units import SECONDS_PER_HOUR
from geoerosion.wind.common import LEAST_ERODING_WIND_M_S
from geoerosion.wind.editions import Edition, calm_shares
from geoerosion.wind.node import changed, rates_at, transported
from geoerosion.wind.state import FLUX, FLUX_FIELDS, NODE, NODE_FIELDS, Flux, Ground, Node, Scheme, Step, plus

_LEAST_CELL_M = 7.0


class Cells(NamedTuple):
    """The field's cells, with the upwind corner first."""

    speed_factor: Array  # [row, column]
    path_m: float
    eastward_share: float  # of a cell's outflow that goes to the next column; the rest goes to the next row


def usda_shape(length_x_m: float, length_y_m: float, barrier_height_m: float) -> tuple[int, int]:
    """Rows and columns."""
    if barrier_height_m > 0:
        cell_m = min(_LEAST_CELL_M, 5 * barrier_height_m)
        return max(1, min(int(length_y_m / cell_m), 60) - 1), max(1, min(int(length_x_m / cell_m), 60) - 1)
    longer_m, shorter_m = max(length_x_m, length_y_m), min(length_x_m, length_y_m)
    along = max(1, min(int(longer_m / _LEAST_CELL_M), 30) - 1)
    across = max(1, int(shorter_m / (longer_m / along) + 0.5))
    return (across, along) if length_x_m >= length_y_m else (along, across)


def usda_cells(speed_factor: Array, cell_height_m: float, cell_width_m: float, wind_from_deg: float) -> Cells:
    """`speed_factor` is a north-up raster."""
    sine, cosine = (round(part(math.radians(wind_from_deg)), 12) for part in (math.sin, math.cos))
    across_columns, across_rows = cell_height_m * abs(sine), cell_width_m * abs(cosine)
    area_m2 = cell_height_m * cell_width_m
    longest_m = area_m2 / max(across_columns, across_rows)
    path_m = longest_m * (1 - 0.292893 * longest_m**2 * abs(sine * cosine) / area_m2)
    from_upwind = speed_factor[:: 1 if cosine >= 0 else -1, :: 1 if sine <= 0 else -1]
    return Cells(np.ascontiguousarray(from_upwind, np.float64), path_m, across_columns / (across_columns + across_rows))


@equation
def usda_steps(wind_m_s: float, friction_ratio: float) -> int:
    """Steps in an hour, from the wind's erosive energy."""
    energy = (0.06 * wind_m_s) ** 3 * (1.0 - 1.0 / friction_ratio)
    return max(1, int(4.0 * (0.5 + 4.6 * energy) + 0.5))


@allocating_kernel
def usda_storm(edition: Edition, scheme: Scheme, ground: Ground, fresh: Node, cells: Cells, station: Step) -> Flux:
    """Mean loss in kg/m² under the steady wind of `station`, which lasts its `duration_s`."""
    nodes = np.empty((cells.speed_factor.size, NODE_FIELDS))
    for cell in range(len(nodes)):
        store(fresh, nodes, cell * NODE_FIELDS, 1)
    wind_m_s, wet_m_s = station.wind_m_s, station.wet_threshold_m_s
    ratio = rates_at(edition, ground, fresh, wind_m_s, wet_m_s).friction_ratio
    loss, left_s = FLUX, station.duration_s if wind_m_s >= LEAST_ERODING_WIND_M_S else 0.0
    while left_s > 0.0 and ratio > 1.0:
        hour_s, steps = min(left_s, SECONDS_PER_HOUR), usda_steps(wind_m_s, ratio)
        left_s -= hour_s
        for _ in range(steps):
            step = Step(wind_m_s, wet_m_s, cells.path_m, hour_s / steps)
            leaving, ratio = _step_field(edition, scheme, ground, nodes, cells, step)
            if ratio <= 1.0:
                break
            loss = plus(loss, leaving, step.duration_s / (cells.path_m * len(nodes)))
    return loss


@allocating_kernel
def _step_field(
    edition: Edition, scheme: Scheme, ground: Ground, nodes: Array, cells: Cells, station: Step
) -> tuple[Flux, float]:
    """One pass from the upwind corner. Returns the discharge that left, and the greatest friction ratio."""
    rows, columns = cells.speed_factor.shape
    calm, from_row_above = calm_shares(edition, cells.path_m), np.zeros((columns, FLUX_FIELDS))
    leaving, greatest_ratio = FLUX, 0.0
    for row in range(rows):
        from_column_before = FLUX
        for column in range(columns):
            at = (row * columns + column) * NODE_FIELDS
            node, wind_m_s = load(NODE, nodes, at, 1), station.wind_m_s * cells.speed_factor[row, column]
            step = Step(wind_m_s, station.wet_threshold_m_s, station.path_m, station.duration_s)
            inflow = plus(from_column_before, load(FLUX, from_row_above, column * FLUX_FIELDS, 1), 1.0)
            rates = rates_at(edition, ground, node, wind_m_s, step.wet_threshold_m_s)
            outflow, abrader, moving = transported(edition, scheme, ground, rates, inflow, calm, step)
            store(changed(edition, scheme, ground, node, rates, (inflow, outflow), abrader, moving, step), nodes, at, 1)
            store(plus(FLUX, outflow, 1.0 - cells.eastward_share), from_row_above, column * FLUX_FIELDS, 1)
            from_column_before = plus(FLUX, outflow, cells.eastward_share)
            greatest_ratio = max(greatest_ratio, rates.friction_ratio)
        leaving = plus(leaving, from_column_before, 1.0)
    for column in range(columns):
        leaving = plus(leaving, load(FLUX, from_row_above, column * FLUX_FIELDS, 1), 1.0)
    return leaving, greatest_ratio
