"""Tells a result in words and figures: report.html, and the summary that a notebook or a terminal shows."""

import calendar
from collections.abc import Iterator
from typing import Any

import pandas as pd

from geoerosion.reports import trust
from geoerosion.reports.assumptions import add_alerts, add_assumptions, add_warnings
from geoerosion.reports.drawing import figure_of
from geoerosion.reports.farm import opening
from geoerosion.reports.farm.diagnosis import Adviser
from geoerosion.reports.farm.fields import Farm, farm_of, percent
from geoerosion.reports.farm.viewer import add_viewer
from geoerosion.reports.units import units_of
from geoerosion.results.numbers import RunNumbers
from gis_io.display.pages import Page

# Each one's key, its unit, and its decimals in SI and in US units
_HEADLINES = {
    "Precipitation": ("precipitation_mm", "mm", (0, 1)),
    "Direct runoff": ("runoff_mm", "mm", (1, 2)),
    "Water erosion (gross)": ("water_erosion_t_ha", "t/ha", (2, 2)),
    "Wind erosion (net)": ("wind_erosion_t_ha", "t/ha", (2, 2)),
    "Sediment at the outlet": ("sediment_yield_t_ha", "t/ha", (2, 2)),
}
_TOP_CELLS = 10


def headlines(summary: dict[str, Any]) -> dict[str, str]:
    per, units = "" if "storm" in summary else "_yr", units_of(summary)

    def text(name: str, unit: str, decimals: tuple[int, int]) -> str:
        if (value := summary[name + per]) is None:
            return "not computed"
        return f"{units.value(value, unit):.{decimals[units.us]}f} {units.name(unit)}{per.replace('_', '/')}"

    figures = {label: text(*headline) for label, headline in _HEADLINES.items()}
    if summary.get(f"channel_loss_mm{per}"):
        figures["Lost to dry channels"] = text("channel_loss_mm", "mm", (1, 2))
    if summary.get("above_tolerance_ha") is not None:
        figures["Land above tolerance"] = f"{summary['above_tolerance_ha'] / summary['area_ha']:.0%}"
    return figures


def period_of(summary: dict[str, Any]) -> str:
    if storm := summary.get("storm"):
        peak = units_of(summary).text(storm["peak_m3_s"], "m³/s").replace("³", "3")
        return f"Storm on {storm['date']}, {storm['moisture']} soil moisture; peak {peak}"
    return "Period: {start} to {end}".format(**summary)


def extent_of(summary: dict[str, Any]) -> str:
    return f"{units_of(summary).text(summary['area_ha'], 'ha')} of land. {period_of(summary)}."


def concentration(numbers: RunNumbers) -> str:
    """How little land gives half the outlet's sediment; empty if the channels give most of it."""
    half = numbers.ranking().query("share_of_load >= 0.5")
    return "{share_of_area:.0%} of the land gives {share_of_load:.0%}".format(**half.iloc[0]) if len(half) else ""


def notebook_summary(numbers: RunNumbers) -> str:
    page = _titled(numbers)
    add_alerts(page, numbers.summary)
    page.tiles(headlines(numbers.summary))
    page.figures(*(figure_of(numbers, name) for name in ("total_erosion", "managements") if numbers.has(name)))
    add_warnings(page, numbers.summary)
    return page.fragment()


