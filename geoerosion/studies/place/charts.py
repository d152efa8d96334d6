"""Draws the chart of a plan."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import StrMethodFormatter

from geoerosion.studies.chart_style import GREY

_GREEN = "#218542"


def draw_curve(curve: pd.DataFrame, summary: Mapping[str, Any], what: str, axes: Axes) -> None:
    axes.plot(curve["budget"], curve["estimated_cut_t_yr"], "--", color=_GREEN, label="best plan, estimated")
    confirmed = curve.dropna(subset="confirmed_cut_t_yr")
    axes.plot(confirmed["budget"], confirmed["confirmed_cut_t_yr"], "o-", color=_GREEN, label="best plan, full run")
    axes.plot(curve["budget"], curve["worst_first_cut_t_yr"], "--", color=GREY, label="worst fields first, estimated")
    axes.plot(summary["budget"], summary["worst_first_cut_t_yr"], "o", color=GREY, label="worst fields first, full run")
    axes.axvline(summary["budget"], color="black", linewidth=0.6, linestyle=":")
    axes.set(title="Cost and benefit", xlabel="Budget", ylabel=f"Cut in {what} (t/yr)", xlim=(0, None), ylim=(0, None))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axes.locator_params(axis="x", nbins=6)
    axes.legend(frameon=False, loc="lower right", fontsize="small")
