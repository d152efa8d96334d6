"""Draws a map."""

import math

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from geoerosion.numerics.records import Array
from geoerosion.reports.styling import BARRIER_COLOUR, WATER_COLOUR
from geoerosion.results.canvas import Canvas
from geoerosion.results.layers import Layers
from geoerosion.results.registry import MapOutput

CHART_INCHES = (6.4, 3.8)
_LONGEST_LEGEND = 30
_MOST_PIXELS_ACROSS = 2000
_DEEPEST_SHADE = 0.22


def literal(text: object) -> str:
    """A user's text, which matplotlib must not take for a formula or, in a legend, hide."""
    return str(text).replace("$", r"\$").lstrip("_")


def map_inches(canvas: Canvas) -> tuple[float, float]:
    rows, columns = canvas.grid.shape
    return 6.8, 1.0 + float(np.clip(4.8 * rows / columns, 2.4, 5.6))


def new_axes(inches: tuple[float, float], on_screen: bool = True) -> Axes:
    """Off screen, the figure needs no display and is unknown to pyplot."""
    if not on_screen:
        return Figure(inches, layout="constrained").subplots()
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=inches, layout="constrained")[1]


def draw_map(values: Array, output: MapOutput, canvas: Canvas, layers: Layers, axes: Axes) -> Axes:
    """A classed and shaded map under the boundary, reaches, ponds and outlet."""
    west, south, east, north = canvas.grid.bounds
    colours, step = ListedColormap(list(output.colours)), math.ceil(max(values.shape) / _MOST_PIXELS_ACROSS)
    norm, extent = BoundaryNorm(list(output.breaks), colours.N, extend="both"), (west, east, south, north)
    # A value on a break belongs to the class below, as in QGIS.
    norm.boundaries = np.nextafter(np.array(output.breaks, np.float32), np.float32(np.inf))
    image = axes.imshow(values[::step, ::step], cmap=colours, norm=norm, extent=extent, interpolation="nearest")
    if (light := canvas.maps.get("hillshade")) is not None:
        shade = _DEEPEST_SHADE * np.nan_to_num(1 - light[::step, ::step])
        axes.imshow(np.dstack([0 * shade] * 3 + [shade]), extent=extent, interpolation="nearest")
    if output.categories:
        named = zip(output.categories, output.colours, strict=True)
        patches = [Patch(color=colour, label=literal(name)) for name, colour in named if name][:_LONGEST_LEGEND]
        axes.legend(handles=patches, fontsize="small", loc="center left", bbox_to_anchor=(1.01, 0.5), frameon=False)
    else:
        bar = axes.figure.colorbar(image, ax=axes, label=output.classes.unit, shrink=0.85)
        bar.set_ticks(list(norm.boundaries), labels=[f"{limit:g}" for limit in output.breaks])
    _draw_layers(layers, axes)
    border_m = 0.02 * max(east - west, north - south)
    axes.set(
        xlim=(west - border_m, east + border_m),
        ylim=(south - border_m, north + border_m),
        title=literal(output.description),
        xlabel="Easting (m)",
        ylabel="Northing (m)",
    )
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.tick_params(labelsize="small")
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.yaxis.set_major_locator(MaxNLocator(5))
    return axes


def _draw_layers(layers: Layers, axes: Axes) -> None:
    drained = layers["reaches"]["drainage_area_ha"].to_numpy()
    draw_lines(layers["boundary"].boundary, "#333333", 0.8, axes)
    draw_lines(layers["reaches"].geometry, WATER_COLOUR, 0.2 + 1.6 * np.sqrt(drained / drained.max()), axes)
    if "barriers" in layers:
        draw_lines(layers["barriers"].geometry, BARRIER_COLOUR, 2, axes)
    for name, marker, colour in (("impoundments", "o", WATER_COLOUR), ("outlet", "v", "black")):
        points = shapely.get_coordinates(layers[name].geometry.array)
        axes.plot(*points.T, marker, color=colour, markeredgecolor="white", markersize=8)


def draw_lines(shapes: gpd.GeoSeries, colour: str, width_pt: Array | float, axes: Axes) -> None:
    """geopandas would redraw the whole figure for each layer."""
    parts, shape = shapely.get_parts(shapes.to_numpy(), return_index=True)
    if len(parts):
        points, part = shapely.get_coordinates(parts, return_index=True)
        lines, widths = np.split(points, np.flatnonzero(np.diff(part)) + 1), np.broadcast_to(width_pt, len(shapes))
        axes.add_collection(LineCollection(lines, colors=colour, linewidths=widths[shape].tolist()))
