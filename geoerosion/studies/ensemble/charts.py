"""Draws the charts of an ensemble."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from geoerosion.reports.charts import short_labels
from geoerosion.reports.styling import WATER_COLOUR
from geoerosion.studies.chart_style import BESIDE, GREY
from geoerosion.studies.registry import FIGURE_LABELS


def draw_sensitivity(causes: pd.DataFrame, with_weather: bool, axes: Axes) -> None:
    axes.set(title="What the spread comes from", xlabel="Share of the variance", xlim=(0, 1))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    names, done = list(causes["cause"].unique()), np.zeros(causes["figure"].nunique())
    for name, label in zip(names, short_labels(pd.Index(names)), strict=True):
        rows, rest = causes[causes["cause"] == name], "weather and\ninteractions" if with_weather else "interactions"
        style: dict[str, Any] = {"color": GREY, "label": rest} if name == names[-1] else {"label": label}
        axes.barh(rows["figure"].map(FIGURE_LABELS), rows["share_of_variance"], left=done, **style)
        done = done + rows["share_of_variance"].to_numpy()
    axes.invert_yaxis()
    if names:
        axes.legend(**BESIDE)


def draw_spread(figures: pd.DataFrame, baseline: Mapping[str, float], axes: Axes) -> None:
    names = [name for name in figures if baseline[name] > 0]
    for row, name in enumerate(names):
        rows = row + np.linspace(-0.2, 0.2, len(figures))
        axes.plot(figures[name] / baseline[name], rows, ".", color=WATER_COLOUR, alpha=0.6)
    axes.axvline(1, color="black", linewidth=0.6)
    axes.set_yticks(range(len(names)), [FIGURE_LABELS[name] for name in names])
    axes.invert_yaxis()
    axes.set(title="Every member", xlabel="Multiple of the project's own result", xlim=(0, None))
