"""How well a simulated series matches a measured one."""

import math

import numpy as np

from geoerosion.numerics.records import Array

# Moriasi et al. (2007), for monthly values; daily ones score lower
_RATINGS = ("very good", "good", "satisfactory", "unsatisfactory")
_LEAST_NSE = (0.75, 0.65, 0.50)
MOST_BIAS_PCT = {"flow": (10, 15, 25), "sediment": (15, 30, 55)}
_WEIGHTS = {"flow": 1.0, "sediment": 0.5}  # sediment is measured less well, and follows the flow
_COST_OF_BIAS = 0.25  # in NSE, at the limit of "satisfactory"


def nse(simulated: Array, observed: Array) -> float:
    """Nash and Sutcliffe (1970): 1 is perfect, and 0 is no better than the mean."""
    return float(1 - np.mean((simulated - observed) ** 2) / observed.var()) if np.ptp(observed) else math.nan


def kge(simulated: Array, observed: Array) -> float:
    """Gupta et al. (2009): 1 less the distance of correlation, spread and mean from those of a perfect match."""
    if not (np.ptp(observed) and np.ptp(simulated)):
        return math.nan
    ratios = (
        np.corrcoef(simulated, observed)[0, 1],
        simulated.std() / observed.std(),
        simulated.mean() / observed.mean(),
    )
    return 1 - math.dist(ratios, (1, 1, 1))


def bias_pct(simulated: Array, observed: Array) -> float:
    """Positive if the model is too high, which is the opposite of Moriasi's PBIAS."""
    return float(100 * (simulated.sum() / observed.sum() - 1)) if observed.any() else math.nan


def scores_of(variable: str, simulated: Array, observed: Array) -> dict[str, float | str]:
    efficiency, bias = nse(simulated, observed), bias_pct(simulated, observed)
    return {
        "observations": len(observed),
        "nse": efficiency,
        "kge": kge(simulated, observed),
        "bias_pct": bias,
        "nse_rating": "" if math.isnan(efficiency) else _RATINGS[sum(efficiency <= least for least in _LEAST_NSE)],
        "bias_rating": "" if math.isnan(bias) else _RATINGS[sum(abs(bias) >= most for most in MOST_BIAS_PCT[variable])],
    }


def residuals(variable: str, simulated: Array, observed: Array) -> Array:
    """Their squares add up to the variable's share of the misfit: 1 − NSE, and a penalty on the bias.

    NSE is the mean of that of the values and that of their logarithms, or for sediment, which is
    often zero, their roots. The first alone would trade the baseflow for a peak.
    """
    pair = np.maximum([simulated, observed], 0)
    pairs = (pair, np.log(pair + observed.mean() / 100) if variable == "flow" else np.sqrt(pair))
    errors = [(ours - theirs) / math.sqrt(len(pairs) * theirs.var() * len(theirs)) for ours, theirs in pairs]
    penalty = math.sqrt(_COST_OF_BIAS) * bias_pct(simulated, observed) / MOST_BIAS_PCT[variable][-1]
    return math.sqrt(_WEIGHTS[variable]) * np.concatenate([*errors, [penalty]])
