"""Eight years of wind erosion on 32 fields, and their daily surface, against USDA's WEPS."""

from pathlib import Path
from typing import NamedTuple

import matplotlib.figure
import numpy as np
import pandas as pd

import geoerosion
from validation.plots import scatter
from validation.programs.wind_field_projects import (
    RUNS,
    Farming,
    farming_from_files,
    farming_from_tables,
    field_project,
    sheet,
)
from validation.scores import Figure, Scores, at_least

# Each way to describe the managements is a pass over all fields. The first also gives the tables.
PASSES: dict[str, Farming] = {"from tables": farming_from_tables, "from .man files": farming_from_files}
_RIVAL = "WEPS's other hydrology"
_NEAR_T_HA_YR = 2.0
# Our column of the daily state, and what WEPS's columns make of it
_STATE = {
    "Crust cover": ("crust_cover", "crust_cover"),
    "Loose soil on the crust, kg/m²": ("loose_kg_m2", "loose_kg_m2"),
    "Share finer than 0.84 mm": ("erodible_fraction", "erodible_fraction"),
    "Aggregate stability, ln(J/kg)": ("aggregate_stability", "stability_ln_j_kg"),
    "Random roughness, mm": ("roughness_mm", "roughness_mm"),
    "Ridge height, mm": ("ridge_height_mm", "ridge_height_mm"),
    "Surface water / wilting point": ("surface_wetness", "wetness_ratio"),
    "Snow depth, mm": ("snow_depth_mm", "snow_mm"),
    "Flat cover": ("residue_cover", "flat_cover"),
    "Stem area index": ("stem_area_index", "stubble_sai + crop_sai"),
    "Leaf area index": ("leaf_area_index", "crop_lai"),
    "Plant height, m": ("plant_height_m", "plant_height_m"),
    "Soil loss, t/ha a day": ("wind_erosion_t_ha", "loss_t_ha"),
}


class Simulated(NamedTuple):
    loss_t_ha_yr: pd.Series  # by run
    states: pd.DataFrame  # by run and day, for the runs that WEPS's daily state is known of


def simulate(farming: Farming, folder: Path, with_states: bool = True) -> Simulated:
    losses, states = {}, {}
    for name, run in sheet("runs").iterrows():
        result = geoerosion.run(field_project(run, farming, folder), threads=1, progress=False)
        losses[name] = result.summary["wind_erosion_t_ha_yr"]
        if with_states and (RUNS / "daily_state" / f"{name}.csv").exists():
            states[name] = result.daily_state(1)
    return Simulated(pd.Series(losses), pd.concat(states) if states else pd.DataFrame())


def score(folder: Path) -> Scores:
    passes = {name: simulate(farming, folder, not turn) for turn, (name, farming) in enumerate(PASSES.items())}
    first, weps = next(iter(passes.values())), sheet("reference")["total_t_ha_yr"]

    def draw(figure: matplotlib.figure.Figure) -> None:
        figure.set_size_inches(5 * len(passes), 5)
        for axes, (name, ours) in zip(figure.subplots(1, len(passes), squeeze=False)[0], passes.items(), strict=True):
            scatter(axes, weps, ours.loss_t_ha_yr, _kinds(), factor=2, least=0.1)
            axes.set(xlabel="WEPS, t/ha/yr", ylabel="geoerosion, t/ha/yr", title=f"Managements {name}")

    figures = [figure for name, ours in passes.items() for figure in _figures(name, ours.loss_t_ha_yr)]
    tables = {"managements": _by_management(first.loss_t_ha_yr), "state": compared_states(first.states)}
    return Scores(figures, tables, {"wind_fields": draw})


def _kinds() -> pd.Series:
    return sheet("runs")["management"].str.startswith("fallow").map({True: "bare", False: "cropped"})


def _measures(loss_t_ha_yr: pd.Series) -> list[float]:
    weps = sheet("reference")["total_t_ha_yr"]
    ratio = loss_t_ha_yr / weps
    near = ratio.between(0.5, 2) | ((loss_t_ha_yr - weps).abs() <= _NEAR_T_HA_YR)
    return [near.mean(), loss_t_ha_yr.rank().corr(weps.rank()), *ratio.groupby(_kinds()).median()[["bare", "cropped"]]]


def _figures(source: str, loss_t_ha_yr: pd.Series) -> list[Figure]:
    wanted = (
        (f"Fields within a factor of 2 or {_NEAR_T_HA_YR:g} t/ha/yr of WEPS", at_least(0.8), ".0%"),
        ("Rank correlation of the fields' loss with WEPS's", at_least(0.93), ".3f"),
        ("Median loss / WEPS's on bare fields", (0.67, 1.5), ".2f"),
        ("Median loss / WEPS's on cropped fields", (0.67, 1.5), ".2f"),
    )
    ours, rival = _measures(loss_t_ha_yr), _measures(sheet("reference")["darcy_total_t_ha_yr"])
    return [
        Figure(f"{name}, managements {source}", value, target, baseline, _RIVAL, style)
        for (name, target, style), value, baseline in zip(wanted, ours, rival, strict=True)
    ]


def _by_management(loss_t_ha_yr: pd.Series) -> pd.DataFrame:
    losses = pd.DataFrame({"WEPS, t/ha/yr": sheet("reference")["total_t_ha_yr"], "geoerosion, t/ha/yr": loss_t_ha_yr})
    groups = losses.groupby(sheet("runs")["management"].str.replace("_", " ").rename("Management"), sort=False)
    return groups.agg(lambda values: "; ".join(f"{value:.{int(value < 100)}f}" for value in values)).reset_index()


def compared_states(states: pd.DataFrame) -> pd.DataFrame:
    """Each variable over the days of all runs. The correlation is of departures from each run's own mean."""
    runs = states.index.unique(0)
    weps = pd.concat({run: pd.read_csv(RUNS / "daily_state" / f"{run}.csv") for run in runs})
    rows = []
    for name, (column, expression) in _STATE.items():
        pair = pd.DataFrame({"ours": states[column], "weps": weps.eval(expression)})
        departures = pair - pair.groupby(level=0).transform("mean")
        error = np.abs(pair["ours"] - pair["weps"]).mean()
        means = (f"{value:.3g}" for value in (pair["weps"].mean(), pair["ours"].mean(), error))
        rows.append((name, *means, f"{departures['ours'].corr(departures['weps']):.2f}"))
    columns = ["Daily state", "WEPS's mean", "geoerosion's mean", "Mean absolute difference", "Correlation in time"]
    return pd.DataFrame(rows, columns=columns)
