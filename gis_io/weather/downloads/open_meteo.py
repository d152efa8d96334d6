"""Open-Meteo's CSV and JSON: a place and a time zone, and then a table of hours, of days, or one of each."""

import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from gis_io.errors import InputError, Report, input_error
from gis_io.tables import Sheet, read_table
from gis_io.weather.columns import KnownHeaders, read_columns
from gis_io.weather.headers import Meaning, is_variable
from gis_io.weather.places import check_place, distance_km
from gis_io.weather.records import DailyRecord, HourlyRecord, Layout
from gis_io.workbooks import csv_text

_PLACE = ("location_id", "latitude", "longitude", "utc_offset_seconds")
_SECTIONS = ("daily", "hourly", "minutely_15")


def is_open_meteo(text: str) -> bool:
    is_json = text[:100].lstrip().startswith(("{", "["))
    return (
        "utc_offset_seconds" in (text if is_json else text[:600])
        or re.match(r'\s*\{.*"error": ?true', text[:400], re.DOTALL) is not None
    )


def read_open_meteo(path: Path, text: str, layout: Layout, report: Report) -> list[DailyRecord | HourlyRecord]:
    """The days come first, so their values stand before those that are worked out from hours."""
    if text.lstrip()[0] in "{[":
        text = _as_csv(path, text)
    starts = [found.start() for found in re.finditer(r'^"?(location_id"?\W+)?time\b', text, re.MULTILINE)]
    places = read_table(path, _PLACE, text[: starts[0]] if starts else text)
    place = places.rows(_chosen(places, layout, report))
    longitude, latitude, offset_s = (place.numbers(key, required=True)[0] for key in ("longitude", *_PLACE[1::2]))
    check_place(path, longitude, latitude, layout, report)
    layout = replace(
        layout,
        service="Open-Meteo",
        headers={"location_id": Meaning("station")},
        station=place.text("location_id")[0] or None,
        utc_offset_h=offset_s / 3600,
        stamps_the_end=True,
    )
    sections = ["\n" * text.count("\n", 0, a) + text[a:b] for a, b in zip(starts, [*starts[1:], None], strict=False)]
    sheets = [_section(path, section, layout, report) for section in sections]
    sheets = [sheet for sheet in sheets if any(is_variable(layout.meaning(key)) for key in sheet.columns)]
    if not sheets:
        remedy = "Ask for daily precipitation_sum, temperature_2m_max and temperature_2m_min, or for hourly wind."
        raise input_error(path, "", "it is from Open-Meteo, but holds no weather that can be used", remedy)
    records = []
    for sheet in sorted(sheets, key=lambda sheet: ":" in sheet.text("time")[0]):
        mapped = {name: header for name, header in layout.columns.items() if layout.mapped(sheet)[name] in sheet}
        records += read_columns(sheet, replace(layout, columns=mapped if len(sheets) > 1 else layout.columns), report)
    return records


def _section(path: Path, text: str, layout: Layout, report: Report) -> Sheet:
    """Blank lines stand for the sections above, to keep the numbers of the lines."""
    above = len(text) - len(body := text.lstrip("\n"))
    sheet = read_table(path, KnownHeaders(layout), body, report)
    return replace(sheet, lines=sheet.lines + above, header_line=sheet.header_line + above)


def _chosen(places: Sheet, layout: Layout, report: Report) -> Any:
    if len(places) == 1:
        return slice(1)
    if layout.station is None and layout.site_deg:
        row = int(distance_km(places.numbers("longitude"), places.numbers("latitude"), layout.site_deg).argmin())
        report.warn(f"{places.path.name} holds several places; the nearest is used, number {row}.")
    else:
        row = layout.choose_station(places.path, list(places.text("location_id")))
    return slice(row, row + 1)


def _as_csv(path: Path, text: str) -> str:
    """The same reply as the service's CSV."""
    try:
        replies = json.loads(text)
        replies = replies if isinstance(replies, list) else [replies]
        if replies[0].get("error"):
            raise input_error(path, "", f"it is an error from Open-Meteo ({replies[0].get('reason')})", "Ask again.")
        rows: list[Any] = [_PLACE, *([number, *(one[key] for key in _PLACE[1:])] for number, one in enumerate(replies))]
        for section in filter(replies[0].__contains__, _SECTIONS):
            units = replies[0].get(f"{section}_units", {}) | {"time": ""}
            names = ["time", *(name for name in replies[0][section] if name != "time")]
            rows.append(["location_id", *(f"{name} {units.get(name, '')}".strip() for name in names)])
            for number, one in enumerate(replies):
                rows += ([number, *row] for row in zip(*(one[section][name] for name in names), strict=True))
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise input_error(path, "", f"it is not a whole reply of Open-Meteo ({error})", "Download it again.") from None
    return csv_text(rows)
