"""Tells a result in words and figures: report.html, and the summary that a notebook or a terminal shows."""

import calendar
from collections.abc import Iterator
from typing import Any

import pandas as pd

from geoerosion.reports.drawing import figure_of
from geoerosion.results.numbers import RunNumbers
from gis_io.display.pages import Page, shown

_HEADLINES = {
    "Precipitation": ("precipitation_mm", "{:.0f}", "mm"),
    "Direct runoff": ("runoff_mm", "{:.1f}", "mm"),
    "Water erosion (gross)": ("water_erosion_t_ha", "{:.2f}", "t/ha"),
    "Wind erosion (net)": ("wind_erosion_t_ha", "{:.2f}", "t/ha"),
    "Sediment at the outlet": ("sediment_yield_t_ha", "{:.2f}", "t/ha"),
}
_TOP_CELLS = 10
_ASSUMPTIONS = (
    "These are a model's figures. They rank places and practices better than they predict tonnes, unless the project "
    "was calibrated against measurements.",
    "Water erosion is sheet, rill and furrow erosion by RUSLE, before any deposition. Gullies erode only where the "
    "project places them.",
    "Wind erosion is net of deposition, by WEPS's equations, with one station's wind over the whole basin.",
    "Against the tolerance, and in naming the agent, soil that the wind lays down does not offset the loss by water.",
    "Crops respond to heat and water only: there are no weeds, pests or nutrient shortages.",
)


def headlines(summary: dict[str, Any]) -> dict[str, str]:
    per = "" if "storm" in summary else "_yr"
    figures = {
        label: "not computed" if (value := summary[name + per]) is None else f"{layout.format(value)} {unit}{per}"
        for label, (name, layout, unit) in _HEADLINES.items()
    }
    if loss_mm := summary.get("channel_loss_mm_yr", summary.get("channel_loss_mm")):
        figures["Lost to dry channels"] = f"{loss_mm:.1f} mm{'' if 'storm' in summary else '/yr'}"
    if summary.get("above_tolerance_ha") is not None:
        figures["Land above tolerance"] = f"{summary['above_tolerance_ha'] / summary['area_ha']:.0%}"
    return {label: text.replace("_", "/") for label, text in figures.items()}


def period_of(summary: dict[str, Any]) -> str:
    if storm := summary.get("storm"):
        return "Storm on {date}, {moisture} soil moisture; peak {peak_m3_s:.3g} m3/s".format(**storm)
    return "Period: {start} to {end}".format(**summary)


def concentration(numbers: RunNumbers) -> str:
    """How little land gives half the outlet's sediment; empty if the channels give most of it."""
    half = numbers.ranking().query("share_of_load >= 0.5")
    return "{share_of_area:.0%} of the land gives {share_of_load:.0%}".format(**half.iloc[0]) if len(half) else ""


def notebook_summary(numbers: RunNumbers) -> str:
    page = _opening(numbers)
    _add_figures(page, numbers, "total_erosion", "managements")
    if warnings := numbers.summary["warnings"]:
        page.items(warnings, folded_under=f"Warnings ({len(warnings)})")
    return page.fragment()


def report_of(numbers: RunNumbers) -> str:
    page, summary = _opening(numbers), numbers.summary
    page.items(_findings(numbers))
    for heading, names in (
        ("Where soil is lost", ("total_erosion", "tolerance_ratio")),
        ("To which agent", ("water_erosion", "wind_erosion", "dominant_agent", "wind_protection")),
        ("When, and under which management", ("months", "calendar", "managements")),
    ):
        if summary["wind_erosion_t_ha" + "_yr" * ("storm" not in summary)] is not None or "agent" not in heading:
            _add_figures(page, numbers, *names, heading=heading)
    page.table(_management_table(summary))
    _add_figures(page, numbers, "hydrograph", "sediment_budget", heading="From field to outlet")
    _add_figures(page, numbers, "source_sediment", "top_cells", heading="Where the outlet's sediment comes from")
    page.table(_source_table(numbers))
    add_assumptions(page, summary)
    return page.document()


def add_assumptions(page: Page, summary: dict[str, Any]) -> None:
    page.heading("Warnings and assumptions")
    page.items([*summary["warnings"], *_ASSUMPTIONS])
    if errors := summary.get("budget_error"):
        page.paragraph(f"The budgets of {', '.join(errors)} close to within {max(errors.values()):.0e}.")
    settings = pd.DataFrame(_flattened(summary["settings"], ""), columns=["Key", "Value"])
    page.table(settings, folded_under="Every setting, with the defaults")
    page.table(pd.DataFrame(summary["inputs"].items(), columns=["File", "SHA-256"]), folded_under="Input files")
    page.paragraph(f"Made by geoerosion {summary['version']}.")


