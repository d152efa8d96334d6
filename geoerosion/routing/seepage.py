"""Transmission loss: a dry bed takes conductivity × wetted area × duration (Lane 1983, as SWAT applies it).

A reach is taken in stretches, and its banks feed each alike, so that it matters little where it is cut.
"""

from typing import NamedTuple

from geoerosion.numerics.jit import equation
from geoerosion.numerics.records import Array
from geoerosion.routing.hydraulics import Channel, trapezoid_depth_m

STRETCHES = 8
FROM_TOP, FROM_BANKS = range(2)


class Beds(NamedTuple):
    """The stretches of every reach, from its top down."""

    intake_m3_s: Array  # [reach, stretch], when all its width is wet; a reach's last stretch has the most
    curves: Array  # unit peak discharge at place reach × STRETCHES + stretch; none where no bed takes water


class Left(NamedTuple):
    """The shares that are still flowing, of all that enters a reach at its top and from its banks."""

    top: float
    banks: float


@equation
def wetted_share(channel: Channel, discharge_m3_s: float) -> float:
    """Share of the bankfull width under water. Any flow wets all of a rectangle's bed."""
    if channel.side_slope <= 0.0:
        return 1.0
    bottom_m = max(0.0, channel.width_m - 2.0 * channel.side_slope * channel.depth_m)
    depth_m = trapezoid_depth_m(discharge_m3_s, bottom_m, channel.side_slope, channel.roughness_n, channel.slope)
    return min(1.0, (bottom_m + 2.0 * channel.side_slope * depth_m) / channel.width_m)


@equation
def entering_stretch(left: Left, top: float, banks: float) -> float:
    """The flow of the next stretch, with its part of the banks' water, in the unit of `top` and `banks`."""
    return left.top * top + (left.banks + 1.0 / STRETCHES) * banks


@equation
def after_stretch(left: Left, lost_share: float) -> Left:
    """The water is mixed, so a stretch takes the same share of it all."""
    return Left(left.top * (1.0 - lost_share), (left.banks + 1.0 / STRETCHES) * (1.0 - lost_share))
