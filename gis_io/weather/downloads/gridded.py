"""Downloads for one point of a gridded product: Daymet, NASA POWER and SWAT's CFSR."""

import dataclasses
import re
from pathlib import Path

from gis_io.errors import Report, input_error, listed
from gis_io.tables import find_header, read_table
from gis_io.weather.columns import record_of
from gis_io.weather.places import one_station
from gis_io.weather.records import MISSING, DailyRecord, HourlyRecord, Layout
from gis_io.weather.units import find_unit

_DAYMET = {
    "precip": ("prcp_mm_day", "mm"),
    "tmax": ("tmax_deg_c", "C"),
    "tmin": ("tmin_deg_c", "C"),
    "solar": ("solar", "MJ/m2"),
    "vapour_pressure": ("vp_pa", "Pa"),
}
_DAYMET_HEADERS = ("year", "yday", "dayl_s", "srad_w_m_2", "vp_pa", "prcp_mm_day", "tmax_deg_c", "tmin_deg_c")
# In order of preference
_POWER = {
    "prectotcorr": ("precip", "mm"),
    "prectot": ("precip", "mm"),
    "imerg_prectot": ("precip", "mm"),
    "t2m_max": ("tmax", "C"),
    "t2m_min": ("tmin", "C"),
    "t2mdew": ("dewpoint", "C"),
    "rh2m": ("humidity", "%"),
    "cloud_amt": ("sky_cover", "%"),
    **{f"ws{height_m}m": ("wind", "m/s") for height_m in (10, 2, 50)},
    **{f"wd{height_m}m": ("wind_dir", "deg") for height_m in (10, 2, 50)},
}
_POWER_SOLAR = "allsky_sfc_sw_dwn"
_CFSR = {
    "precip": ("precipitation", "mm"),
    "tmax": ("max_temperature", "C"),
    "tmin": ("min_temperature", "C"),
    "wind": ("wind", "m/s"),
    "humidity": ("relative_humidity", "fraction"),
    "solar": ("solar", "MJ/m2"),
}
_CFSR_HEADERS = ("date", "longitude", "latitude", "elevation", *(key for key, _ in _CFSR.values()))


def is_daymet(text: str) -> bool:
    return {"year", "yday"} < find_header(text, _DAYMET_HEADERS)[0]


def read_daymet(path: Path, text: str, layout: Layout, report: Report) -> DailyRecord | HourlyRecord:
    """Its years have 365 days, so a leap year lacks 31 December. Radiation is a mean over the daylight hours."""
    sheet = read_table(path, _DAYMET_HEADERS, text, report)
    solar_mj_m2 = sheet.numbers("srad_w_m_2", missing=MISSING) * sheet.numbers("dayl_s", missing=MISSING) / 1e6
    return record_of(sheet.with_columns({"solar": solar_mj_m2.astype(str)}), _DAYMET, layout, report)


def is_power(text: str) -> bool:
    return bool(find_header(text, (*_POWER, _POWER_SOLAR))[0] - {"cloud_amt"}) and bool(find_header(text, ("year",))[0])


def read_power(path: Path, text: str, layout: Layout, report: Report) -> DailyRecord | HourlyRecord:
    """Daily or hourly. Only radiation's unit varies, with the user community, and the header block states it."""
    sheet = read_table(path, ("year", "doy", "mo", "dy", "hr", _POWER_SOLAR, *_POWER), text, report)
    sheet = one_station(sheet, layout, report)
    columns = {name: (key, unit) for key, (name, unit) in reversed(_POWER.items()) if key in sheet}
    if _POWER_SOLAR in sheet:
        stated = re.search(rf"^\W*{_POWER_SOLAR}\s.*\(([^()]+)\)", text[:10_000], re.IGNORECASE | re.MULTILINE)
        if find_unit("solar", unit := layout.unit_of("solar") or (stated[1] if stated else "")):
            columns["solar"] = (_POWER_SOLAR, unit)
        else:
            report.warn(f"{path.name} states no daily unit for ALLSKY_SFC_SW_DWN, which is not used.")
    if not columns:
        raise input_error(
            path,
            f"line {sheet.header_line}",
            "it holds no variable that can be used",
            "Download PRECTOTCORR, T2M_MAX and T2M_MIN.",
        )
    used = {"year", "doy", "mo", "dy", "hr", "lat", "lon", _POWER_SOLAR, *(key for key, _ in columns.values())}
    if rivals := [key for key in sheet.columns if key not in used and _POWER.get(key, "-")[0] == "precip"]:
        report.warn(f"{path.name}: column {columns['precip'][0]} is used for precip, and not {listed(rivals)}.")
    if unused := [key for key in sheet.columns if key not in (*used, *rivals)]:
        report.facts.append(f"Weather file {path.name}: column {listed(unused)} is not used")
    if "wind" in columns:
        layout = dataclasses.replace(layout, wind_height_m=float(columns["wind"][0][2:-1]))
    in_utc = re.search(r"through .* in UTC", text[:2000]) is not None
    return record_of(
        sheet, columns, layout.stamped_in_utc(path, report) if in_utc and "hr" in sheet else layout, report
    )


def is_cfsr(text: str) -> bool:
    return len(find_header(text, _CFSR_HEADERS)[0]) == len(_CFSR_HEADERS)


def read_cfsr(path: Path, text: str, layout: Layout, report: Report) -> DailyRecord | HourlyRecord:
    """The CSV of Global Weather Data for SWAT, whose dates start with the month."""
    return record_of(
        one_station(read_table(path, _CFSR_HEADERS, text, report), layout, report),
        _CFSR,
        dataclasses.replace(layout, day_first=bool(layout.day_first)),
        report,
    )
