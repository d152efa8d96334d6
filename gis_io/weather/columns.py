"""Any table of weather, read by its headers, by its service's or by the user's mapping."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gis_io.errors import InputError, Report, input_error, listed
from gis_io.tables import Sheet, column_key
from gis_io.weather.cells import values_of
from gis_io.weather.column_choice import Columns, choose_columns
from gis_io.weather.headers import Meaning
from gis_io.weather.hourly import hourly_record
from gis_io.weather.places import one_station, unnamed_station_column
from gis_io.weather.records import DailyRecord, HourlyRecord, Layout, RainTotal, daily_record
from gis_io.weather.running_totals import depths_of
from gis_io.weather.subdaily import DAILY_STATISTICS, subdaily_record, usual_step_minutes
from gis_io.weather.times import Times, in_local_time, is_subdaily, times_of
from gis_io.weather.units import VARIABLES, find_unit

Values = dict[str, NDArray[np.float64]]  # by the product's column
_WIND = {"wind_m_s", "wind_dir_deg"}
_MOST_DAYS_IN_A_TOTAL = 62


class KnownHeaders:
    """The headers that this module understands, to find the header row by."""

    def __init__(self, layout: Layout) -> None:
        self._layout, self._mapped = layout, {column_key(header) for header in layout.columns.values()}

    def __contains__(self, key: object) -> bool:
        return key in self._mapped or self._layout.meaning(str(key)) is not None or self._has_unit(str(key))

    def _has_unit(self, key: str) -> bool:
        """A mapped header takes its unit from a row of units, or from its cells."""
        starts = {name: f"{column_key(header)}_" for name, header in self._layout.columns.items() if name in VARIABLES}
        return any(key.startswith(start) and find_unit(name, key.removeprefix(start)) for name, start in starts.items())


def read_columns(sheet: Sheet, layout: Layout, report: Report) -> list[DailyRecord | HourlyRecord]:
    """A table whose headers state their units, or whose layout does."""
    sheet.require(*layout.mapped(sheet).values())
    sheet = one_station(sheet, layout, report)
    faults = Report()
    with faults.collecting():
        times = times_of(sheet, layout)
    if not faults.faults and (key := unnamed_station_column(sheet, times, layout)):
        layout = replace(layout, headers={**layout.headers, re.escape(key): Meaning("station")})
        sheet = one_station(sheet, layout, report)
        times = times_of(sheet, layout)
    subdaily = not faults.faults and is_subdaily(times)
    with faults.collecting():
        columns, height_m = choose_columns(sheet, layout, subdaily, report)
        values = _values(sheet, columns, layout, report)
    faults.faults.reverse()  # a table without weather says so first
    faults.raise_faults()
    layout = replace(layout, wind_height_m=layout.wind_height_m or height_m)
    if not subdaily:
        return [_days(sheet, times, values, layout, report)]
    if "solar" in columns and find_unit("solar", columns["solar"][1]) != find_unit("solar", "W/m2"):
        values["solar_mj_m2"] = _daily_rate(times, values["solar_mj_m2"])
    return _within_days(sheet, times, values, layout, report)


def record_of(sheet: Sheet, columns: Columns, layout: Layout, report: Report) -> DailyRecord | HourlyRecord:
    """Daily weather, or hourly wind if most days have rows at several times."""
    faults = Report()
    with faults.collecting():
        values = _values(sheet, columns, layout, report)
    with faults.collecting():
        times = times_of(sheet, layout)
    faults.raise_faults()
    if not is_subdaily(times):
        return _days(sheet, times, values, layout, report)
    if others := [key for name, (key, _) in columns.items() if not name.startswith("wind")]:
        report.warn(f"{sheet.path.name} has several rows a day, so only its wind is used, and not {listed(others)}.")
    return _wind(sheet, times, values, layout, report)


def _values(sheet: Sheet, columns: Columns, layout: Layout, report: Report) -> Values:
    """With the wind's components as speed and direction, and the vapour pressure as a dew point."""
    values, faults = {}, Report()
    for name, (key, unit) in columns.items():
        with faults.collecting():
            values[VARIABLES[name].column] = values_of(sheet, name, key, unit, layout, report)
    faults.raise_faults()
    east, north = values.pop("wind_u_m_s", None), values.pop("wind_v_m_s", None)
    if east is not None and north is not None:
        values.setdefault("wind_m_s", np.hypot(east, north))
        # In whole degrees, as stations give it, so that the components' rounding does not turn a steady wind
        values.setdefault("wind_dir_deg", np.degrees(np.arctan2(-east, -north)).round() % 360)
    if (vapour_pa := values.pop("vapour_pressure_pa", None)) is not None:
        moisture = np.log(np.maximum(vapour_pa, 1) / 611.2)  # the Magnus formula
        values.setdefault("dewpoint_c", 243.12 * moisture / (17.62 - moisture))
    return values


