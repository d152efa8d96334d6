"""The name, unit and meaning of every output. Files, plots and docs/outputs.md draw on it."""

import colorsys
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from geoerosion.water.particles import CLASSES
from geoerosion.wind.exposure import PROTECTORS
from gis_io.display.styles import Classes

_LOSS_BREAKS = (0.5, 2, 5, 11, 25, 50)  # 11 t/ha/yr is the usual soil-loss tolerance of deep soils
_WARM = ("#fffbe0", "#fee9a0", "#fec966", "#fd9a3c", "#ee5f26", "#c5231e", "#7a0b25")
_COOL = ("#f2f8fb", "#cfe4f0", "#9ecae1", "#6aaed6", "#3d8cc3", "#1b63a8", "#0a3a78")
_GREEN = ("#f7fcf5", "#d9f0d3", "#b2dfab", "#7fc47f", "#4aa860", "#218542", "#005a28")
_GAIN = ("#3a72b0", "#7fb0d6", "#b9d7e9", "#e2eff5")
_DISTINCT = tuple(
    "#{:02x}{:02x}{:02x}".format(
        *(
            round(255 * part)
            for part in colorsys.hsv_to_rgb(0.382 * step % 1, 0.35 + 0.2 * (step % 3), 0.95 - 0.2 * (step % 2))
        )
    )
    for step in range(34)
)
_PROTECTION = {
    "weak wind": "#d9d9d9",
    "cover": "#4aa860",
    "wetness": "#3d8cc3",
    "crust": "#b08850",
    "snow": "#c6f0f5",
    "roughness": "#fec966",
    "shelter": "#8856a7",
    "unprotected": "#c5231e",
}
AGENT_COLOURS = {"little": "#f2f0e6", "water": "#3d8cc3", "both": "#8856a7", "wind": "#ee8a26"}
_AGENT_NAMES = ("under 1 t/ha/yr", "water", "both alike", "wind")


class Output(NamedTuple):
    unit: str
    description: str


class MapOutput(NamedTuple):
    unit: str
    description: str
    breaks: Sequence[float] = _LOSS_BREAKS
    colours: Sequence[str] = _WARM
    categories: Sequence[str] = ()  # the meaning of the values 0, 1, ...

    @property
    def classes(self) -> Classes:
        return Classes(self.breaks, self.colours, "" if self.unit == "1" else self.unit, self.categories)


def _net_loss(description: str) -> MapOutput:
    return MapOutput("t/ha/yr", description, (-100, -25, -5, -0.5, *_LOSS_BREAKS, 100), (*_GAIN, *_WARM, "#3d0518"))


def _protection(protector: str) -> MapOutput:
    description = f"Share of the wind's erosive power that {protector} alone removes"
    return MapOutput("1", description, (0.05, 0.2, 0.4, 0.6, 0.8, 0.95), _GREEN)


def change_output(description: str) -> MapOutput:
    """A run less the baseline."""
    colours = ("#00504a", "#2a8f84", "#7cc6ba", "#c7eae5", "#f5f5f0", "#fee9a0", "#fd9a3c", "#c5231e", "#7a0b25")
    return MapOutput("t/ha/yr", description, (-50, -11, -2, -0.2, 0.2, 2, 11, 50), colours)


def land_unit_output(names: Iterable[str], areas_ha: Iterable[float]) -> MapOutput:
    """One category for each unit. Those of the wind's margin alone are not on the map, and have no name."""
    labels = [
        "",
        *(
            f"{number} {name}" * (area_ha > 0)
            for number, (name, area_ha) in enumerate(zip(names, areas_ha, strict=True), 1)
        ),
    ]
    colours = [_DISTINCT[number % len(_DISTINCT)] for number in range(len(labels))]
    return MAPS["land_unit"]._replace(
        breaks=[number + 0.5 for number in range(len(labels) - 1)], colours=colours, categories=labels
    )


def source_output(column: str, site: str, greatest: float) -> MapOutput:
    """The map of one column of a site's sources. Its classes follow its values."""
    load, _, unit = column.removesuffix("_yr").rpartition("_")
    top = 10.0 ** math.floor(math.log10(greatest or 1))
    breaks = [top * share for share in (0.01, 0.03, 0.1, 0.3, 1, 3)]
    return MapOutput(
        f"{unit.replace('m3', 'm³')}/ha/yr", f"{load.replace('_', ' ').capitalize()} that reaches {site}", breaks
    )


