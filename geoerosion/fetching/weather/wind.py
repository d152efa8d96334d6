"""Hourly wind: a station's, with its gaps from a reanalysis corrected to it; or else the reanalysis, with a warning."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from geoerosion.fetching.area import Place
from geoerosion.fetching.network.web import Absent, Refused, ServiceError, Web
from geoerosion.fetching.services import ghcn_hourly, open_meteo, power
from geoerosion.fetching.sources import Choice
from geoerosion.fetching.weather import nearby
from geoerosion.fetching.weather.correction import corrected, power_shares
from geoerosion.fetching.years import by_year, span_of
from geoerosion.progress import Progress
from geoerosion.project.schema.credits import CreditSection

RADIUS_KM = 100
RANGE_FILE = "wind-range.toml"
_FAR_KM = 50
_MOST_STATIONS = 8  # whose records are looked at
_LEAST_HOURS = 1000  # in a year; a station that reports only by day, every three hours, has more
_WHOLE_SHARE = 0.995
_NOTABLE_GAPS = 0.25  # interpolating them, or taking them from other years, loses storms
_RANGE = (
    "Wind 10 % too low about halves erosion by wind: in a trial on the sample, it fell from 8.0 to 3.6 t/ha/yr. "
    f"For the range, run: geoerosion compare project.toml {RANGE_FILE} --out range"
)

Read = Callable[[Web, str, int], pd.DataFrame]


class Wind(NamedTuple):
    table: pd.DataFrame | None  # by the hour of local standard time, in the columns of our wind CSV
    credits: list[CreditSection]
    doubtful: bool


def fetch_wind(web: Web, place: Place, years: range, progress: Progress) -> Wind:
    choice = Choice(web, "Wind")
    hours = pd.date_range(f"{years[0]}-01-01", f"{span_of(years[-1])[1]} 23:00", freq="h", name="time")
    found = None
    if (near := choice.attempt(ghcn_hourly.LIST, lambda: _candidates(web, place))) is not None:
        ways = ((ghcn_hourly.FILES, ghcn_hourly.from_file), (ghcn_hourly.ACCESS, ghcn_hourly.from_access))
        found = choice.first([(one, partial(_record, web, read, near, place, years, progress)) for one, read in ways])
    credits, measured, far = [], None, False
    if found:
        service, (station, readings, notes) = found
        measured, notes = _by_hour(readings).reindex(hours), notes + nearby.doubts(station, _FAR_KM)
        far = bool(nearby.doubts(station, _FAR_KM))
        credits.append(choice.credit(service, nearby.described(station), notes + [_RANGE] * far, far))
        if measured["wind_m_s"].notna().mean() >= _WHOLE_SHARE:
            return Wind(_known(measured), credits, far)

    def reanalysis(service: Any) -> pd.DataFrame:
        table = by_year(years, partial(service.hours, web, place), progress, "  Years of modelled wind").reindex(hours)
        if not _covers_the_seasons(table):
            raise Absent("it lacks most of the hours")
        return table

    grid = choice.first([(one.SERVICE, partial(reanalysis, one)) for one in (power, open_meteo)])
    terms = [open_meteo.TERMS] if grid and grid[0] == open_meteo.SERVICE else []
    if grid and measured is not None and (measured["wind_m_s"] + grid[1]["wind_m_s"]).count() >= _LEAST_HOURS / 2:
        table, notes = _filled(measured, grid[1])
        credits.append(choice.credit(grid[0], "for the station's gaps", terms + notes))
        return Wind(table, credits, far)
    if measured is not None and _covers_the_seasons(measured):
        gaps = measured["wind_m_s"].isna().mean()
        notes = [
            credits[0].note,
            *choice.passed_over,
            f"So nothing fills the {gaps:.0%} of hours that the station lacks.",
        ]
        credits[0].alert = far or bool(gaps > _NOTABLE_GAPS)
        credits[0].note = " ".join(notes + [_RANGE] * (credits[0].alert and not far)).strip()
        return Wind(_known(measured), credits, credits[0].alert)
    if grid:
        note = "The wind is that of a reanalysis, with no station to correct it, and may be too weak or too strong."
        return Wind(_known(grid[1]), [choice.credit(grid[0], "", [*terms, note, _RANGE], True)], True)
    note = (
        "No hourly wind was found. Daily means, if there are any, lose half or more of the wind's erosive power, so "
        "erosion by wind is much too low or is left out. Fetch again later, or give [weather] wind."
    )
    nothing = CreditSection(what="Wind", source="none", note=" ".join([*choice.passed_over, note]), alert=True)
    return Wind(None, [nothing], False)


def _candidates(web: Web, place: Place) -> pd.DataFrame:
    near = nearby.ranked(nearby.within(ghcn_hourly.stations(web), place, RADIUS_KM), place)
    if near.empty:
        raise Absent(f"it has no station within {RADIUS_KM} km")
    return near.sort_values("likely", ascending=False, kind="stable").head(_MOST_STATIONS)


def _record(
    web: Web, read: Read, near: pd.DataFrame, place: Place, years: range, progress: Progress
) -> tuple[Any, pd.DataFrame, list[str]]:
    """The first station with wind, its readings in local standard time, and notes. The list gives no dates."""
    failures: list[ServiceError] = []
    kept: dict[tuple[str, int], pd.DataFrame] = {}

    def year_of(station: str, year: int) -> pd.DataFrame:
        if (station, year) not in kept:
            kept[station, year] = read(web, station, year)
        return kept[station, year]

    def has_wind(station: str, year: int) -> bool:
        try:
            return year_of(station, year).dropna().index.floor("h").nunique() >= _LEAST_HOURS
        except Refused:
            return False

    def year_or_gap(station: str, year: int) -> pd.DataFrame:
        """One year that fails does not lose the station, but after two the service is taken to be down."""
        try:
            if len(failures) < 2 or (station, year) in kept:
                return year_of(station, year)
        except Refused:
            raise
        except ServiceError as error:
            failures.append(error)
        raise Absent("it is down")

    trials = list(dict.fromkeys([years[-1], years[len(years) // 2], years[0], *years[-2:-5:-1]]))
    for station in near.itertuples():
        if any(has_wind(station.Index, year) for year in trials):
            readings = by_year(
                years, partial(year_or_gap, station.Index), progress, f"  Years of station {station.Index}"
            )
            notes = [f"Some of its years were not obtained: {failures[0]}."] if failures else []
            return station, readings.set_axis(readings.index + pd.Timedelta(hours=place.utc_offset_h)), notes
    raise Absent(f"it has no wind for these years from the nearest stations within {RADIUS_KM} km")


def _by_hour(readings: pd.DataFrame) -> pd.DataFrame:
    """Each hour's mean speed, and the direction of its strongest reading. A single missing hour is interpolated."""
    by_speed = readings.sort_values("wind_m_s", kind="stable")
    table = by_speed.groupby(by_speed.index.floor("h")).agg({"wind_m_s": "mean", "wind_dir_deg": "last"}).asfreq("h")
    speed = table["wind_m_s"]
    table["wind_m_s"] = speed.fillna((speed.shift(1) + speed.shift(-1)) / 2)
    table["wind_dir_deg"] = table["wind_dir_deg"].ffill(limit=1).where(table["wind_m_s"].notna())
    return table


def _known(table: pd.DataFrame) -> pd.DataFrame:
    return table.dropna(subset="wind_m_s")


def _covers_the_seasons(measured: pd.DataFrame) -> bool:
    """Whether each month has days without a gap of over six hours, which a run can use."""
    bridged = measured["wind_m_s"].ffill(limit=6).notna().resample("D").min()
    days = bridged.groupby(bridged.index.month).agg(["sum", "size"])
    return bool((days["sum"] >= (days["size"] // 2).clip(upper=15)).all())


def _filled(measured: pd.DataFrame, grid: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    speed, modelled = measured["wind_m_s"], grid["wind_m_s"]
    table = _known(measured.fillna(grid.assign(wind_m_s=corrected(modelled, speed))))
    if (share := 1 - speed.count() / len(table)) < 0.05:
        return table, []
    note = f"It gives the {share:.0%} of the hours that the station lacks, corrected to the station's speeds by season."
    if shares := power_shares(modelled, speed):
        before, after = shares
        note += f" On hours left out of the fit, it has {after:.0%} of their erosive power; uncorrected, {before:.0%}."
    return table, [note]
