"""Reads weather from text, as a project at 9.6° E, 52° N would."""

import numpy as np
import pytest

from geoerosion.inputs.weather.files import read_weather_files
from geoerosion.project.schema.weather import WeatherSection
from gis_io.errors import Alert, Report


class Read:
    def __init__(self, *paths, key="daily", site_deg=(9.6, 52.0), **table):
        tables = [{"file": paths[0], **table}] if table else []
        settings, self.report = WeatherSection(**{key: list(paths)}, tables=tables), Report()
        self.files = read_weather_files(settings, round(site_deg[0] / 15), self.report, site_deg=site_deg)
        self.daily, self.hourly = self.files.daily, self.files.hourly
        self.warnings = "\n".join(self.report.warnings)
        self.alerts = "\n".join(text for text in self.report.warnings if isinstance(text, Alert))

    def day(self, date):
        (row,) = np.flatnonzero(self.daily.dates == np.datetime64(date))
        return {name: values[row] for name, values in self.daily.columns.items() if np.isfinite(values[row])}


def saved(folder, text, name="w.csv"):
    (folder / name).write_text(text if isinstance(text, str) else text.to_csv(index=False), encoding="utf-8")
    return folder / name


def near(expected):
    return pytest.approx(expected, abs=0.011, nan_ok=True)