MAPS = {
    "water_erosion": MapOutput("t/ha/yr", "Gross soil loss by water"),
    "wind_erosion": _net_loss("Net soil loss by wind"),
    "total_erosion": _net_loss("Soil loss by water and wind"),
    "net_water_erosion": MapOutput(
        "t/ha/yr", "Sheet and rill loss less deposition", (-100, -25, -5, -0.5, *_LOSS_BREAKS), (*_GAIN, *_WARM)
    ),
    "delivered_sediment": MapOutput("t/ha/yr", "Sheet and rill soil that reaches a channel"),
    "tillage_erosion": MapOutput(
        "t/ha/yr",
        "Net soil loss by tillage",
        (-50, -25, -11, -2, 2, 11, 25, 50),
        (*_GAIN, "#f5f5f0", *_WARM[1::2], _WARM[-1]),
    ),
    "gross_erosion": MapOutput("t/ha/yr", "Soil removed by water and wind", (0.5, 2, 11, 25, 50, 100)),
    "dominant_agent": MapOutput(
        "1", "Which agent takes most", (0.5, 1.5, 2.5), [*AGENT_COLOURS.values()], _AGENT_NAMES
    ),
    "tolerance_ratio": MapOutput(
        "1",
        "Soil loss as a multiple of the tolerance",
        (0.5, 1, 2, 4),
        ("#d9f0d3", "#f5f5c8", "#fd9a3c", "#d7301f", "#7a0b25"),
    ),
    "wind_gross_erosion": MapOutput("t/ha/yr", "Soil removed by wind, before deposition", (0.5, 2, 11, 25, 50, 100)),
    "wind_deposition": MapOutput("t/ha/yr", "Soil deposited by wind", (0.5, 2, 11, 25, 50, 100), _COOL),
    "wind_suspension": _net_loss("Net soil loss as suspended dust"),
    "pm10": MapOutput("t/ha/yr", "PM10 emitted", (0.01, 0.05, 0.1, 0.25, 0.5, 1)),
    "wind_threshold": MapOutput(
        "m/s", "Threshold wind at 10 m, when the soil is least protected", (8, 10, 12, 15, 20, 30), _WARM[::-1]
    ),
    "wind_hours": MapOutput("h/yr", "Hours with the wind above the threshold", (1, 10, 50, 100, 250, 500)),
    "wind_protection": MapOutput(
        "1",
        "What protects the soil most from wind",
        [0.5 + code for code in range(7)],
        [*_PROTECTION.values()],
        [*_PROTECTION],
    ),
    **{f"wind_protection_{protector}": _protection(protector) for protector in PROTECTORS},
    "runoff": MapOutput("mm/yr", "Direct runoff", (5, 15, 40, 100, 250, 600), _COOL),
    "ls_factor": MapOutput("1", "RUSLE slope length and steepness factor", (0.25, 0.5, 1, 2.5, 6, 15)),
    "k_factor": MapOutput("t·ha·h/(ha·MJ·mm)", "RUSLE soil erodibility", (0.01, 0.02, 0.03, 0.04, 0.05, 0.06)),
    "c_factor": MapOutput("1", "RUSLE cover factor, weighted by erosivity", (0.003, 0.01, 0.05, 0.1, 0.25, 0.5)),
    "p_factor": MapOutput("1", "RUSLE support practice factor", (0.2, 0.4, 0.5, 0.6, 0.8, 0.9)),
    "land_unit": MapOutput("1", "Land unit"),
    "fill_depth": MapOutput("m", "Depth to which depressions were filled", (0.01, 0.1, 0.25, 0.5, 1, 3), _COOL),
    "hillshade": MapOutput("1", "Hillshade", (0.3, 0.45, 0.6, 0.7, 0.8, 0.9), [f"#{digit * 6}" for digit in "468acef"]),
}

EXCEEDANCE = MapOutput("1", "Chance of exceeding the tolerance", (0.05, 0.25, 0.5, 0.75, 0.95), _WARM[:6])

CHARTS = {
    "hydrograph": Output("m³/s", "Flow at the outlet"),
    "months": Output("t/ha", "Soil loss by month"),
    "managements": Output("t/ha/yr", "Soil loss by management"),
    "calendar": Output("t/ha", "Soil loss by management and month"),
    "sediment_budget": Output("t/yr", "Sediment from field to outlet"),
    "top_cells": Output("t/ha/yr", "The cells that give most"),
}

