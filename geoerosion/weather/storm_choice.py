"""Chooses the SCS storm type that suits a climate, by likeness to the parts of the USA where each type is mapped."""

import numpy as np

from geoerosion.weather.climate import Climate
from geoerosion.weather.erosivity import DepthRelation, relation_of_storm_type
from geoerosion.weather.storm_types import STORM_TYPES

_DRY_SUMMER_SHARE = 0.35  # of the precipitation, in the six warmest months
_WET_COAST_MM, _HUMID_MM = 1000.0, 800.0
_MILD_WINTER_C = 7.0
# Erosivity against type II's. Type I has half of it.
_GENTLE, _GENTLE_IN_WINTER = 0.6, 0.85


def storm_type_of(climate: Climate, relation: DepthRelation) -> tuple[str, str]:
    """The type's name, and the reason for it."""
    air_c = climate.mean_by_month((climate.tmax_c + climate.tmin_c) / 2)
    precip_mm = climate.mean_by_month(climate.precip_mm)
    ours, of_type_two = (
        one.erosivity(climate.dates, climate.precip_mm).sum()
        for one in (relation, relation_of_storm_type(STORM_TYPES.index("II")))
    )
    dry_summer = precip_mm[np.argsort(air_c)[6:]].sum() < _DRY_SUMMER_SHARE * precip_mm.sum()
    if dry_summer and ours < _GENTLE_IN_WINTER * of_type_two:
        if climate.annual_precipitation_mm > _WET_COAST_MM:
            return "Ia", "a wet climate of long winter rains"
        return "I", "a climate of winter rains"
    if ours < _GENTLE * of_type_two:
        return "I", "a climate of gentle rains"
    if air_c.min() > _MILD_WINTER_C and climate.annual_precipitation_mm > _HUMID_MM:
        return "III", "a humid tropical or subtropical climate"
    return "II", "a climate of thunderstorms"
