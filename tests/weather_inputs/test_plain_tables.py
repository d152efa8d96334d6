"""Tables of weather that people make themselves."""

import numpy as np
import pandas as pd
import pytest
from builders import weather
from weather_builders import Read, near, saved

from gis_io.errors import InputError
from gis_io.tables import column_key
from gis_io.weather.headers import read_header


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("Daily Rainfall (mm)", ("precip", "mm", None)),
        ("Precipitation total [inches]", ("precip", "inches", None)),
        ("Rain in mm", ("precip", "mm", None)),
        ("Rain (in)", ("precip", "in", None)),
        ("Rain (0.01 in)", ("precip", "0_01_in", None)),
        ("Niederschlag (mm)", ("precip", "mm", None)),
        ("Max Air Temperature (deg C)", ("tmax", "deg_c", None)),
        ("High (°F)", ("tmax", "f", None)),
        ("Temperatura mínima (°C)", ("tmin", "c", None)),
        ("Avg Wind Speed at 2 m (mph)", ("wind", "mph", 2)),
        ("wind_speed_80m (km/h)", ("wind", "km_h", 80)),
        ("10m wind speed (m/s)", ("wind", "m_s", 10)),
        ("Wind speed (0.1 m/s)", ("wind", "0_1_m_s", None)),
        ("Wind Dir (10s deg)", ("wind_dir", "10s_deg", None)),
        *(
            (other, None)
            for other in ("Max wind speed (m/s)", "Soil temp max (C)", "Mean rain (mm)", "Snow depth (cm)")
        ),
        *((other, None) for other in ("Rain rate (mm/h)", "Cumulative rain (mm)", "precipitation_hours (h)", "max")),
    ],
)
def test_what_a_header_says(header, expected):
    meaning = read_header(column_key(header))
    assert (meaning and meaning[:3]) == expected


def test_traces_are_dry_and_markers_can_belong_to_one_variable(tmp_path):
    cells = ["Tr", "trace", "<0.1", "TRACE", "-1", "---", "2.5 mm"]
    days = pd.DataFrame({"date": pd.date_range("2018-01-01", periods=7), "precip_mm": cells, "tmin_c": -1})
    columns = Read(saved(tmp_path, days), missing={"precip": [-1]}).daily.columns
    assert (columns["precip_mm"], columns["tmin_c"]) == (near([0, 0, 0, 0, np.nan, np.nan, 2.5]), near([-1] * 7))


@pytest.mark.parametrize("points", ["N WNW SE calm", "north west-northwest South-East VRB", "N WNW SO C", "N ONO SE C"])
def test_points_of_the_compass(tmp_path, points):
    days = pd.DataFrame({"date": pd.date_range("2018-01-01", periods=4), "wind_direction": points.split()})
    assert Read(saved(tmp_path, days)).daily.columns["wind_dir_deg"] == near([0, 292.5, 135, np.nan])


def test_a_mapped_header_takes_its_unit_from_the_row_below(tmp_path):
    file = saved(tmp_path, "When,Bucket\nyyyy-mm-dd,in\n2018-01-01,1\n")
    assert Read(file, columns={"date": "When", "precip": "Bucket"}).day("2018-01-01") == {"precip_mm": 25.4}


def test_the_choice_between_two_columns_is_said(tmp_path):
    days = weather()[["date", "precip_mm"]]
    dead = days["precip_mm"].where(days.index < 300, 0)
    read = Read(saved(tmp_path, days.assign(precip_mm=dead, **{"Rain gauge 2 (mm)": days["precip_mm"]})))
    assert read.daily.columns["precip_mm"] == near(days["precip_mm"].to_numpy())
    assert "column rain_gauge_2_mm is used for precip, and not precip_mm" in read.warnings
    assert "may leave out the snow" in Read(saved(tmp_path, "date,Rain (mm),Snow (cm)\n2018-01-01,0,12\n")).alerts


def hours(**columns):
    return pd.DataFrame({"time": pd.date_range("2018-01-01", periods=48, freq="h"), **columns})


def test_stations_under_any_header_are_told_apart(tmp_path):
    both = pd.concat([hours(mast=name, wind_m_s=speed, wind_dir_deg=90) for name, speed in (("farm", 9), ("wood", 2))])
    with pytest.raises(InputError, match=r"several stations.*farm, wood"):
        Read(saved(tmp_path, both), key="wind")
    assert (Read(saved(tmp_path, both), key="wind", station="farm").hourly.speed_m_s == 9).all()
    assert "more than once" in Read(saved(tmp_path, both.drop(columns="mast")), key="wind").alerts


def test_of_several_points_the_nearest_is_read(tmp_path):
    points = pd.concat([hours(lat=52, lon=east, wind_m_s=east, wind_dir_deg=90) for east in (9, 9.5, 10)])
    assert (Read(saved(tmp_path, points), key="wind").hourly.speed_m_s == 9.5).all()


def test_wind_without_directions_is_named(tmp_path):
    with pytest.raises(InputError, match="no wind direction"):
        Read(saved(tmp_path, hours(wind_m_s=5)), key="wind")


def test_a_file_of_wind_gives_nothing_else(tmp_path):
    file = saved(tmp_path, hours(wind_m_s=5, wind_dir_deg=90, temp_c=np.arange(48), precip_mm=0.0))
    assert Read(file, key="wind").daily is None
    assert Read(file).day("2018-01-02") == {"precip_mm": 0, "tmax_c": 47, "tmin_c": 24}


def test_years_in_files_and_in_sheets_are_joined_but_rivals_are_not(tmp_path):
    days = weather()[["date", "precip_mm"]]
    with pd.ExcelWriter(tmp_path / "w.xlsx") as book:
        pd.DataFrame({"notes": ["a"] * 900}).to_excel(book, sheet_name="Notes", index=False)
        for name, rows in {"2010": days[:365], "2011": days[365:], "other farm": days[:99].assign(precip_mm=1)}.items():
            rows.to_excel(book, sheet_name=name, index=False)
            saved(tmp_path, rows.rename(columns={"precip_mm": "rain"}), f"{name}.csv")
    book, files = Read(tmp_path / "w.xlsx"), Read(tmp_path / "201*.csv", units={"precip": "mm"})
    assert (
        book.daily.columns["precip_mm"].tolist() == files.daily.columns["precip_mm"].tolist() == list(days["precip_mm"])
    )
    assert "(sheet other farm) has weather for the same days" in book.alerts
    assert len(Read(tmp_path / "w.xlsx", sheet="other farm").daily.dates) == 99


def test_blank_days_can_be_declared_dry(tmp_path):
    file = saved(tmp_path, "date,precip_mm\n2018-01-01,\n2018-01-02,3\n2018-01-04,M\n2018-01-05,1\n")
    assert Read(file, blank_is_dry=True).daily.columns["precip_mm"] == near([0, 3, 0, np.nan, 1])
