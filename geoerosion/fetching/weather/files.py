"""Writes the weather of a fetched project."""

from pathlib import Path

from geoerosion.fetching.area import Place
from geoerosion.fetching.network.web import Web
from geoerosion.fetching.sources import Part
from geoerosion.fetching.weather.daily import fetch_days
from geoerosion.fetching.weather.wind import RANGE_FILE, fetch_wind
from geoerosion.fetching.writing import comment
from geoerosion.progress import Progress

SKIPPED = Part(
    "[weather]\n"
    '# daily = "weather.csv"            # NOT FETCHED: give daily weather\n'
    '# wind = "wind.csv"                # and hourly wind, without which wind erosion is not computed\n'
)
_RANGE = f"""\
# The wind of this project is uncertain. These scenarios show what that does to the answer:
#   geoerosion compare project.toml {RANGE_FILE} --out range
# The factors are a suggestion, and no published range.
format = 1

[scenarios.wind-10-pct-lower]
weather.wind_speed_factor = 0.9

[scenarios.wind-10-pct-higher]
weather.wind_speed_factor = 1.1

[scenarios.wind-20-pct-higher]
weather.wind_speed_factor = 1.2
"""


def fetch_weather(web: Web, place: Place, years: range, folder: Path, progress: Progress) -> Part:
    days = fetch_days(web, place, years, progress)
    first, last = days.table.index[[0, -1]]
    wind = fetch_wind(web, place, range(first.year, last.year + 1), progress)
    # Evaporation takes the mean of the hours, if there are any.
    table = days.table if wind.table is None else days.table.drop(columns="wind_m_s", errors="ignore")
    table.dropna(axis=1, how="all").round(2).to_csv(folder / "weather.csv", date_format="%Y-%m-%d")
    settings = '[weather]\ndaily = "weather.csv"\n'
    if wind.table is not None:
        wind.table.round(2).to_csv(folder / "wind.csv", date_format="%Y-%m-%d %H:%M")
        settings += f'wind = "wind.csv"                  # by the hour, at 10 m, in UTC{place.utc_offset_h:+d}\n'
    if not days.gauged:
        settings += comment(
            "CHECK ME: the rain is gridded, and its storms are too mild. Give a mapped R if you have one."
        )
    settings += "# erosivity = 2500                 # a mapped R in MJ·mm/(ha·h·yr); omitted: from the rain\n"
    if wind.doubtful:
        (folder / RANGE_FILE).write_text(_RANGE, encoding="utf-8")
        settings += f"# wind_speed_factor = 1.0          # {RANGE_FILE} tries others\n"
    settings += f'\n[period]\nstart = "{first:%Y-%m-%d}"\nend = "{last:%Y-%m-%d}"\n'
    return Part(settings, days.credits + wind.credits)
