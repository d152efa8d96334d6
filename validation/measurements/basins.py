"""Daily flow of 12 gauged US basins, before and after calibration, beside GR4J's."""

from functools import partial
from pathlib import Path
from typing import Any

import matplotlib.figure
import numpy as np
import pandas as pd
from numpy.typing import NDArray

import geoerosion
from geoerosion.studies.calibrate.scores import kge
from validation.reference_data import DATA
from validation.scores import Figure, Scores, at_least, at_most, nse
from validation.tables import table_project

GAUGED = DATA / "gauged_basins"
_MANAGEMENT_OF_COVER = {
    "cropland": "corn-soybean",
    **{name: name for name in ("forest", "pasture", "rangeland", "urban")},
}
_REACHES = 4
_WINTER_RAIN_GAUGE = "11224500"
_CALIBRATION_RUNS = 150
_TREE_TRANSPIRATION_FACTORS = (0.6, 0.7, 0.8, 0.9, 1.0)


def read(name: str) -> pd.DataFrame:
    return pd.read_csv(GAUGED / f"{name}.csv", dtype={"gauge": str})


def project_of(basin: Any, folder: Path) -> geoerosion.Project:
    """A chain of reaches, each with one cell for each cover. The first two years warm it up."""
    shares = {name: getattr(basin, f"{cover}_share") for cover, name in _MANAGEMENT_OF_COVER.items()}
    covers = pd.Series(shares, name="share").rename_axis("management").loc[lambda share: share > 0].reset_index()
    reaches = pd.DataFrame({"id": np.arange(_REACHES) + 1, "receiver": ["outlet", *range(1, _REACHES)]})
    reaches = reaches.assign(length_m=1270 * basin.area_km2**0.6 / _REACHES, slope=max(basin.slope / 8, 0.0004))
    cells = covers.merge(reaches["id"].rename("reach"), how="cross")
    cells["area_ha"] = 100 * basin.area_km2 * cells["share"] / cells["share"].sum()
    cells = cells.drop(columns="share").assign(id=np.arange(len(cells)) + 1, soil=basin.gauge, tc_h=1, ls_factor=1)
    cells = cells.assign(slope=basin.slope, elevation_m=basin.elevation_m)
    soils = read("soils").query("gauge == @basin.gauge").rename(columns={"gauge": "id"})
    return table_project(
        folder / basin.gauge,
        (basin.longitude, basin.latitude),
        {"cells": cells, "reaches": reaches, "soils": soils},
        weather={"daily": GAUGED / f"{basin.gauge}.csv"},
        period={"start": basin.start, "end": basin.end, "warmup_years": 2},
    )


def gauged_m3_s(basin: Any) -> pd.Series:
    flow_mm = pd.read_csv(GAUGED / f"{basin.gauge}.csv", index_col="date")["flow_mm"]
    return (flow_mm[basin.start : basin.end] * basin.area_km2 / 86.4).rename("flow_m3_s")