_RUNOFF = {"runoff_mm_yr": Output("mm/yr", "Direct runoff")}
_WATER_USE = {
    "irrigation_mm_yr": Output("mm/yr", "Irrigation, less recovered tailwater"),
    "evapotranspiration_mm_yr": Output("mm/yr", "Actual evapotranspiration, with interception"),
}
_EROSION = {
    "water_erosion_t_ha_yr": Output("t/ha/yr", "Gross sheet, rill and irrigation furrow erosion"),
    "wind_erosion_t_ha_yr": Output("t/ha/yr", "Net soil loss by wind; empty if not computed"),
}

SUMMARY = {
    "format": Output("", "Format number of the saved results"),
    "version": Output("", "Version of geoerosion"),
    "area_ha": Output("ha", "Area of the basin"),
    "cells": Output("", "Number of cells"),
    "reaches": Output("", "Number of reaches"),
    "outlets": Output("", "Number of outlets"),
    "crs": Output("", "CRS of all maps and layers"),
    "outlet_xy": Output("m", "The outlet after snapping; of several, the largest"),
    "snap_distance_m": Output("m", "How far snapping moved it"),
    "mean_slope": Output("m/m", "Mean land slope"),
    "mean_ls_factor": Output("1", "Mean RUSLE LS"),
    "start": Output("", "First day of the period"),
    "end": Output("", "Last day of the period"),
    "years": Output("yr", "Length of the period: days / 365.25"),
    "outlet_tc_h": Output("h", "Time of concentration at the outlet"),
    "delay_days": Output("d", "The time by which flow and loads arrive late at the outlet"),
    "storage_days": Output("d", "The time constant of the store that they then pass"),
    "two_year_rain_mm": Output("mm", "The 2-year 24-hour rain behind the times of concentration"),
    "erosivity": Output("MJ·mm/(ha·h·yr)", "RUSLE's R: the mean yearly erosivity of the rain that the run used"),
    "precipitation_mm_yr": Output("mm/yr", "Rain and snow"),
    **_WATER_USE,
    **_RUNOFF,
    "channel_loss_mm_yr": Output("mm/yr", "Water lost to the beds of dry channels"),
    "streamflow_mm_yr": Output("mm/yr", "Direct runoff, drainage, baseflow and point sources, less that loss"),
    **_EROSION,
    "wind_gross_erosion_t_ha_yr": Output("t/ha/yr", "Soil removed by wind, before deposition; empty if not computed"),
    "pm10_t_ha_yr": Output("t/ha/yr", "PM10 emitted; empty if not computed"),
    "gully_erosion_t_ha_yr": Output("t/ha/yr", "Loss from gullies, which is not part of the water erosion"),
    "sediment_yield_t_ha_yr": Output("t/ha/yr", "Sediment leaving the outlet, or all the outlets"),
    "above_tolerance_ha": Output("ha", "Land that loses more than its soil's tolerance; empty for a storm"),
    "dominant_agent_ha": Output("ha", "The area of each class of the map dominant_agent; empty without wind"),
    "channel_water_budget_mm_yr": Output("mm/yr", "Every source and sink of the channels' water"),
    "sediment_budget_t_yr": Output("t/yr", "Every source and sink of waterborne sediment"),
    "chemical_budgets_kg_yr": Output("kg/yr", "Every gain and loss of each chemical, above and below ground"),
    "managements": Output("", "Per management in the basin, the means of land_units.csv, and each crop's yield_t_ha"),
    "budget_error": Output("1", "Largest error of each budget, relative to its throughput"),
    "kept_reaches": Output("", "Ids of the reaches that [results] reaches chose"),
    "fields": Output("", "Number of fields; empty if the project has none"),
    "fields_above_tolerance": Output("", "Number of those that lose more than their tolerance"),
    "storm": Output("", "Date, rain, return period, soil moisture and peak; only for a storm"),
    "warnings": Output("", "Every default or estimate that stood in for data"),
    "alerts": Output("", "Those of the warnings that point to something wrong, which may change the answer"),
    "settings": Output("", "The project, with its defaults filled in"),
    "inputs": Output("", "SHA-256 of each input file"),
    "files": Output("", "The files of these results; only in the saved summary"),
}

