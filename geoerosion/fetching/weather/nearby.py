"""Finds the stations near a place."""

from typing import Any

import numpy as np
import pandas as pd
import pyproj

from geoerosion.fetching.area import Place

_KM_PER_M_OF_HEIGHT = 0.05  # 200 m higher or lower counts as 10 km further away
NOTABLE_HEIGHT_M = 300


def within(stations: pd.DataFrame, place: Place, radius_km: float) -> pd.DataFrame:
    """With their `distance_km`."""
    near = stations[(stations["latitude"] - place.latitude).abs() < radius_km / 110]
    here = (np.full(len(near), place.longitude), np.full(len(near), place.latitude))
    metres = pyproj.Geod(ellps="WGS84").inv(*here, near["longitude"].to_numpy(), near["latitude"].to_numpy())[2]
    return near.assign(distance_km=metres / 1000)[metres <= 1000 * radius_km]


def ranked(stations: pd.DataFrame, place: Place) -> pd.DataFrame:
    """The most like the place first, with their height above it as `rise_m`; 0 if that is unknown."""
    rise_m = (stations["elevation_m"].where(stations["elevation_m"].between(-500, 9000)) - place.elevation_m).fillna(0)
    order = np.argsort((stations["distance_km"] + _KM_PER_M_OF_HEIGHT * rise_m.abs()).to_numpy(), kind="stable")
    return stations.assign(rise_m=rise_m).iloc[order]


def described(station: Any) -> str:
    name = f" ({station.name})" if isinstance(station.name, str) else ""
    return f"station {station.Index}{name}, {station.distance_km:.0f} km away"


def doubts(station: Any, far_km: float) -> list[str]:
    """What sets a station apart from the fields."""
    apart = [f"{station.distance_km:.0f} km from"] if station.distance_km > far_km else []
    if abs(station.rise_m) > NOTABLE_HEIGHT_M:
        apart.append(f"{abs(station.rise_m):.0f} m {'above' if station.rise_m > 0 else 'below'}")
    return [f"The station lies {' and '.join(apart)} the fields, whose weather may differ."] if apart else []
