"""Brooks-Corey drainage of many layers side by side.

The rate K = Ksat·(water/saturated)^exponent is integrated exactly, so a long step cannot drain a sand too far. With
n = exponent − 1, a layer keeps (1 + n·Ksat·step/saturated·(water/saturated)^n)^(−1/n) of its water.
"""

import numpy as np

from geoerosion.numerics.jit import equation
from geoerosion.numerics.parts import GROUP
from geoerosion.numerics.records import Array
from geoerosion.numerics.vector_math import exp32, log32

LAYERS = 2 * GROUP
# The buffer is in single precision, and each of these has LAYERS values.
_SHARE, _PER_SATURATED, _RATE, _STEEPNESS, _PER_STEEPNESS, BUFFER_SIZE = range(0, 6 * LAYERS, LAYERS)
_ONE = np.float32(1)


@equation
def describe(buffer: Array, layer: int, saturated_mm: float, conductivity_mm: float, exponent: float) -> None:
    """A layer that would pass `conductivity_mm` in a step if it stayed saturated."""
    buffer[_PER_SATURATED + layer] = 1.0 / saturated_mm
    buffer[_RATE + layer] = (exponent - 1.0) * conductivity_mm / saturated_mm
    buffer[_STEEPNESS + layer], buffer[_PER_STEEPNESS + layer] = exponent - 1.0, 1.0 / (exponent - 1.0)


@equation
def fill(buffer: Array, layer: int, water_mm: float) -> None:
    buffer[_SHARE + layer] = water_mm


@equation
def drain_all(buffer: Array) -> None:
    """Each logarithm or exponential has a loop to itself. In one chain they would take four times as long."""
    for layer in range(LAYERS):
        buffer[layer] = buffer[_STEEPNESS + layer] * log32(buffer[layer] * buffer[_PER_SATURATED + layer])
    for layer in range(LAYERS):
        buffer[layer] = _ONE + buffer[_RATE + layer] * exp32(buffer[layer])
    for layer in range(LAYERS):
        buffer[layer] = -buffer[_PER_STEEPNESS + layer] * log32(buffer[layer])
    for layer in range(LAYERS):
        buffer[layer] = _ONE - exp32(buffer[layer])


@equation
def drained_share(buffer: Array, layer: int) -> float:
    """Of the water that a layer was filled with before `drain_all`."""
    return np.float64(buffer[_SHARE + layer])
