"""The table of single wind storms that `wind-event` takes."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from geoerosion.land.soil import Soil
from geoerosion.land.surface import Surface
from geoerosion.land.topsoil.aggregates import mass_finer
from geoerosion.numerics.records import Array, table
from geoerosion.wind.one_field.field import FieldStorm
from gis_io.errors import Report, listed, suggestion
from gis_io.tables import Sheet, read_table, sheet_of_frame


class Column(NamedTuple):
    low: float
    high: float
    required: bool = False  # otherwise zero where absent


_COLUMNS = {
    "length_x_m": Column(1, 100_000, True),
    "length_y_m": Column(1, 100_000, True),
    "wind_ms": Column(0, 75, True),
    "wind_hours": Column(0, 24, True),
    "wind_dir_deg": Column(0, 360, True),
    **dict.fromkeys(("sand", "silt", "clay", "very_fine_sand"), Column(0, 1, True)),
    "rock": Column(0, 1),
    "agg_stability": Column(0.01, 10, True),
    "agg_gmd_mm": Column(0.001, 1000, True),
    "agg_gsd": Column(1.001, 100, True),
    "agg_min_mm": Column(0, 10, True),
    "agg_max_mm": Column(0.01, 10_000, True),
    "crust_frac": Column(0, 1),
    "crust_mm": Column(0, 100),
    "loose_cover": Column(0, 1),
    "loose_kg_m2": Column(0, 100),
    "crust_stability": Column(0, 10),
    "rr_mm": Column(0, 200, True),
    "ridge_h_mm": Column(0, 1000),
    "ridge_spacing_mm": Column(0, 100_000),
    "ridge_dir_deg": Column(0, 360),
    "flat_cover": Column(0, 1),
    **dict.fromkeys(("stubble_sai", "crop_lai", "crop_sai"), Column(0, 15)),
    **dict.fromkeys(("stubble_h_m", "crop_h_m", "barrier_h_m"), Column(0, 100)),
    "wetness_ratio": Column(0, 20),
    "snow_mm": Column(0, 100_000),
    "barrier_porosity": Column(0, 1),
    "barrier_width_m": Column(0, 1000),
}


def read_cases(cases: Path | pd.DataFrame, report: Report) -> tuple[list[str], list[FieldStorm]]:
    """Each row's label and storm."""
    sheet = (
        read_table(cases, ["case", *_COLUMNS], report=report)
        if isinstance(cases, Path)
        else sheet_of_frame(cases, "the table of cases")
    )
    values = {}
    for name, column in _COLUMNS.items():
        with report.collecting():
            values[name] = np.nan_to_num(sheet.numbers(name, column.low, column.high, required=column.required))
    report.raise_faults()
    if absent := [name for name in _COLUMNS if name not in sheet]:
        report.warn(f"{sheet.path.name} has no column {listed(absent, 30)}; zero is used.")
        for name in sheet.columns:
            if name not in _COLUMNS and (hint := suggestion(name, absent)).startswith("Did"):
                report.warn(f"{sheet.path.name}: column {name} is not used. {hint}")
    _check_together(sheet, values)
    labels = sheet.text("case") if "case" in sheet else np.arange(1, len(sheet) + 1)
    return [str(label) for label in labels], [
        _storm({name: float(column[row]) for name, column in values.items()}) for row in range(len(sheet))
    ]


def _check_together(sheet: Sheet, values: dict[str, Array]) -> None:
    unbalanced = np.abs(values["sand"] + values["silt"] + values["clay"] - 1) > 0.02
    sheet.refuse(unbalanced, "sand", "does not add up to 1 with silt and clay", "Give the three as fractions.")
    sheet.refuse(
        values["very_fine_sand"] > values["sand"], "very_fine_sand", "is more than the sand", "It is part of the sand."
    )
    sheet.refuse(
        values["agg_min_mm"] >= values["agg_max_mm"], "agg_min_mm", "is not below agg_max_mm", "Correct one of them."
    )
    spaceless = (values["ridge_h_mm"] > 0) & (values["ridge_spacing_mm"] == 0)
    sheet.refuse(spaceless, "ridge_h_mm", "is a ridge without a spacing", "Give ridge_spacing_mm.")
    unstable = (values["crust_frac"] > 0) & (values["crust_stability"] == 0)
    sheet.refuse(unstable, "crust_frac", "is a crust without a stability", "Give crust_stability.")


def _storm(case: dict[str, float]) -> FieldStorm:
    sizes = [case[name] for name in ("agg_gmd_mm", "agg_gsd", "agg_min_mm", "agg_max_mm")]
    # As in USDA's program: a stand without height has no drag, and heights are averaged by stem area.
    stubble_sai = case["stubble_sai"] * (case["stubble_h_m"] > 0)
    crop_sai, crop_lai = (case[name] * (case["crop_h_m"] > 0) for name in ("crop_sai", "crop_lai"))
    stem_area = stubble_sai + crop_sai
    height_m = (stubble_sai * case["stubble_h_m"] + crop_sai * case["crop_h_m"]) / stem_area if stem_area else 0.0
    surface = table(
        Surface,
        1,
        exposed=1,
        snow_depth_mm=case["snow_mm"],
        wetness=case["wetness_ratio"],
        roughness_mm=case["rr_mm"],
        ridge_height_mm=case["ridge_h_mm"],
        ridge_spacing_mm=case["ridge_spacing_mm"],
        ridge_direction_deg=case["ridge_dir_deg"],
        crust_cover=case["crust_frac"],
        crust_mm=case["crust_mm"],
        loose_cover=case["loose_cover"],
        loose_kg_m2=case["loose_kg_m2"],
        aggregate_stability=case["agg_stability"],
        crust_stability=case["crust_stability"] or case["agg_stability"],
        plant_height_m=height_m,
        leaf_area_index=crop_lai,
        stem_area_index=stem_area,
        residue_cover=case["flat_cover"],
        **{
            name: mass_finer(size_mm, *sizes)
            for name, size_mm in (("f1", 0.01), ("f10", 0.1), ("f84", 0.84), ("f200", 2.0))
        },
    )
    soil = table(Soil, 1, **{name: case[name] for name in ("sand", "very_fine_sand", "silt", "clay", "rock")})
    storm = (
        "length_x_m",
        "length_y_m",
        "wind_ms",
        "wind_dir_deg",
        "wind_hours",
        "barrier_h_m",
        "barrier_porosity",
        "barrier_width_m",
    )
    return FieldStorm(soil, surface, *(case[name] for name in storm))
