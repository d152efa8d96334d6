"""Gives each station the erosivity of the best data that it has, and the project its storm type."""

from typing import NamedTuple

import numpy as np

from geoerosion.inputs.weather.days import DailyWeather
from geoerosion.numerics.records import Array
from geoerosion.numerics.units import DAYS_PER_YEAR
from geoerosion.project.places import Blame
from geoerosion.project.schema.weather import WeatherSection
from geoerosion.weather import erosivity
from geoerosion.weather.dates import month_index
from geoerosion.weather.erosivity import DepthRelation
from geoerosion.weather.storm_choice import storm_type_of
from geoerosion.weather.storm_types import STORM_TYPES
from gis_io.errors import Report

_UNIT = "MJ·mm/(ha·h·yr)"
_SHORT_RECORD_YEARS = 9.5


class Storms(NamedTuple):
    """What the stations' rain is like."""

    storm_type: int  # index into STORM_TYPES
    relations: list[DepthRelation]  # by station, for days without an EI30 of their own
    warmer: list[Array]  # by station and month, what warming_c does to EI30; the relations include it
    scale: float  # on all EI30, to meet a mapped R
    method: str


def find_storms(settings: WeatherSection, stations: list[DailyWeather], blame: Blame, report: Report) -> Storms:
    """From the weather as it was read, so that a wetter or warmer scenario keeps its storm type and its scale."""
    main = stations[0]
    relation, method = _own_relation(main) or _assumed_relation(settings, main)
    relations = [relation, *(_other_relation(other, main, relation, settings) for other in stations[1:])]
    wet = main.observed["precip_mm"] > 0
    if (own := wet & np.isfinite(main.observed["ei30"])).any():
        rest = f", and on the other {(wet & ~own).sum()} from {method}" if (wet & ~own).any() else ""
        method = f"{main.ei30_source} on {own.sum() if rest else 'all'} wet days{rest}"
    scale = _scale(settings.erosivity, main, relation, blame, report) if settings.erosivity else 1.0
    if settings.erosivity:
        method = f"[weather] erosivity; it is {scale:.2f} times the R from {method}"
    warmer = [erosivity.warmer_by(relation, station.reference, settings.warming_c) for station in stations]
    storm_type = STORM_TYPES.index(_storm_type(settings, main, relation, report))
    return Storms(storm_type, list(map(DepthRelation.times, relations, warmer)), warmer, scale, method)


def report_erosivity(settings: WeatherSection, storms: Storms, yearly: float, ten_year: float, report: Report) -> None:
    altered = " after precipitation_factor and warming_c" * (
        settings.precipitation_factor != 1 or settings.warming_c != 0
    )
    said = f"R is {yearly:.0f} {_UNIT}{altered}, from {storms.method}"
    report.facts.append(f"Erosivity: {said}; the 10-year storm has an EI30 of {ten_year:.0f}")
    advice = "" if settings.erosivity else " If a mapped R is known, give it as [weather] erosivity."
    report.warn(f"The erosivity {said}.{advice}")


def _own_relation(station: DailyWeather) -> tuple[DepthRelation, str] | None:
    if measured := erosivity.relation_of_measurements(station.reference):
        return measured, f"daily depths, by a relation fitted to {station.ei30_source}"
    if station.statistics and (peak_mm_h := station.statistics.peak_30min_mm_h) is not None:
        relation = erosivity.relation_of_intensities(station.reference, peak_mm_h)
        return relation, "daily depths and the station's 30-minute intensities"
    return None


def _assumed_relation(settings: WeatherSection, station: DailyWeather) -> tuple[DepthRelation, str]:
    if settings.storm_type:
        relation = erosivity.relation_of_storm_type(STORM_TYPES.index(settings.storm_type))
        return relation, f"daily depths as storms of type {settings.storm_type} (AnnAGNPS's equation 6-1)"
    return erosivity.relation_of_season(station.reference), "daily depths and the warmth of the season"


def _other_relation(
    station: DailyWeather, main: DailyWeather, main_relation: DepthRelation, settings: WeatherSection
) -> DepthRelation:
    """Without intensities of its own, a station's storms depart from the season's as the main station's do."""
    if settings.storm_type and not _own_relation(main):
        return main_relation  # all stations share one power
    if own := _own_relation(station):
        return own[0]
    departure = main_relation.coefficients / erosivity.relation_of_season(main.reference).coefficients
    return erosivity.relation_of_season(station.reference).times(departure)


def _scale(mapped: float, main: DailyWeather, relation: DepthRelation, blame: Blame, report: Report) -> float:
    own = erosivity.annual_erosivity(erosivity.record_erosivity(relation, main.reference))
    if own <= 0 or len(np.unique(month_index(main.reference.dates))) < 12:
        problem = "the record has no erosive rain" if own <= 0 else "the record does not cover all twelve months"
        raise blame(("weather", "erosivity"), f"{problem} to scale to it", "Give a longer record, or leave it out.")
    if (years := len(main.reference.dates) / DAYS_PER_YEAR) < _SHORT_RECORD_YEARS:
        report.warn(f"The mapped R is spread over only {years:.1f} years, which are so taken to be average ones.")
    if not 0.2 < mapped / own < 5:
        report.alert(
            f"[weather] erosivity, {mapped:g}, is far from the record's {own:.0f}. "
            f"Check that it is in {_UNIT}: multiply an R in US units by 17.02."
        )
    return mapped / own


def _storm_type(settings: WeatherSection, main: DailyWeather, relation: DepthRelation, report: Report) -> str:
    if settings.storm_type:
        return settings.storm_type
    if main.statistics and main.statistics.storm_type:
        name, reason = main.statistics.storm_type, "as the station file says"
    else:
        name, climate = storm_type_of(main.reference, relation)
        reason = f"which suits {climate}"
    report.warn(f"No storm_type was given; peak flows use SCS type {name}, {reason}.")
    return name
