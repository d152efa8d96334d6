"""One design storm, on the land as the weather before it has left it."""

import dataclasses
import datetime

import numpy as np

from geoerosion.engine.simulation import Simulation
from geoerosion.inputs.loading import Inputs
from geoerosion.weather.dates import month_index

# Soil water from wilting point to field capacity, which gives CN1, CN2 and CN3
MOISTURES = {"dry": 0.0, "average": 0.5, "wet": 1.0, "simulated": None}
_LEAST_AIR_C = 5.0


def typical_storm_date(inputs: Inputs) -> datetime.date:
    """The first day of the period nearest the middle of the month whose rain is the most erosive."""
    dates, erosivity = inputs.weather.dates, inputs.weather.forcing["erosivity"][:, 0]
    period, month = dates[inputs.weather.warmup_days :], month_index(dates)
    erosive = np.bincount(month, erosivity, 12) / np.maximum(np.bincount(month, minlength=12), 1)
    in_month = period[month_index(period) == max(np.unique(month_index(period)), key=lambda index: erosive[index])]
    return in_month[min(14, int((in_month - in_month[0] < np.timedelta64(31, "D")).sum()) - 1)].item()


def with_storm(inputs: Inputs, date: datetime.date, rain_mm: float) -> Inputs:
    """Everything before the date becomes warm-up, and on it rain falls at every station."""
    weather = inputs.until(date, "date").weather
    forcing = weather.forcing.copy()
    forcing["precipitation_mm"][-1] = rain_mm
    forcing["erosivity"][-1] = [relation.erosivity(weather.dates[-1], rain_mm) for relation in weather.depth_relations]
    for name in ("tmax_c", "tmin_c"):
        forcing[name][-1] = np.maximum(forcing[name][-1], _LEAST_AIR_C)
    return dataclasses.replace(
        inputs, weather=dataclasses.replace(weather, forcing=forcing, warmup_days=len(forcing) - 1)
    )


def set_moisture(simulation: Simulation, moisture: str) -> None:
    """All but the simulated moisture also clear away snow and frost."""
    if (filled := MOISTURES[moisture]) is not None:
        soils, water = simulation.model.land.soils, simulation.land.columns.water
        water["soil_mm"] = filled * (soils["field_capacity"] - soils["wilting_point"]) * soils["thickness_mm"]
        for name in ("snow_water_mm", "snow_depth_mm", "drifted_mm", "frost_depth_mm", "thaw_depth_mm"):
            water[name] = 0
        # A design storm has the handbook's curve numbers, without the standard balance's allowances for daily rain.
        for name in ("wettest_curve_at", "kept_runoff_share"):
            simulation.model.land.units[name] = 1