OUTLET = {
    "date": Output("", "Every day of the period"),
    "precip_mm": Output("mm", "Mean precipitation over the basin"),
    "runoff_mm": Output("mm", "Direct runoff, less what the channels lost of it"),
    "flow_m3_s": Output("m³/s", "Mean discharge: direct runoff and the three steady flows below"),
    "peak_m3_s": Output("m³/s", "Peak discharge, with the steady flows"),
    "sediment_t": Output("t", "Sediment"),
    "clay_t": Output("t", "Of which clay"),
    "silt_t": Output("t", "Of which silt"),
    "sand_t": Output("t", "Of which sand"),
    "small_aggregates_t": Output("t", "Of which small aggregates, from bed and banks only"),
    "large_aggregates_t": Output("t", "Of which large aggregates, from bed and banks only"),
    "sheet_and_rill_t": Output("t", "Sediment that came from sheet and rill erosion"),
    "bed_and_bank_t": Output("t", "Sediment that came from bed and banks"),
    "wind_t": Output("t", "Sediment that the wind dropped into channels and ponds; empty if not computed"),
    "irrigation_t": Output("t", "Sediment that came from irrigation furrows"),
    "gully_t": Output("t", "Sediment that came from gullies"),
    "baseflow_m3_s": Output("m³/s", "Flow from the quick and the slow store below the soil"),
    "drainage_m3_s": Output("m³/s", "Tile drainage and lateral flow"),
    "point_source_m3_s": Output("m³/s", "Flow of the point sources"),
    "CHEMICAL_kg": Output("kg", "Load"),
    "dissolved_CHEMICAL_kg": Output("kg", "Of which in solution"),
}

SOURCES = {
    "cell_id": Output("", "The cell; empty for what a channel gives"),
    "reach_id": Output("", "The reach that it enters"),
    "process": Output(
        "", "sheet_and_rill, gully, bed_and_bank, irrigation, wind, feedlot, point_source, drainage or baseflow"
    ),
    "name": Output("", 'That of a gully, feedlot or point source; "found" for the gullies found in a cell'),
    "water_m3_yr": Output("m³/yr", "Water that arrives"),
    "sediment_t_yr": Output("t/yr", "Sediment that arrives"),
    **{f"{name}_t_yr": Output("t/yr", f"Of which {name.replace('_', ' ')}") for name in CLASSES},
    "CHEMICAL_kg_yr": Output("kg/yr", "Chemical that arrives"),
}

RANKING = {
    "cell_id": Output("", "The cells, from the greatest load per hectare down"),
    "soil": Output("", "Soil of its largest patch"),
    "management": Output("", "Management of its largest patch"),
    "area_ha": Output("ha", "Area"),
    "sediment_t_yr": Output("t/yr", "What arrives from it; or the column of another load"),
    "load_per_ha": Output("", "The same, per hectare"),
    "share_of_area": Output("1", "Of this cell and those above it in the table"),
    "share_of_load": Output("1", "Likewise. It ends below 1 by what the channels give."),
}

HYDROGRAPH = {
    "time_h": Output("h", "Time since runoff began"),
    "runoff_m3_s": Output("m³/s", "Direct runoff"),
}

LAND_UNITS = {
    "land_unit": Output("", "Its number on the map land_unit"),
    "soil": Output("", "Soil"),
    "management": Output("", "Management"),
    "station": Output("", "Weather station"),
    "area_ha": Output("ha", "Area in the basin; 0 if it lies only in the wind's margin"),
    **_WATER_USE,
    **_RUNOFF,
    **_EROSION,
    "wind_gross_erosion_t_ha_yr": Output("t/ha/yr", "Soil removed by wind, before deposition; empty if not computed"),
    "tolerance_t_ha_yr": Output("t/ha/yr", "The soil-loss tolerance, T"),
    "harvest_t_ha_yr": Output("t/ha/yr", "Dry grain and hay harvested"),
    "ls_factor": Output("1", "Mean RUSLE LS"),
    "k_factor": Output("t·ha·h/(ha·MJ·mm)", "Effective RUSLE K"),
    "c_factor": Output("1", "Effective RUSLE C"),
    "p_factor": Output("1", "Effective RUSLE P"),
    "runoff_factor": Output("1", "Soil loss / the product of RUSLE's factors: what runoff and frost let go"),
    "CHEMICAL_loss_kg_ha_yr": Output("kg/ha/yr", "Lost in runoff, on sediment, in drainage and in baseflow"),
}

WHOLE_BASIN = "(basin)"
MONTHS = {
    "management": Output("", f"{WHOLE_BASIN} in the first twelve rows, then each management"),
    "area_ha": Output("ha", "Its area in the basin"),
    "month": Output("", "1 to 12. A management's rows add up to its mean annual loss."),
    **_EROSION,
}

