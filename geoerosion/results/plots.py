"""Draws a result's maps and hydrograph."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from geoerosion.numerics.records import Array
from geoerosion.results.layers import Layers
from geoerosion.results.registry import MapOutput
from geoerosion.results.styling import BARRIER_COLOUR, WATER_COLOUR
from gis_io.grid import Grid

_LONGEST_LEGEND = 30


def draw_map(values: Array, output: MapOutput, grid: Grid, layers: Layers, axes: Axes | None) -> Axes:
    """A classed map under the boundary, reaches, ponds and outlet."""
    if axes is None:
        _, axes = plt.subplots(figsize=(7.5, 6.5), layout="constrained")
    west, south, east, north = grid.bounds
    colours = ListedColormap(list(output.colours))
    norm = BoundaryNorm(list(output.breaks), colours.N, extend="both")
    image = axes.imshow(values, cmap=colours, norm=norm, extent=(west, east, south, north), interpolation="nearest")
    if output.categories:
        patches = [
            Patch(color=colour, label=name)
            for name, colour in zip(output.categories, output.colours, strict=True)
            if name
        ]
        axes.legend(
            handles=patches[:_LONGEST_LEGEND],
            fontsize="small",
            loc="center left",
            bbox_to_anchor=(1.01, 0.5),
            frameon=False,
        )
    else:
        axes.figure.colorbar(image, ax=axes, label=output.classes.unit, ticks=output.breaks, format="%g", shrink=0.75)

    border_m = 0.02 * max(east - west, north - south)
    drained = layers["reaches"]["drainage_area_ha"].to_numpy()
    layers["boundary"].boundary.plot(ax=axes, color="#333333", linewidth=0.8)
    if layers["reaches"].geometry.notna().any():
        layers["reaches"].plot(ax=axes, color=WATER_COLOUR, linewidth=0.2 + 1.6 * np.sqrt(drained / drained.max()))
    if "barriers" in layers:
        layers["barriers"].plot(ax=axes, color=BARRIER_COLOUR, linewidth=2)
    for name, marker, colour in (("impoundments", "o", WATER_COLOUR), ("outlet", "v", "black")):
        axes.plot(
            layers[name].geometry.x,
            layers[name].geometry.y,
            marker,
            color=colour,
            markeredgecolor="white",
            markersize=8,
        )
    axes.set(
        xlim=(west - border_m, east + border_m),
        ylim=(south - border_m, north + border_m),
        title=output.description,
        xlabel="Easting (m)",
        ylabel="Northing (m)",
    )
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.yaxis.set_major_locator(MaxNLocator(5))
    return axes


def draw_hydrograph(rows: pd.DataFrame, storm: dict[str, Any], axes: Axes | None) -> Axes:
    axes = axes or plt.subplots(figsize=(7.5, 4), layout="constrained")[1]
    axes.fill_between(rows["time_h"], rows["runoff_m3_s"], color=WATER_COLOUR, alpha=0.6)
    title = "Direct runoff at the outlet from {rain_mm:.0f} mm of rain; peak {peak_m3_s:.3g} m³/s".format(**storm)
    axes.set(
        title=title, xlabel="Time since runoff began (h)", ylabel="Discharge (m³/s)", xlim=(0, None), ylim=(0, None)
    )
    return axes
