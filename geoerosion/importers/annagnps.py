"""Writes a project of ours from the CSV files of an AnnAGNPS project."""

import itertools
import math
import re
import shutil
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tomli_w

from geoerosion.importers.annagnps_cover import decay_weights
from geoerosion.importers.annagnps_fields import Fields, known
from geoerosion.inputs.weather.days import climate_of
from geoerosion.inputs.weather.files import daily_table, read_weather_files
from geoerosion.numerics.units import EI_SI_PER_US
from geoerosion.project.schema.keys import FORMAT
from geoerosion.project.schema.weather import WeatherSection
from geoerosion.water.particles import CLASSES
from gis_io.dates import dates_from
from gis_io.errors import Report, input_error
from gis_io.folders import publishing, refuse_to_overwrite, require_writable
from gis_io.programs.annagnps import ACRE, FOOT, INCH, LB_FT3, AnnAgnpsProject, Section
from gis_io.soils.profiles import K_SI_PER_US
from gis_io.tables import write_table

NOTES_FILE = "import_notes.txt"
# Columns that only name or describe something
_HARMLESS = (
    "name|description|location$|version|outputunits|texture|numberofsoillayers|layernumber|climatedate|"
    "latitude|longitude"
)
_SCOUR_COLUMNS = ("Clay", "Silt", "Sand", "Small_Agg", "Large_Agg")
_SHAPES = "annagnps_cell_ids"


def import_annagnps(source: Path, folder: Path) -> list[str]:
    """Returns the notes, which are also written beside the project. No file is replaced."""
    require_writable(folder)
    project, notes = AnnAgnpsProject(source), list[str]()
    cells, period = project.section("Cell Data", required=True).all(), _period(project)
    weather, days, weights = _weather(project, notes)
    fields = Fields(project, weights, int(period.get("start", str(days["date"].to_numpy()[0]))[:4]), notes)
    management_of_cell, managements = _managements(cells, fields)
    tables = {
        "cells.csv": _cells(cells).assign(management=management_of_cell),
        "reaches.csv": _reaches(project.section("Reach Data", required=True).all()),
        "soils.csv": _soils(project, cells),
        "weather.csv": days,
        **fields.tables,
    }
    shapes, options = _cell_shapes(project), project.section("Simulation Period Data").all()
    copies = {f"cells{shapes.suffix}": shapes} if shapes else {}
    keys = {
        "format": FORMAT,
        "terrain": {"cells": "cells.csv", "reaches": "reaches.csv", **_location(project)}
        | ({"cell_shapes": next(iter(copies))} if copies else {}),
        "soil": {
            "table": "soils.csv",
            "water_balance": "annagnps",
            "moisture_steps": int(options.number("Soil_Moisture_Steps", default=8)),
            "seasonal_k": options.word("Variable_K_Fctr_Code").upper() != "N",
            **known({"seasonal_k_erosivity": options.number("Rainfall_Fctr", EI_SI_PER_US) or math.nan}),
        },
        "weather": weather,
        "period": period,
        "wind": {"enabled": False},
        "baseflow": _baseflow(project, notes),
        "channels": {"scour": _scoured_classes(project.section("Reach Data").all(), notes)},
        "managements": managements,
        "fertilizers": fields.fertilizers,
        "pesticides": fields.pesticides,
        "impoundments": _impoundments(project.section("Impoundment Data").all()),
        "point_sources": _point_sources(project.section("Point Source Data").all()),
    }
    notes += [f"Not carried over: {item}." for item in project.left_out(_HARMLESS)]
    refuse_to_overwrite(folder, ["project.toml", NOTES_FILE, *tables, *copies], [])
    with publishing(folder, []) as draft:
        heading = f"# Imported from AnnAGNPS ({project.master.name!a}); {NOTES_FILE} lists what was left out.\n"
        (draft / "project.toml").write_text(
            heading + tomli_w.dumps({name: value for name, value in keys.items() if value}), encoding="utf-8"
        )
        (draft / NOTES_FILE).write_text("".join(f"{note}\n" for note in notes), encoding="utf-8")
        for name, rows in tables.items():
            write_table(draft / name, rows)
        for name, original in copies.items():
            shutil.copyfile(original, draft / name)
    return notes


