"""Which station's rows are read, and whether it is near the basin."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from gis_io.errors import Report, listed
from gis_io.tables import Sheet
from gis_io.weather.headers import DATE_PARTS
from gis_io.weather.records import Layout

FAR_KM = 200
_EARTH_RADIUS_KM = 6371
_MOST_STATIONS = 200
_LIKE_A_STATION = re.compile("station|stn|site|gauge|gage|location|place|name|logger|estac|standort|(^|_)id$")
_DEGREES = r"(-?\d{1,3}[.,]\d+)"
_STATED_PLACE = (
    re.compile(rf"\blat(?:itude)?[\s:;=,]+{_DEGREES}[^\d-]{{1,40}}?lon(?:g|gitude)?[\s:;=,]+{_DEGREES}", re.I),
    re.compile(r"^location,G,(-?\d+\.\d+),(-?\d+\.\d+)", re.M),
)


def distance_km(longitude: ArrayLike, latitude: ArrayLike, site_deg: tuple[float, float]) -> NDArray[np.float64]:
    east, north, site_north = (
        np.radians(np.subtract(longitude, site_deg[0])),
        np.radians(latitude),
        np.radians(site_deg[1]),
    )
    cosine = np.sin(north) * np.sin(site_north) + np.cos(north) * np.cos(site_north) * np.cos(east)
    return _EARTH_RADIUS_KM * np.arccos(np.clip(cosine, -1, 1))


def check_place(path: Path, longitude: float, latitude: float, layout: Layout, report: Report) -> None:
    """Alert if the place that a file states is far from the basin."""
    if layout.site_deg is None or not (abs(latitude) <= 90 and abs(longitude) <= 360):
        return
    if (away_km := float(distance_km(longitude, latitude, layout.site_deg))) > FAR_KM:
        report.alert(
            f"{path.name} is for latitude {latitude:.2f}, longitude {longitude:.2f}, which is {away_km:,.0f} km from "
            f"the basin at {layout.site_deg[1]:.2f}, {layout.site_deg[0]:.2f}. Check their signs and their order."
        )


def check_place_in_title(path: Path, text: str, layout: Layout, report: Report) -> None:
    """For the lines above a table, such as "Latitude: -15.79 Longitude: -47.93"."""
    if found := next(filter(None, (pattern.search(text[:4000]) for pattern in _STATED_PLACE)), None):
        latitude, longitude = (float(part.replace(",", ".")) for part in found.groups())
        check_place(path, longitude, latitude, layout, report)


def one_station(sheet: Sheet, layout: Layout, report: Report) -> Sheet:
    """The rows of the layout's station, or of the only one. Of a grid's points, those of the nearest."""
    meanings = {key: layout.meaning(key) for key in reversed(list(sheet.columns))}
    keys = {meaning.name: key for key, meaning in meanings.items() if meaning}
    if "station" in keys:
        sheet = _rows_of_station(sheet, keys["station"], layout, report)
    if not {"latitude", "longitude"} <= keys.keys():
        return sheet
    longitude, latitude = (
        pd.to_numeric(pd.Series(sheet.text(keys[part]), dtype=object).str.replace(",", "."), errors="coerce").to_numpy()
        for part in ("longitude", "latitude")
    )
    if layout.site_deg is None or not np.isfinite(longitude + latitude).all():
        return sheet
    away_km = distance_km(longitude, latitude, layout.site_deg)
    nearest = int(away_km.argmin())
    check_place(sheet.path, longitude[nearest], latitude[nearest], layout, report)
    here = (longitude == longitude[nearest]) & (latitude == latitude[nearest])
    dates = pd.DataFrame({key: sheet.text(key) for part, key in keys.items() if part in DATE_PARTS})
    if here.all() or layout.station is not None or dates.empty or dates.duplicated().mean() < 1 / 3:
        return sheet
    report.warn(
        f"{sheet.path.name} holds several places; the nearest is used, at latitude {latitude[nearest]:.2f}, "
        f"longitude {longitude[nearest]:.2f}."
    )
    return sheet.rows(here)


def _rows_of_station(sheet: Sheet, key: str, layout: Layout, report: Report) -> Sheet:
    names = sheet.text(key)
    stations = [name for name in dict.fromkeys(names) if name]
    if layout.instruments and layout.station is None and len(stations) > 1:
        chosen = pd.Series(names).value_counts(sort=False).idxmax()
        report.warn(
            f"{sheet.path.name} holds instruments {listed(stations)}. {chosen} has the most rows, and is used; "
            "choose another with station in [[weather.tables]]."
        )
        return sheet.rows(names == chosen)
    return (
        sheet.rows(np.isin(names, ["", stations[layout.choose_station(sheet.path, stations)]])) if stations else sheet
    )


def unnamed_station_column(sheet: Sheet, times: NDArray[np.datetime64], layout: Layout) -> str | None:
    """A column under any header that parts the rows into records of the same days."""
    repeating = pd.Series(times).duplicated().mean() > 1 / 3
    others = [key for key in sheet.columns if not layout.meaning(key) and key not in layout.mapped(sheet).values()]
    for key in sorted(others, key=lambda key: not _LIKE_A_STATION.search(key)):
        if not (repeating or _LIKE_A_STATION.search(key)):
            break
        rows = pd.DataFrame({"name": sheet.text(key), "time": times, "day": times.astype("datetime64[D]")})
        if 1 < rows["name"].nunique() <= min(_MOST_STATIONS, len(rows) / 2) and all(rows["name"]):
            share_days = rows.drop_duplicates(["name", "day"])["day"].duplicated().mean() > 1 / 3
            if share_days and rows.duplicated(["name", "time"]).mean() < 0.02:
                return key
    return None
