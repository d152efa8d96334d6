"""Which parameters the spread of an ensemble comes from."""

import numpy as np
import pandas as pd
from scipy import stats

from geoerosion.inputs.loading import Inputs

REST = "the rest"
_LEAST_FREEDOM = 5


def weather_indices(inputs: Inputs) -> dict[str, float]:
    """How wet, stormy and windy a member's draw of the weather was, before any factor on it."""
    weather, settings = inputs.weather, inputs.project.weather
    rain_mm = weather.forcing["precipitation_mm"][weather.warmup_days :, 0] / settings.precipitation_factor
    indices = {"rain": float(rain_mm.mean()), "storms": float(np.mean(rain_mm**3))}
    if weather.wind:
        indices["wind"] = float(np.mean((weather.wind.speed_m_s / settings.wind_speed_factor) ** 8))
    return indices


def sensitivity(parameters: pd.DataFrame, figures: pd.DataFrame, weather: pd.DataFrame) -> pd.DataFrame:
    """Regression on ranks. A share is a squared coefficient, less what chance alone would give.

    The `weather` indices only soak up noise, which a few dozen members would otherwise mistake for effects.
    """
    count, ample = parameters.shape[1], len(figures) - parameters.shape[1] - weather.shape[1] > _LEAST_FREEDOM
    causes = pd.concat([parameters, weather] if ample else [parameters], axis=1).rank().to_numpy(float)
    causes = (causes - causes.mean(axis=0)) / np.maximum(causes.std(axis=0), 1e-9)
    rows, freedom, inverse = [], len(causes) - causes.shape[1] - 1, np.linalg.pinv(causes.T @ causes)
    for figure, values in figures.items():
        if values.isna().any() or values.nunique() < 2:
            continue
        effect = stats.zscore(values.rank().to_numpy())
        fit = inverse @ causes.T @ effect
        noise = max(float(np.sum((effect - causes @ fit) ** 2)) / freedom, 1e-30)
        coefficients, variances = fit[:count], noise * np.diag(inverse)[:count]
        shares = np.maximum(coefficients**2 - variances, 0)
        shares /= max(shares.sum(), 1)
        chances = 2 * stats.t.sf(np.abs(coefficients) / np.sqrt(variances), freedom)
        rows += [(figure, *row) for row in zip(parameters, shares, coefficients, chances, strict=True)]
        rows.append((figure, REST, max(0.0, 1 - shares.sum()), np.nan, np.nan))
    return pd.DataFrame(rows, columns=["figure", "cause", "share_of_variance", "rank_coefficient", "p_value"])