def _period(project: AnnAgnpsProject) -> dict[str, Any]:
    row = project.section("Simulation Period Data").all()
    period: dict[str, Any] = {"warmup_years": int(row.number("Number_Init_Years", default=2))}
    for key, end, month, day in (("start", "Begin", 1, 1), ("end", "End", 12, 31)):
        parts = (
            row.number(f"Simulation_{end}_{part}", default=default)
            for part, default in (("Year", math.nan), ("Month", month), ("Day", day))
        )
        if not np.isnat(date := dates_from(*parts)):
            period[key] = str(date)
    return period


def _weather(project: AnnAgnpsProject, notes: list[str]) -> tuple[dict[str, Any], pd.DataFrame, Any]:
    """The [weather] section, our daily table, and the weights of residue decay by day of the year."""
    if (path := project.file("Climate Data - Daily")) is None:
        raise input_error(project.master, "", "it lists no CLIMATE DATA - DAILY", "Add the section.")
    station, report = project.section("Climate Data - Station").all(), Report()
    # A daily file without a units code of its own follows its station's.
    units = (
        {"precip": "mm", "temperature": "C", "wind": "m/s"}
        if station.number("Input_Units_Code") == 1
        else {"precip": "in", "temperature": "F", "wind": "mph"}
    )
    record = read_weather_files(
        WeatherSection.model_validate({"tables": [{"file": path, "units": units}]}), None, report
    ).daily
    if record is None or not {"precip_mm", "tmax_c", "tmin_c"} <= record.columns.keys():
        raise input_error(
            path, "", "it lacks daily precipitation or temperatures", "Give AnnAGNPS's daily climate file."
        )
    notes += report.warnings
    climate = climate_of(record)
    rain_mm = np.convolve(np.pad(climate.mean_by_day(climate.precip_mm), 15, "wrap"), np.full(31, 15.2 / 31), "valid")
    storm = project.section("Global IDs Factors and Flags Data").all().word("Wshd_Storm_Type_ID") or station.word(
        "Global_Storm_Type_ID"
    )
    storm_type = re.search(r"(uniform|II-?a-?(60|65|70|75)|III|II|Ia|I)\s*$", storm, re.IGNORECASE)
    if not storm_type:
        problem = f"Not carried over: the storm type {storm}" if storm else "The project names no storm type"
        notes.append(f"{problem}. SCS type II is used; check [weather] storm_type.")
    keys = {
        "daily": "weather.csv",
        "storm_type": storm_type[1] if storm_type else "II",
        "ten_year_erosivity": project.section("Simulation Period Data").all().number("10-Year_EI", EI_SI_PER_US)
        or math.nan,
        "two_year_rain_mm": station.number("2_Yr_24_hr_Precipitation", INCH),
    }
    return (
        known(keys),
        daily_table(record),
        decay_weights(rain_mm, climate.mean_by_day((climate.tmax_c + climate.tmin_c) / 2)),
    )


def _baseflow(project: AnnAgnpsProject, notes: list[str]) -> dict[str, float]:
    if project.section("Global IDs Factors and Flags Data").all().word("Calculate_Baseflow").upper() in ("Y", "T"):
        notes.append("Baseflow comes from geoerosion's slow store, not from AnnAGNPS's geology.")
        return {}
    notes.append(
        "The project asks for no baseflow, so percolation is lost. To have it, remove [baseflow] deep_loss_share."
    )
    return {"deep_loss_share": 1}


def _location(project: AnnAgnpsProject) -> dict[str, Any]:
    for title in ("Watershed Data", "Climate Data - Station"):
        place = [project.section(title).all().number(name) for name in ("Longitude", "Latitude")]
        if np.isfinite(place).all():
            return {"longitude_latitude": place}
    return {}


