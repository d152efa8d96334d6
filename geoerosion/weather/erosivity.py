"""The erosivity of a day's rain from its depth: EI30 = a·P^b, in MJ·mm/(ha·h), with `a` by calendar month."""

from typing import NamedTuple

import numpy as np

from geoerosion.numerics.records import Array
from geoerosion.numerics.units import DAYS_PER_YEAR, EI_SI_PER_US, MM_PER_INCH
from geoerosion.weather.climate import Climate
from geoerosion.weather.dates import month_index
from geoerosion.weather.hyetograph import decaying_energy_mj_ha_mm
from geoerosion.weather.precipitation import design_rain_mm

# AnnAGNPS Table 6-3, in the order of STORM_TYPES
_EI_COEFFICIENT = np.array([15.03, 12.98, 17.90, 8.00, 9.41, 20.99, 21.84, 22.87, 23.96])
_EI_EXPONENT = np.array([0.5780, 0.7488, 0.4134, 0.2788, 1.1401, 0.2904, 0.2631, 0.2365, 0.2118])
_EI_OF_AN_INCH = EI_SI_PER_US * _EI_COEFFICIENT / 24**_EI_EXPONENT
_EI_POWER = 2.119 * 24**0.0086

# Richardson, Foster and Wright (1983), for the warm season of the eastern USA (recalled)
_WARM_COEFFICIENT, _DEPTH_POWER = 0.41, 1.81
WARM_SEASON_TMAX_C = 30.0  # fitted; docs/erosivity.md
_GROWTH_PER_C = 0.07  # of the vapour that air can hold (Clausius and Clapeyron)
_HOTTEST_TMAX_C = 32.0  # hotter seasons are drier, and their storms no more intense
_INTENSITY_POWER = 0.7  # of I30 on depth; with the energy's 1.1 it makes up Richardson's power
_GENTLEST_HALF_HOUR_SHARE = 0.115  # of a day's rain, in SCS type Ia (recalled)
_EROSIVE_RAIN_MM = 12.7
_LEAST_MEASURED_STORMS = 20


class DepthRelation(NamedTuple):
    """EI30 = coefficient × (rain in mm)^power."""

    coefficients: Array  # by calendar month
    power: float

    def erosivity(self, dates: Array, rain_mm: Array | float) -> Array:
        return self.coefficients[month_index(dates)] * rain_mm**self.power

    def times(self, factor: Array | float) -> "DepthRelation":
        return self._replace(coefficients=self.coefficients * factor)


def storm_erosivity(depth_mm: Array, storm_type: int) -> Array:
    """EI of 24-hour storms (AnnAGNPS 6-1, which takes inches)."""
    return _EI_OF_AN_INCH[storm_type] * (depth_mm / MM_PER_INCH) ** _EI_POWER


def wetter_by(precipitation_factor: Array, power: float = _EI_POWER) -> Array:
    """The factor on EI where every storm is that much deeper. `power` is that of the weather's relation."""
    return precipitation_factor**power


def falls_as_rain(tmax_c: Array, tmin_c: Array) -> Array:
    """As the land parts rain from snow."""
    return tmax_c + tmin_c >= 0


def relation_of_storm_type(storm_type: int) -> DepthRelation:
    """Every day's rain has the shape of that design storm."""
    return DepthRelation(storm_erosivity(np.ones(12), storm_type), _EI_POWER)


def relation_of_season(climate: Climate, warming_c: float = 0.0) -> DepthRelation:
    """Richardson's relation, whose coefficient follows the month's normal warmth instead of two fixed seasons."""
    tmax_c = np.minimum(climate.mean_by_month(climate.tmax_c) + warming_c, _HOTTEST_TMAX_C)
    return DepthRelation(_WARM_COEFFICIENT * np.exp(_GROWTH_PER_C * (tmax_c - WARM_SEASON_TMAX_C)), _DEPTH_POWER)


