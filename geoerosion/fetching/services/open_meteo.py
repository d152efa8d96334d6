"""Open-Meteo's archive of the ERA5 reanalysis, in cells of 0.25°. One request gives a year's days and hours."""

import json
from typing import Any

import pandas as pd

from geoerosion.fetching.area import Place
from geoerosion.fetching.network.web import Web, url_of
from geoerosion.fetching.sources import Service
from geoerosion.fetching.years import is_over, require_whole, span_of

SERVICE = Service(
    "Open-Meteo (ERA5)",
    "Weather data by Open-Meteo.com, from ERA5 of the Copernicus Climate Change Service; CC BY 4.0",
)
TERMS = "Open-Meteo's free service is for non-commercial use only."
# Our column, and the unit that must come
_VARIABLES = {
    "hourly": {"wind_speed_10m": ("wind_m_s", "m/s"), "wind_direction_10m": ("wind_dir_deg", "°")},
    "daily": {
        "precipitation_sum": ("precip_mm", "mm"),
        "temperature_2m_max": ("tmax_c", "°C"),
        "temperature_2m_min": ("tmin_c", "°C"),
        "dew_point_2m_mean": ("dewpoint_c", "°C"),
        "shortwave_radiation_sum": ("solar_mj_m2", "MJ/m²"),
    },
}
_TOLD_APART = ("wind_m_s", "precip_mm", "tmax_c")  # the units that a request can change


def days(web: Web, place: Place, year: int) -> pd.DataFrame:
    return _year(web, place, year, "daily")


def hours(web: Web, place: Place, year: int) -> pd.DataFrame:
    """Wind at 10 m, in local standard time."""
    return _year(web, place, year, "hourly")


def _year(web: Web, place: Place, year: int, step: str) -> pd.DataFrame:
    first, last = span_of(year)
    query = {
        "latitude": f"{place.latitude:.4f}",
        "longitude": f"{place.longitude:.4f}",
        "start_date": first,
        "end_date": last,
        **{name: ",".join(variables) for name, variables in _VARIABLES.items()},
        "models": "era5",  # the default changes model in 2017
        "wind_speed_unit": "ms",
        "timezone": f"Etc/GMT{-place.utc_offset_h:+d}" if place.utc_offset_h else "GMT",  # it has no summer time
    }
    url = url_of("https://archive-api.open-meteo.com/v1/archive", query)
    return web.get(url, lambda body: _table(json.loads(body), step, place, year), final=is_over(year))


def _table(reply: Any, step: str, place: Place, year: int) -> pd.DataFrame:
    columns = {}
    for name, (column, unit) in _VARIABLES[step].items():
        if column in _TOLD_APART and (stated := reply[f"{step}_units"][name]) != unit:
            raise ValueError(f"{name} is in {stated}")
        columns[column] = reply[step][name]
    table = require_whole(pd.DataFrame(columns, pd.DatetimeIndex(reply[step]["time"]), dtype=float), year)
    shift_h = round(place.utc_offset_h - reply["utc_offset_seconds"] / 3600) if step == "hourly" else 0
    return table.set_axis(table.index + pd.Timedelta(hours=shift_h))