def _cell_shapes(project: AnnAgnpsProject) -> Path | None:
    """TopAGNPS's polygons, if they lie in the project as one file."""
    files = itertools.chain.from_iterable(project.master.parent.glob("*/" * depth + "*.*") for depth in range(4))
    return next(
        (
            file
            for file in files
            if file.stem.lower() == _SHAPES and file.suffix.lower() in (".json", ".geojson", ".gpkg")
        ),
        None,
    )


def _managements(cells: Section, fields: Fields) -> tuple[list[str], dict[str, Any]]:
    """A field gets a further management for each constant C and P that its cells give it."""
    names: list[str] = []
    managements: dict[str, Any] = {}
    constants = zip(
        cells.numbers("Constant_USLE_C_Fctr").tolist(), cells.numbers("Constant_USLE_P_Fctr").tolist(), strict=True
    )
    for field, (cover, support) in zip(cells.text("Mgmt_Field_ID|Field_ID", required=True), constants, strict=True):
        fixed = known({"cover_factor": cover, "support_practice_factor": support})
        names.append(
            " ".join([field, *(f"{key[0].upper().replace('S', 'P')}={value:g}" for key, value in fixed.items())])
        )
        if names[-1] not in managements:
            managements[names[-1]] = fields.management(field, cells) | fixed
    return names, managements


def _cells(cells: Section) -> pd.DataFrame:
    columns = {
        "id": cells.text("Cell_ID", required=True),
        "reach": cells.text("Reach_ID", required=True),
        "enters": np.where(cells.numbers("Reach_Location_Code", default=0) == 0, "top", "foot"),
        "soil": np.where(cells.text("Soil_ID") == "", "loam", cells.text("Soil_ID")),  # water needs none
        "area_ha": cells.numbers("Cell_Area", ACRE, required=True),
        "slope": cells.numbers("Avg_Land_Slope", default=0),
        "ls_factor": cells.numbers("RUSLE_ls_Fctr", required=True),
        "elevation_m": cells.numbers("Avg_Elevation", FOOT),
        "aspect_deg": cells.numbers("Aspect") % 360,
        "tc_h": cells.numbers("Time_of_Conc"),
        "overland_n": cells.numbers("Sheet_Flow_Mannings_n", default=0.15),
        "concentrated_n": cells.numbers("Conc_Flow_Mannings_n"),
    }
    for ours, theirs in (("sheet", "Sheet_Flow"), ("shallow", "Shallow_Conc_Flow"), ("concentrated", "Conc_Flow")):
        columns |= {
            f"{ours}_length_m": cells.numbers(f"{theirs}_Length", FOOT),
            f"{ours}_slope": cells.numbers(f"{theirs}_Slope"),
        }
    return pd.DataFrame(columns).dropna(axis=1, how="all")


def _reaches(reaches: Section) -> pd.DataFrame:
    bare = reaches.numbers("Vegetation_Code") == 1
    columns = {
        "id": reaches.text("Reach_ID", required=True),
        "receiver": reaches.text("Receiving_Reach|Receiving_Reach_ID", required=True),
        "length_m": reaches.numbers("Length|Reach_Length", FOOT, required=True),
        "slope": reaches.numbers("Slope|Reach_Slope", required=True),
        "elevation_m": reaches.numbers("Elevation", FOOT),
        "roughness_n": pd.Series(reaches.numbers("Mannings_n")).fillna(pd.Series(np.where(bare, 0.02, np.nan))),
        "width_m": reaches.numbers("Top_Width", FOOT),
        "depth_m": reaches.numbers("Flow_Depth", FOOT),
        "valley_width_m": reaches.numbers("Valley_Width", FOOT),
        "floodplain_n": reaches.numbers("Valley_Mannings_n"),
        "bed_conductivity_mm_h": reaches.numbers("Infiltration_Rate", INCH),
    }
    return pd.DataFrame(columns).dropna(axis=1, how="all")