def warmer_by(relation: DepthRelation, climate: Climate, warming_c: float) -> Array:
    """By month, the factor on the EI of a given depth in a warmer climate. A design storm keeps its shape."""
    if relation.power == _EI_POWER:
        return np.ones(12)
    return relation_of_season(climate, warming_c).coefficients / relation_of_season(climate).coefficients


def relation_of_intensities(climate: Climate, peak_30min_mm_h: Array) -> DepthRelation:
    """From each month's mean greatest 30-minute intensity, which its heaviest day is taken to bring.

    A station's intensities are often borrowed from a distant gauge, so this and the season's relation count equally.
    """
    wet = climate.precip_mm > 0
    if not wet.any():
        return relation_of_season(climate)
    dates, depth_mm = climate.dates[wet], climate.precip_mm[wet]
    month, scaled = month_index(dates), depth_mm**_INTENSITY_POWER
    months, firsts = np.unique(dates.astype("datetime64[M]"), return_index=True)
    heaviest = _ratio_by_month(months, np.maximum.reduceat(scaled, firsts), np.ones(len(months)))
    half_hour_share = np.clip(
        peak_30min_mm_h[month] / 2 * scaled / heaviest[month] / depth_mm, _GENTLEST_HALF_HOUR_SHARE, 0.95
    )
    # Intensity decays exponentially from this peak, as in EPIC.
    peak_mm_h = -2 * depth_mm * np.log1p(-half_hour_share)
    erosivity = depth_mm * decaying_energy_mj_ha_mm(peak_mm_h, 0.0) * 2 * half_hour_share * depth_mm
    seasonal = relation_of_season(climate)
    own = _ratio_by_month(dates, erosivity, depth_mm**_DEPTH_POWER)
    return DepthRelation(np.where(own > 0, (own + seasonal.coefficients) / 2, seasonal.coefficients), _DEPTH_POWER)


def relation_of_measurements(climate: Climate) -> DepthRelation | None:
    """The season's relation, scaled to give the record's own EI30; None if too few storms have one."""
    known = np.isfinite(climate.ei30) & falls_as_rain(climate.tmax_c, climate.tmin_c)
    dates, depth_mm, measured = climate.dates[known], climate.precip_mm[known], climate.ei30[known]
    if (depth_mm >= _EROSIVE_RAIN_MM).sum() < _LEAST_MEASURED_STORMS or not measured.any():
        return None
    seasonal = relation_of_season(climate)
    own, estimated = (
        np.bincount(month_index(dates), values, 12) for values in (measured, seasonal.erosivity(dates, depth_mm))
    )
    # A month of few storms leans on the whole year.
    factor = (own + own.mean()) / (estimated + estimated.mean())
    return seasonal.times(factor * own.sum() / (factor @ estimated))


def daily_erosivity(relation: DepthRelation, dates: Array, precip_mm: Array, ei30: Array, is_rain: Array) -> Array:
    """A day's own `ei30` where it is not NaN, or else the relation's. Snow has none."""
    return np.where(np.isnan(ei30), relation.erosivity(dates, precip_mm), ei30) * is_rain


def record_erosivity(relation: DepthRelation, climate: Climate) -> Array:
    """EI30 of every day of the long-term record."""
    is_rain = falls_as_rain(climate.tmax_c, climate.tmin_c)
    return daily_erosivity(relation, climate.dates, climate.precip_mm, climate.ei30, is_rain)


def annual_erosivity(erosivity: Array) -> float:
    """R, MJ·mm/(ha·h·yr), from a record's daily EI30."""
    return float(erosivity.mean() * DAYS_PER_YEAR)


def ten_year_erosivity(erosivity: Array, power: float) -> float:
    """EI30 of the 10-year storm. Gumbel's distribution suits depths, so it is fitted to the root that is like one."""
    return float(design_rain_mm(erosivity ** (1 / power), 10) ** power)


def _ratio_by_month(dates: Array, above: Array, below: Array) -> Array:
    """The ratio of two sums in each calendar month; 0 in a month without dates."""
    sum_above, sum_below = (np.bincount(month_index(dates), values, 12) for values in (above, below))
    return np.divide(sum_above, sum_below, out=np.zeros(12), where=sum_below > 0)
