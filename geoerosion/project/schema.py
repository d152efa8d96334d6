"""The sections of a project file. More are in the modules whose names end in `_schema`."""

import datetime
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, PrivateAttr, StrictBool

from geoerosion.project.change_schema import AdjustmentsSection, ChangeSection, WindbreakSection
from geoerosion.project.farming_schema import (
    CropSection,
    FertilizerSection,
    ImplementSection,
    ManagementSection,
    PesticideSection,
)
from geoerosion.project.keys import FORMAT, File, Files, Lower, Point, Section, key
from geoerosion.project.source_schema import FeedlotSection, GullySection, ImpoundmentSection, PointSourceSection
from gis_io.dates import AmbiguousDates, parse_times
from gis_io.errors import listed
from gis_io.weather.columns import DATE_PARTS
from gis_io.weather.units import VARIABLES, find_unit, unit_names


def _storm_type(name: Any) -> Any:
    return str(name).strip().upper().replace("-", "").replace("A", "a").replace("UNIFORM", "uniform")


def _date(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    try:
        time = parse_times(np.array([value.strip()]))[0]
    except AmbiguousDates:
        raise ValueError("it could start with the day or the month") from None
    return value if np.isnat(time) else time.astype("datetime64[D]").item()


Date = Annotated[datetime.date, BeforeValidator(_date)]
StormType = Annotated[
    Literal["I", "Ia", "II", "III", "uniform", "IIa60", "IIa65", "IIa70", "IIa75"], BeforeValidator(_storm_type)
]
ParticleClass = Literal["clay", "silt", "sand", "small_aggregates", "large_aggregates"]


class TerrainSection(Section):
    dem: Files | None = key(
        None, 'the path of a raster of heights, a list of tiles, or a pattern such as "tiles/*.tif"'
    )
    crs: str | None = key(None, "the DEM's CRS, such as EPSG:32614, if the file has none")
    z_unit: Annotated[Literal["m", "ft"], Lower] | None = key(None, 'the unit of the heights, "m" or "ft"')
    outlet: Point | File | None = key(None, "[x, y] or the path of a point file")
    outlet_crs: str | None = key(None, "the CRS of the outlet's coordinates, if it is not the DEM's")
    snap_outlet: bool = key(True, "false to keep the outlet on the pixel given")
    snap_radius_m: float | None = key(None, "how far an outlet or dam may move to reach a stream", ge=0, le=10_000)
    streams: File | None = key(None, "the path of a line layer to burn into the DEM")
    critical_source_area_ha: float | None = key(None, "the drainage area that starts a channel", gt=0)
    min_source_channel_m: float = key(100.0, "the shortest headwater channel to keep", ge=0)
    max_slope_length_m: float = key(122.0, "the longest slope for RUSLE's L factor", ge=5, le=1000)
    cells: File | None = key(None, "the path of a table of cells, in place of a DEM")
    reaches: File | None = key(None, "the path of a table of reaches, likewise")
    cell_shapes: File | None = key(None, "the path of polygons of those cells, for maps")
    longitude_latitude: (
        tuple[Annotated[float, Field(ge=-360, le=360)], Annotated[float, Field(ge=-90, le=90)]] | None
    ) = key(None, "[longitude, latitude] of those cells")


class MapSection(Section):
    map: File | None = key(None, "the path of a raster or polygon map")
    layer: str | None = key(None, "the map's layer, if the file has several")
    field: str | None = key(None, "the attribute that holds the polygons' classes")


class SoilSection(MapSection):
    texture: str | None = key(None, "a USDA texture class, for everywhere or as the fallback")
    table: Files | None = key(None, "the path of a soil table, soil file or folder, or a list of paths")
    legend: dict[str, str] | File | None = key(None, 'each map code\'s soil id or texture, as { 1 = "loam" } or a CSV')
    water_balance: Annotated[Literal["annagnps", "weps", "wepp"], Lower] = key(
        "annagnps", '"annagnps", "weps" or "wepp"'
    )
    moisture_steps: int = key(8, "the number of steps in a day of the annagnps balance", ge=1, le=96)
    priestley_taylor: bool = key(False, "true if the wepp balance is to ignore wind and humidity")
    roughness: Annotated[Literal["weps", "wepp"], Lower] = key(
        "weps", 'whose roughness and ridge decay to use, "weps" or "wepp"'
    )
    seasonal_k: bool = key(False, "true to vary RUSLE's K through the year, as in the eastern USA")
    seasonal_k_erosivity: float | None = key(
        None, "the mapped R, MJ·mm/(ha·h·yr), that sets the timing and size of that swing", gt=0, le=100_000
    )
    pacific_northwest: bool = key(False, "true for RUSLE's thawing-soil K and soil moisture subfactor")
    tolerance_t_ha_yr: float | None = key(None, "the soil-loss tolerance of soils that state none", gt=0, le=1000)


class LandSection(MapSection):
    management: str | None = key(None, "a management, for everywhere or as the fallback")
    legend: dict[str, str] | Annotated[Literal["nlcd", "cdl", "worldcover"], Lower] | File | None = key(
        None, '"nlcd", "cdl", "worldcover", a table such as { 1 = "water" }, or a CSV', union_mode="left_to_right"
    )
    reclassify: dict[str, str] = key({}, 'changes to the legend, such as { 82 = "sorghum" }')
    prescribed_cover: bool = key(False, "true to give built-in managements the same cover every year")
    changes: list[ChangeSection] = key([], "[[land.changes]] sections")


def _known_columns(columns: dict[str, str]) -> dict[str, str]:
    if unknown := [name for name in columns if name not in (*VARIABLES, *DATE_PARTS)]:
        raise ValueError(f"'{unknown[0]}' is not one of {listed([*VARIABLES, *DATE_PARTS], 20)}")
    return columns


def _known_units(units: dict[str, str]) -> dict[str, str]:
    for name, unit in units.items():
        variable = "tmax" if name == "temperature" else name
        if variable not in VARIABLES:
            raise ValueError(f"'{name}' is not one of temperature, {listed(VARIABLES, 20)}")
        if not find_unit(variable, unit):
            raise ValueError(f"the unit of {name} must be one of {listed(unit_names(variable))}")
    return units


class WeatherTableSection(Section):
    file: File = key(..., "the path of a weather file")
    sheet: str | None = key(None, "the worksheet, if not the longest")
    columns: Annotated[dict[str, str], AfterValidator(_known_columns)] = key(
        {}, 'the headers, such as { date = "Day", precip = "Rain" }'
    )
    units: Annotated[dict[str, str], AfterValidator(_known_units)] = key(
        {}, 'the units, such as { precip = "in", temperature = "F" }'
    )
    missing: list[float | Annotated[str, Lower]] = key([], 'more markers of a missing value, such as [99.99, "---"]')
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
    daily: Files | None = key(None, "the path of daily weather or of monthly statistics, or a list of paths")
    wind: Files | None = key(None, "the path of hourly wind or of a WINDGEN table, or a list of paths")
    tables: list[WeatherTableSection] = key([], "[[weather.tables]] sections, for files that need explaining")
    stations: list[StationSection] = key([], "[[weather.stations]] sections, for stations besides this main one")
    location: Point | None = key(None, "the main station's [x, y], or [longitude, latitude]")
    zones: File | None = key(None, "the path of a map of station names, in place of the nearest station")
    zone_field: str | None = key(None, "the attribute that holds those names")
    generate: bool = key(False, "true to simulate weather generated from the records' statistics")
    seed: int = key(0, "the seed of the weather generators", ge=0)
    storm_type: StormType = key("II", "an SCS rainfall type: I, Ia, II, III, uniform, IIa60, IIa65, IIa70 or IIa75")
    two_year_rain_mm: float | None = key(None, "the 2-year 24-hour rain", gt=0, le=1000)
    anemometer_height_m: float = key(10.0, "the height at which the wind was measured", ge=0.5, le=100)
    station_elevation_m: float | None = key(None, "the elevation of the rain gauge", ge=-500, le=9000)
    precipitation_by_elevation: list[tuple[float, float]] = key([], "[elevation in m, factor] pairs")
    precipitation_factor: float = key(1.0, "a factor on every day's precipitation", gt=0, le=5)
    warming_c: float = key(0.0, "what to add to every temperature", ge=-20, le=20)
    wind_speed_factor: float = key(1.0, "a factor on every wind speed", gt=0, le=3)


class PeriodSection(Section):
    start: Date | None = key(None, 'the first day, such as "2012-01-01"')
    end: Date | None = key(None, 'the last day, such as "2015-12-31"')
    warmup_years: int = key(1, "the number of years to run before the start", ge=0, le=100)


class WindSection(Section):
    enabled: bool = key(True, "false to leave out wind erosion")
    node_spacing_m: float = key(15.0, "the side of a square of the wind grid", ge=1, le=1000)
    margin_m: float = key(300.0, "the width of the land around the basin that also erodes", ge=0, le=10_000)
    equations: Annotated[Literal["current", "1995"], BeforeValidator(str)] = key("current", '"current" or "1995"')
    step_refinement: int = key(1, "the number by which to divide every time step", ge=1, le=100)
    barriers: File | None = key(None, "the path of a line layer with height_m, porosity and width_m")
    hills: StrictBool | Files = key(True, "true (from the DEM), false, or the path of speed factors for 16 directions")
    hill_length_m: float = key(200.0, "about half the distance between ridges", ge=10, le=5000)
    regions: File | None = key(None, "the path of polygons to keep accounts of")
    region_field: str | None = key(None, "the attribute that names the regions, if it is not 'name'")


class BaseflowSection(Section):
    recession_days: float = key(30.0, "the time constant of the groundwater store", gt=0)
    deep_loss_share: float = key(0.0, "the share of percolation that never reaches the stream", ge=0, le=1)


class ChannelsSection(Section):
    roughness_n: float = key(0.04, "Manning's n of the channels", ge=0.005, le=1)
    floodplain_n: float = key(0.15, "Manning's n of the floodplains", ge=0.005, le=1)
    width_at_1_ha_m: float = key(0.4901, "a in bankfull width = a × (area in ha)^b", ge=0.001, le=100)
    width_exponent: float = key(0.39, "b of the width", ge=0, le=1)
    depth_at_1_ha_m: float = key(0.1125, "a in bankfull depth = a × (area in ha)^b", ge=0.001, le=10)
    depth_exponent: float = key(0.213, "b of the depth", ge=0, le=1)
    valley_width_ratio: float = key(1.0, "valley width / channel width; above 1 there is a floodplain", ge=1, le=1000)
    side_slope: float = key(0.0, "the banks' run per rise; above 0 the channel is a trapezoid", ge=0, le=100)
    scour: list[ParticleClass] = key(["sand"], "the particle classes that bed and banks can supply")
    delay_days: float = key(0.0, "the time by which runoff arrives late at the outlet", ge=0, le=100)
    storage_days: float = key(0.0, "the time constant of a store that it then passes", ge=0, le=100)


class ResultsSection(Section):
    daily_states: list[int | Point] = key([], "land units, by number or [x, y], whose daily state is to be saved")
    reaches: list[Point | str] = key([], "reaches, by id or [x, y], whose daily series and sources are to be kept")


class Project(Section):
    """Everything that a run needs, with the sections and keys of the project file (docs/project-file.md).

    Build one with `Project(terrain={"dem": "dem.tif"}, ...)` or `load_project`, and change it by assignment.
    A path set in code is relative to the working directory.
    """

    format: Literal[1] = key(FORMAT, "format = 1")
    terrain: TerrainSection = key(..., "a [terrain] section with a dem")
    soil: SoilSection = key(..., "a [soil] section with a texture, a map or a table")
    land: LandSection = Field(default_factory=LandSection, description="a [land] section with a management or a map")
    weather: WeatherSection = key(..., "a [weather] section with daily weather")
    period: PeriodSection = Field(default_factory=PeriodSection, description="a [period] section")
    wind: WindSection = Field(default_factory=WindSection, description="a [wind] section")
    baseflow: BaseflowSection = Field(default_factory=BaseflowSection, description="a [baseflow] section")
    channels: ChannelsSection = Field(default_factory=ChannelsSection, description="a [channels] section")
    managements: dict[str, ManagementSection] = key({}, "[managements.NAME] sections")
    crops: dict[str, CropSection] = key({}, "[crops.NAME] sections")
    implements: dict[str, ImplementSection] = key({}, "[implements.NAME] sections")
    fertilizers: dict[str, FertilizerSection] = key({}, "[fertilizers.NAME] sections")
    pesticides: dict[str, PesticideSection] = key({}, "[pesticides.NAME] sections")
    gullies: list[GullySection] = key([], "[[gullies]] sections")
    feedlots: list[FeedlotSection] = key([], "[[feedlots]] sections")
    point_sources: list[PointSourceSection] = key([], "[[point_sources]] sections")
    impoundments: list[ImpoundmentSection] = key([], "[[impoundments]] sections")
    windbreaks: list[WindbreakSection] = key([], "[[windbreaks]] sections")
    adjustments: AdjustmentsSection = Field(default_factory=AdjustmentsSection, description="an [adjustments] section")
    results: ResultsSection = Field(default_factory=ResultsSection, description="a [results] section")

    _file: Path | None = PrivateAttr(None)
