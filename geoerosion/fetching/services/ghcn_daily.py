"""NOAA's GHCN-daily: the rain and temperatures that stations have measured."""

import io
import re

import numpy as np
import pandas as pd

from geoerosion.fetching.network.web import ServiceError, Web
from geoerosion.fetching.sources import Service
from geoerosion.fetching.years import is_over

SERVICE = Service("NOAA GHCN-daily", "NOAA National Centers for Environmental Information, GHCN-daily; CC0")
BASE = "https://www.ncei.noaa.gov/pub/data/ghcn/daily"
_ID = rb"[A-Z]{2}[A-Z0-9_-]{9}"
# Our column, and the factor that gives it. MDPR is the rain of the DAPR days that end on its date.
_ELEMENTS = {
    "PRCP": ("precip_mm", 0.1),
    "TMAX": ("tmax_c", 0.1),
    "TMIN": ("tmin_c", 0.1),
    "MDPR": ("total_mm", 0.1),
    "DAPR": ("total_days", 1),
}
_LINE_CHARACTERS = 266  # without the last day's flags


def gauges(web: Web, years: range) -> pd.DataFrame:
    """By id, the `longitude`, `latitude`, `first` and `last` year of every station that has measured rain."""

    def parse(body: bytes) -> pd.DataFrame:
        if not re.fullmatch(_ID + rb" +\S+ +\S+ +\S+ +\d{4} +\d{4}", body.rstrip().rpartition(b"\n")[2]):
            raise ValueError("it is no whole inventory")
        rain = b"\n".join(re.findall(rb"(?m)^" + _ID + rb" +\S+ +\S+ +PRCP .*", body))
        names = ["latitude", "longitude", "element", "first", "last"]
        table = pd.read_csv(io.BytesIO(rain), sep=r"\s+", names=["id", *names], index_col="id")
        return table.drop(columns="element").astype(float)

    return web.get(f"{BASE}/ghcnd-inventory.txt", parse, final=is_over(years[-1]))


def descriptions(web: Web) -> pd.DataFrame:
    """By id, the `name` and `elevation_m`. A gauge can be used without them, so a failure gives no rows."""

    def parse(body: bytes) -> list[tuple[bytes, bytes, bytes]]:
        if not (rows := re.findall(rb"(?m)^(" + _ID + rb") .{18} ([ \d.-]{6}) .. (.{1,30})", body)):
            raise ValueError("it is no list of stations")
        return rows

    try:
        rows = web.get(f"{BASE}/ghcnd-stations.txt", parse)
    except ServiceError:
        rows = []
    cells = [[cell.decode(errors="replace").strip() for cell in row] for row in rows]
    table = pd.DataFrame(cells, columns=["id", "elevation_m", "name"]).drop_duplicates("id").set_index("id")
    return table.assign(elevation_m=pd.to_numeric(table["elevation_m"], errors="coerce"))


def days(web: Web, station: str, years: range) -> pd.DataFrame:
    """A station's whole record, without the values that failed NOAA's checks."""
    return web.get(f"{BASE}/all/{station}.dly", _parse_dly, final=is_over(years[-1]))


def _parse_dly(body: bytes) -> pd.DataFrame:
    lines = [line for line in body.splitlines() if line.strip()]
    if not lines or not re.match(_ID + rb"\d{6}", lines[0]) or len(lines[-1]) < _LINE_CHARACTERS:
        raise ValueError("it is no whole .dly file")
    columns = {}
    for element, (column, factor) in _ELEMENTS.items():
        own = [line for line in lines if line[17:21] == element.encode()]
        months = np.array([f"{int(line[11:15])}-{int(line[15:17]):02d}" for line in own], "datetime64[M]")
        cell = np.dtype([("value", "S5"), ("method", "S1"), ("quality", "S1"), ("source", "S1")])
        cells = np.frombuffer(b"".join(line[21:269].ljust(248) for line in own), cell).reshape(-1, 31)
        dates, values = months.astype("datetime64[D]")[:, None] + np.arange(31), cells["value"].astype(float)
        # Method P is a day that nobody read, presumed to be dry.
        sound = (values != -9999) & (cells["quality"] == b" ") & (cells["method"] != b"P")
        sound &= dates.astype("datetime64[M]") == months[:, None]
        series = pd.Series(values[sound] * factor, pd.DatetimeIndex(dates[sound]))
        columns[column] = series[~series.index.duplicated()]
    return pd.DataFrame(columns).sort_index()
