"""The erosivity of whole runs, against USDA's map at 60 stations and against EI30 worked out at 6 gauges."""

import functools
from pathlib import Path
from typing import Any

import matplotlib.figure
import numpy as np
import pandas as pd

import geoerosion
from gis_io.errors import Report
from gis_io.weather.cligen_par import read_par
from gis_io.weather.statistics import ClimateTable
from validation.plots import scatter
from validation.reference_data import DATA
from validation.scores import Figure, Scores, at_least, nse, share_within

MEASURED = DATA / "measured_erosion"
_FACTOR = 1.5
_RIVAL = "R from yearly precipitation"
# The gauges' files have no temperatures. These normals are model-labelled: the coldest and the warmest month's Tmax
# in °C, and the day of the year on which it is warmest.
_NORMALS = {
    "acme": (9, 34, 200),
    "adax": (11, 34, 200),
    "blue-hill": (1, 27, 200),
    "brazil": (25, 29, 15),
    "fukushima": (6, 30, 215),
    "kreuzberg": (0, 19, 200),
}
_DAILY_RANGE_C = 10.0


def from_precipitation(precip_mm: pd.Series) -> pd.Series:
    """Renard and Freimund (1994), J. Hydrol. 157:287 (recalled)."""
    return (0.0483 * precip_mm**1.61).where(precip_mm <= 850, 587.8 - 1.219 * precip_mm + 0.004105 * precip_mm**2)


def _run(folder: Path, daily: Path) -> Any:
    """One bare cell under that weather."""
    (folder / "cells.csv").write_text("id,reach,area_ha,slope,ls_factor,tc_h\n1,1,1,0.05,1,0.2\n")
    (folder / "reaches.csv").write_text("id,receiver,length_m,slope\n1,outlet,100,0.01\n")
    project = geoerosion.Project(
        terrain={"cells": folder / "cells.csv", "reaches": folder / "reaches.csv", "longitude_latitude": (-95, 38)},
        soil={"texture": "loam"},
        land={"management": "fallow"},
        weather={"daily": daily},
        wind={"enabled": False},
        period={"warmup_years": 0},
    )
    return geoerosion.run(project, progress=False).summary


def _stations(folder: Path) -> pd.DataFrame:
    stations = pd.read_csv(MEASURED / "mapped_erosivity.csv")
    ours, from_depths = [], []
    for name in stations["station"]:
        file = next((MEASURED / "stations").glob(f"{name}.*"))
        ours.append(_run(folder, file)["erosivity"])
        climate = next(one for one in read_par(file, file.read_text(), Report()) if isinstance(one, ClimateTable))
        pd.DataFrame({"month": range(1, 13), **climate.columns}).to_csv(folder / "climate.csv", index=False)
        from_depths.append(_run(folder, folder / "climate.csv")["erosivity"])
    return stations.assign(ours=ours, from_depths=from_depths, rival=from_precipitation(stations["station_precip_mm"]))


def _gauge(folder: Path, name: str) -> dict[str, Any]:
    """Both sides count only the days that are warm enough for rain."""
    days = pd.read_csv(MEASURED / f"gauges/{name}.csv", index_col="date", parse_dates=True)
    years = pd.DatetimeIndex(days.index).year
    dates = pd.date_range(f"{years[0]}-01-01", f"{years[-1]}-12-31", name="date")
    days, (coldest_c, warmest_c, warmest_day) = days.reindex(dates, fill_value=0.0), _NORMALS[name]
    summer = (1 + np.cos(2 * np.pi * (dates.dayofyear.to_numpy() - warmest_day) / 365.25)) / 2
    tmax_c = coldest_c + (warmest_c - coldest_c) * summer
    days[["precip_mm"]].assign(tmax_c=tmax_c, tmin_c=tmax_c - _DAILY_RANGE_C).to_csv(folder / "gauge.csv")
    rain = days[tmax_c >= _DAILY_RANGE_C / 2].sum() * 365.25 / len(days)
    ours = _run(folder, folder / "gauge.csv")["erosivity"]
    return {"name": name, "years": years[-1] - years[0] + 1, "ours": ours, **rain.to_dict()}


def _with_regions_left_out(ratios: pd.Series, regions: pd.Series) -> pd.Series:
    """The one fitted constant only scales R, so refitting it without a region divides by the others' median."""
    return ratios / regions.map({region: ratios[regions != region].median() for region in regions.unique()})


def score(folder: Path) -> Scores:
    stations, gauges = _stations(folder), pd.DataFrame([_gauge(folder, name) for name in _NORMALS])
    mapped, regions = stations["r_mapped"], stations["region"]
    ours, from_depths, rival = (stations[name] / mapped for name in ("ours", "from_depths", "rival"))
    at_gauges, rival_at_gauges = (r / gauges["ei30"] for r in (gauges["ours"], from_precipitation(gauges["precip_mm"])))

    def within(name: str, ratios: pd.Series, rivals: pd.Series, least: float | None = None) -> Figure:
        target = None if least is None else at_least(least)
        return Figure(name, share_within(ratios, _FACTOR), target, share_within(rivals, _FACTOR), _RIVAL, ".0%")

    ours_nse, rival_nse = (nse(np.log(stations[name]), np.log(mapped)) for name in ("ours", "rival"))
    figures = [
        within("Stations within a factor of 1.5 of the mapped R, from their CLIGEN files", ours, rival, 0.85),
        Figure("NSE of the logarithms of R at those stations", ours_nse, None, rival_nse, _RIVAL),
        within("Stations within a factor of 1.5, from daily depths and temperatures alone", from_depths, rival),
        within("The same, with each region left out of the fit", _with_regions_left_out(from_depths, regions), rival),
        within("Gauges within a factor of 1.5 of their own EI30, from daily depths", at_gauges, rival_at_gauges),
    ]
    medians = {"From the CLIGEN file": ours, "From daily depths": from_depths, "From yearly precipitation": rival}
    by_region = pd.DataFrame(medians).groupby(regions.rename("Median of R / mapped R")).median().round(2)
    by_gauge = {
        "Gauge": gauges["name"],
        "Years": gauges["years"],
        "Gauged R": gauges["ei30"].round().astype(int),
        "Ours / gauged": at_gauges.round(2),
        "From yearly precipitation / gauged": rival_at_gauges.round(2),
    }
    tables = {"regions": by_region.reset_index(), "gauges": pd.DataFrame(by_gauge)}
    return Scores(figures, tables, {"erosivity": functools.partial(_draw, stations, gauges)})


def _draw(stations: pd.DataFrame, gauges: pd.DataFrame, figure: matplotlib.figure.Figure) -> None:
    gauged = gauges.assign(r_mapped=gauges["ei30"], region="Gauges, from daily depths")
    both = pd.concat([stations, gauged], ignore_index=True)
    figure.set_size_inches(5.5, 5.5)
    axes = figure.subplots()
    scatter(axes, both["r_mapped"], both["ours"], both["region"], _FACTOR)
    axes.set(xlabel="Mapped or gauged R, MJ·mm/(ha·h·yr)", ylabel="geoerosion's R")
