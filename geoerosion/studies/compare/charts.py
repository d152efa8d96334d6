"""Draws the chart of a comparison."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from geoerosion.reports.charts import short_labels
from geoerosion.results.registry import AGENT_COLOURS
from geoerosion.studies.chart_style import BESIDE
from geoerosion.studies.registry import FIGURE_LABELS

_FIGURE_COLOURS = (AGENT_COLOURS["water"], AGENT_COLOURS["wind"], "#8c6d3f")


def draw_changes(table: pd.DataFrame, figures: Sequence[str], axes: Axes) -> None:
    rows = table[1:]
    for number, (figure, colour) in enumerate(zip(figures, _FIGURE_COLOURS, strict=True)):
        if (change := rows[f"{figure}_change_pct"]).notna().any():
            places = np.arange(len(rows)) + 0.27 * (number - 1)
            bars = axes.barh(places, change.fillna(0), 0.27, color=colour, label=FIGURE_LABELS[figure])
            axes.bar_label(bars, fmt="{:+z.1f}", padding=2, fontsize="x-small")
    axes.set_yticks(range(len(rows)), short_labels(rows["scenario"]))
    axes.invert_yaxis()
    axes.use_sticky_edges = False
    axes.margins(x=0.12)
    axes.axvline(0, color="black", linewidth=0.6)
    axes.set(title="What each scenario changes", xlabel="Change from the baseline (%)")
    if axes.containers:
        axes.legend(**BESIDE)