def _scoured_classes(reaches: Section, notes: list[str]) -> list[str]:
    flags = {
        name: np.isin(reaches.text(f"{column}_Scour_Code"), ["Y", "y"])
        for name, column in zip(CLASSES, _SCOUR_COLUMNS, strict=True)
    }
    notes += [
        f"Only some reaches scour {name}; here all do."
        for name, scours in flags.items()
        if scours.any() and not scours.all()
    ]
    return [name for name, scours in flags.items() if scours.any()]


def _soils(project: AnnAgnpsProject, cells: Section) -> pd.DataFrame:
    profiles = []
    for name in dict.fromkeys(filter(None, cells.text("Soil_ID"))):
        soil = project.section("Soil Data", required=True).named("Soil_ID", name, cells.sheet.path)
        layers = project.section("Soil Layer Data", required=True).named("Soil_ID", name, cells.sheet.path)
        depth_mm = layers.numbers("Layer_Depth", INCH, required=True)
        columns = {
            "id": name,
            "hydrologic_group": soil.word("Hydrologic_Soil_Group"),
            "k_factor": soil.number("K_Factor", K_SI_PER_US),
            "albedo": soil.number("Albedo") or math.nan,
            "impervious_depth_mm": min(soil.number("Impervious_Depth", INCH), 20_000),
            "depth_mm": depth_mm,
            "bulk_density_t_m3": layers.numbers("Bulk_Density", LB_FT3),
            **{
                share: layers.numbers(f"{share}_Ratio")
                for share in ("sand", "silt", "clay", "very_fine_sand", "rock", "organic_matter")
            },
            "carbonate": layers.numbers("CaCO3_Content|CaCO3"),
            "conductivity_mm_h": np.maximum(layers.numbers("Saturated_Conductivity", INCH), 1e-6),
            "field_capacity": layers.numbers("Field_Capacity"),
            "wilting_point": layers.numbers("Wilting_Point"),
        }
        profiles.append(pd.DataFrame(columns))
    return pd.concat(profiles or [pd.DataFrame({"id": ["loam"], "texture": "loam"})]).dropna(axis=1, how="all")


def _impoundments(section: Section) -> list[dict[str, Any]]:
    ponds = []
    for pond in map(section.rows, range(len(section))):
        exponent, power = pond.number("Volume_Exp", default=2.5), pond.number("Discharge_Exp", default=1.5)
        pool_m = pond.number("Permanent_Pool_Depth", FOOT, 0)
        volume_ha_m = pond.number("Volume_Coef", ACRE * FOOT / FOOT**exponent)
        keys = {
            "name": pond.word("Impoundment_ID"),
            "reach": pond.word("Reach_ID") or pond.word("Impoundment_ID"),
            "kind": "wet" if pool_m > 0 else "dry",
            "depth_m": pool_m or 1.0,
            "area_ha": volume_ha_m * exponent * (pool_m or 1.0) ** (exponent - 1),
            "storage_exponent": exponent,
            "settling": "annagnps",
            "outlet": "weir" if power > 1 else "pressure",
            "discharge_at_1_m_m3_s": pond.number("Discharge_Coef", FOOT**3 / FOOT**power),
            "clean_out_years": pond.number("Sed_Clean_Out_Year") or math.nan,
        }
        ponds.append(known(keys))
    return ponds


def _point_sources(section: Section) -> list[dict[str, Any]]:
    strengths = {"nitrogen_mg_l": "Point_N", "phosphorus_mg_l": "Point_P", "carbon_mg_l": "Point_OC"}
    return [
        known(
            {
                "name": row.word("Point_Source_ID"),
                "cell": row.word("Cell_ID"),
                "flow_m3_s": row.number("Point_Flow", FOOT**3),
                **{key: row.number(column) for key, column in strengths.items()},
            }
        )
        for row in map(section.rows, range(len(section)))
    ]