DAILY_STATE = {
    "date": Output("", "Every day of the period"),
    "operations": Output("", "What was done, other than irrigation"),
    "water_erosion_t_ha": Output("t/ha", "Gross soil loss by water, at the unit's mean LS"),
    "wind_erosion_t_ha": Output("t/ha", "Net soil loss by wind, over all its nodes; empty if not computed"),
    "precipitation_mm": Output("mm", "Rain and snow"),
    "snowmelt_mm": Output("mm", "Snowmelt"),
    "irrigation_mm": Output("mm", "Irrigation, less recovered tailwater"),
    "runoff_mm": Output("mm", "Direct runoff, with tailwater"),
    "drainage_mm": Output("mm", "Tile drainage and lateral flow"),
    "evapotranspiration_mm": Output("mm", "Actual evapotranspiration"),
    "curve_number": Output("1", "CN2"),
    "available_water": Output("1", "Water in the top metre, from wilting point (0) to field capacity (1)"),
    "snow_depth_mm": Output("mm", "Snow depth"),
    "frost_depth_mm": Output("mm", "Depth of the bottom of the frost"),
    "thaw_depth_mm": Output("mm", "Thawed soil above it"),
    "soil_temperature_c": Output("°C", "Mean at 100 mm"),
    "canopy_cover": Output("1", "Cover of living and standing dead plants"),
    "plant_height_m": Output("m", "Their height"),
    "leaf_area_index": Output("1", "Living leaves"),
    "stem_area_index": Output("1", "Silhouette of living and dead stems"),
    "root_depth_m": Output("m", "Root depth"),
    "water_stress": Output("1", "Share of the plants' demand that was not met"),
    "shoot_kg_ha": Output("kg/ha", "Living shoots, dry"),
    "harvest_kg_ha": Output("kg/ha", "Dry grain or hay harvested"),
    "residue_cover": Output("1", "Cover of flat residue"),
    "standing_residue_kg_ha": Output("kg/ha", "Standing residue"),
    "flat_residue_kg_ha": Output("kg/ha", "Flat residue"),
    "buried_residue_kg_ha": Output("kg/ha", "Residue in the top 100 mm"),
    "root_kg_ha": Output("kg/ha", "Living and dead roots there"),
    "roughness_mm": Output("mm", "Random roughness"),
    "ridge_height_mm": Output("mm", "Ridge height"),
    "crust_cover": Output("1", "Share of the surface that is crusted"),
    "loose_kg_m2": Output("kg/m²", "Loose soil on the crust"),
    "aggregate_stability": Output("ln(J/kg)", "Dry stability of the aggregates"),
    "bulk_density_kg_m3": Output("kg/m³", "Bulk density of the tilled zone"),
    "conductivity_mm_h": Output("mm/h", "Saturated conductivity of the top layer"),
    "porosity": Output("1", "Porosity of the tilled zone"),
    "erodible_fraction": Output("1", "Surface mass finer than 0.84 mm"),
    "surface_wetness": Output("1", "Water at the surface / wilting point, in the driest hour"),
    "erosivity": Output("MJ·mm/(ha·h)", "EI of rain, snowmelt and sprinkling"),
    "k_factor": Output("t·ha·h/(ha·MJ·mm)", "RUSLE K"),
    "soil_loss_ratio": Output("1", "The day's RUSLE C"),
    "p_factor": Output("1", "RUSLE P"),
    "runoff_factor": Output("1", "Share of RUSLE's loss that the day's runoff carries"),
    "interrill_erodibility_kg_s_m4": Output("kg·s/m⁴", "WEPP's Ki; not used by the simulation"),
    "rill_erodibility_s_m": Output("s/m", "WEPP's Kr, likewise"),
    "critical_shear_pa": Output("Pa", "WEPP's critical shear, likewise"),
    "peak_wind_m_s": Output("m/s", "The windiest hour, at 10 m; empty if wind was not computed"),
    "wind_threshold_m_s": Output("m/s", "Threshold wind in that hour, on level open land and before any storm"),
}

