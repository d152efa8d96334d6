"""How suspended soil comes down again across a landscape.

USDA's program settles all dust within a few hundred metres, a rate meant for the calm parts of one field. Measured
over vegetation, 12 to 15 % of what left a field came down within 10 m, 30 % within 50 m, and 34 to 43 % within 200 m
(Hagen and others 2007, doi:10.1002/esp.1386). So a coarse part falls at once, and the rest mixes upward.
"""

from geoerosion.numerics.jit import equation
from geoerosion.numerics.vector_math import exp
from geoerosion.wind.state import Flux

COARSE_SHARE = 0.35  # this and the next are fitted to those measurements
_COARSE_SCALE_M = 22.0
# Wind × depth of the plume / fall speed, with 10 m/s and 100 m. Stokes' law gives 0.1 m/s at 35 µm, and 0.01 at 10 µm.
_FINE_SCALE_M, _PM10_SCALE_M = 10_000.0, 100_000.0


@equation
def settling_shares(path_m: float) -> Flux:
    """Share of each class that is still aloft after a path over land that holds dust."""
    return Flux(0.0, exp(-path_m / _COARSE_SCALE_M), exp(-path_m / _FINE_SCALE_M), exp(-path_m / _PM10_SCALE_M))


@equation
def kept_aloft(settling: Flux, holds_dust: bool) -> Flux:
    """The shares that pass a node without saltation. Where the wind can move loose soil, no dust stays down."""
    return settling if holds_dust else Flux(0.0, 1.0, 1.0, 1.0)
