"""What every report says of its own making: alerts, notes, assumptions, sources and settings."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from geoerosion.reports.units import units_of
from gis_io.display.pages import Page, element

_ASSUMPTIONS = (
    "These are a model's figures. They rank places and practices better than they predict amounts, unless the project "
    "was calibrated against measurements.",
    "Water erosion is sheet, rill and furrow erosion by RUSLE, before any deposition. Gullies and tillage erosion are "
    "counted apart, and are not held against the tolerance.",
    "Wind erosion is net of deposition, by WEPS's equations, with one station's wind over the whole basin.",
    "Against the tolerance, and in naming the agent, soil that the wind lays down does not offset the loss by water.",
    "Crops respond to heat and water only: there are no weeds, pests or nutrient shortages.",
)
_US_UNITS = "A ton is 2,000 lb. Alerts, notes, settings, map coordinates and the data files are in SI units."


def add_alerts(page: Page, summary: dict[str, Any]) -> None:
    alerts = summary.get("alerts", [])
    page.alerts("Check first: this may change the answer", alerts)


def add_warnings(page: Page, summary: dict[str, Any]) -> None:
    """Those that are not alerts, folded away."""
    if notes := [warning for warning in summary["warnings"] if warning not in summary.get("alerts", [])]:
        page.items(notes, folded_under=f"Notes on defaults and estimates ({len(notes)})")


def add_assumptions(page: Page, summary: dict[str, Any]) -> None:
    if credits := summary["settings"].get("credits"):
        page.heading("Sources of the data")
        page.add(element("ul", *(element("li", element("b", f"{one['what']}: "), _credit(one)) for one in credits)))
    page.heading("Assumptions")
    page.items([*_ASSUMPTIONS, *[_US_UNITS] * units_of(summary).us])
    add_warnings(page, summary)
    settings = pd.DataFrame(_flattened(summary["settings"], ""), columns=["Key", "Value"])
    page.table(settings, folded_under="Every setting, with the defaults")
    page.table(pd.DataFrame(summary["inputs"].items(), columns=["File", "SHA-256"]), folded_under="Input files")
    if errors := summary.get("budget_error"):
        page.paragraph(f"The budgets of {', '.join(errors)} close to within {max(errors.values()):.0e}.", kind="quiet")
    page.paragraph(f"Made by geoerosion {summary['version']}.", kind="quiet")


def _credit(entry: dict[str, Any]) -> str:
    return f"{entry['source']}{f', obtained on {day}' if (day := entry['date']) else ''}. {entry['credit']}".strip()


def _flattened(value: Any, name: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _flattened(item, f"{name}.{key}".lstrip("."))
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        for number, item in enumerate(value, 1):
            yield from _flattened(item, f"{name}[{number}]")
    elif value is not None and value != []:
        yield name, str(value).lower() if isinstance(value, bool) else str(value)
