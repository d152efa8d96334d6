"""Prints the figures of docs/validation.md: python -m benchmarks.accuracy [SECTION...]."""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import geoerosion
from benchmarks import bushland as bushland_experiment
from benchmarks import goodwin as goodwin_project
from benchmarks import reference_data as reference
from geoerosion.project.wind_cases import read_cases
from geoerosion.wind.field import loss_on_own_grid
from geoerosion.wind.landscape import Options
from gis_io.errors import Report

SHOWN_STORMS = (
    "bare_L100_u16",
    "bare_L400_u16",
    "bare_L400_u20",
    "crust50_u16",
    "ridge100_across_u16",
    "flat30_u16",
    "stubble02_u16",
    "crop_lai03_u16",
    "wet05_u16",
    "barrier5m_u16",
    "loam_u16",
    "loam_u20",
)


def bushland():
    days = bushland_experiment.simulate()
    print(days[["our_ep_mm", "ep_mm", "our_es_mm", "es_simulated_mm", "e_measured_mm"]].sum().round(1).to_string())
    print(
        "worst day",
        (days["our_ep_mm"] - days["ep_mm"]).abs().max(),
        (days["our_es_mm"] - days["es_simulated_mm"]).abs().max(),
    )
    print("storage", days["our_profile_mm"].iloc[-1], "error and r²", bushland_experiment.agreement(days))
    print("without rain hours", bushland_experiment.agreement(bushland_experiment.simulate({})))


def kansas():
    names = ("fallow", "wheat-fallow", "wheat-fallow-no-till", "rangeland", "sorghum", "corn-soybean", "alfalfa")
    shown = [
        "water_erosion_t_ha_yr",
        "wind_erosion_t_ha_yr",
        "runoff_mm_yr",
        "evapotranspiration_mm_yr",
        "c_factor",
        "yield_t_ha",
    ]
    with tempfile.TemporaryDirectory() as folder:
        for balance in ("annagnps", "weps", "wepp"):
            results = {
                name: geoerosion.run(reference.kansas_project(Path(folder), name, balance), progress=False)
                for name in names
            }
            rows = pd.DataFrame([result.summary["managements"][name] for name, result in results.items()], names)
            print(balance, rows[shown].round(3).to_string(), sep="\n")
            days, fallow = results["fallow"].daily_state((380_600, 4_184_900)), rows.loc["fallow"]
            gales = days["peak_wind_m_s"] > 18
            share = days["wind_erosion_t_ha"][gales].sum() / days["wind_erosion_t_ha"].sum()
            print(f"LS {fallow.ls_factor:.2f}, K {fallow.k_factor:.3f}, R {days['erosivity'].sum() / 15:.0f}")
            print(f"{gales.sum() / 15:.0f} days a year over 18 m/s give {share:.0%} of fallow's loss by wind")


def goodwin():
    ours, theirs = reference.goodwin_basin(), reference.goodwin_cells()
    print(ours.summary["area_ha"], "ha;", ours.summary["cells"], "cells; slope", ours.summary["mean_slope"])
    print("LS", ours.summary["mean_ls_factor"])
    for column in ("Avg_Land_Slope", "RUSLE_ls_Fctr"):
        print("TopAGNPS", column, np.average(theirs[column], weights=theirs["Cell_Area"]))
    print(ours.cells[["cell_id", "area_ha", "slope", "ls_factor"]].round(3))
    theirs, ours = reference.goodwin_peaks()
    error = np.abs(ours / theirs - 1)
    print(f"peaks: {(error < 0.01).sum()} of {len(error)} within 1 %, median error {np.median(error):.2%}")


def annagnps():
    with tempfile.TemporaryDirectory() as folder:
        result = goodwin_project.simulate(folder)
    print(goodwin_project.totals(result).round(3), goodwin_project.cells(result).round(3), sep="\n")
    print(goodwin_project.daily_nse(result))


def show_run(project):
    start = time.perf_counter()
    result = geoerosion.run(project, progress=False)
    print(result, f"\n{time.perf_counter() - start:.0f} s", result.summary["budget_error"])
    print(pd.DataFrame(result.summary["managements"]).T.round(2).to_string())
    return result


def youwuzhen():
    show_run(reference.youwuzhen_project())


def willow():
    show_run(reference.willow_project())


def sweep():
    cases = pd.read_csv(reference.WIND_CASES)
    oblique = cases["wind_dir_deg"] % 90 != 0
    for mode in ("frozen", "default"):
        ours = geoerosion.wind_event(cases, grid="weps", frozen=mode == "frozen", progress=False)
        for column in ("total", "salt_creep", "suspension", "pm10"):
            theirs = cases[f"{column}_{mode}"]
            error = (ours[column] - theirs).abs() / theirs.clip(lower=1e-6)
            print(f"{mode} {column}: worst {error[~oblique].max():.2%} on an axis, {error[oblique].max():.3%} oblique")


def editions():
    cases = pd.read_csv(reference.WIND_CASES)
    totals = {
        f"{equations} {'frozen' if frozen else 'changing'}": geoerosion.wind_event(
            cases, grid="weps", frozen=frozen, equations=equations, progress=False
        ).set_index("case")["total"]
        for frozen in (True, False)
        for equations in ("current", "1995")
    }
    totals = pd.DataFrame(totals)
    print(totals.loc[list(SHOWN_STORMS)].round(1).to_string())
    for mode in ("frozen", "changing"):
        ratio = (totals[f"1995 {mode}"] / totals[f"current {mode}"]).dropna()
        print(mode, "1995 / current:", ratio.quantile([0.1, 0.5, 0.9]).round(2).tolist(), (ratio == 0).sum(), "zeros")


def convergence():
    labels, storms = read_cases(reference.WIND_CASES, Report())
    variants = {"default": (1, 1), "half spacing": (2, 1), "half step": (1, 2), "both / 8, / 32": (8, 32)}
    rows = {}
    for label, storm in zip(labels, storms, strict=True):
        if storm.wind_from_deg == 270:
            storm = storm._replace(length_y_m=20.0)  # along an axis every row is alike
            rows[label] = {
                name: sum(loss_on_own_grid(storm, Options(step_refinement=steps), node_refinement=nodes)[:2])
                for name, (nodes, steps) in variants.items()
            }
    totals = pd.DataFrame(rows).T.query("default > 0")
    totals["SWEEP"] = pd.read_csv(reference.WIND_CASES).set_index("case")["total_default"]
    print(totals.loc[list(SHOWN_STORMS)].round(2).to_string())
    for name, base in (*((name, "default") for name in list(variants)[1:]), ("SWEEP", "both / 8, / 32")):
        change = (totals[name] / totals[base] - 1).abs()
        quantiles = change.quantile([0.5, 0.9, 1]).round(3).tolist()
        print(f"{name} against {base}: {quantiles} ({change.idxmax()}) of {len(change)}")


def landscape_convergence():
    import sample_dem

    for spacing_m, steps in ((15, 1), (7.5, 1), (15, 2)):
        project = geoerosion.load_project(Path(sample_dem.__file__).parent)
        project.wind.node_spacing_m, project.wind.step_refinement = spacing_m, steps
        summary = geoerosion.run(project, progress=False).summary
        print(spacing_m, steps, summary["wind_erosion_t_ha_yr"], summary["wind_gross_erosion_t_ha_yr"])


if __name__ == "__main__":
    sections = (
        bushland,
        kansas,
        goodwin,
        annagnps,
        youwuzhen,
        willow,
        sweep,
        editions,
        convergence,
        landscape_convergence,
    )
    for section in sections:
        if section.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            print(f"\n## {section.__name__}")
            section()