CELLS = {
    "cell_id": Output("", "10 × reach_id + 1 (source), 2 (right bank) or 3 (left bank); or the cell table's id"),
    "reach_id": Output("", "The reach that it drains to"),
    "area_ha": Output("ha", "Area"),
    "elevation_m": Output("m", "Mean elevation"),
    "slope": Output("m/m", "Mean land slope"),
    "aspect_deg": Output("°", "Direction that it faces, clockwise from north"),
    "ls_factor": Output("1", "Mean RUSLE LS"),
    "sheet_length_m": Output("m", "First part of its longest flow path"),
    "sheet_slope": Output("m/m", "Slope of that part"),
    "shallow_length_m": Output("m", "Second part"),
    "shallow_slope": Output("m/m", "Slope of that part"),
    "concentrated_length_m": Output("m", "The rest, down to the channel"),
    "concentrated_slope": Output("m/m", "Slope of that part"),
    "soil": Output("", "Soil of its largest patch"),
    "management": Output("", "Management of its largest patch"),
    "tc_h": Output("h", "Time of concentration"),
    **_RUNOFF,
    **_EROSION,
    "total_erosion_t_ha_yr": Output("t/ha/yr", "Their sum; water alone if wind was not computed"),
    "sediment_yield_t_ha_yr": Output("t/ha/yr", "Sediment delivered to its reach"),
    "delivery_ratio": Output("1", "Sediment delivered / eroded by water; empty if nothing eroded"),
}

REACHES = {
    "reach_id": Output("", "1 at the outlet, rising upstream. With many outlets, reach 1 only gathers them."),
    "receiver_id": Output("", "The reach that it feeds; 0 at the outlet"),
    "drainage_area_ha": Output("ha", "Area above its downstream end"),
    "elevation_m": Output("m", "Elevation there"),
    "length_m": Output("m", "Length"),
    "slope": Output("m/m", "Slope"),
    "width_m": Output("m", "Bankfull width"),
    "depth_m": Output("m", "Bankfull depth"),
    "tc_h": Output("h", "Time of concentration at its downstream end"),
    "runoff_m3_yr": Output("m³/yr", "Direct runoff leaving it"),
    "channel_loss_m3_yr": Output("m³/yr", "Runoff and steady flow lost to its bed"),
    "peak_m3_s": Output("m³/s", "Highest peak of direct runoff"),
    "sediment_t_yr": Output("t/yr", "Sediment leaving it"),
    "deposition_t_yr": Output("t/yr", "Sediment deposited in it"),
    "scour_t_yr": Output("t/yr", "Sediment taken from its bed and banks"),
}

IMPOUNDMENTS = {
    "name": Output("", "Name"),
    "reach_id": Output("", "The reach that ends at its dam"),
    "kind": Output("", "wet or dry"),
    "area_ha": Output("ha", "Water surface at depth_m"),
    "depth_m": Output("m", "Depth"),
    "inflow_t_yr": Output("t/yr", "Sediment entering"),
    "trapped_t_yr": Output("t/yr", "Sediment trapped"),
    "trap_efficiency": Output("1", "Trapped / entering"),
    "sediment_m3": Output("m³", "Storage taken up by sediment at the end"),
    "cleaned_out_t": Output("t", "Sediment removed over the period"),
}

WIND_REGIONS = {
    "name": Output("", "Name"),
    "simulated_ha": Output("ha", "Area of its nodes"),
    "wind_erosion_t_ha_yr": Output("t/ha/yr", "Net soil loss by wind"),
    "loss_t_ha_yr": Output("t/ha/yr", "Loss of saltation and suspension"),
    "deposition_t_ha_yr": Output("t/ha/yr", "Deposition of saltation and suspension"),
}

# CLASS is saltation, suspension or pm10; SIDE is north, east, south or west.
WIND_ACCOUNTS = {
    "region": Output("", "The basin, or one of the project's regions"),
    "date": Output("", "First day of the storm, month or year"),
    "days": Output("", "Its days within the period"),
    "net_loss_t_ha": Output("t/ha", "Net loss over the region's nodes"),
    "exceedance_probability": Output("1", "Chance in any year of at least this net loss"),
    "net_loss_t": Output("t", "Loss less deposition, of saltation and suspension"),
    "CLASS_loss_t": Output("t", "From the nodes that lost that class in a storm"),
    "CLASS_deposition_t": Output("t", "On the nodes that gained it"),
    "into_channels_t": Output("t", "Saltation caught by channels and ponds"),
    "CLASS_out_SIDE_t": Output("t", "Carried out across the edges that face that side"),
    "CLASS_in_SIDE_t": Output("t", "Carried in across them"),
}
