"""The snowpack: fall, settling, drift and melt."""

import math

from geoerosion.land.state import Unit, Water
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation
from geoerosion.numerics.units import SECONDS_PER_DAY
from geoerosion.numerics.vector_math import clip
from geoerosion.weather.daily import Forcing

_FRESH_DENSITY, _SETTLED_DENSITY = 0.1, 0.35  # relative to water
_SETTLING_DAYS = 15.0
_DRIFT_FETCH_M = 400.0


@equation
def snow_share(mean_air_c: float, thaw_c: float, sleet_span_c: float) -> float:
    """Share of a day's precipitation that is snow. With no span, it is AnnAGNPS's rule (2.1.2)."""
    return clip(0.5 + (thaw_c - mean_air_c) / sleet_span_c, 0.0, 1.0) if sleet_span_c else 1.0 * (mean_air_c < thaw_c)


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
def step_snow(unit: Unit, water: Water, today: Surface, forcing: Forcing, holding_mm: float) -> None:
    """Split the day's precipitation, then drift and melt. Stubble and ridges hold snow to `holding_mm`."""
    mean_air_c = 0.5 * (forcing.tmax_c + forcing.tmin_c)
    snow_mm = today.precipitation_mm * snow_share(mean_air_c, unit.thaw_c, unit.sleet_span_c)
    today.rain_mm = today.precipitation_mm - snow_mm
    if snow_mm + water.snow_water_mm + water.drifted_mm <= 0.0:
        return
    settled_mm = water.snow_water_mm / _SETTLED_DENSITY
    water.snow_depth_mm = settled_mm + (water.snow_depth_mm - settled_mm) * math.exp(-1.0 / _SETTLING_DAYS)
    water.snow_water_mm += snow_mm
    water.snow_depth_mm += snow_mm / _FRESH_DENSITY
    if forcing.tmax_c < 0.0 and water.snow_depth_mm > holding_mm:
        loose_mm = water.snow_water_mm * (1.0 - holding_mm / water.snow_depth_mm)
        water.drifted_mm += take_snow(water, min(loose_mm, drift_mm(forcing.wind_m_s, mean_air_c)))
    melt_mm = min(water.snow_water_mm + water.drifted_mm, unit.melt_mm_c_day * max(mean_air_c - unit.thaw_c, 0.0))
    from_drifts_mm = min(water.drifted_mm, max(0.0, melt_mm - water.snow_water_mm))
    water.drifted_mm -= from_drifts_mm
    today.snowmelt_mm = from_drifts_mm + take_snow(water, melt_mm)
