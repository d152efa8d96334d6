"""The five particle classes: their properties, their shares in eroded soil, and deposition in the field."""

from typing import Annotated

import numpy as np

from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.records import Array, Record
from geoerosion.numerics.vector_math import clip

CLASSES = ("clay", "silt", "sand", "small_aggregates", "large_aggregates")
CLAY, SILT, SAND, SMALL_AGGREGATES, LARGE_AGGREGATES = range(5)
PRIMARY_CLASSES = 3

# AnnAGNPS Table 6-6
DENSITY_T_M3 = np.array([2.60, 2.65, 2.65, 1.80, 1.60])
FALL_VELOCITY_M_S = np.array([3.11e-3, 8.02e-2, 23.1, 0.381, 16.5]) / 1000
DIAMETER_MM = np.array([0.002, 0.010, 0.200, 0.0351, 0.500])
TRANSPORT_FACTOR = np.array([6.242, 6.053, 6.053, 12.478, 16.631]) / 1000

DEPOSITION_RATE = DENSITY_T_M3 * FALL_VELOCITY_M_S / (DENSITY_T_M3 * FALL_VELOCITY_M_S).sum()  # Table 6-4
_FASTEST_FIRST = (SAND, LARGE_AGGREGATES, SMALL_AGGREGATES, SILT, CLAY)
_SLOWEST_FIRST = _FASTEST_FIRST[::-1]


class Detached(Record):
    """What a soil erodes as."""

    shares: Annotated[Array, 5]
    primary_shares: Annotated[Array, (5, 3)]  # clay, silt and sand within each class


@kernel
def detach(sand: float, silt: float, clay: float, detached: Detached) -> None:
    """Fill in the classes of freshly eroded soil from its texture (Foster et al. 1985)."""
    small_clay = clay / max(clay + silt, 1e-9)
    shares = detached.shares
    shares[CLAY], shares[SAND] = 0.26 * clay, sand * (1.0 - clay) ** 5
    _share_out(shares, silt, 1.8 * clay if clay <= 0.25 else max(0.45 - 0.6 * (clay - 0.25), 0.6 * clay))
    large_clay = clay - shares[CLAY] - small_clay * shares[SMALL_AGGREGATES]
    if large_clay < 0.475 * clay * shares[LARGE_AGGREGATES]:
        # Too little clay would be left to bind the large aggregates.
        primary = shares[CLAY] + shares[SILT] + shares[SAND]
        _share_out(shares, silt, (0.5 * clay * (1.0 + primary) - shares[CLAY]) / (small_clay - 0.5 * clay))

    within = detached.primary_shares
    within[CLAY, CLAY] = within[SILT, SILT] = within[SAND, SAND] = 1.0
    within[SMALL_AGGREGATES, CLAY], within[SMALL_AGGREGATES, SILT] = small_clay, 1.0 - small_clay
    total = 0.0
    for kind, whole in enumerate((clay, silt, sand)):
        elsewhere = shares[kind] + within[SMALL_AGGREGATES, kind] * shares[SMALL_AGGREGATES]
        within[LARGE_AGGREGATES, kind] = max(whole - elsewhere, 1e-12)
        total += within[LARGE_AGGREGATES, kind]
    for kind in range(PRIMARY_CLASSES):
        within[LARGE_AGGREGATES, kind] /= total


@equation
def _share_out(shares: Array, silt: float, small_aggregates: float) -> None:
    shares[SMALL_AGGREGATES] = max(0.0, min(small_aggregates, silt - 0.0001))
    shares[SILT] = silt - shares[SMALL_AGGREGATES]
    shares[LARGE_AGGREGATES] = max(0.0, 1.0 - shares[CLAY] - shares[SILT] - shares[SAND] - shares[SMALL_AGGREGATES])


@equation
def deliver(shares: Array, delivery_ratio: float, delivered: Array) -> None:
    """Fill `delivered` with the share of each class that reaches the channel (Table 6-5, corrected).

    Deposition falls on the classes in proportion to share × density × fall velocity. A class that is
    overdrawn is exhausted, and the rest is shared out again.
    """
    to_deposit, settling = 1.0 - delivery_ratio, 0.0
    for kind in _SLOWEST_FIRST:
        settling += shares[kind] * DEPOSITION_RATE[kind]
        delivered[kind] = DEPOSITION_RATE[kind] / (settling + 1e-300)  # for now, its rate among the classes left
    for kind in _FASTEST_FIRST:
        deposited = shares[kind] * clip(to_deposit * delivered[kind], 0.0, 1.0)
        delivered[kind] = shares[kind] - deposited
        to_deposit -= deposited
