"""Draws the charts of a result. `registry.CHARTS` says what each shows."""

import calendar
from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import FuncFormatter, MaxNLocator

from geoerosion.reports.map_plots import literal
from geoerosion.reports.styling import WATER_COLOUR
from geoerosion.reports.units import Units, units_of
from geoerosion.results.numbers import RunNumbers
from geoerosion.results.registry import AGENT_COLOURS, CHARTS, MAPS
from gis_io.display.pages import shown

_MONTHS = [name[:3] for name in calendar.month_abbr[1:]]
_MOST_BARS, _LONGEST_LABEL = 12, 34
_SOURCES = ("sheet_and_rill", "irrigation_furrows", "gullies", "bed_and_bank", "wind_drift")
_GAIN_COLOUR, _LOSS_COLOUR = "#b08850", "#9bb7a0"


def draw_chart(name: str, numbers: RunNumbers, axes: Axes) -> Axes:
    axes.set_title(CHARTS[name].description)
    axes.spines[["top", "right"]].set_visible(False)
    _CHARTS[name](numbers, units_of(numbers.summary), axes)
    return axes


def label_dates(axes: Axes) -> None:
    axes.margins(x=0)
    axes.xaxis.set_major_locator(locator := AutoDateLocator(minticks=3, maxticks=9))
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))


def convert_axes(axes: Axes, units: Units) -> None:
    """Gives a chart that was drawn in SI the ticks and labels of the `units`, where a label ends in "(unit)"."""
    for axis in (axes.xaxis, axes.yaxis):
        label, factor = units.heading(axis.get_label_text())
        if factor != 1:
            low, high = sorted(factor * end for end in axis.get_view_interval())
            axis.set_ticks([tick / factor for tick in MaxNLocator(6).tick_values(low, high) if low <= tick <= high])
            axis.set_major_formatter(FuncFormatter(lambda value, _, factor=factor: f"{value * factor:,.10g}"))
            axis.set_label_text(label)


