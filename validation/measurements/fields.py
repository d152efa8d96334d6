"""Soil loss and runoff of 76 measured US plots and fields, with no calibration."""

from functools import partial
from pathlib import Path
from typing import Any

import matplotlib.figure
import numpy as np
import pandas as pd

import geoerosion
from validation.plots import scatter
from validation.reference_data import DATA
from validation.scores import Figure, Scores, at_least, nse, share_within
from validation.tables import hillslope, table_project

MEASURED = DATA / "measured_erosion"
_YEARS = 60
_TILLAGE = {"plowed": "ploughed", "mulch": "mulch-tilled", "no-till": "no-till", "grass": "grass"}
_GRASSES = ("pasture", "rangeland", "alfalfa")
_LOOKUP = "lookup of four classes"


def _management(case: Any, calendars: pd.DataFrame) -> dict[str, Any]:
    own = calendars[calendars["management"] == case.management]
    keys: dict[str, Any] = {"based_on": case.management}
    if len(own):
        steps = own.drop(columns=["management", "years"]).to_dict("records")
        operations = [{key: value for key, value in step.items() if pd.notna(value)} for step in steps]
        keys = {"years": int(own["years"].iloc[0]), "operations": operations}
    if case.contoured:
        keys |= {"contoured": True, "row_grade": 0.005}
    return keys | ({} if np.isnan(case.terrace_spacing_m) else {"terrace_spacing_m": case.terrace_spacing_m})


def project_of(case: Any, calendars: pd.DataFrame, folder: Path) -> geoerosion.Project:
    """One uniform slope under weather generated for the nearest station."""
    length_m = np.fmin(case.slope_length_m, case.terrace_spacing_m)
    cell = hillslope(case.slope_pct / 100, case.slope_length_m)
    cell |= {"id": 1, "reach": 1, "area_ha": case.area_ha}
    cell["ls_factor"] = hillslope(case.slope_pct / 100, length_m)["ls_factor"]
    soil = {"id": "field", "texture": case.texture, "hydrologic_group": case.hydrologic_group}
    station = MEASURED / "stations" / f"{case.station}.par"
    return table_project(
        folder,
        (case.longitude, case.latitude),
        {"cells": pd.DataFrame([cell]), "soils": pd.DataFrame([soil])},
        land={"management": "field"},
        managements={"field": _management(case, calendars)},
        weather={"daily": station, "precipitation_factor": case.precipitation_factor},
        period={"start": "2001-01-01", "end": f"{2000 + _YEARS}-12-31"},
    )


def simulate(folder: Path) -> pd.DataFrame:
    """The cases, with ours beside them. A plot is compared with erosion, and a field with what leaves it."""
    cases, calendars = pd.read_csv(MEASURED / "fields.csv"), pd.read_csv(MEASURED / "operations.csv")
    runs = pd.DataFrame(
        geoerosion.run(project_of(case, calendars, folder), threads=1, progress=False).summary
        for case in cases.itertuples()
    )
    loss_t_ha = runs["water_erosion_t_ha_yr"].where(cases["scale"] == "plot", runs["sediment_yield_t_ha_yr"])
    return cases.assign(our_t_ha=loss_t_ha, our_runoff_mm=runs["runoff_mm_yr"])


def _lookup_t_ha(cases: pd.DataFrame) -> pd.Series:
    """The geometric mean of each case's tillage class at the other sites."""
    logs = np.log(cases["soil_loss_t_ha"])
    of_class, at_site = logs.groupby(cases["group"]), logs.groupby([cases["group"], cases["site"]])
    sums, counts = (of_class.transform(how) - at_site.transform(how) for how in ("sum", "count"))
    return np.exp(sums / counts)


def figures_of(cases: pd.DataFrame) -> list[Figure]:
    measured, ours, lookup = cases["soil_loss_t_ha"], cases["our_t_ha"], _lookup_t_ha(cases)
    ratio, runoff_ratio = ours / measured, cases["our_runoff_mm"] / cases["runoff_mm"]
    classes = {f"{name} land": cases["group"] == group for group, name in _TILLAGE.items() if group != "grass"}
    classes["terraced land"] = cases["terrace_spacing_m"].notna()
    classes |= {name: cases["management"] == name for name in _GRASSES}
    efficiency, rival_efficiency = (nse(np.log(one), np.log(measured)) for one in (ours, lookup))
    close, rival_close = (share_within(one / measured, 2) for one in (ours, lookup))
    wepp_ratio = (cases["wepp_runoff_mm"] / cases["runoff_mm"]).median()
    return [
        Figure(
            "Soil loss of 76 measured fields: NSE of logarithms", efficiency, at_least(0.5), rival_efficiency, _LOOKUP
        ),
        Figure(
            "Soil loss of 76 measured fields: within a factor of 2", close, at_least(0.45), rival_close, _LOOKUP, ".0%"
        ),
        *(
            Figure(
                f"Simulated / measured loss, median of {name} ({chosen.sum()} cases)",
                ratio[chosen].median(),
                (0.33, 3) if name in _GRASSES else (0.5, 2),
            )
            for name, chosen in classes.items()
        ),
        Figure(
            "Simulated / measured runoff of those fields, median",
            runoff_ratio.median(),
            (0.75, 1.3),
            wepp_ratio,
            "WEPP",
        ),
    ]


def _draw(cases: pd.DataFrame, figure: matplotlib.figure.Figure) -> None:
    figure.set_size_inches(10, 4.9)
    loss, runoff = figure.subplots(1, 2)
    cases = cases.sort_values("group", key=lambda groups: groups.map(list(_TILLAGE).index))
    scatter(loss, cases["soil_loss_t_ha"], cases["our_t_ha"], cases["group"].map(_TILLAGE), 2)
    loss.set(title="Soil loss, t/ha/yr", xlabel="measured", ylabel="geoerosion")
    gauged = cases.dropna(subset="runoff_mm")
    scatter(runoff, gauged["runoff_mm"], gauged["our_runoff_mm"], gauged["group"].map(_TILLAGE), 2)
    runoff.set(title="Runoff, mm/yr", xlabel="measured", ylabel="geoerosion")


def score(folder: Path) -> Scores:
    cases = simulate(folder)
    return Scores(figures_of(cases), plots={"fields": partial(_draw, cases)})
