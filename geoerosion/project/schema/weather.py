"""The keys that describe the weather."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator

from geoerosion.project.schema.keys import File, Files, Lower, Point, Section, key
from gis_io.errors import listed
from gis_io.weather.headers import DATE_PARTS
from gis_io.weather.units import VARIABLES, find_unit, unit_names


def _storm_type(name: Any) -> Any:
    return str(name).strip().upper().replace("-", "").replace("A", "a").replace("UNIFORM", "uniform")


StormType = Annotated[
    Literal["I", "Ia", "II", "III", "uniform", "IIa60", "IIa65", "IIa70", "IIa75"], BeforeValidator(_storm_type)
]
Markers = list[float | Annotated[str, Lower]]


def _known_columns(columns: dict[str, str]) -> dict[str, str]:
    if unknown := [name for name in columns if name not in (*VARIABLES, *DATE_PARTS)]:
        raise ValueError(f"'{unknown[0]}' is not one of {listed([*VARIABLES, *DATE_PARTS], 30)}")
    return columns


def _known_variables(markers: dict[str, Any]) -> dict[str, Any]:
    if unknown := [name for name in markers if name not in VARIABLES]:
        raise ValueError(f"'{unknown[0]}' is not one of {listed(VARIABLES, 20)}")
    return markers


def _known_units(units: dict[str, str]) -> dict[str, str]:
    for name, unit in _known_variables(units).items():
        if not find_unit(name, unit):
            raise ValueError(f"the unit of {name} must be one of {listed(unit_names(name))}")
    return units


class WeatherTableSection(Section):
    file: File = key(..., "the path of a weather file")
    sheet: str | None = key(None, "the worksheet, if not all that continue the longest")
    columns: Annotated[dict[str, str], AfterValidator(_known_columns)] = key(
        {}, 'the headers, such as { date = "Day", precip = "Rain" }'
    )
    units: Annotated[dict[str, str], AfterValidator(_known_units)] = key(
        {}, 'the units, such as { precip = "in", temperature = "F" }'
    )
    missing: Markers | Annotated[dict[str, Markers], AfterValidator(_known_variables)] = key(
        [], 'more markers of a missing value, such as [99.99, "---"], or { precip = [-1] } for one variable'
    )
    blank_is_dry: bool = key(False, "true if a day without a value or a row had no precipitation")
    running_total: bool | None = key(None, "true if its precipitation is the total so far, false if it is not")
    day_first: bool | None = key(None, "true if 03/04/2012 is 3 April, false if it is 4 March")
    station: str | None = key(None, "the station, if the file has several")
    wind_height_m: float | None = key(None, "the height of its wind, if not anemometer_height_m", ge=0.5, le=100)
    shift_h: float | None = key(None, "the hours to add to its times to get local standard time", ge=-24, le=24)


class StationSection(Section):
    name: str = key(..., "a name, by which zones or a cell table can call it")
    daily: Files = key(..., "the path of its daily weather, or a list of paths")
    location: Point | None = key(None, "its [x, y], or [longitude, latitude]")
    elevation_m: float | None = key(None, "its elevation, for precipitation_by_elevation", ge=-500, le=9000)


class WeatherSection(Section):
    daily: Files | None = key(None, "the path of daily weather or of monthly statistics, a pattern, or a list of paths")
    wind: Files | None = key(None, "the path of hourly wind or of a WINDGEN table, a pattern, or a list of paths")
    tables: list[WeatherTableSection] = key([], "[[weather.tables]] sections, for files that need explaining")
    stations: list[StationSection] = key([], "[[weather.stations]] sections, for stations besides this main one")
    location: Point | None = key(None, "the main station's [x, y], or [longitude, latitude]")
    zones: File | None = key(None, "the path of a map of station names, in place of the nearest station")
    zone_field: str | None = key(None, "the attribute that holds those names")
    generate: bool = key(False, "true to simulate weather generated from the records' statistics")
    seed: int = key(0, "the seed of the weather generators", ge=0)
    storm_type: StormType | None = key(
        None, "an SCS rainfall type: I, Ia, II, III, uniform, IIa60, IIa65, IIa70 or IIa75"
    )
    erosivity: float | None = key(
        None, "a mapped R, MJ·mm/(ha·h·yr), to which the record's is scaled", gt=0, le=100_000
    )
    ten_year_erosivity: float | None = key(None, "the mapped EI30 of the 10-year storm, MJ·mm/(ha·h)", gt=0, le=50_000)
    two_year_rain_mm: float | None = key(None, "the 2-year 24-hour rain", gt=0, le=1000)
    anemometer_height_m: float = key(10.0, "the height at which the wind was measured", ge=0.5, le=100)
    station_elevation_m: float | None = key(None, "the elevation of the rain gauge", ge=-500, le=9000)
    precipitation_by_elevation: list[tuple[float, float]] = key([], "[elevation in m, factor] pairs")
    precipitation_factor: float = key(1.0, "a factor on every day's precipitation", gt=0, le=5)
    warming_c: float = key(0.0, "what to add to every temperature", ge=-20, le=20)
    wind_speed_factor: float = key(1.0, "a factor on every wind speed", gt=0, le=3)
