"""The keys that do nothing in some projects, each with when that is and why."""

from collections.abc import Callable, Collection, Sequence
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel

from geoerosion.project.schema.project import Project
from gis_io.errors import Report, listed


class Situation(NamedTuple):
    """What loading found out, beyond the project's own keys."""

    project: Project
    with_wind: bool
    has_wind_data: bool
    draws_weather: bool  # at random
    cell_columns: frozenset[str]  # those of the tables of cells and reaches that have values
    uses_soil_table: bool
    has_texture_class: bool  # as [soil] texture, rather than the id of a soil
    lacks_tolerance: bool
    has_cover_table: bool
    has_soil_test: bool

    @property
    def by_cell(self) -> bool:
        return self.project.terrain.dem is None

    @property
    def balance(self) -> str:
        return self.project.soil.water_balance

    @property
    def stations_by_distance(self) -> bool:
        weather = self.project.weather
        return bool(weather.stations) and not (weather.zones or "station" in self.cell_columns)


class Rule(NamedTuple):
    keys: str  # joined by spaces
    idle: Callable[[Any], object]
    reason: str  # completes "... has no effect, because"
    # An alert is for a key that was surely meant to change the answer; a fact, for one that was switched off.
    level: Literal["alert", "note", "fact"] = "note"


def _windless(keys: str) -> list[Rule]:
    return [
        Rule(keys, lambda s: not s.project.wind.enabled, "[wind] enabled is false", "fact"),
        Rule(keys, lambda s: not s.with_wind, "wind erosion is not computed"),
    ]


def _of_map(column: str) -> list[Rule]:
    """On a DEM, the map's own reader names the keys that it cannot use."""
    return [
        Rule("map layer field band", lambda s: column in s.cell_columns, f"the table of cells gives the {column}"),
        Rule("layer field band", lambda s: s.by_cell, "there is no map"),
        Rule("legend", lambda s: s.by_cell and column not in s.cell_columns, f"the cells have no {column}", "alert"),
    ]


def _only_slow_store(s: Situation) -> bool:
    baseflow = s.project.baseflow
    if "slow_share" in baseflow.model_fields_set:
        return baseflow.slow_share == 1
    return s.balance != "standard" and baseflow.index is None


