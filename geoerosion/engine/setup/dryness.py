"""How dry the climate is, and how deep that sends the roots of grass and trees."""

import numpy as np

from geoerosion.engine.setup.water_rules import is_standard
from geoerosion.inputs.loading import Inputs
from geoerosion.land.soil import Soil
from geoerosion.land.state import NO_CROP, Unit
from geoerosion.numerics.records import Table
from geoerosion.numerics.units import MJ_M2_DAY_PER_W_M2
from geoerosion.weather.climate import Climate
from geoerosion.weather.dates import day_of_year, month_index
from geoerosion.weather.radiation import sun

_ARID, _SEMI_ARID = 0.2, 0.5  # the upper bounds of UNEP's classes (recalled)
_MM_PER_MJ_M2 = 0.408
# What weathered rock holds for plants, by volume: about 0.05 to 0.15 (Graham and others 1997; recalled)
_ROCK_MOISTURE = 0.1


def aridity_index(climate: Climate, latitude_deg: float) -> float | None:
    """Precipitation / potential evapotranspiration by Hargreaves (FAO-56, equation 52, recalled).

    Each month counts alike. A record that lacks one tells only of a season, and gives None.
    """
    if len(np.unique(month_index(climate.dates))) < 12:
        return None
    sun_mm = sun(day_of_year(climate.dates), latitude_deg, 0).extraterrestrial_w_m2 * MJ_M2_DAY_PER_W_M2 * _MM_PER_MJ_M2
    air_c, range_c = (climate.tmax_c + climate.tmin_c) / 2, climate.tmax_c - climate.tmin_c
    demand_mm = climate.mean_by_month(0.0023 * np.maximum(air_c + 17.8, 0) * np.sqrt(range_c) * sun_mm).sum()
    return float(climate.mean_by_month(climate.precip_mm).sum() / demand_mm) if demand_mm > 0 else None


def dryness(inputs: Inputs) -> float:
    """From 0 where the climate is wetter than semi-arid to 1 where it is arid. Only the standard balance heeds it."""
    index = aridity_index(inputs.weather.climate, inputs.basin.centre_deg()[1]) if is_standard(inputs.project) else None
    return 0.0 if index is None else float(np.interp(index, [_ARID, _SEMI_ARID], [1, 0]))


def with_deep_roots(inputs: Inputs, units: Table[Unit]) -> Table[Soil]:
    """The units' soils. In a dry climate, lasting plants also draw on the weathered rock within reach below them.

    That water is added to the lower layer, as the depth of soil that would hold it.
    """
    soils, crop = inputs.soils.copy(), units["established_crop"]
    lasting = (crop != NO_CROP) & ~units["tilled"] & ~units["prescribed"] & ~soils["impervious"]
    below_mm = 1000 * inputs.catalogue.toolshed.crops["max_root_depth_m"][crop] - soils["thickness_mm"].sum(axis=1)
    held_mm = dryness(inputs) * _ROCK_MOISTURE * np.maximum(below_mm, 0) * lasting
    if held_mm.any():
        soils["thickness_mm"][:, 1] += held_mm / (soils["field_capacity"] - soils["wilting_point"])[:, 1]
        inputs.warn(
            f"The climate is dry, so grass and trees root below the soil, where they find up to {held_mm.max():.0f} mm "
            "more water. Give a soil an impervious_depth_mm if roots cannot pass its bottom."
        )
    return soils
