"""The fields that USDA's WEPS simulated for eight years, as projects."""

import calendar
import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

import geoerosion
from validation.programs.wind_sites import centred_grid, level_dem, project_of
from validation.reference_data import DATA

RUNS = DATA / "weps_field_runs"
MANAGEMENT = "field"
_PIXEL_M = 5.0
_WARMUP_ROTATIONS = 2  # as in WEPS
_RESIDUE_CLASSES = {1: "fragile", 2: "medium", 3: "tough", 4: "woody"}

Sections = dict[str, Any]
Farming = Callable[[pd.Series], Sections]  # from a row of runs.csv to the sections that describe MANAGEMENT


@functools.cache
def sheet(name: str) -> pd.DataFrame:
    """A table of the data set, indexed by its first column."""
    return pd.read_csv(RUNS / f"{name}.csv", index_col=0)


def field_project(run: pd.Series, farming: Farming, folder: Path) -> geoerosion.Project:
    """A level rectangle at the climate's station, with nothing blowing in and no channel that catches soil."""
    climate = RUNS / "weather" / f"{run['climate']}.cli"
    latitude, longitude, elevation_m = map(float, climate.read_text().splitlines()[4].split()[:3])
    grid = centred_grid((longitude, latitude), (run["length_x_m"], run["length_y_m"]), _PIXEL_M)
    return project_of(
        terrain={"dem": level_dem(folder / f"{run.name}.tif", grid, elevation_m)},
        soil={"table": RUNS / "soils" / f"{run['soil']}.ifc"},
        land={"management": MANAGEMENT},
        weather={
            "daily": climate,
            "wind": RUNS / "weather" / "garden_city.win",
            "wind_speed_factor": run["wind_factor"],
        },
        period={"warmup_years": _WARMUP_ROTATIONS * _rotation_years(run)},
        wind={"margin_m": 0, "hills": False, "trapping_area_ha": 1e6},
        **farming(run),
    )


def farming_from_tables(run: pd.Series) -> Sections:
    """From operations.csv, implements.csv and crops.csv."""
    steps = sheet("operations").loc[[run["management"]]]
    operations = [_operation(step) for _, step in steps.iterrows()]
    return {
        "managements": {MANAGEMENT: {"years": _rotation_years(run), "operations": operations}},
        "implements": {name: _implement(sheet("implements").loc[name]) for name in steps["implement"].dropna()},
        "crops": {name: _crop(run, sheet("crops").loc[name]) for name in steps["crop"].dropna()},
    }


def farming_from_files(run: pd.Series) -> Sections:
    """From the management file that WEPS read, with the yields that it gave."""
    crops = sheet("operations").loc[[run["management"]], "crop"].dropna()
    return {
        "managements": {MANAGEMENT: {"rotation": RUNS / "managements" / f"{run['management']}.man"}},
        "crops": {name: {"yield_t_ha": weps_yield_t_ha(run, name)} for name in crops},
    }


def _rotation_years(run: pd.Series) -> int:
    return int(sheet("operations").loc[[run["management"]], "rotation_years"].iloc[0])


def _operation(step: pd.Series) -> Sections:
    keys = step.rename({"action": "do", "stubble_height_m": "height_m"})[
        ["year", "do", "implement", "crop", "height_m"]
    ]
    return {"on": f"{calendar.month_abbr[step['month']]} {step['day']}", **keys.dropna().to_dict()}


def _implement(tool: pd.Series) -> Sections:
    same = ["depth_mm", "tilled_share", "roughness_mm", "ridge_height_mm", "ridge_spacing_mm", "loosening", "mixing"]
    return {
        **tool[same].to_dict(),
        **{name: bool(tool[name]) for name in ("inverts", "kills")},
        **{name: [tool[f"{name}_{number}"] for number in _RESIDUE_CLASSES] for name in ("flattens", "buries")},
        "resurfaces": [tool[f"resurfaces_{number}"] / tool["tilled_share"] for number in _RESIDUE_CLASSES],
        "intensity": (tool["intensity"],) * 2,
        "crushing": (tool["crush_alpha"], tool["crush_beta"]),
    }


def _crop(run: pd.Series, crop: pd.Series) -> Sections:
    """The built-in crop of that name, with the keys that WEPS's record shares with ours."""
    same = ["decay_1_day", "cover_m2_kg", "fall_1_day", "days_to_fall", "max_height_m", "base_c", "optimum_c"]
    keys = {"residue": _RESIDUE_CLASSES[crop["residue_class"]], "yield_t_ha": weps_yield_t_ha(run, crop.name)}
    return {"based_on": crop.name, **keys, **crop[same].to_dict()}


def weps_yield_t_ha(run: pd.Series, crop: str) -> float:
    """Mean dry grain, which is 0.8 of the head."""
    return 0.8 * 10 * float(sheet("harvests").set_index("crop", append=True).loc[(run.name, crop), "head_kg_m2"])
