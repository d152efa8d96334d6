"""Where eroded soil lands on the slopes: WaTEM/SEDEM's rule, with each cell's capacity set by what it delivers.

From the ridges down, a pixel passes on what it gets and loses, up to its capacity (Van Oost and others 2000).
"""

from typing import NamedTuple

import numpy as np

from geoerosion.numerics.jit import kernel
from geoerosion.numerics.records import Array
from geoerosion.terrain.attributes import LEAST_SLOPE
from geoerosion.terrain.flow import NOWHERE

UNDER_PERMANENT_COVER = 0.25  # of the capacity on tilled land: pywatemsedem's 3 m against 12 m
_EXPONENT = 1.4
_MOST_STEPS, _TOLERANCE = 60, 1e-5


class Slopes(NamedTuple):
    """Pixels, each before the one below it."""

    below: Array  # NOWHERE where soil leaves its cell
    cell: Array
    capacity: Array  # relative, within a cell
    own_share: Array  # of its own loss, what is not held on the spot
    onward_share: Array  # of what it passes on, what a strip in the pixel below does not trap


class Settled(NamedTuple):
    net: Array  # loss less deposition
    delivered: Array  # what leaves the cell of the pixel's own loss


def relative_capacity(area_per_width_m: Array, slope: Array) -> Array:
    """Verstraeten and others (2007)."""
    return (area_per_width_m * np.maximum(slope, LEAST_SLOPE)) ** _EXPONENT


def capacity_scales(slopes: Slopes, loss: Array, delivered: Array) -> Array:
    """The factor on each cell's capacities at which it delivers so much, or all that it can.

    Delivery is concave and piecewise linear in the factor, so Newton's method rises steadily to it from zero.
    """
    scale = np.zeros(len(delivered))
    for _ in range(_MOST_STEPS):
        _, (reached, rise) = _routed(slopes, loss, scale)
        short = (delivered - reached > _TOLERANCE * delivered) & (rise > 0)
        if not short.any():
            break
        scale[short] += (delivered - reached)[short] / rise[short]
    return scale


def delivered_at(slopes: Slopes, loss: Array, scale: Array) -> Array:
    """By cell."""
    return _routed(slopes, loss, scale)[1][0]


def settled(slopes: Slopes, loss: Array, delivered: Array) -> Settled:
    """Both sum, over each cell, to what it has `delivered`."""
    (inflow, outflow), (reached, _) = _routed(slopes, loss, capacity_scales(slopes, loss, delivered))
    share, deposit = np.zeros(len(loss)), loss - outflow
    _follow_down(slopes, loss, inflow, outflow, share, deposit)
    # What Newton's method leaves over, or what strips would not let by in a mean year but did in the storms
    eroded = np.bincount(slopes.cell, loss, len(delivered))
    kept = np.divide(eroded - delivered, eroded - reached, out=np.ones(len(eroded)), where=eroded > reached)
    scale = np.divide(delivered, reached, out=np.zeros(len(eroded)), where=reached > 0)
    return Settled(loss - deposit * kept[slopes.cell], loss * slopes.own_share * share * scale[slopes.cell])


def _routed(slopes: Slopes, loss: Array, scale: Array) -> tuple[Array, Array]:
    """Each pixel's inflow and outflow; and each cell's delivery, with its rise for a unit of `scale`."""
    flows, by_cell = np.zeros((2, len(loss))), np.zeros((2, len(scale)))
    _route(slopes, loss, scale, flows[0], flows[1], by_cell)
    return flows, by_cell


@kernel
def _route(slopes: Slopes, loss: Array, scale: Array, inflow: Array, outflow: Array, by_cell: Array) -> None:
    """Until a pixel's turn, its `outflow` gathers the rise of its inflow."""
    for pixel in range(len(loss)):
        cell, below, passing = slopes.cell[pixel], slopes.below[pixel], slopes.onward_share[pixel]
        load, rise = inflow[pixel] + loss[pixel] * slopes.own_share[pixel], outflow[pixel]
        if slopes.capacity[pixel] < np.inf and load > scale[cell] * slopes.capacity[pixel]:
            load, rise = scale[cell] * slopes.capacity[pixel], slopes.capacity[pixel]
        outflow[pixel] = load
        if below == NOWHERE:
            by_cell[0, cell] += load
            by_cell[1, cell] += rise
        else:
            inflow[below] += load * passing
            outflow[below] += rise * passing


@kernel
def _follow_down(slopes: Slopes, loss: Array, inflow: Array, outflow: Array, share: Array, deposit: Array) -> None:
    """Fill in the share of each pixel's load that leaves the cell, and add to `deposit` what arrives from above."""
    for pixel in range(len(loss) - 1, -1, -1):
        below, load = slopes.below[pixel], inflow[pixel] + loss[pixel] * slopes.own_share[pixel]
        share[pixel] = outflow[pixel] / load if load > 0.0 else 1.0
        if below != NOWHERE:
            share[pixel] *= slopes.onward_share[pixel] * share[below]
            deposit[below] += outflow[pixel]