def short_labels(names: pd.Index | pd.Series) -> list[str]:
    return [literal(name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…") for name in names]


def _per(numbers: RunNumbers) -> tuple[str, str]:
    """The ending of names, and of units."""
    return ("", "") if "storm" in numbers.summary else ("_yr", "/yr")


def _hydrograph(numbers: RunNumbers, units: Units, axes: Axes) -> None:
    if storm := numbers.summary.get("storm"):
        flow = units.value(numbers.hydrograph["runoff_m3_s"], "m³/s")
        axes.fill_between(numbers.hydrograph["time_h"], flow, color=WATER_COLOUR, alpha=0.6)
        depth, peak = units.text(storm["rain_mm"], "mm"), units.text(storm["peak_m3_s"], "m³/s")
        axes.set(title=f"Direct runoff from {depth} of rain; peak {peak}")
        axes.set(xlabel="Time since runoff began (h)", xlim=(0, None))
        axes.set(ylabel=f"Discharge at the outlet ({units.name('m³/s')})", ylim=(0, None))
        return
    days, rain = numbers.outlet, axes.twinx()
    flow, fallen = units.value(days["flow_m3_s"], "m³/s"), units.value(days["precip_mm"], "mm")
    axes.plot(days["date"], flow, color=WATER_COLOUR, linewidth=0.8)
    axes.set(ylabel=f"Daily mean flow ({units.name('m³/s')})", ylim=(0, 1.5 * flow.max() or 1))
    rain.plot(days["date"], fallen, color="#9ecae1", linewidth=0.6)
    rain.set(ylabel=f"Precipitation ({units.name('mm/day')})", ylim=(3 * fallen.max() or 1, 0))
    rain.margins(x=0)
    label_dates(axes)


def _agents(rows: pd.DataFrame, per: str) -> dict[str, pd.Series]:
    """The columns of those that were computed."""
    columns = {agent: rows[f"{agent}_erosion_t_ha{per}"].astype(float) for agent in ("water", "wind")}
    return {agent: loss for agent, loss in columns.items() if loss.notna().any()}


def _months(numbers: RunNumbers, units: Units, axes: Axes) -> None:
    rows = numbers.months[:12]
    agents = _agents(rows, "_yr")
    for number, (agent, loss) in enumerate(agents.items()):
        offset = 0.4 * (number - (len(agents) - 1) / 2)
        axes.bar(rows["month"] + offset, units.value(loss, "t/ha"), 0.4, color=AGENT_COLOURS[agent], label=agent)
    axes.set_xticks(range(1, 13), _MONTHS)
    axes.set_ylabel(f"Soil loss ({units.name('t/ha')})")
    axes.legend(frameon=False)


def _largest_managements(numbers: RunNumbers) -> pd.DataFrame:
    rows = pd.DataFrame.from_dict(numbers.summary["managements"], orient="index").nlargest(_MOST_BARS, "area_ha")
    return rows.loc[pd.DataFrame(_agents(rows, _per(numbers)[0])).sum(axis=1).sort_values().index]


def _managements(numbers: RunNumbers, units: Units, axes: Axes) -> None:
    rows, (per, unit) = _largest_managements(numbers), _per(numbers)
    agents, places = _agents(rows, per), np.arange(len(rows))
    for number, (agent, loss) in enumerate(agents.items()):
        offset = 0.4 * ((len(agents) - 1) / 2 - number)
        axes.barh(places + offset, units.value(loss, "t/ha"), 0.4, color=AGENT_COLOURS[agent], label=agent)
    areas = zip(short_labels(rows.index), rows["area_ha"], strict=True)
    axes.set_yticks(places, [f"{name}, {units.text(area_ha, 'ha')}" for name, area_ha in areas], fontsize="small")
    axes.axvline(0, color="black", linewidth=0.6)
    gain = "; below 0, a gain" * bool((pd.DataFrame(agents) < 0).any(axis=None))
    axes.set_xlabel(f"Soil loss ({units.name('t/ha')}{unit}){gain}")
    axes.set_ylim(min(-0.6, len(rows) - 4.6), len(rows) - 0.4)  # a lone bar should not fill the chart
    axes.legend(frameon=False, loc="lower right")


def _calendar(numbers: RunNumbers, units: Units, axes: Axes) -> None:
    rows, names = numbers.months[12:], _largest_managements(numbers).index[::-1]
    loss = rows.assign(loss=sum(_agents(rows, "_yr").values())).pivot(index="management", columns="month")["loss"]
    loss = units.value(loss.loc[names].clip(lower=0).to_numpy(), "t/ha")
    colours = LinearSegmentedColormap.from_list("loss", MAPS["water_erosion"].colours)
    image = axes.imshow(loss, cmap=colours, norm=PowerNorm(0.5, 0, loss.max() or 1), aspect="auto")
    axes.figure.colorbar(image, ax=axes, label=units.name("t/ha"))
    axes.set_xticks(range(12), [name[0] for name in _MONTHS])
    axes.set_yticks(range(len(names)), short_labels(names), fontsize="small")


def _sediment_budget(numbers: RunNumbers, units: Units, axes: Axes) -> None:
    per, unit = _per(numbers)
    budget = units.value(pd.Series(numbers.summary[f"sediment_budget_t{per}"], dtype=float).dropna(), "t")
    budget = budget[(budget != 0) | (budget.index == "outlet")]
    gains = budget.index.isin(_SOURCES)
    steps = budget * np.where(gains, 1, -1)
    colours = [*np.where(gains, _GAIN_COLOUR, _LOSS_COLOUR)[:-1], WATER_COLOUR]
    names = budget.index.str.replace("_", " ").str.capitalize()
    bars = axes.barh(names, budget, left=np.minimum(steps.cumsum(), steps.cumsum() - steps), color=colours)
    signs = [*np.where(gains, "+", "−")[:-1], ""]
    axes.bar_label(bars, [sign + shown(mass_t) for sign, mass_t in zip(signs, budget, strict=True)], padding=3)
    axes.invert_yaxis()
    axes.set(xlabel=f"Sediment ({units.name('t')}{unit})", xlim=(0, 1.2 * budget[gains].sum() or 1))


def _top_cells(numbers: RunNumbers, units: Units, axes: Axes) -> None:
    rows = numbers.ranking().head(_MOST_BARS)[::-1]
    axes.barh(range(len(rows)), units.value(rows["load_per_ha"], "t/ha"), color=_GAIN_COLOUR)
    labels = short_labels(rows["cell_id"].astype(str) + ", " + rows["management"])
    axes.set_yticks(range(len(rows)), labels, fontsize="small")
    axes.set(xlabel=f"Sediment that reaches the outlet ({units.name('t/ha')}{_per(numbers)[1]})", xlim=(0, None))


_CHARTS: dict[str, Callable[[RunNumbers, Units, Axes], None]] = {
    "hydrograph": _hydrograph,
    "months": _months,
    "managements": _managements,
    "calendar": _calendar,
    "sediment_budget": _sediment_budget,
    "top_cells": _top_cells,
}
