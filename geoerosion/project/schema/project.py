"""A whole project file, and its smaller sections. The others have their own modules beside this one."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, PrivateAttr

from geoerosion.project.schema.changes import AdjustmentsSection, ChangeSection, WindbreakSection
from geoerosion.project.schema.credits import CreditSection
from geoerosion.project.schema.farming import (
    CropSection,
    FertilizerSection,
    ImplementSection,
    ManagementSection,
    PesticideSection,
)
from geoerosion.project.schema.keys import FORMAT, File, Files, FirstDay, LastDay, Lower, Point, Section, key
from geoerosion.project.schema.nutrients import NutrientsSection
from geoerosion.project.schema.sources import (
    EphemeralGulliesSection,
    FeedlotSection,
    GullySection,
    ImpoundmentSection,
    PointSourceSection,
)
from geoerosion.project.schema.terrain import ChannelsSection, TerrainSection
from geoerosion.project.schema.weather import WeatherSection
from geoerosion.project.schema.wind import WindSection


class MapSection(Section):
    map: Files | None = key(None, "the path of a raster or polygon map, a list of tiles, or a pattern with *")
    band: int | None = key(None, "the number of the raster's band, if it has several", ge=1)
    layer: str | None = key(None, "the map's layer, if the file has several")
    field: str | None = key(None, "the attribute that holds the polygons' classes")


class SoilSection(MapSection):
    texture: str | None = key(None, "a USDA texture class, for everywhere or as the fallback")
    table: Files | None = key(None, "the path of a soil table, soil file or folder, or a list of paths")
    legend: dict[str, str] | File | None = key(None, 'each map code\'s soil id or texture, as { 1 = "loam" } or a CSV')
    water_balance: Annotated[Literal["standard", "annagnps", "weps", "wepp"], Lower] = key(
        "standard", '"standard", "annagnps", "weps" or "wepp"'
    )
    moisture_steps: int = key(8, "the number of steps in a day of the standard or annagnps balance", ge=1, le=96)
    priestley_taylor: bool = key(False, "true if the wepp balance is to ignore wind and humidity")
    roughness: Annotated[Literal["weps", "wepp"], Lower] = key(
        "weps", 'whose roughness and ridge decay to use, "weps" or "wepp"'
    )
    erosion_follows_runoff: bool = key(
        True, "false for RUSLE's whole loss on any day with runoff, as in the balances other than the standard one"
    )
    seasonal_k: bool = key(False, "true to vary RUSLE's K through the year, as in the eastern USA")
    seasonal_k_erosivity: float | None = key(
        None, "the mapped R, MJ·mm/(ha·h·yr), that sets the timing and size of that swing", gt=0, le=100_000
    )
    pacific_northwest: bool = key(False, "true for RUSLE's thawing-soil K and soil moisture subfactor")
    tolerance_t_ha_yr: float | None = key(None, "the soil-loss tolerance of soils that state none", gt=0, le=1000)


class LandSection(MapSection):
    management: str | None = key(None, "a management, for everywhere or as the fallback")
    legend: dict[str, str] | Annotated[Literal["nlcd", "cdl", "worldcover", "corine", "swat"], Lower] | File | None = (
        key(
            None,
            '"nlcd", "cdl", "worldcover", "corine", "swat", a table such as { 1 = "water" }, or a CSV',
            union_mode="left_to_right",
        )
    )
    reclassify: dict[str, str] = key({}, 'changes by code or by management, such as { 82 = "sorghum" }')
    prescribed_cover: bool = key(False, "true to give built-in managements the same cover every year")
    changes: list[ChangeSection] = key([], "[[land.changes]] sections")


class FieldsSection(Section):
    map: File | None = key(None, "the path of the fields' polygons, if they are not those of the land map")
    layer: str | None = key(None, "the map's layer, if the file has several")
    id: str | None = key(None, "the attribute that names the fields")


class PeriodSection(Section):
    start: FirstDay | None = key(None, 'the first day, such as "2012-01-01", or a year')
    end: LastDay | None = key(None, 'the last day, such as "2015-12-31", or a year')
    warmup_years: int = key(1, "the number of years to run before the start", ge=0, le=100)


class BaseflowSection(Section):
    index: float | None = key(None, "the stream's baseflow index: the share of its flow that is baseflow", ge=0, le=1)
    slow_share: float = key(
        0.35, "the share of the recharge that enters the slow store, if no index sets it", ge=0, le=1
    )
    recession_days: float = key(70.0, "the time constant of the slow store (30 by default in the other balances)", gt=0)
    quick_store_mm_days: float = key(40.0, "k of the quick store, which gives S² / (S + k) a day", ge=0.01, le=100_000)
    bypass_exponent: float = key(
        10.0, "b in w^b, the share of infiltration that soil filled to w of field capacity passes on", ge=0.1, le=100
    )
    deep_loss_share: float = key(0.0, "the share of percolation that never reaches the stream", ge=0, le=1)


class ResultsSection(Section):
    daily_states: list[int | Point] = key([], "land units, by number or [x, y], whose daily state is to be saved")
    reaches: list[Point | str] = key([], "reaches, by id or [x, y], whose daily series and sources are to be kept")
    units: Annotated[Literal["si", "us"], Lower] = key("si", 'the units of reports, "si" or "us"; data files stay SI')


class Project(Section):
    """Everything that a run needs, with the sections and keys of the project file (docs/project-file.md).

    Build one with `Project(terrain={"dem": "dem.tif"}, ...)` or `load_project`, and change it by assignment.
    A path set in code is relative to the working directory.
    """

    format: Literal[1] = key(FORMAT, "format = 1")
    terrain: TerrainSection = key(..., "a [terrain] section with a dem")
    soil: SoilSection = key(..., "a [soil] section with a texture, a map or a table")
    land: LandSection = Field(default_factory=LandSection, description="a [land] section with a management or a map")
    fields: FieldsSection = Field(default_factory=FieldsSection, description="a [fields] section")
    weather: WeatherSection = key(..., "a [weather] section with daily weather")
    period: PeriodSection = Field(default_factory=PeriodSection, description="a [period] section")
    wind: WindSection = Field(default_factory=WindSection, description="a [wind] section")
    baseflow: BaseflowSection = Field(default_factory=BaseflowSection, description="a [baseflow] section")
    nutrients: NutrientsSection = Field(default_factory=NutrientsSection, description="a [nutrients] section")
    channels: ChannelsSection = Field(default_factory=ChannelsSection, description="a [channels] section")
    managements: dict[str, ManagementSection] = key({}, "[managements.NAME] sections")
    crops: dict[str, CropSection] = key({}, "[crops.NAME] sections")
    implements: dict[str, ImplementSection] = key({}, "[implements.NAME] sections")
    fertilizers: dict[str, FertilizerSection] = key({}, "[fertilizers.NAME] sections")
    pesticides: dict[str, PesticideSection] = key({}, "[pesticides.NAME] sections")
    ephemeral_gullies: EphemeralGulliesSection = Field(
        default_factory=EphemeralGulliesSection, description="an [ephemeral_gullies] section"
    )
    gullies: list[GullySection] = key([], "[[gullies]] sections")
    feedlots: list[FeedlotSection] = key([], "[[feedlots]] sections")
    point_sources: list[PointSourceSection] = key([], "[[point_sources]] sections")
    impoundments: list[ImpoundmentSection] = key([], "[[impoundments]] sections")
    windbreaks: list[WindbreakSection] = key([], "[[windbreaks]] sections")
    adjustments: AdjustmentsSection = Field(default_factory=AdjustmentsSection, description="an [adjustments] section")
    results: ResultsSection = Field(default_factory=ResultsSection, description="a [results] section")
    credits: list[CreditSection] = key([], "[[credits]] sections")

    _file: Path | None = PrivateAttr(None)
    _keeps_older_balance: bool = PrivateAttr(False)
    _has_older_strips: bool = PrivateAttr(False)  # which took the pixels whose centres they held; for saved states
