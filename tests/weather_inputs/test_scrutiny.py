"""The look at a record as a whole: slips are named, and true weather passes."""

import numpy as np
import pandas as pd
import pytest
from builders import faults_of, weather, xy
from weather_builders import Read, near, saved

import geoerosion
from gis_io.errors import InputError


def with_values(days, rows, **columns):
    days.loc[rows, list(columns)] = list(columns.values())
    return days


@pytest.mark.parametrize(
    ("spoil", "alert"),
    [
        (lambda days: days.assign(precip_mm=(3 * days["precip_mm"]).round()), "tenths of a mm"),
        (lambda days: days.assign(precip_mm=days["precip_mm"] / 25.4), "not in inches"),
        (lambda days: days.assign(precip_mm=days["precip_mm"].replace(0, np.nan)), "blank days are dry"),
        (lambda days: with_values(days, range(9), precip_mm=255), "255 mm, comes on 9 days"),
        (lambda days: with_values(days, range(400, 600), precip_mm=0), "gauge was dead"),
        (lambda days: with_values(days, range(100, 130), tmax_c=21.5), "tmax_c stays at 21.5 for 30 days"),
        (lambda days: days.assign(tmax_c=(days["tmax_c"] - 32) / 1.8 - 3), "read as Fahrenheit"),
        (lambda days: days.assign(wind_m_s=days["wind_m_s"] * 1.94), "km/h, mph or knots"),
        (lambda days: days.assign(wind_dir_deg=days["wind_dir_deg"] // 10), "tens of degrees"),
        (lambda days: days.assign(wind_dir_deg=np.radians(days["wind_dir_deg"])), "radians"),
        (lambda days: days.assign(lat=52, lon=-9.6), "longitude -9.60, which is 1,31"),
    ],
)
def test_a_slip_gets_an_alert(tmp_path, spoil, alert):
    assert alert in Read(saved(tmp_path, spoil(weather()))).alerts


@pytest.mark.parametrize(
    "days",
    [
        weather(),
        weather(wet_share=0.03, depth_mm=5, mean_c=28),
        with_values(weather(wet_share=0.5, depth_mm=18), [200], precip_mm=420),
        weather(mean_c=-10).round(),
        with_values(weather(mean_c=8), [20], tmax_c=0, tmin_c=0),
        with_values(weather(wet_share=0.5, depth_mm=25), [100, 300, 500], precip_mm=99),
    ],
    ids=["temperate", "desert", "monsoon", "arctic in whole numbers", "a day at 0", "99 mm among its like"],
)
def test_true_weather_passes_unchanged(tmp_path, days):
    read = Read(saved(tmp_path, days))
    assert not read.warnings
    assert read.daily.columns["precip_mm"].tolist() == list(days["precip_mm"])


@pytest.mark.parametrize(
    ("column", "marker", "count"),
    [("precip_mm", 999, 1), ("precip_mm", 888, 3), ("precip_mm", 99.99, 14), ("precip_mm", -9, 2), ("tmax_c", 99.9, 2)],
)
def test_a_marker_is_missing(tmp_path, column, marker, count):
    read = Read(saved(tmp_path, with_values(weather(depth_mm=8), range(count), **{column: marker})))
    assert np.flatnonzero(np.isnan(read.daily.columns[column])).tolist() == list(range(count))
    assert f"{marker:g} on line 2" in read.warnings


def test_a_logger_s_zeros_are_missing(tmp_path):
    read = Read(saved(tmp_path, with_values(weather(), range(150, 220), tmax_c=0, tmin_c=0)))
    assert np.flatnonzero(np.isnan(read.daily.columns["tmin_c"])).tolist() == list(range(150, 220))


@pytest.mark.parametrize("period", ["M", "Y"])
def test_a_running_total_is_refused_until_it_is_declared(tmp_path, period):
    days = weather()
    so_far_mm = days["precip_mm"].groupby(pd.to_datetime(days["date"]).dt.to_period(period)).cumsum().round(1)
    file = saved(tmp_path, days.assign(precip_mm=so_far_mm))
    with pytest.raises(InputError, match="running total"):
        Read(file)
    assert Read(file, running_total=True).daily.columns["precip_mm"] == near(days["precip_mm"].to_numpy())


def test_a_project_s_own_slips(project_file, tmp_path):
    project = geoerosion.load_project(project_file)
    project.weather.two_year_rain_mm, project.weather.location = 2.4, xy(0, 0)
    project.weather.stations = [{"name": "b", "daily": project.weather.daily, "location": (-99, -36)}]
    findings = geoerosion.check(project, progress=False)
    assert "two_year_rain_mm, 2.4, is far from the record's" in findings
    assert "Station b is 7,9" in findings
    saved(tmp_path, weather().replace({"precip_mm": {0: np.nan}}), "weather.csv")
    assert "give blank_is_dry = true" in faults_of(project)
