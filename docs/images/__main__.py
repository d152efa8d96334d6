"""Draws the manual's pictures of the sample watershed: python -m docs.images"""

import tempfile
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
from matplotlib.dates import DateFormatter

import geoerosion

HERE = Path(__file__).parent
YEAR = 2003


def draw_maps(result):
    figure, both = plt.subplots(1, 2, figsize=(13, 5), layout="constrained")
    for name, axes in zip(("water_erosion", "wind_erosion"), both, strict=True):
        result.plot(name, ax=axes)
    return figure


def draw_cells(result):
    figure, axes = plt.subplots(figsize=(8, 5.5), layout="constrained")
    cells, reaches = result.cells, result.reaches
    cells.plot(ax=axes, color="#f1ecd9", edgecolor="#a89f80", linewidth=0.5)
    chosen = reaches.loc[reaches["length_m"].idxmax()]
    cells[cells["reach_id"] == chosen["reach_id"]].plot(ax=axes, color="#e6b566", edgecolor="#7a5a20")
    reaches.plot(ax=axes, color="#14508c", linewidth=0.6 + reaches["drainage_area_ha"] ** 0.5 / 14)
    middle, outlet = chosen.geometry.interpolate(0.5, normalized=True), result.summary["outlet_xy"]
    label = {"textcoords": "offset points", "arrowprops": {"arrowstyle": "->"}, "bbox": {"fc": "white", "lw": 0}}
    axes.annotate("One reach, and the cells that drain to it", (middle.x, middle.y), (-60, 70), **label)
    axes.annotate("Outlet", outlet, (5, 35), **label)
    axes.set_axis_off()
    return figure


def draw_year(days):
    days = days[days["date"].dt.year == YEAR].set_index("date")
    figure, (cover, loss) = plt.subplots(2, figsize=(8, 4.6), sharex=True, layout="constrained")
    cover.fill_between(days.index, 100 * days["canopy_cover"], color="#218542", alpha=0.6, label="leaves and stems")
    cover.plot(100 * days["residue_cover"], color="#7a5a20", label="residue on the ground")
    cover.set(ylabel="Ground covered (%)", ylim=(0, 100))
    loss.plot(days["wind_erosion_t_ha"].cumsum(), color="#d9822b", label="by wind, less\nwhat blows in")
    loss.plot(days["water_erosion_t_ha"].cumsum(), color="#14508c", label="by water")
    loss.set(ylabel="Soil lost so far (t/ha)")
    loss.xaxis.set_major_formatter(DateFormatter("%b"))
    for axes in (cover, loss):
        axes.legend(frameon=False, loc="upper left")
        axes.spines[["top", "right"]].set_visible(False)
    return figure


matplotlib.use("Agg")
with tempfile.TemporaryDirectory() as folder:
    sample = geoerosion.run(geoerosion.load_sample(folder))
cotton = int(sample.land_units.query("management == 'cotton'").nlargest(1, "area_ha")["land_unit"].iloc[0])
pictures = {
    "sample": draw_maps(sample),
    "cells": draw_cells(sample),
    "field-year": draw_year(sample.daily_state(cotton)),
    "daily_state": sample.plot_daily_state(cotton),
}
for name, picture in pictures.items():
    picture.savefig(HERE / f"{name}.png", dpi=90)
