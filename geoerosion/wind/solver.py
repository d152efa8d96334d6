"""The exact solution of dq/dx = a + b·q − c·q² across one node."""

import math

from geoerosion.numerics.jit import equation
from geoerosion.numerics.vector_math import clip, exp, log

# No supply (q = 0, a = 0) is an unstable state: abrasion grows any seed as e^(b·x). USDA's program
# stays on it through single-precision rounding; this is that rounding, made explicit.
_NO_SUPPLY = 6e-8


@equation
def saltation_across(inflow: float, a: float, b: float, c: float, path_m: float) -> tuple[float, float]:
    """Discharge leaving a node, kg/(m·s), and its integral along the path, kg/s. Needs a ≥ 0 and c > 0."""
    root = max(math.sqrt(b * b + 4.0 * a * c), 1e-12)
    start = clip((b - 2.0 * c * inflow) / root, -1e12, 1.0)
    decay = exp(-root * path_m)
    rising, falling = 1.0 - start, (1.0 + start) * decay
    outflow = (b + root * (rising - falling) / (rising + falling)) * (0.5 / c)
    integral = ((b + root) * path_m + 2.0 * log(0.5 * (rising + falling))) * (0.5 / c)
    starved = (rising < _NO_SUPPLY) | (inflow + a <= 0.0)
    return (0.0 if starved else max(outflow, 0.0)), (0.0 if starved else max(integral, 0.0))
