"""Snowfall and melt. AnnAGNPS prints no melt equation, so the degree-day factor is WEPS's (H-2)."""

from geoerosion.numerics.jit import equation

SNOW_DEPTH_PER_WATER = 5.0  # settled snow of 200 kg/m³
_MELT_MM_PER_DEGREE_DAY = 4.57


@equation
def snowfall_mm(precipitation_mm: float, mean_air_c: float) -> float:
    """Precipitation is snow on a day whose mean is below freezing (AnnAGNPS 2.1.2)."""
    return precipitation_mm if mean_air_c < 0.0 else 0.0


@equation
def snowmelt_mm(snow_water_mm: float, mean_air_c: float) -> float:
    """A day's melt, at most the pack."""
    return min(snow_water_mm, _MELT_MM_PER_DEGREE_DAY * max(mean_air_c, 0.0))
