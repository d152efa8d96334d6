"""Spreads a day's runoff over the days that follow, for basins and gauges where it does not arrive at once."""

import math

import numpy as np

from geoerosion.numerics.records import Array


def lagged(daily: Array, delay_days: float, storage_days: float) -> Array:
    """Series along the first axis, shifted by `delay_days` and passed through a linear store.

    The mean lag is the sum of the two. What is still on its way after the last day is left out.
    """
    if not (delay_days or storage_days):
        return daily
    from scipy import signal  # slow to import

    whole, kept = math.floor(delay_days), storage_days / (1 + storage_days)
    shift = np.append(np.zeros(whole), [whole + 1 - delay_days, delay_days - whole])
    return signal.lfilter(shift * (1 - kept), [1, -kept], daily, axis=0)
