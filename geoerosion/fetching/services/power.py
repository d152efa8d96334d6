"""NASA POWER: daily weather and hourly wind from the MERRA-2 reanalysis, in cells of 0.5° by 0.625°."""

import io
import re

import numpy as np
import pandas as pd

from geoerosion.fetching.area import Place
from geoerosion.fetching.network.web import Absent, Web, url_of
from geoerosion.fetching.sources import Service
from geoerosion.fetching.years import is_over, require_whole, span_of

SERVICE = Service("NASA POWER", "NASA Langley Research Center, POWER project; CC BY 4.0")
_FIRST_HOURLY_YEAR = 2001
_DAILY = {
    "PRECTOTCORR": "precip_mm",
    "T2M_MAX": "tmax_c",
    "T2M_MIN": "tmin_c",
    "T2MDEW": "dewpoint_c",
    "ALLSKY_SFC_SW_DWN": "solar_mj_m2",
    "WS10M": "wind_m_s",
}
_HOURLY = {"WS10M": "wind_m_s", "WD10M": "wind_dir_deg"}
_MJ_M2_DAY = {"MJ/m^2/day": 1.0, "kW-hr/m^2/day": 3.6, "W/m^2": 0.0864}


def days(web: Web, place: Place, year: int) -> pd.DataFrame:
    def parse(body: bytes) -> pd.DataFrame:
        header, table = _parse(body, year)
        unit = re.search(r"^ALLSKY_SFC_SW_DWN\s.*\((.+)\)", header, re.MULTILINE)
        weather = table.reindex(columns=list(_DAILY)).rename(columns=_DAILY)
        weather[["precip_mm", "tmax_c", "tmin_c"]] = table[["PRECTOTCORR", "T2M_MAX", "T2M_MIN"]]
        weather["solar_mj_m2"] *= _MJ_M2_DAY.get(unit[1], np.nan) if unit else np.nan
        return weather

    return web.get(_url("daily", _DAILY, place, year), parse, final=is_over(year))


def hours(web: Web, place: Place, year: int) -> pd.DataFrame:
    """Wind at 10 m, in local standard time."""
    if year < _FIRST_HOURLY_YEAR:
        raise Absent(f"its hours begin in {_FIRST_HOURLY_YEAR}")

    def parse(body: bytes) -> pd.DataFrame:
        header, table = _parse(body, year)
        wind = table[list(_HOURLY)].rename(columns=_HOURLY)
        shift_h = place.utc_offset_h if re.search(r"through .* in UTC", header) else 0
        return wind.set_axis(wind.index + pd.Timedelta(hours=shift_h))

    return web.get(_url("hourly", _HOURLY, place, year), parse, final=is_over(year))


def _url(step: str, parameters: dict[str, str], place: Place, year: int) -> str:
    first, last = span_of(year)
    query = {
        "parameters": ",".join(parameters),
        "community": "AG",
        "longitude": f"{place.longitude:.4f}",
        "latitude": f"{place.latitude:.4f}",
        "start": f"{first:%Y%m%d}",
        "end": f"{last:%Y%m%d}",
        "format": "CSV",
        "time-standard": "LST",
    }
    return url_of(f"https://power.larc.nasa.gov/api/temporal/{step}/point", query)


def _parse(body: bytes, year: int) -> tuple[str, pd.DataFrame]:
    header, found, rows = body.decode(errors="replace").partition("-END HEADER-")
    if not found:
        raise ValueError("it lacks POWER's header")
    table = pd.read_csv(io.StringIO(rows.strip()), dtype=float)
    if table.isna().any(axis=None):
        raise ValueError("a row is cut short")
    month, day = (1, 1) if "DOY" in table else (table["MO"], table["DY"])
    times = pd.to_datetime(pd.DataFrame({"year": table["YEAR"], "month": month, "day": day}))
    times += pd.to_timedelta(24 * (table.get("DOY", 1) - 1) + table.get("HR", 0), unit="h")
    return header, require_whole(table.where(table > -990).set_axis(pd.DatetimeIndex(times)), year)
