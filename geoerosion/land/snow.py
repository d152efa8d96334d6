"""The snowpack: fall, settling, drift and melt."""

import math

from geoerosion.land.state import Water
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation
from geoerosion.numerics.units import SECONDS_PER_DAY

_MELT_MM_PER_DEGREE_DAY = 4.57  # AnnAGNPS prints no melt equation; this is the factor of WEPS H-2
_FRESH_DENSITY, _SETTLED_DENSITY = 0.1, 0.35  # relative to water
_SETTLING_DAYS = 15.0
_DRIFT_FETCH_M = 400.0


@equation
def snowmelt_mm(snow_water_mm: float, mean_air_c: float) -> float:
    """A day's melt, at most the pack."""
    return min(snow_water_mm, _MELT_MM_PER_DEGREE_DAY * max(mean_air_c, 0.0))


@equation
def drift_mm(wind_m_s: float, mean_air_c: float) -> float:
    """Dry snow that a day's wind at 10 m can clear from a field, as water (recalled).

    The threshold is that of Li and Pomeroy (1997), and the transport that of Pomeroy and Gray (1995).
    """
    if wind_m_s <= 9.43 + 0.18 * mean_air_c + 0.0033 * mean_air_c**2:
        return 0.0
    return 2.2e-6 * wind_m_s**4.04 * SECONDS_PER_DAY / _DRIFT_FETCH_M


@equation
def take_snow(water: Water, wanted_mm: float) -> float:
    """Remove up to `wanted_mm` of water from the pack, and return what was removed."""
    taken_mm = min(wanted_mm, water.snow_water_mm)
    if taken_mm > 0.0:
        water.snow_depth_mm *= 1.0 - taken_mm / water.snow_water_mm
        water.snow_water_mm -= taken_mm
    return taken_mm


@equation
def step_snow(
    water: Water, today: Surface, tmax_c: float, tmin_c: float, wind_m_s: float, holding_mm: float, melt_factor: float
) -> None:
    """Split the day's precipitation, then drift and melt. Stubble and ridges hold snow to `holding_mm`."""
    mean_air_c = 0.5 * (tmax_c + tmin_c)
    snow_mm = today.precipitation_mm if mean_air_c < 0.0 else 0.0
    today.rain_mm = today.precipitation_mm - snow_mm
    if snow_mm + water.snow_water_mm + water.drifted_mm <= 0.0:
        return
    settled_mm = water.snow_water_mm / _SETTLED_DENSITY
    water.snow_depth_mm = settled_mm + (water.snow_depth_mm - settled_mm) * math.exp(-1.0 / _SETTLING_DAYS)
    water.snow_water_mm += snow_mm
    water.snow_depth_mm += snow_mm / _FRESH_DENSITY
    if tmax_c < 0.0 and water.snow_depth_mm > holding_mm:
        loose_mm = water.snow_water_mm * (1.0 - holding_mm / water.snow_depth_mm)
        water.drifted_mm += take_snow(water, min(loose_mm, drift_mm(wind_m_s, mean_air_c)))
    melt_mm = snowmelt_mm(water.snow_water_mm + water.drifted_mm, mean_air_c * melt_factor)
    from_drifts_mm = min(water.drifted_mm, max(0.0, melt_mm - water.snow_water_mm))
    water.drifted_mm -= from_drifts_mm
    today.snowmelt_mm = from_drifts_mm + take_snow(water, melt_mm)
