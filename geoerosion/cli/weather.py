"""What `geoerosion weather` shows."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError

from geoerosion.inputs.weather.files import WeatherFiles, daily_table, daily_with_wind, read_weather_files
from geoerosion.project.file import load_project
from geoerosion.project.schema.weather import WeatherSection
from geoerosion.weather.windgen import wind_at_height
from gis_io.errors import Report, input_error, listed


def understood(files: list[Path], options: dict[str, Any], hourly: bool, report: Report) -> pd.DataFrame:
    """The files' weather as one of the product's own tables. `options` are the keys of a [[weather.tables]]."""
    if len(files) == 1 and files[0].suffix.lower() == ".toml":
        settings = load_project(files[0]).weather
    else:
        for name in ("columns", "units"):
            if unpaired := [pair for pair in options[name] if "=" not in pair]:
                raise input_error("weather", f"--{name[:-1]}", f"'{unpaired[0]}' has no =", "Write it as in precip=in.")
            options[name] = dict(pair.split("=", 1) for pair in options[name])
        try:
            settings = WeatherSection.model_validate({"tables": [{"file": file, **options} for file in files]})
        except ValidationError as invalid:
            error = invalid.errors()[0]
            raise input_error(
                "weather",
                str(error["loc"][2]),
                error["msg"].removeprefix("Value error, ").rstrip("."),
                "Correct the option.",
            ) from None
    weather = read_weather_files(settings, None, report)
    table = _hours(weather) if hourly else _days(weather, report)
    if "wind_m_s" in table:
        table["wind_m_s"] = wind_at_height(table["wind_m_s"], settings.anemometer_height_m, 10.0)
    return table.round(dict.fromkeys(table.select_dtypes(float), 4))


def _hours(weather: WeatherFiles) -> pd.DataFrame:
    if (wind := weather.hourly) is None:
        raise input_error(listed(weather.names), "", "there is no hourly wind", "Leave out --hourly.")
    times = (wind.dates[:, None] + np.arange(24).astype("timedelta64[h]")).ravel()
    return pd.DataFrame(
        {
            "time": np.datetime_as_string(times, "m"),
            "wind_m_s": wind.speed_m_s.ravel(),
            "wind_dir_deg": wind.from_deg.ravel(),
        }
    )


def _days(weather: WeatherFiles, report: Report) -> pd.DataFrame:
    """The days, or else the monthly statistics."""
    record = daily_with_wind(weather)
    if record is None and weather.climate:
        months, peak_mm_h = {"month": np.arange(1, 13), **weather.climate.columns}, weather.climate.peak_30min_mm_h
        return pd.DataFrame(months if peak_mm_h is None else months | {"peak_30min_mm_h": peak_mm_h})
    if record is None:
        raise input_error(
            listed(weather.names), "", "it holds wind statistics, and no days", "Use it as [weather] wind in a project."
        )
    days = daily_table(record)
    for name, missing in days.drop(columns="rain_hour", errors="ignore").isna().items():
        if missing.any():
            dates = days["date"].to_numpy()[missing].astype("datetime64[D]")
            report.warn(f"{name} is missing on {missing.sum()} of {len(days)} days: {listed(dates, 5)}.")
    return days