def _days(sheet: Sheet, times: Times, values: Values, layout: Layout, report: Report) -> DailyRecord:
    dates, counts, totals = times.astype("datetime64[D]"), values.pop("precip_days", None), []
    if (precip_mm := values.get("precip_mm")) is not None:
        order = np.argsort(dates, kind="stable")
        precip_mm[order] = depths_of(sheet.path, dates[order], precip_mm[order], layout, report)
        if counts is not None:
            gathered = (counts > 1) & (counts <= _MOST_DAYS_IN_A_TOTAL) & (precip_mm >= 0) & (precip_mm <= 5000)
            totals = list(map(RainTotal, dates[gathered], counts[gathered].astype(int), precip_mm[gathered]))
            precip_mm[gathered] = np.nan
    record = daily_record(sheet, dates, values, report, layout.wind_height_m, totals)
    return _dry_between(record) if layout.blank_is_dry and "precip_mm" in record.columns else record


def _dry_between(record: DailyRecord) -> DailyRecord:
    """A day without a row is as blank as one without a value."""
    dates = np.arange(record.dates[0], record.dates[-1] + 1)
    columns = {name: np.full(len(dates), 0.0 if name == "precip_mm" else np.nan) for name in record.columns}
    for name, column in columns.items():
        column[np.searchsorted(dates, record.dates)] = record.columns[name]
    return replace(record, dates=dates, columns=columns)


def _daily_rate(times: Times, energy_mj_m2: NDArray[np.float64]) -> NDArray[np.float64]:
    """From the energy of each step. None if the steps are too long to be sure of, or if there is energy all night."""
    step = usual_step_minutes(times)
    by_hour = np.bincount(times.astype("datetime64[h]").astype(np.int64) % 24, np.nan_to_num(energy_mj_m2), 24)
    is_sound = step <= 60 and np.isfinite(energy_mj_m2).mean() > 0.9 and np.nanmax(energy_mj_m2) < 6 * step / 60
    return energy_mj_m2 * (1440 / step if is_sound and (by_hour < 0.02 * by_hour.max()).sum() > 3 else np.nan)


def _within_days(
    sheet: Sheet, times: Times, values: Values, layout: Layout, report: Report
) -> list[DailyRecord | HourlyRecord]:
    """The wind by the hour, and the rest joined to days. The wind is still used if the rest cannot be."""
    times, layout = in_local_time(sheet, times, layout, report)
    if (air_c := values.pop("temperature_c", None)) is not None:
        values = {"tmax_c": air_c, "tmin_c": air_c} | values
    daily = {name: values[name] for name in ("precip_mm", *DAILY_STATISTICS) if name in values}
    records: list[DailyRecord | HourlyRecord] = []
    if layout.wind_only or values.keys() >= _WIND or daily.keys() <= _WIND:
        records.append(_wind(sheet, times, values, layout, report))
        daily.pop("wind_m_s")
    elif "wind_m_s" in daily:
        report.warn(f"{sheet.path.name} has no wind direction, so only each day's mean speed is used.")
    try:
        if any(np.isfinite(column).any() for column in daily.values()) or not records:
            records.append(subdaily_record(sheet, times, daily, layout, report))
    except InputError as error:
        if not records:
            raise
        report.alert(f"Only the wind is used of {error.faults[0]}")
    if layout.hour_of_rain and "precip_mm" in daily and (step := usual_step_minutes(times)) > 60:
        report.alert(
            f"{sheet.path.name} has a row every {step / 60:g} hours, but its service gives one hour's rain in each. "
            "Unless the rows were summed, the rain of the other hours is lost: download all 24."
        )
    return records


def _wind(sheet: Sheet, times: Times, values: Values, layout: Layout, report: Report) -> HourlyRecord:
    if lacking := [word for word, name in (("speed", "wind_m_s"), ("direction", "wind_dir_deg")) if name not in values]:
        problem = f"it has several rows a day, but no wind {lacking[0]} (the header has {listed(sheet.columns, 20)})"
        remedy = "Add wind_m_s and wind_dir_deg, or map them in [[weather.tables]]; or give daily means of the speed."
        raise input_error(sheet.path, f"line {sheet.header_line}", problem, remedy)
    return hourly_record(sheet, times, values["wind_m_s"], values["wind_dir_deg"], layout, report, bool(layout.service))
