"""Draws any map or chart of a run, by its name."""

from typing import TYPE_CHECKING, cast

from geoerosion.reports.units import units_of
from geoerosion.results.numbers import RunNumbers
from geoerosion.results.registry import CHARTS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def draw(numbers: RunNumbers, name: str, reach: int | str | None, axes: "Axes | None", on_screen: bool) -> "Axes":
    from geoerosion.reports import (
        charts,  # matplotlib is slow to import
        map_plots,
    )

    if name in CHARTS:
        return charts.draw_chart(name, numbers, axes or map_plots.new_axes(map_plots.CHART_INCHES, on_screen))
    values, canvas, output = numbers.described_map(name, reach)
    axes = axes or map_plots.new_axes(map_plots.map_inches(canvas), on_screen)
    return map_plots.draw_map(*units_of(numbers.summary).map(values, output), canvas, numbers.layers, axes)


def figure_of(numbers: RunNumbers, name: str) -> "Figure":
    """It needs no display."""
    return cast("Figure", draw(numbers, name, None, None, on_screen=False).figure)
