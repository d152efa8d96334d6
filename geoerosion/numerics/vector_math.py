"""exp, log and power as inline polynomials, because the library's versions stop a loop from vectorising.

Relative error is below 1e-13; in the quick ones, which compute in single precision, it is
2e-7 × (1 + the logarithm of the result). NaN and infinity are not handled: callers keep arguments finite.
"""

import math

import numpy as np

from geoerosion.numerics.jit import equation
from geoerosion.numerics.records import Array

_LN2 = math.log(2.0)
_LN2_HIGH = round(_LN2 * 2**32) / 2**32  # short enough that its product with an exponent is exact
_LN2_LOW = _LN2 - _LN2_HIGH
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_ROUNDER_BITS = int(np.float64(_ROUNDER).view(np.int64))
_SQRT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_single, _LN2_SHORT, _ROUNDER_32 = np.float32, round(_LN2 * 2**12) / 2**12, np.float32(1.5 * 2.0**23)
_ROUNDER_32_BITS, _SQRT_HALF_32_BITS = (int(_single(x).view(np.int32)) for x in (_ROUNDER_32, math.sqrt(0.5)))


@equation
def exp(x: float) -> float:
    """e^x, with x held within ±700."""
    x = clip(x, -700.0, 700.0)
    shifted = x * (1.0 / _LN2) + _ROUNDER
    doublings = shifted - _ROUNDER
    r = x - doublings * _LN2_HIGH - doublings * _LN2_LOW
    r2 = r * r
    high = (1 / 40320 + r * (1 / 362880)) + r2 * (1 / 3628800 + r * (1 / 39916800))
    middle = (1 / 24 + r * (1 / 120)) + r2 * (1 / 720 + r * (1 / 5040))
    series = (1.0 + r) + r2 * ((0.5 + r * (1 / 6)) + r2 * (middle + r2 * r2 * high))
    exponent = np.float64(shifted).view(np.int64) - _ROUNDER_BITS
    return series * np.int64((exponent + 1023) << 52).view(np.float64)


@equation
def log(x: float) -> float:
    """Natural logarithm of x ≥ 0. Zero gives about -709."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _SQRT_HALF_BITS) >> 52
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)
    s = (mantissa - 1.0) / (mantissa + 1.0)
    z = s * s
    z2 = z * z
    high = (1 / 9 + z * (1 / 11)) + z2 * (1 / 13 + z * (1 / 15))
    series = (1.0 + z * (1 / 3)) + z2 * ((1 / 5 + z * (1 / 7)) + z2 * high)
    return (np.int64(exponent + _ROUNDER_BITS).view(np.float64) - _ROUNDER) * _LN2 + 2.0 * s * series


@equation
def power(base: float, exponent: float) -> float:
    """base^exponent for base > 0."""
    return exp(exponent * log(base))


@equation
def exp32(x: np.float32) -> np.float32:
    """`quick_exp` for loops that stay in single precision."""
    x = x if x > _single(-80) else _single(-80)
    x = x if x < _single(80) else _single(80)
    shifted = x * _single(1 / _LN2) + _ROUNDER_32
    doublings = shifted - _ROUNDER_32
    r = x - doublings * _single(_LN2_SHORT) - doublings * _single(_LN2 - _LN2_SHORT)
    r2 = r * r
    high = (_single(1 / 24) + r * _single(1 / 120)) + r2 * (_single(1 / 720) + r * _single(1 / 5040))
    series = _single(1) + (r + r2 * ((_single(1 / 2) + r * _single(1 / 6)) + r2 * high))
    return series * np.int32((int(_single(shifted).view(np.int32)) - _ROUNDER_32_BITS + 127) << 23).view(np.float32)


@equation
def log32(x: np.float32) -> np.float32:
    """Likewise."""
    bits = _single(x).view(np.int32)
    exponent = np.int32(np.int32(bits - _SQRT_HALF_32_BITS) >> 23)
    mantissa = np.int32(bits - (exponent << 23)).view(np.float32)
    s = (mantissa - _single(1)) / (mantissa + _single(1))
    z = s * s
    series = s * ((_single(2) + z * _single(2 / 3)) + z * z * (_single(2 / 5) + z * _single(2 / 7)))
    return _single(exponent) * _single(_LN2) + series


@equation
def quick_exp(x: float) -> float:
    """e^x, with x held within ±80."""
    return np.float64(exp32(_single(x)))


@equation
def quick_log(x: float) -> float:
    """Natural logarithm of x from 0 to 1e38. Zero gives about -88."""
    return np.float64(log32(_single(x)))


@equation
def quick_power(base: float, exponent: float) -> float:
    """base^exponent for base from 0 to 1e38."""
    return np.float64(exp32(_single(exponent) * log32(_single(base))))


@equation
def quick_sqrt(x: float) -> float:
    """Square root of x from 0 to 1e38."""
    return np.float64(np.sqrt(_single(x)))


@equation
def clip(x: float, low: float, high: float) -> float:
    """x held within low..high. Unlike min and max, which look out for NaN, each comparison is one instruction."""
    x = x if x > low else low
    return x if x < high else high


@equation
def greatest(values: Array) -> float:
    """numba's own `max` of an array needs to allocate."""
    most = -math.inf
    for value in values:
        most = max(most, value)
    return most
