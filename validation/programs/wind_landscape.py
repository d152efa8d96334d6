"""The wind across a landscape: where dust settles, and how little the settings that are only numerical matter."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import geoerosion
from validation.programs import wind_landscape_projects as projects
from validation.programs.wind_field_projects import RUNS
from validation.programs.wind_sites import centred_grid, offsets_m
from validation.reference_data import DATA
from validation.scores import Figure, Scores, at_most

_KANSAS_DEG = (-100.0, 38.0)
_KANSAS_SPRING = {
    "weather": {"daily": RUNS / "weather/kansas.cli", "wind": RUNS / "weather/garden_city.win"},
    "period": {"start": "0001-03-01", "end": "0001-05-31"},
}
_USDA_SETTLING_1_M = 0.005
_DUST_TARGETS = {10: (0.08, 0.2), 50: None, 200: (0.3, 0.5)}  # by metres from the field
_TURNED_GRIDS = {
    "EPSG:5070 at 119° W": ("EPSG:5070", (-119.0, 47.0)),
    "EPSG:5070 at 78° W": ("EPSG:5070", (-78.0, 40.0)),
    "EPSG:3035 at 4° W": ("EPSG:3035", (-4.0, 40.0)),
}
_COARSE_NODES = {"wind.node_spacing_m": 30}  # for the sample's pairs of runs that are about another setting


def score(folder: Path) -> Scores:
    dust = pd.DataFrame({node_m: settled_shares(folder, node_m) for node_m in (5, 15, 60)})
    figures = [*_dust(folder, dust[15]), *_source_area(), *_node_spacing(folder), *_true_north(folder), _warm_up()]
    return Scores(figures, {"dust": _dust_table(dust)})


def settled_shares(folder: Path, node_m: float) -> pd.Series:
    """By distance, the share of the dust from a field 240 m long that has settled on the grass behind it."""
    grid = centred_grid(_KANSAS_DEG, (480, 120), 5)
    behind_m = offsets_m(grid)[0]
    project = projects.field_in_grass(folder, grid, behind_m < 0, projects.gale(folder, 16, 270), node_m)
    lost = geoerosion.run(project, progress=False).map("wind_suspension")
    settled = {within_m: -lost[(behind_m > 0) & (behind_m < within_m)].sum() for within_m in _DUST_TARGETS}
    return pd.Series(settled) / lost[behind_m < 0].sum()


def _dust(folder: Path, shares: pd.Series) -> list[Figure]:
    figures = [
        Figure(
            f"Share of a field's dust that settles on grass within {within_m} m",
            shares[within_m],
            target,
            1 - np.exp(-_USDA_SETTLING_1_M * within_m),
            "USDA's settling rate",
            ".0%",
        )
        for within_m, target in _DUST_TARGETS.items()
        if target
    ]
    lost = geoerosion.run(projects.bare_basin(projects.gale(folder, 14, 270)), progress=False).map("wind_suspension")
    gaining = float(np.mean(lost[np.isfinite(lost)] < 0))
    return [*figures, Figure("Share of a bare basin that gains dust in a gale", gaining, at_most(0), style=".1%")]


def _dust_table(shares: pd.DataFrame) -> pd.DataFrame:
    measured = (100 * pd.read_csv(DATA / "measured_erosion/dust_deposition.csv", index_col=0)).round()
    ranges = measured.apply(lambda row: " to ".join(f"{share:.0f}" for share in row.dropna().unique()), axis=1)
    ours = (100 * shares).round().astype(int).rename(columns="Nodes of {} m, %".format)
    return pd.concat({"Measured, %": ranges, **ours}, axis=1).rename_axis("Dust settled within, m").reset_index()


def _summary(project: geoerosion.Project, settings: dict[str, Any]) -> dict[str, Any]:
    for keys, value in settings.items():
        section, name = keys.split(".")
        setattr(getattr(project, section), name, value)
    summary = geoerosion.run(project, progress=False).summary
    return summary | summary["sediment_budget_t_yr"]


def _changes(
    make: Callable[[], geoerosion.Project], setting: str, values: tuple[float, float], others: dict[str, Any]
) -> dict[str, float]:
    """How far the second value of a setting moves each result from that of the first."""
    first, second = (_summary(make(), others | {setting: value}) for value in values)
    results = {"net": "wind_erosion_t_ha_yr", "gross": "wind_gross_erosion_t_ha_yr", "drift": "wind_drift"}
    return {name: abs(second[key] / first[key] - 1) for name, key in results.items() if first[key]}


def _moved(what: str, change: float, most: float) -> Figure:
    return Figure(f"Change in {what}", change, at_most(most), style=".1%")


def _bare_basin() -> geoerosion.Project:
    return projects.bare_basin(_KANSAS_SPRING)


def _source_area() -> list[Figure]:
    figures = []
    for name, make, others in (("a bare basin", _bare_basin, {}), ("the sample", projects.sample, _COARSE_NODES)):
        changes = _changes(make, "terrain.critical_source_area_ha", (3, 30), others)
        between = f"of {name} between source areas of 3 and 30 ha"
        figures += [
            _moved(f"net wind loss {between}", changes["net"], 0.15),
            _moved(f"drift into the streams {between}", changes["drift"], 0.15),
        ]
    return figures


def _node_spacing(folder: Path) -> list[Figure]:
    def round_field() -> geoerosion.Project:
        grid = centred_grid(_KANSAS_DEG, (720, 720), 5)
        return projects.field_in_grass(folder, grid, np.hypot(*offsets_m(grid)) < 200, _KANSAS_SPRING, 15)

    figures = []
    landscapes = {"a round field of 400 m": round_field, "a bare basin": _bare_basin, "the sample": projects.sample}
    for name, make in landscapes.items():
        changes = _changes(make, "wind.node_spacing_m", (15, 60), {})
        figures += [
            _moved(f"{kind} wind loss of {name} between nodes of 15 and 60 m", changes[kind], 0.25)
            for kind in ("net", "gross")
        ]
    return figures


def _true_north(folder: Path) -> list[Figure]:
    figures = []
    for name, (crs, place_deg) in _TURNED_GRIDS.items():
        grid = centred_grid(place_deg, (1000, 1000), 10, crs)
        error_deg, turn_deg = (
            projects.lee_bearing_deg(folder, grid, 270) - 90,
            grid.compass().grid_bearing_deg(270) - 270,
        )
        what = f"Error in the bearing of a windbreak's lee in {name}, degrees"
        figures.append(Figure(what, abs(error_deg), at_most(4), abs(turn_deg), "the grid's north", ".1f"))
    return figures


def _warm_up() -> Figure:
    change = _changes(projects.sample, "period.warmup_years", (1, 0), _COARSE_NODES)["net"]
    return _moved("net wind loss of the sample without its year of warm-up", change, 0.3)