def baseflow_index(flow: NDArray[Any]) -> float:
    """By the Institute of Hydrology's smoothed minima of five days, as USGS maps it."""
    blocks = flow[: len(flow) // 5 * 5].reshape(-1, 5)
    least, day = blocks.min(axis=1), blocks.argmin(axis=1) + 5 * np.arange(len(blocks))
    turns = 1 + np.flatnonzero(0.9 * least[1:-1] <= np.minimum(least[:-2], least[2:]))
    return float(np.minimum(np.interp(np.arange(len(flow)), day[turns], least[turns]), flow).sum() / flow.sum())


def uncalibrated(basin: Any, project: geoerosion.Project) -> dict[str, float]:
    gauged, result = gauged_m3_s(basin).to_numpy(), geoerosion.run(project, threads=1, progress=False)
    flow, indexed = result.outlet["flow_m3_s"].to_numpy(), project.model_copy(deep=True)
    indexed.baseflow.index = baseflow_index(gauged)
    return {
        "nse": nse(flow, gauged),
        "kge": kge(flow, gauged),
        "volume": flow.sum() / gauged.sum(),
        "surface_share": result.summary["runoff_mm_yr"] / result.summary["streamflow_mm_yr"],
        "indexed_nse": nse(geoerosion.run(indexed, threads=1, progress=False).outlet["flow_m3_s"], gauged),
    }


def volume_errors(basin: Any, project: geoerosion.Project) -> list[float]:
    """For each of the factors on the trees' transpiration."""
    errors, trial = [], project.model_copy(deep=True)
    for factor in _TREE_TRANSPIRATION_FACTORS:
        trial.crops = {"forest": {"transpiration_factor": factor}}
        flow = geoerosion.run(trial, threads=1, progress=False).outlet["flow_m3_s"]
        errors.append(abs(flow.sum() / gauged_m3_s(basin).sum() - 1))
    return errors


def left_out_error(errors: NDArray[Any]) -> float:
    """The median error of `errors[basin, factor]`, each basin with the factor that suits the others best."""
    best = [np.median(np.delete(errors, basin, axis=0), axis=0).argmin() for basin in range(len(errors))]
    return float(np.median(errors[np.arange(len(errors)), best]))


def validated(basin: Any, project: geoerosion.Project) -> dict[str, float]:
    options = {"validation_start": basin.validation_start, "runs": _CALIBRATION_RUNS, "workers": 1, "progress": False}
    study = geoerosion.calibrate(project, gauged_m3_s(basin).reset_index(), **options)
    days = study.tables["series"].query("period == 'validation'")
    return {"validated_nse": nse(days["after_flow_m3_s"], days["observed_flow_m3_s"])}


def _draw(rows: pd.DataFrame, figure: matplotlib.figure.Figure) -> None:
    figure.set_size_inches(8.5, 4.2)
    axes, rows = figure.subplots(), rows.sort_values("validated_nse")
    for column, label, colour, marker in (
        ("nse", "uncalibrated (drawn at 0 if lower)", "#e69f00", "o"),
        ("validated_nse", "calibrated, in the years kept back", "#0072b2", "o"),
        ("gr4j", "GR4J, likewise", "0.3", "x"),
    ):
        axes.scatter(rows[column].clip(lower=0), rows["name"], color=colour, marker=marker, label=label, zorder=2)
    axes.set(xlabel="NSE of daily flow", xlim=(-0.03, 1))
    axes.grid(color="0.9")
    figure.legend(loc="outside upper center", ncols=3, frameon=False, fontsize=9)


def score(folder: Path) -> Scores:
    basins, scored, errors = read("basins"), [], []
    for basin in basins.itertuples():
        project = project_of(basin, folder)
        scored.append(uncalibrated(basin, project) | validated(basin, project))
        errors.append(volume_errors(basin, project))
    rows = basins.join(pd.DataFrame(scored)).merge(read("gr4j")[["gauge", "nse"]].rename(columns={"nse": "gr4j"}))
    median, farmed = rows.median(numeric_only=True), rows[rows["kind"] == "farmed"]
    winter_rain = rows.set_index("gauge").loc[_WINTER_RAIN_GAUGE, "volume"]
    figures = [
        Figure(
            "Daily flow of 12 gauged basins, uncalibrated: median NSE", median["nse"], at_least(0.55), 0, "mean flow"
        ),
        Figure("The same: median KGE", median["kge"], at_least(0.6), 1 - 2**0.5, "mean flow"),
        Figure("The same: median error of volume", (rows["volume"] - 1).abs().median(), at_most(0.12), style=".0%"),
        Figure(
            "The same, with the trees' transpiration fitted to the other basins alone",
            left_out_error(np.array(errors)),
            at_most(0.12),
            style=".0%",
        ),
        Figure("The same, given each gauge's baseflow index: median NSE", median["indexed_nse"]),
        Figure(
            "Daily flow of those basins, calibrated: median NSE in the years kept back",
            median["validated_nse"],
            at_least(0.7),
            median["gr4j"],
            "GR4J",
        ),
        Figure(
            "Surface runoff's least share of a farmed basin's flow",
            farmed["surface_share"].min(),
            at_least(0.25),
            style=".0%",
        ),
        Figure("Simulated / gauged flow of the winter-rain basin", winter_rain, (0.4, 2.5), style=".1f"),
    ]
    return Scores(figures, plots={"basins": partial(_draw, rows)})
