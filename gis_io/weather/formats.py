"""Tells the weather formats apart."""

from collections.abc import Callable, Sequence
from pathlib import Path

from gis_io.errors import Report, input_error
from gis_io.tables import Sheet, find_header, read_table
from gis_io.text import read_text
from gis_io.weather import own_csv, statistics, usda
from gis_io.weather.records import DailyRecord, HourlyRecord, WindExtremes

Content = DailyRecord | HourlyRecord | WindExtremes | statistics.ClimateTable | statistics.WindTable

_TABLES: Sequence[tuple[Sequence[str], Callable[[Sheet, Report], Content]]] = (
    (own_csv.DAILY_COLUMNS, own_csv.read_daily),
    (own_csv.HOURLY_COLUMNS, own_csv.read_hourly),
    (statistics.CLIMATE_COLUMNS, statistics.read_climate_table),
    (statistics.WIND_COLUMNS, statistics.read_wind_table),
)


def read_weather(path: Path, report: Report) -> Content:
    """Read any supported weather file."""
    text = read_text(path)
    if usda.is_cli(text):
        return usda.read_cli(path, text, report)
    if usda.is_win(text):
        return usda.read_win(path, text, report)
    columns, read = max(_TABLES, key=lambda table: len(find_header(text, table[0])[0]))
    if len(find_header(text, columns)[0]) < 2:
        remedy = "Use a CLIGEN .cli, a WINDGEN .win, or a CSV with the columns date, precip_mm, tmax_c and tmin_c."
        raise input_error(path, "line 1", "it is in no known weather format", remedy)
    return read(read_table(path, columns, text), report)
