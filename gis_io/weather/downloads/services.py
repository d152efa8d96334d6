"""The tables of the weather services, whose layouts are in services.toml."""

import functools
import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import resources
from pathlib import Path

import numpy as np
import pandas as pd

from gis_io.errors import Report, input_error
from gis_io.tables import Sheet, find_header, read_table
from gis_io.weather.columns import KnownHeaders, read_columns
from gis_io.weather.headers import Meaning, is_variable
from gis_io.weather.records import DailyRecord, HourlyRecord, Layout


@dataclass(frozen=True)
class Service:
    """The fields are explained in services.toml."""

    name: str
    marks: Sequence[str]
    headers: Mapping[str, str]
    title: str = ""
    missing: Mapping[str, Sequence[float]] = field(default_factory=dict)
    traces: Sequence[float] = ()
    utc: bool = False
    ends: bool = False
    only: Mapping[str, Sequence[str]] = field(default_factory=dict)
    flags: str = ""
    sparse: bool = False
    instruments: bool = False
    hour_of_rain: bool = False

    def __contains__(self, key: object) -> bool:
        return re.fullmatch("|".join([*self.marks, *self.headers]), str(key)) is not None

    def fits(self, text: str) -> bool:
        found = find_header(text, self)[0]
        has_marks = all(any(re.fullmatch(mark, key) for key in found) for mark in self.marks)
        return has_marks and re.search(self.title, text[:20_000]) is not None

    def explaining(self, layout: Layout) -> Layout:
        """The user's layout, with what the service's files are known to mean."""
        return replace(
            layout,
            service=self.name,
            headers={pattern: _meaning(words) for pattern, words in self.headers.items()},
            service_missing=self.missing,
            traces=self.traces,
            utc_offset_h=0.0 if self.utc else None,
            stamps_the_end=self.ends,
            instruments=self.instruments,
            hour_of_rain=self.hour_of_rain,
        )


def _meaning(words: str) -> Meaning:
    name, unit, height, *_ = [*words.split(), "", "", ""]
    return Meaning(name, unit, float(height) if height else None)


@functools.cache
def _services() -> list[Service]:
    text = resources.files(__package__).joinpath("services.toml").read_text(encoding="utf-8")
    return [Service(**entry) for entry in tomllib.loads(text)["services"]]


def services_of(text: str) -> list[Service]:
    """The service whose table this is, once for each kind of row that it mixes; none if it is no service's."""
    first = next((service for service in _services() if service.fits(text)), None)
    return [service for service in _services() if first and service.name == first.name and service.fits(text)]


def read_services(
    path: Path, text: str, services: Sequence[Service], layout: Layout, report: Report
) -> list[DailyRecord | HourlyRecord]:
    records = []
    for service in services:
        explained = service.explaining(layout)
        sheet = _rows_to_read(read_table(path, KnownHeaders(explained), text, report), service, explained)
        is_wanted = not (layout.wind_only and service.sparse and "wind" not in " ".join(service.headers.values()))
        if len(sheet) and is_wanted:
            records += read_columns(sheet, explained, report)
    if not records:
        raise input_error(path, "", f"it is from {services[0].name}, but has no values to use", "Download it again.")
    return records


def _rows_to_read(sheet: Sheet, service: Service, layout: Layout) -> Sheet:
    variables = [key for key in sheet.columns if key in service and is_variable(layout.meaning(key))]
    if service.flags:
        cells = {key: pd.Series(sheet.text(key), dtype=object) for key in variables}
        flag = rf"(?:(?<=[\dT])|^)(?:{service.flags})$"
        sheet = sheet.with_columns(
            {key: one.str.replace(flag, "", regex=True).to_numpy() for key, one in cells.items()}
        )
    wanted = np.any([sheet.text(key) != "" for key in variables], axis=0) | np.full(len(sheet), not service.sparse)
    for key in service.only.keys() & sheet.columns.keys():
        wanted &= np.isin(sheet.text(key), service.only[key])
    return sheet.rows(wanted)
