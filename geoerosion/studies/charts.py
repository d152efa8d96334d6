"""Draws the charts of the studies."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from geoerosion.results.charts import label_dates, short_labels
from geoerosion.results.registry import AGENT_COLOURS
from geoerosion.results.styling import WATER_COLOUR
from geoerosion.studies.observations import COLUMNS, place_of
from geoerosion.studies.registry import FIGURE_LABELS

_FIGURE_COLOURS = (AGENT_COLOURS["water"], AGENT_COLOURS["wind"], "#8c6d3f")
_GREEN, _GREY = "#218542", "#b5b5b5"
_BESIDE: dict[str, Any] = {"loc": "center left", "bbox_to_anchor": (1, 0.5), "frameon": False, "fontsize": "small"}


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
        axes.legend(**_BESIDE)


def draw_fit(series: pd.DataFrame, variable: str, axes: Axes) -> None:
    observed, before, after = (series[f"{run}_{COLUMNS[variable]}"] for run in ("observed", "before", "after"))
    axes.plot(series["date"], before, color=_GREY, linewidth=0.8, label="before")
    axes.plot(series["date"], after, color=WATER_COLOUR, linewidth=1, label="after")
    axes.plot(series["date"], observed, ".", color="#d7301f", markersize=4, label="observed")
    if len(kept_back := series["date"][series["period"] == "validation"]):
        axes.axvspan(kept_back.iloc[0], kept_back.iloc[-1], color="#fee9a0", alpha=0.5, linewidth=0, label="validation")
    top = 1.2 * max(observed.max(), after.max()) or 1
    label = "Mean flow (m³/s)" if variable == "flow" else "Sediment (t)"
    axes.set(title=f"{variable.capitalize()} at {place_of(series['reach'].iloc[0])}", ylabel=label, ylim=(0, top))
    label_dates(axes)
    axes.legend(**_BESIDE)


def draw_sensitivity(causes: pd.DataFrame, with_weather: bool, axes: Axes) -> None:
    axes.set(title="What the spread comes from", xlabel="Share of the variance", xlim=(0, 1))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    names, done = list(causes["cause"].unique()), np.zeros(causes["figure"].nunique())
    for name, label in zip(names, short_labels(pd.Index(names)), strict=True):
        rows, rest = causes[causes["cause"] == name], "weather and\ninteractions" if with_weather else "interactions"
        style: dict[str, Any] = {"color": _GREY, "label": rest} if name == names[-1] else {"label": label}
        axes.barh(rows["figure"].map(FIGURE_LABELS), rows["share_of_variance"], left=done, **style)
        done = done + rows["share_of_variance"].to_numpy()
    axes.invert_yaxis()
    if names:
        axes.legend(**_BESIDE)


def draw_spread(figures: pd.DataFrame, baseline: Mapping[str, float], axes: Axes) -> None:
    names = [name for name in figures if baseline[name] > 0]
    for row, name in enumerate(names):
        rows = row + np.linspace(-0.2, 0.2, len(figures))
        axes.plot(figures[name] / baseline[name], rows, ".", color=WATER_COLOUR, alpha=0.6)
    axes.axvline(1, color="black", linewidth=0.6)
    axes.set_yticks(range(len(names)), [FIGURE_LABELS[name] for name in names])
    axes.invert_yaxis()
    axes.set(title="Every member", xlabel="Multiple of the project's own result", xlim=(0, None))


def draw_curve(curve: pd.DataFrame, summary: Mapping[str, Any], what: str, axes: Axes) -> None:
    axes.plot(curve["budget"], curve["estimated_cut_t_yr"], "--", color=_GREEN, label="best plan, estimated")
    confirmed = curve.dropna(subset="confirmed_cut_t_yr")
    axes.plot(confirmed["budget"], confirmed["confirmed_cut_t_yr"], "o-", color=_GREEN, label="best plan, full run")
    axes.plot(curve["budget"], curve["worst_first_cut_t_yr"], "--", color=_GREY, label="worst fields first, estimated")
    axes.plot(
        summary["budget"], summary["worst_first_cut_t_yr"], "o", color=_GREY, label="worst fields first, full run"
    )
    axes.axvline(summary["budget"], color="black", linewidth=0.6, linestyle=":")
    axes.set(title="Cost and benefit", xlabel="Budget", ylabel=f"Cut in {what} (t/yr)", xlim=(0, None), ylim=(0, None))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axes.locator_params(axis="x", nbins=6)
    axes.legend(frameon=False, loc="lower right", fontsize="small")