_OF_A_DEM = "z_unit outlet outlet_crs snap_outlet snap_radius_m streams critical_source_area_ha min_source_channel_m"
_OF_THE_WIND_GRID = (
    "node_spacing_m margin_m equations step_refinement carry_over trapping_area_ha barriers hills hill_length_m "
    "regions region_field"
)
# By section. The test is given the `Situation`, and the first rule that holds for a key speaks for it.
OF_SECTIONS = {
    "terrain": [
        Rule(f"{_OF_A_DEM} ls_method", lambda s: s.by_cell, "the basin comes from tables, not from a DEM"),
        Rule("crs", lambda s: s.by_cell and not s.project.terrain.cell_shapes, "there is no DEM or cell_shapes"),
        Rule("reaches cell_shapes longitude_latitude", lambda s: not s.by_cell, "the basin comes from the DEM"),
        Rule("outlet_crs snap_outlet", lambda s: s.project.terrain.outlet is None, "no outlet is given"),
        Rule(
            "snap_radius_m",
            lambda s: not (s.project.impoundments or (s.project.terrain.outlet and s.project.terrain.snap_outlet)),
            "no outlet or dam is moved",
        ),
    ],
    "soil": [
        *_of_map("soil"),
        Rule("table", lambda s: not s.uses_soil_table, "none of its soils is on any land", "alert"),
        Rule(
            "texture",
            lambda s: s.uses_soil_table and not (s.project.soil.map or s.by_cell) and s.has_texture_class,
            "the table's only soil is used everywhere",
        ),
        Rule("moisture_steps", lambda s: s.balance in ("weps", "wepp"), "that water_balance takes its own steps"),
        Rule("priestley_taylor", lambda s: s.balance != "wepp", 'water_balance is not "wepp"', "alert"),
        Rule("erosion_follows_runoff", lambda s: s.balance != "standard", 'water_balance is not "standard"'),
        Rule("seasonal_k_erosivity", lambda s: not s.project.soil.seasonal_k, "seasonal_k is not true"),
        Rule("tolerance_t_ha_yr", lambda s: not s.lacks_tolerance, "every soil states its own"),
    ],
    "land": [
        *_of_map("management"),
        Rule("prescribed_cover", lambda s: not s.has_cover_table, "no land has a management with a built-in cover"),
    ],
    "weather": [
        Rule("anemometer_height_m wind_speed_factor", lambda s: not s.has_wind_data, "there are no wind data"),
        Rule("seed", lambda s: not s.draws_weather, "no weather is generated"),
        Rule("zone_field", lambda s: not s.project.weather.zones, "there is no map of zones", "alert"),
        Rule("zones", lambda s: not s.project.weather.stations, "there is only one station", "alert"),
        Rule("location", lambda s: not s.stations_by_distance, "no land is given to the nearest of several stations"),
        Rule(
            "station_elevation_m",
            lambda s: not s.project.weather.precipitation_by_elevation,
            "there is no precipitation_by_elevation",
        ),
    ],
    "weather.stations": [
        Rule("location", lambda s: not s.stations_by_distance, "zones or the table of cells give the stations"),
        Rule(
            "elevation_m",
            lambda s: not s.project.weather.precipitation_by_elevation,
            "there is no precipitation_by_elevation",
        ),
    ],
    "wind": [
        *_windless(_OF_THE_WIND_GRID),
        Rule("hill_length_m", lambda s: s.project.wind.hills is not True, "the hills do not come from the DEM"),
        Rule("region_field", lambda s: not s.project.wind.regions, "there are no regions"),
    ],
    "baseflow": [
        Rule(
            "slow_share recession_days quick_store_mm_days",
            lambda s: s.project.baseflow.deep_loss_share == 1,
            "deep_loss_share leaves no baseflow",
        ),
        Rule("bypass_exponent", lambda s: s.balance != "standard", 'water_balance is not "standard"'),
        Rule("quick_store_mm_days", _only_slow_store, "all recharge enters the slow store"),
        Rule(
            "index",
            lambda s: s.balance != "standard" and "slow_share" in s.project.baseflow.model_fields_set,
            "slow_share overrules it",
        ),
    ],
    "channels": [
        Rule(
            "valley_width_ratio floodplain_n",
            lambda s: s.project.channels.side_slope > 0,
            "a channel with a side_slope has no floodplain",
        ),
        Rule(
            "floodplain_n",
            lambda s: s.project.channels.valley_width_ratio == 1 and "valley_width_m" not in s.cell_columns,
            "there is no floodplain unless valley_width_ratio is above 1",
        ),
    ],
    "nutrients": [Rule("soil_test", lambda s: not s.has_soil_test, "no soil_test_phosphorus_mg_kg is given")],
    "adjustments": [Rule("scour_factor", lambda s: not s.project.channels.scour, "[channels] scour is empty")],
}
# For a management or a change of the land. These tests are given the `Situation` too.
OF_ALL_LAND = _windless("ridge_direction_deg shelter_height_m shelter_porosity")
# These are given each `Management` that has the key, and must hold for all.
OF_MANAGEMENTS = [
    Rule("terrace_grade", lambda m: not m.settings.terrace_spacing_m, "there is no terrace_spacing_m", "alert"),
    Rule("row_grade", lambda m: not m.contoured, "the rows are not contoured", "alert"),
    Rule("row_grade", lambda m: m.settings.support_practice_factor is not None, "support_practice_factor is fixed"),
    Rule("cover_effectiveness", lambda m: m.settings.cover_factor is not None, "cover_factor is fixed"),
    Rule("tile_diameter_mm", lambda m: not m.settings.tile_spacing_m, "there is no tile_spacing_m"),
    Rule("tile_rate_mm_day", lambda m: m.settings.tile_spacing_m, "tile_spacing_m sets the rate"),
    Rule("shelter_porosity", lambda m: not m.settings.shelter_height_m, "there is no shelter_height_m", "alert"),
    Rule("years", lambda m: m.settings.rotation, "the rotation file has its own length"),
    Rule("established", lambda m: m.cover is not None, "a cover table stands in for the plants", "alert"),
    Rule("curve_number impervious_share", lambda m: m.settings.open_water, "it is open water"),
]
# These are given each `Feature` of a section.
OF_ALL_FEATURES = [
    Rule(
        "location",
        lambda f: isinstance(f.settings.location, tuple) and getattr(f.settings, "cell", None),
        "its cell places it",
    ),
]
OF_FEATURES = {
    "impoundments": [
        Rule("reach", lambda f: f.point, "on a DEM, the dam's location places it"),
        Rule("clean_out_years", lambda f: not f.settings.fills, "fills is false"),
    ],
    "gullies": [
        Rule(
            "length_m slope depth_m roughness_n critical_shear_pa",
            lambda f: f.settings.kind == "classic",
            "a classic gully's loss comes from coefficient_t_ha",
        ),
        Rule("coefficient_t_ha exponent", lambda f: f.settings.kind != "classic", 'its kind is not "classic"', "alert"),
    ],
}


def keys_set(section: BaseModel) -> list[str]:
    """Those that were given a value. A false or empty one that is the default asks for nothing."""
    fields = type(section).model_fields
    return [
        name
        for name, value in section
        if name in section.model_fields_set and value is not None and (value or value != fields[name].default)
    ]


def report_idle(
    place: str, keys: Collection[str], rules: Sequence[Rule], cases: Sequence[Any], report: Report
) -> set[str]:
    """Names, and returns, those of the `keys` at a `place` that a rule finds idle in every one of the `cases`."""
    named: set[str] = set()
    for rule in rules:
        idle = [name for name in keys if name in rule.keys.split() and name not in named]
        if idle and cases and all(map(rule.idle, cases)):
            say = {"alert": report.alert, "note": report.warn, "fact": report.facts.append}[rule.level]
            say(f"{place} {listed(idle, 12)} {'has' if len(idle) == 1 else 'have'} no effect, because {rule.reason}.")
            named.update(idle)
    return named
