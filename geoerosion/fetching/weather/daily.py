"""Daily weather: a gauge's rain and temperatures where one is near, and a reanalysis for the rest."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geoerosion.fetching.area import Place
from geoerosion.fetching.network.web import Absent, Refused, ServiceError, Web
from geoerosion.fetching.services import ghcn_daily, open_meteo, power
from geoerosion.fetching.sources import Choice
from geoerosion.fetching.weather import nearby
from geoerosion.fetching.weather.correction import corrected
from geoerosion.fetching.years import by_year, span_of
from geoerosion.progress import Progress
from geoerosion.project.schema.credits import CreditSection

RADIUS_KM = 50
_FAR_KM = 25
_MOST_GAUGES = 6  # whose records are looked at
_GOOD_SHARE = 0.9  # of the days; the nearest gauge with so many is taken
_LEAST_SHARE = 0.3  # and failing that the fullest, if it has so many
_LEAST_DAYS = 300
_NEEDED = ["precip_mm", "tmax_c", "tmin_c"]
_GRIDDED_RAIN = (
    "The rain is that of a reanalysis, which spreads storms over a wide cell and so understates erosion by water. "
    "Grids of daily rain gave an erosivity 15 to 40 % too low in eastern China, so the loss may well be 1.2 to 1.7 "
    "times that shown. Give [weather] erosivity from a map of R, or a gauge's record."
)


class Days(NamedTuple):
    table: pd.DataFrame  # by date, in the columns of our daily CSV
    credits: list[CreditSection]
    gauged: bool


def fetch_days(web: Web, place: Place, years: range, progress: Progress) -> Days:
    dates = pd.date_range(span_of(years[0])[0], span_of(years[-1])[1], name="date")
    gauges, grids = Choice(web, "Rain gauge"), Choice(web, "Daily weather")
    gauge = gauges.attempt(ghcn_daily.SERVICE, lambda: _best_gauge(web, place, years, dates))

    def reanalysis(service: Any) -> pd.DataFrame:
        return _whole_span(
            by_year(years, partial(service.days, web, place), progress, "  Years of daily weather").reindex(dates)
        )

    grid = grids.first([(one.SERVICE, partial(reanalysis, one)) for one in (power, open_meteo)])
    terms = [open_meteo.TERMS] if grid and grid[0] == open_meteo.SERVICE else []
    if grid and gauge and gauge[1]["precip_mm"].reindex(grid[1].index).count() >= _LEAST_DAYS:
        table, uses, notes = _joined(*gauge, grid[1])
        credits = [
            gauges.credit(ghcn_daily.SERVICE, nearby.described(gauge[0]), notes + nearby.doubts(gauge[0], _FAR_KM)),
            grids.credit(grid[0], uses, terms + _shortened(table, dates)),
        ]
        return Days(table, credits, True)
    grids.passed_over[:0] = gauges.passed_over
    if grid:
        return Days(
            grid[1], [grids.credit(grid[0], "", [*terms, *_shortened(grid[1], dates), _GRIDDED_RAIN], True)], False
        )
    if gauge:
        try:
            table = _whole_span(gauge[1][_NEEDED].reindex(dates))
        except ServiceError:
            grids.passed_over.append(f"The gauge {gauge[0].Index} has too many gaps to serve alone.")
        else:
            notes = nearby.doubts(gauge[0], _FAR_KM) + _shortened(table, dates)
            return Days(table, [grids.credit(ghcn_daily.SERVICE, nearby.described(gauge[0]), notes)], True)
    raise grids.failure("weather")


def _best_gauge(web: Web, place: Place, years: range, dates: pd.DatetimeIndex) -> tuple[Any, pd.DataFrame]:
    near = nearby.within(ghcn_daily.gauges(web, years), place, RADIUS_KM)
    share = (near["last"].clip(upper=years[-1]) - near["first"].clip(lower=years[0]) + 1) / len(years)
    near = near.assign(spans=share >= _GOOD_SHARE)[share >= _LEAST_SHARE]
    if near.empty:
        raise Absent(f"it has no gauge within {RADIUS_KM} km for these years")
    near = nearby.ranked(near.join(ghcn_daily.descriptions(web)), place)
    found: list[tuple[int, Any, pd.DataFrame]] = []
    failure: ServiceError = Absent(f"the gauges within {RADIUS_KM} km lack most days of these years")
    for station in near.sort_values("spans", ascending=False, kind="stable").head(_MOST_GAUGES).itertuples():
        try:
            record = ghcn_daily.days(web, station.Index, years).reindex(dates)
        except ServiceError as error:
            failure = error
            if isinstance(error, Refused):
                continue
            break
        record["precip_mm"] = record["precip_mm"].where(record["precip_mm"].between(0, 2000))
        days = int(record["precip_mm"].count())
        if days >= max(_LEAST_SHARE * len(dates), _LEAST_DAYS):
            found.append((days, station, record))
        if days >= _GOOD_SHARE * len(dates):
            break
    if not found:
        raise failure
    return max(found, key=lambda one: one[0])[1:]


def _whole_span(table: pd.DataFrame) -> pd.DataFrame:
    """From the first complete day to the last."""
    complete = table[_NEEDED].notna().all(axis=1)
    if not complete.any():
        raise Absent("it has no values for these years")
    span = slice(complete.idxmax(), complete[::-1].idxmax())
    if complete[span].mean() < _GOOD_SHARE:
        raise Absent(f"it lacks {1 - complete[span].mean():.0%} of the days")
    return table[span].copy()


def _shortened(table: pd.DataFrame, dates: pd.DatetimeIndex) -> list[str]:
    first, last = table.index[[0, -1]]
    return [f"It has only {first:%Y-%m-%d} to {last:%Y-%m-%d} of the years asked for."] * (len(dates) - len(table) > 31)


def _joined(station: Any, gauge: pd.DataFrame, grid: pd.DataFrame) -> tuple[pd.DataFrame, str, list[str]]:
    """The table, what the reanalysis gave to it, and notes on the gauge."""
    table, gauge = grid.copy(), gauge.reindex(grid.index)
    stand_in = corrected(grid["precip_mm"], gauge["precip_mm"])
    rain = _with_totals_spread(gauge, grid["precip_mm"])
    table["precip_mm"] = rain.fillna(stand_in)
    notes = []
    if (gaps := rain.isna().mean()) > 1 - _GOOD_SHARE:
        notes.append(
            f"It lacks {gaps:.0%} of the days. They have the reanalysis's rain, corrected to the gauge's depths."
        )
    measured = (gauge["tmax_c"] >= gauge["tmin_c"]) & (abs(station.rise_m) <= nearby.NOTABLE_HEIGHT_M)
    if measured.sum() >= _LEAST_DAYS:
        for name in ("tmax_c", "tmin_c"):
            bias_c = (gauge[name] - grid[name]).where(measured).groupby(grid.index.month).transform("mean")
            table[name] = gauge[name].where(measured, grid[name] + bias_c.fillna(0))
        table["tmin_c"] = np.minimum(table["tmin_c"], table["tmax_c"])
        table["dewpoint_c"] = np.minimum(table["dewpoint_c"], (table["tmax_c"] + table["tmin_c"]) / 2)
        return table, "for humidity, sunshine and the station's gaps", notes
    return table, "for temperature, humidity, sunshine and the gauge's gaps", notes


def _with_totals_spread(gauge: pd.DataFrame, grid_mm: pd.Series) -> pd.Series:
    """A total of several days falls as the reanalysis's rain did, or else on its last day."""
    rain = gauge["precip_mm"].copy()
    for date, total_mm, count in gauge[["total_mm", "total_days"]].dropna().itertuples():
        pattern = grid_mm[date - pd.Timedelta(days=max(count, 1) - 1) : date].fillna(0)
        if rain[pattern.index].isna().all():
            shares = pattern / pattern.sum() if pattern.any() else pattern.index == date
            rain[pattern.index] = total_mm * shares
    return rain
