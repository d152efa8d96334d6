"""Where ephemeral gullies are likely, from slope and drainage area (Vandaele and others 1996)."""

from typing import NamedTuple

import numpy as np

from geoerosion.numerics.jit import kernel
from geoerosion.numerics.records import Array
from geoerosion.terrain.flow import NOWHERE, Flow, longest_paths, spread_upstream

_AREA_EXPONENT = -0.4
_SHORTEST_M = 30.0  # a shorter one is a bump in the DEM


class Lines(NamedTuple):
    """Stretches of flow path, numbered from 0."""

    pixels: Array  # each before its receiver
    line: Array  # of each

    def lasts(self) -> Array:
        """The position in `pixels` of each line's foot."""
        return len(self.line) - 1 - np.unique(self.line[::-1], return_index=True)[1]


def starts_gully(area_ha: Array, slope: Array, threshold: float) -> Array:
    return slope > threshold * area_ha**_AREA_EXPONENT


def gully_pixels(flow: Flow, pixels: Array, starts: Array, goes_on: Array, step_m: Array) -> Array:
    """Of some `pixels` in flow order, those at or below a start and joined to it by pixels where a gully goes on."""
    below, cut = receivers_among(flow, pixels), starts.copy()
    _extend(below, goes_on, cut)
    pixels, step_m = pixels[cut], step_m[cut]
    below, order = receivers_among(flow, pixels), np.arange(len(pixels), dtype=np.int32)
    length_m = np.zeros(len(pixels))
    longest_paths(below, order, step_m, length_m, np.zeros(len(pixels), np.int32))
    long_enough = ((below == NOWHERE) & (length_m + step_m >= _SHORTEST_M)).astype(np.int32)
    spread_upstream(below, order, long_enough)
    return pixels[long_enough > 0]


def lines_of(flow: Flow, pixels: Array, *zones: Array) -> Lines:
    """Cut at every junction, and wherever one of the flat `zones` changes."""
    below = receivers_among(flow, pixels)
    ends = (below == NOWHERE) | (np.bincount(below + 1, minlength=len(pixels) + 1)[below + 1] > 1)
    for zone in zones:
        ends |= zone[pixels] != zone[pixels[below]]
    line = (ends.cumsum() * ends).astype(np.int32)
    spread_upstream(below, np.arange(len(pixels), dtype=np.int32), line)
    return Lines(pixels, line - 1)


def receivers_among(flow: Flow, pixels: Array) -> Array:
    """The position in `pixels` of each one's receiver, or NOWHERE."""
    position = np.full(len(flow.receiver) + 1, NOWHERE, np.int32)
    position[pixels] = np.arange(len(pixels))
    return position[flow.receiver[pixels]]


@kernel
def _extend(below: Array, goes_on: Array, cut: Array) -> None:
    for pixel in range(len(below)):
        if cut[pixel] and below[pixel] != NOWHERE and goes_on[below[pixel]]:
            cut[below[pixel]] = True
