"""Corrects a reanalysis to a station by mapping its quantiles, which mends the strong winds and heavy rains too."""

import numpy as np
import pandas as pd

from geoerosion.numerics.records import Array

_LEAST_PAIRS = 360  # for a season to have a mapping of its own
_TAIL_VALUES = 10
_THRESHOLD_M_S = 8.0


def corrected(modelled: pd.Series, measured: pd.Series) -> pd.Series:
    """The modelled values, with the distribution that the measured ones have in each season where both exist."""
    values, truth = modelled.to_numpy(), measured.reindex(modelled.index).to_numpy()
    paired, season = np.isfinite(values) & np.isfinite(truth), modelled.index.month.to_numpy() % 12 // 3
    mapped = np.empty(len(values))
    for number in range(4):
        own = season == number
        fitted = paired & own if (paired & own).sum() >= _LEAST_PAIRS else paired
        mapped[own] = _mapped(values[own], np.sort(values[fitted]), np.sort(truth[fitted]))
    return pd.Series(mapped, modelled.index)


def _mapped(values: Array, modelled: Array, measured: Array) -> Array:
    """The few largest values are one storm's chance, so from there up one ratio holds."""
    tail = min(_TAIL_VALUES, len(modelled))
    levels, level = np.unique(modelled, return_inverse=True)
    matches = np.bincount(level, measured) / np.bincount(level)
    ratio = measured[-tail:].sum() / modelled[-tail:].sum() if modelled[-1] > 0 else 1.0
    beyond = values >= modelled[-tail] if modelled[-tail] > 0 else values > modelled[-1]
    return np.where(values == 0, 0, np.where(beyond, values * ratio, np.interp(values, levels, matches)))


def erosive_power(speed_m_s: pd.Series) -> float:
    """The mean of u²(u − 8 m/s) above that speed, to which the transport of sand is about proportional."""
    return float((speed_m_s**2 * (speed_m_s - _THRESHOLD_M_S).clip(lower=0)).mean())


def power_shares(modelled: pd.Series, measured: pd.Series) -> tuple[float, float] | None:
    """The reanalysis's erosive power as a share of the station's, before and after the correction.

    Each half of the record is corrected by the other: alternate years, or in a single year alternate fortnights.
    """
    pairs = pd.DataFrame({"modelled": modelled, "measured": measured}).dropna()
    odd = pairs.index.year % 2 == 1
    if not 0.25 < odd.mean() < 0.75:
        odd = pairs.index.day_of_year // 14 % 2 == 1
    if odd.all() or not odd.any() or not (power := erosive_power(pairs["measured"])) > 0:
        return None
    halves = [corrected(pairs["modelled"], pairs["measured"][~half])[half] for half in (odd, ~odd)]
    return erosive_power(pairs["modelled"]) / power, erosive_power(pd.concat(halves)) / power
