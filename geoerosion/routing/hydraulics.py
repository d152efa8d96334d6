"""Uniform flow in trapezoid and compound channels (AnnAGNPS 5.5.1), with the top width as wetted perimeter."""

import math
from typing import Annotated, NamedTuple

from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.records import Array, Record
from geoerosion.water.peak_flow import base_time_s

SINUOSITY = 1.25
_NEWTON_STEPS = 50
_TOLERANCE = 1e-12


class Channel(Record):
    """A trapezoid if its banks slope, otherwise a rectangle within a rectangular floodplain."""

    length_m: float
    slope: float
    roughness_n: float
    width_m: float  # at bankfull
    depth_m: float
    side_slope: float  # horizontal per vertical
    floodplain_width_m: float
    floodplain_n: float
    in_bed: Annotated[Array, 5]  # per class, 1 if bed and banks can supply it; the others are wash load
    scour_factor: float  # the share of the flow's capacity up to which they do
    grassed_m: float  # of its length, where it runs through a waterway or across a strip
    grassed_width_m: float


class Section(NamedTuple):
    """One event in a strip of uniform depth, as a triangular hydrograph."""

    width_m: float
    slope: float
    roughness_n: float
    unit_peak_m2_s: float
    base_time_s: float


@equation
def rectangle_depth_m(discharge_m3_s: float, width_m: float, roughness_n: float, slope: float) -> float:
    """Flow depth (5-72)."""
    return (roughness_n * discharge_m3_s / (width_m * math.sqrt(slope))) ** 0.6


@equation
def rectangle_m3_s(depth_m: float, width_m: float, roughness_n: float, slope: float) -> float:
    """Discharge at a depth (5-82, 5-90)."""
    return math.sqrt(slope) / roughness_n * width_m * depth_m ** (5.0 / 3.0)


@kernel
def trapezoid_depth_m(
    discharge_m3_s: float, bottom_m: float, side_slope: float, roughness_n: float, slope: float
) -> float:
    """Flow depth by Newton's method (5-71), which falls steadily from the triangle's (5-73) or the rectangle's."""
    wanted = roughness_n * discharge_m3_s / math.sqrt(slope)
    depth_m = min((wanted / max(bottom_m, 1e-12)) ** 0.6, (2.0 ** (2.0 / 3.0) * wanted / side_slope) ** 0.375)
    for _ in range(_NEWTON_STEPS):
        area_m2, top_m = depth_m * (bottom_m + side_slope * depth_m), bottom_m + 2.0 * side_slope * depth_m
        conveyance = area_m2 * (area_m2 / top_m) ** (2.0 / 3.0)
        change_m = (1.0 - wanted / conveyance) / (5.0 * top_m / (3.0 * area_m2) - 4.0 * side_slope / (3.0 * top_m))
        depth_m -= change_m
        if abs(change_m) < _TOLERANCE * depth_m:
            break
    return depth_m


@equation
def floodplain_m3_s(channel: Channel, depth_m: float) -> float:
    """Discharge over the floodplain at a total depth above bankfull (5-96)."""
    above_m = depth_m - channel.depth_m
    return rectangle_m3_s(above_m, channel.floodplain_width_m, channel.floodplain_n, SINUOSITY * channel.slope)


@kernel
def compound_depth_m(channel: Channel, discharge_m3_s: float) -> float:
    """Total depth (5-91, corrected 5-92). Newton's method falls steadily from the depth with no floodplain."""
    depth_m = rectangle_depth_m(discharge_m3_s, channel.width_m, channel.roughness_n, channel.slope)
    for _ in range(_NEWTON_STEPS):
        if depth_m <= channel.depth_m or channel.floodplain_width_m <= 0.0:
            break
        inside = rectangle_m3_s(depth_m, channel.width_m, channel.roughness_n, channel.slope)
        outside = floodplain_m3_s(channel, depth_m)
        change_m = (
            0.6 * (inside + outside - discharge_m3_s) / (inside / depth_m + outside / (depth_m - channel.depth_m))
        )
        depth_m -= change_m
        if abs(change_m) < _TOLERANCE * depth_m:
            break
    return depth_m


@equation
def grassed_section(channel: Channel, runoff_m3: float, peak_m3_s: float) -> Section:
    """An event's flow, spread over a waterway that is as rough as the floodplain."""
    width_m = max(channel.grassed_width_m, channel.width_m)
    return Section(width_m, channel.slope, channel.floodplain_n, peak_m3_s / width_m, base_time_s(runoff_m3, peak_m3_s))


@kernel
def sections_of(channel: Channel, runoff_m3: float, peak_m3_s: float) -> tuple[Section, Section, float]:
    """An event's flow in the channel and over the floodplain, and the floodplain's share of its volume."""
    width_m, overbank_m3_s, overbank_s = channel.width_m, 0.0, 0.0
    if channel.side_slope > 0.0:
        bottom_m = max(0.0, width_m - 2.0 * channel.side_slope * channel.depth_m)
        depth_m = trapezoid_depth_m(peak_m3_s, bottom_m, channel.side_slope, channel.roughness_n, channel.slope)
        width_m = bottom_m + 2.0 * channel.side_slope * depth_m
    elif channel.floodplain_width_m > 0.0:
        depth_m = compound_depth_m(channel, peak_m3_s)
        if depth_m > channel.depth_m:
            bankfull_m3_s = rectangle_m3_s(channel.depth_m, width_m, channel.roughness_n, channel.slope)
            overbank_m3_s = floodplain_m3_s(channel, depth_m)
            overbank_s = base_time_s(runoff_m3, peak_m3_s) * (1.0 - bankfull_m3_s / peak_m3_s)
    overbank_m3, inside_m3_s = 0.5 * overbank_m3_s * overbank_s, peak_m3_s - overbank_m3_s
    inside_s = base_time_s(runoff_m3 - overbank_m3, inside_m3_s)
    plain_m = max(channel.floodplain_width_m, 1e-9)
    return (
        Section(width_m, channel.slope, channel.roughness_n, inside_m3_s / width_m, inside_s),
        Section(plain_m, SINUOSITY * channel.slope, channel.floodplain_n, overbank_m3_s / plain_m, overbank_s),
        overbank_m3 / runoff_m3,
    )
