"""A made-up Earth for the mirror to serve. All is a formula of place or time, so tests know the right answers."""

import functools
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy import signal


class Station(NamedTuple):
    id: str
    longitude: float
    latitude: float
    name: str
    years: range = range(1991, 2100)
    elevation_m: float = 300.0


KANSAS, PAMPAS = (-97.15, 39.22), (-62.41, -33.61)
STATIONS = (
    Station("USW00099901", -97.05, 39.28, "MADE-UP AIRPORT"),
    Station("USC00099902", -97.16, 39.21, "CLOSED GAUGE", range(1950, 1970)),
)
WIND_BIAS, RAIN_POWER = 0.8, 0.75  # how the reanalysis errs


def height_m(longitude, latitude):
    """Round hills 0.01° apart, so that little land drains onto any field. It is unbroken at 180°."""
    east, north = 2 * np.pi * longitude / 0.012, 2 * np.pi * latitude / 0.01
    return 300 + 6 * np.sin(east) + 5 * np.sin(north) + 1.5 * np.sin(east + north)


def parcel(longitude, latitude):
    """0 to 3, in squares of 0.005°."""
    return (np.floor(longitude / 0.005) % 2 + 2 * (np.floor(latitude / 0.005) % 2)).astype(int)


def cover(longitude, latitude):
    return np.array([40, 40, 40, 30], np.uint8)[parcel(longitude, latitude)]


def crop(longitude, latitude, year):
    """By parcel: corn and soybean; wheat, sorghum and fallow; corn alone; and grass. One pixel in 20 is wrong."""
    codes = np.array([(1, 5)[year % 2], (24, 4, 61)[year % 3], 1, 176], np.uint8)[parcel(longitude, latitude)]
    random = np.random.default_rng(year)
    return np.where(random.random(codes.shape) < 0.05, random.choice([1, 5, 36, 121, 141], codes.shape), codes)


def is_sandy(latitude):
    return np.floor(latitude / 0.02) % 2 == 0


def soil(name, layer, longitude, latitude):
    """In SoilGrids' units: bands of sandy loam and of silty clay loam, with more clay in each lower layer."""
    sandy, heavy = {
        "sand": (650 - 10 * layer, 150 - 10 * layer),
        "silt": (230, 550),
        "clay": (120 + 10 * layer, 300 + 10 * layer),
        "soc": (100 - 15 * layer, 200 - 30 * layer),
        "bdod": (145, 130),
        "cfvo": (0, 20),
        "cec": (90, 240),
    }[name]
    return np.where(is_sandy(latitude + 0 * longitude), sandy, heavy).astype(np.int16)


@functools.cache
def days(year, southern=False):
    dates, random = pd.date_range(f"{year}-01-01", f"{year}-12-31"), np.random.default_rng(year)
    summer = np.cos(2 * np.pi * (dates.day_of_year.to_numpy() - 200) / 365) * (-1 if southern else 1)
    mean_c = 14 + 11 * summer + random.normal(0, 3, len(dates))
    rain_mm = (random.random(len(dates)) < 0.22 + 0.06 * summer) * random.gamma(0.8, 12 + 3 * summer)
    columns = {"precip_mm": rain_mm, "tmax_c": mean_c + 6, "tmin_c": mean_c - 6, "dewpoint_c": mean_c - 7}
    return pd.DataFrame(columns | {"solar_mj_m2": 16 + 8 * summer}, dates).round(1)


def modelled_days(year, southern=False):
    """Milder storms, more drizzle, and 2 °C too warm."""
    table = days(year, southern).copy()
    table["precip_mm"] = 1.5 * table["precip_mm"] ** RAIN_POWER + 0.2 * (table.index.day % 3 == 0)
    table[["tmax_c", "tmin_c"]] += 2
    return table.round(2)


@functools.cache
def _hours(year):
    times, random = pd.date_range(f"{year}-01-01", f"{year}-12-31 23:00", freq="h"), np.random.default_rng(year)
    east, north = signal.lfilter([0.31], [1, -0.95], random.normal(0, 3.9, (2, len(times))))
    speed = np.hypot(east, north) * (1 + 0.25 * np.cos(2 * np.pi * (times.hour.to_numpy() - 15) / 24))
    direction = np.degrees(np.arctan2(east, north)).round(-1) % 360
    return pd.DataFrame({"wind_m_s": speed.round(1), "wind_dir_deg": np.where(direction, direction, 360)}, times)


def hours(first, last, shift_h=0):
    """The true wind of those days, by a clock that is `shift_h` ahead of local time. It peaks at 15 h, local time."""
    first, last = pd.Timestamp(first), pd.Timestamp(last)
    table = pd.concat([_hours(year) for year in range(first.year - 1, last.year + 2)])
    return table.shift(shift_h, freq="h")[first : last + pd.Timedelta(hours=23)]


def modelled_hours(first, last, shift_h=0):
    table = hours(first, last, shift_h)
    return table.assign(wind_m_s=(WIND_BIAS * table["wind_m_s"]).round(2))


def fields(place):
    """The four parcels that meet at KANSAS or PAMPAS, less a headland, in the order of their numbers."""
    names, shapes = {}, {}
    for north in (0, 1):
        for east in (0, 1):
            west, south = place[0] + 0.005 * (east - 1), place[1] + 0.005 * (north - 1)
            number = int(parcel(west + 0.0025, south + 0.0025))
            shapes[number] = shapely.box(west + 0.0003, south + 0.0003, west + 0.0047, south + 0.0047)
            names[number] = f"{('south', 'north')[north]}-{('west', 'east')[east]}"
    columns = {"name": [names[number] for number in range(4)], "owner": "Müller"}
    return gpd.GeoDataFrame(columns, geometry=[shapes[number] for number in range(4)], crs=4326)
