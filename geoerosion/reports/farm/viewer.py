"""Puts the map, the table of fields and the fields' pages into a report."""

from pathlib import Path
from typing import Any

from geoerosion.reports.farm import sheets
from geoerosion.reports.farm.diagnosis import Adviser
from geoerosion.reports.farm.fields import Farm
from geoerosion.reports.farm.map_layers import map_data
from gis_io.display import web_maps
from gis_io.display.pages import Page, element

_FOLDER = Path(__file__).with_name("browser")
_SCRIPTS = ("parts.js", "sketch.js", "map.js", "table.js", "sheets.js", "start.js")


def add_viewer(page: Page, farm: Farm, adviser: Adviser, footer: str) -> None:
    """`footer` closes each field's page. Nothing is added to the report of a basin without shapes."""
    if (canvas := farm.numbers.canvas) is None:
        return
    data: dict[str, Any] = {"map": map_data(farm, canvas), "plan": bool(farm.plan)}
    page.heading("The map")
    page.paragraph(
        f"Drag to move it, and click {'a field or ' * bool(farm.fields)}any place for its figures.", kind="quiet screen"
    )
    absent = element("noscript", "The map needs a browser that runs scripts.")
    page.add(element("div", element("div", absent, id="map"), element("div", id="map-key"), kind="viewer"))
    if farm.fields:
        columns = sheets.columns_of(farm)
        data["table"] = sheets.table_data(farm, columns)
        data["sheets"] = sheets.sheet_data(farm, adviser) | {
            "footer": footer,
            "alerts": list(farm.numbers.summary.get("alerts", [])),
            "unit": farm.units.name(f"t/ha{farm.per}"),
        }
        page.heading("Every field")
        page.paragraph("Click a heading to sort, and a field to open its page.", kind="quiet screen")
        page.add(element("div", id="table-tools", kind="tools screen"))
        page.add(sheets.table_markup(farm, columns, data["table"]))
        if any(field.state in ("above", "partly") for field in farm.fields):
            red = "Red marks a field above its tolerance, and yellow one whose worst fifth is"
            page.paragraph(red + (", with the plan." if farm.plan else "."), kind="quiet")
    page.add(web_maps.packed("report-data", data))
    page.include(*web_maps.leaflet())
    script = "\n".join((_FOLDER / name).read_text(encoding="utf-8") for name in _SCRIPTS)
    page.include((_FOLDER / "farm.css").read_text(encoding="utf-8"), f'"use strict";\n{script}')