def report_of(numbers: RunNumbers) -> str:
    page, summary, farm = _titled(numbers), numbers.summary, farm_of(numbers)
    opening.add_verdict(page, farm)
    if not farm.fields and (above_ha := summary.get("above_tolerance_ha")) is not None:
        share = f"{percent(above_ha / summary['area_ha'])} of the land loses too much soil"
        page.paragraph(share if above_ha else "All the land is within tolerance", kind="verdict")
    add_alerts(page, summary)
    if farm.fields:
        add_farm(page, farm)
        page.heading("The land as a whole")
    _add_findings(page, farm)
    if not farm.fields:
        add_farm(page, farm)
    for heading, names in (
        ("Where soil is lost", ("total_erosion", "tolerance_ratio")),
        ("To which agent", ("water_erosion", "wind_erosion", "dominant_agent", "wind_protection")),
        ("When, and under which management", ("months", "calendar", "managements")),
    ):
        if farm.has_wind or "agent" not in heading:
            _add_figures(page, farm, *names, heading=heading)
    _add_table(page, farm, _management_table(summary))
    _add_figures(page, farm, "hydrograph", "sediment_budget", heading="From field to outlet")
    _add_figures(page, farm, "source_sediment", "top_cells", heading="Where the outlet's sediment comes from")
    page.paragraph(
        f"A cell is a hillslope that drains to one reach of stream. There are {summary['cells']:,}.", kind="quiet"
    )
    _add_table(page, farm, _source_table(numbers))
    trust.add_trust(page, trust.kinds_in(numbers), farm.units)
    add_assumptions(page, summary)
    return page.document()


def add_farm(page: Page, farm: Farm) -> None:
    """The fields that matter most, the map, and every field."""
    summary, adviser = farm.numbers.summary, Adviser(farm)
    opening.add_cards(page, farm, adviser)
    sources = dict.fromkeys(one["credit"] or one["source"] for one in summary["settings"].get("credits") or ())
    footer = f"{period_of(summary)}. These are a model's figures, made by geoerosion {summary['version']}."
    add_viewer(page, farm, adviser, footer + f" Data: {'; '.join(one.rstrip('.') for one in sources)}." * bool(sources))


def _titled(numbers: RunNumbers) -> Page:
    summary = numbers.summary
    page = Page("Soil loss in one storm" if "storm" in summary else "Soil loss by water and wind")
    page.paragraph(extent_of(summary), kind="quiet")
    return page


def _add_findings(page: Page, farm: Farm) -> None:
    figures = headlines(farm.numbers.summary)
    page.tiles(figures, trust.badges(figures, farm.has_wind))
    page.items(_findings(farm.numbers))


def _add_figures(page: Page, farm: Farm, *names: str, heading: str) -> None:
    """Those that the result has."""
    if known := [name for name in names if farm.numbers.has(name)]:
        page.heading(heading)
        captions = [trust.caption(name, farm.has_wind) for name in known]
        page.figures(*(figure_of(farm.numbers, name) for name in known), captions=captions)


def _add_table(page: Page, farm: Farm, rows: pd.DataFrame) -> None:
    rows = farm.units.table(rows)
    page.table(rows, notes=trust.badges(rows.select_dtypes("number"), farm.has_wind))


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
    summary, losses, units = numbers.summary, _losses(numbers.summary), units_of(numbers.summary)
    if (above_ha := summary.get("above_tolerance_ha")) is not None:
        yield (
            f"{units.text(above_ha, 'ha')} lose more soil than their tolerance."
            if above_ha
            else "No land exceeds its tolerance."
        )
    if summary.get("wind_gross_erosion_t_ha_yr") == 0 and numbers.has("wind_threshold"):
        least_m_s = pd.Series(numbers.map("wind_threshold").ravel()).min()
        needed = units.sentence(f" Even on the barest land and day, that needed {least_m_s:.0f} m/s at 10 m.")
        needed *= bool(least_m_s < 100)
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
    if gullies_t_ha := summary.get("gully_erosion_t_ha_yr"):
        yield (
            f"Gullies cut a further {units.text(gullies_t_ha * summary['area_ha'], 't/yr')}, which is counted apart "
            "from sheet and rill erosion. The place of those found from the terrain is unvalidated."
        )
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
    labels = ["Cell", "Soil", "Management", "Area (ha)", f"Sediment (t{per})", f"Sediment by area (t/ha{per})"]
    rows = rows.assign(**(100 * rows[["share_of_area", "share_of_load"]]))
    return rows.set_axis([*labels, "Area so far (%)", "Sediment so far (%)"], axis=1)
