"""NOAA's GHCNh: the wind that stations have measured, from their yearly files or from the access service."""

import csv
import io

import numpy as np
import pandas as pd

from geoerosion.fetching.network.web import Absent, Web, url_of
from geoerosion.fetching.sources import Service
from geoerosion.fetching.years import is_over, span_of

_CREDIT = "NOAA National Centers for Environmental Information, GHCN-hourly; CC0"
LIST = Service("NOAA GHCNh", _CREDIT)
FILES = Service("NOAA GHCNh (files)", _CREDIT)
ACCESS = Service("NOAA GHCNh (access service)", _CREDIT)
BASE = "https://www.ncei.noaa.gov/oa/global-historical-climatology-network/hourly"
_COLUMNS = {"wind_speed": "wind_m_s", "wind_direction": "wind_dir_deg"}
_FAILED = ("2", "3", "6", "7")
_SOURCES_WHERE_5_FAILED = ("220", "221", "222", "223", "347", "348")
_MOST_M_S = 60
_SPIKE_M_S = 12  # above the readings on both sides


def stations(web: Web) -> pd.DataFrame:
    """By id: `longitude`, `latitude`, `elevation_m`, `name`, and whether it is `likely` to measure wind."""

    def parse(body: bytes) -> pd.DataFrame:
        rows = pd.read_csv(io.BytesIO(body), dtype=str, encoding_errors="replace", on_bad_lines="skip")
        rows = rows[rows["GHCN_ID"].str.fullmatch(r"[A-Za-z0-9_-]+", na=False)].drop_duplicates("GHCN_ID")
        rows = rows.set_index("GHCN_ID")
        places = {"longitude": "LONGITUDE", "latitude": "LATITUDE", "elevation_m": "ELEVATION"}
        table = pd.DataFrame({ours: pd.to_numeric(rows[theirs], errors="coerce") for ours, theirs in places.items()})
        # The USA's volunteers, network C, measure only rain by the hour.
        reports = rows.reindex(columns=["WMO_ID", "ICAO"]).notna().any(axis=1)
        return table.assign(name=rows["NAME"], likely=reports | ~rows.index.str.startswith("USC"))

    return web.get(f"{BASE}/doc/ghcnh-station-list.csv", parse)


def from_file(web: Web, station: str, year: int) -> pd.DataFrame:
    """Readings in UTC, without those that failed NOAA's checks."""
    url = f"{BASE}/access/by-year/{year}/psv/GHCNh_{station}_{year}.psv"
    return web.get(url, lambda body: _readings(body, "|"), final=is_over(year))


def from_access(web: Web, station: str, year: int) -> pd.DataFrame:
    """Readings in UTC. They come without NOAA's checks, so lone spikes are left out instead."""
    first, last = span_of(year)
    query = {
        "dataset": "global-historical-climatology-network-hourly",
        "stations": station,
        "dataTypes": "DATE,wind_speed,wind_direction",
        "startDate": first,
        "endDate": last,
    }
    url = url_of("https://www.ncei.noaa.gov/access/services/data/v1", query)
    readings = web.get(url, lambda body: _readings(body, ",") if body.strip() else None, final=is_over(year))
    if readings is None:
        raise Absent(f"{station} has no readings in {year}")
    speed = readings["wind_m_s"]
    return readings[~(speed - np.fmax(speed.shift(1), speed.shift(-1)) > _SPIKE_M_S)]


def _readings(body: bytes, separator: str) -> pd.DataFrame:
    header, last = body.lstrip().partition(b"\n")[0], body.rstrip(b"\r\n").rpartition(b"\n")[2]
    if last.count(separator.encode()) < header.count(separator.encode()):
        raise ValueError("its last row is cut short")
    rows = pd.read_csv(
        io.BytesIO(body),
        sep=separator,
        usecols=lambda name: name in ("DATE", "Year", "Month", "Day", "Hour", "Minute") or name.startswith("wind_"),
        dtype=str,
        index_col=False,
        quoting=csv.QUOTE_NONE if separator == "|" else csv.QUOTE_MINIMAL,
        encoding_errors="replace",
    )
    if "DATE" in rows:
        times = pd.to_datetime(rows["DATE"], format="ISO8601", utc=True).dt.tz_localize(None)
    else:
        times = pd.to_datetime(rows[["Year", "Month", "Day", "Hour", "Minute"]].astype(int))
    table = pd.DataFrame(index=rows.index)
    for theirs, ours in _COLUMNS.items():
        codes = rows.reindex(columns=[f"{theirs}_Quality_Code", f"{theirs}_Source_Code"]).astype(object).fillna("")
        quality, source = (codes[name].astype(str).str.strip() for name in codes)
        failed = (
            quality.str.islower() | quality.isin(_FAILED) | (quality.eq("5") & source.isin(_SOURCES_WHERE_5_FAILED))
        )
        table[ours] = pd.to_numeric(rows[theirs], errors="coerce").mask(failed)
    # North is 360; 0 is a calm, and 999 a variable wind.
    table["wind_dir_deg"] = table["wind_dir_deg"].where(table["wind_dir_deg"].between(1, 360))
    table = table.set_axis(pd.DatetimeIndex(times))
    return table[table["wind_m_s"].between(0, _MOST_M_S)].sort_index(kind="stable")