def _opening(numbers: RunNumbers) -> Page:
    page = Page("Soil loss in one storm" if "storm" in numbers.summary else "Soil loss by water and wind")
    basin = "{area_ha:,.1f} ha in {cells} cells and {reaches} reaches".format(**numbers.summary)
    page.paragraph(f"{basin}. {period_of(numbers.summary)}.")
    page.tiles(headlines(numbers.summary))
    return page


def _add_figures(page: Page, numbers: RunNumbers, *names: str, heading: str = "") -> None:
    """Those that the result has."""
    if figures := [figure_of(numbers, name) for name in names if numbers.has(name)]:
        if heading:
            page.heading(heading)
        page.figures(*figures)


def _losses(summary: dict[str, Any]) -> pd.DataFrame:
    rows = pd.DataFrame.from_dict(summary["managements"], orient="index").rename(
        columns=lambda n: n.removesuffix("_yr")
    )
    rows = rows.reindex(
        columns=["area_ha", "water_erosion_t_ha", "wind_gross_erosion_t_ha", "wind_erosion_t_ha", "tolerance_t_ha"]
    ).astype(float)
    lost_t = (rows["water_erosion_t_ha"] + rows["wind_gross_erosion_t_ha"].fillna(0)) * rows["area_ha"]
    return rows.assign(lost_t=lost_t).sort_values("lost_t", ascending=False)


def _findings(numbers: RunNumbers) -> Iterator[str]:
    summary, losses = numbers.summary, _losses(numbers.summary)
    if (above_ha := summary.get("above_tolerance_ha")) is not None:
        yield (
            f"{shown(above_ha)} ha lose more soil than their tolerance."
            if above_ha
            else "No land exceeds its tolerance."
        )
    if summary.get("wind_gross_erosion_t_ha_yr") == 0 and numbers.has("wind_threshold"):
        least_m_s = pd.Series(numbers.map("wind_threshold").ravel()).min()
        needed = f" Even on the barest land and day, that needed {least_m_s:.0f} m/s at 10 m." * bool(least_m_s < 100)
        yield f"The wind never moved any soil.{needed}"
    elif areas_ha := summary.get("dominant_agent_ha"):
        shares = {name: area_ha / summary["area_ha"] for name, area_ha in areas_ha.items()}
        yield "Wind takes most on {wind:.0%} of the land, water on {water:.0%}, and both alike on {both:.0%}.".format(
            **shares
        )
    elif losses["wind_erosion_t_ha"].isna().all() and "storm" not in summary:
        yield "Wind erosion was not computed, so every loss here is by water alone."
    if len(losses) > 1 and (total_t := losses["lost_t"].sum()) > 0:
        worst = losses.iloc[0]
        yield (
            f"Most soil leaves {worst.name}: {worst['lost_t'] / total_t:.0%} of the gross loss, "
            f"on {worst['area_ha'] / summary['area_ha']:.0%} of the land."
        )
    for agent in ("water", "wind") if numbers.has("months") else ():
        lost_t = numbers.months[:12].set_index("month")[f"{agent}_erosion_t_ha_yr"].clip(lower=0)
        if lost_t.sum() > 0:
            month = calendar.month_name[lost_t.idxmax()]
            yield f"{agent.capitalize()} takes most in {month}: {lost_t.max() / lost_t.sum():.0%} of the year's loss."
    if text := concentration(numbers):
        yield f"{text} of the sediment at the outlet."


def _management_table(summary: dict[str, Any]) -> pd.DataFrame:
    per = "" if "storm" in summary else "/yr"
    labels = {
        "index": "Management",
        "area_ha": "Area (ha)",
        "water_erosion_t_ha": f"Water (t/ha{per})",
        "wind_gross_erosion_t_ha": f"Wind, gross (t/ha{per})",
        "wind_erosion_t_ha": f"Wind, net (t/ha{per})",
        "tolerance_t_ha": "Tolerance (t/ha/yr)",
        "lost_t": f"Gross loss (t{per})",
    }
    return _losses(summary).dropna(axis=1, how="all").reset_index().rename(columns=labels)


def _source_table(numbers: RunNumbers) -> pd.DataFrame:
    rows, per = numbers.ranking().head(_TOP_CELLS), "" if "storm" in numbers.summary else "/yr"
    labels = ["Cell", "Soil", "Management", "Area (ha)", f"Sediment (t{per})", f"Per hectare (t/ha{per})"]
    rows = rows.assign(**(100 * rows[["share_of_area", "share_of_load"]]))
    return rows.set_axis([*labels, "Area so far (%)", "Sediment so far (%)"], axis=1)


def _flattened(value: Any, name: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _flattened(item, f"{name}.{key}".lstrip("."))
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        for number, item in enumerate(value, 1):
            yield from _flattened(item, f"{name}[{number}]")
    elif value is not None and value != []:
        yield name, str(value).lower() if isinstance(value, bool) else str(value)
