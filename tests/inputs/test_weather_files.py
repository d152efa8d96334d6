import numpy as np
import pandas as pd
import pytest
from builders import faults_of, run, warnings_of, weather

import geoerosion
from geoerosion.inputs.loading import load_inputs
from geoerosion.inputs.weather.files import read_weather_files
from geoerosion.project.schema.weather import WeatherSection
from gis_io.errors import Report


def read(*paths):
    return read_weather_files(WeatherSection(daily=list(paths)), None, Report())


def weather_of(project):
    report = Report()
    return load_inputs(project, report, print).weather, "\n".join(report.warnings)


@pytest.fixture
def project(project_file):
    return geoerosion.load_project(project_file)


def test_cligen(reference):
    daily = read(reference.KANSAS / "cli_gen.cli").daily
    raw = np.loadtxt(reference.KANSAS / "cli_gen.cli", skiprows=15)
    assert (str(daily.dates[0]), str(daily.dates[-1]), len(daily.dates)) == ("0001-01-01", "0015-12-31", 5478)
    for name, column in {"precip_mm": 3, "tmax_c": 7, "tmin_c": 8, "wind_m_s": 10, "dewpoint_c": 12}.items():
        assert daily.columns[name] == pytest.approx(raw[:, column])
    assert daily.columns["solar_mj_m2"] == pytest.approx(raw[:, 9] * 0.04184)


def test_cligen_with_breakpoints(reference):
    path = reference.DATA / "wepp_cligen_files/dep/common/092.51x042.00.cli"
    rows = [line.split() for line in path.read_text().splitlines()[15:] if line.strip()]
    day_totals = [
        float(row[1]) for row, after in zip(rows, [*rows[1:], []], strict=True) if len(row) == 2 and len(after) != 2
    ]
    precip_mm = read(path).daily.columns["precip_mm"]
    assert precip_mm[precip_mm > 0] == pytest.approx([total for total in day_totals if total > 0])


def test_windgen_hourly(reference):
    hourly, raw = read(reference.KANSAS / "win_gen.win").hourly, np.loadtxt(reference.KANSAS / "win_gen.win")
    assert (hourly.speed_m_s == raw[:, 4:]).all()
    assert (hourly.from_deg[:, 7] == raw[:, 3] % 360).all()


def test_windgen_daily(tmp_path):
    (tmp_path / "w.win").write_text("WINDGEN\nday mo year dir umax umin hrmax\n1 1 1985 337.5 13.7 9.8 12.0\n")
    assert read(tmp_path / "w.win").hourly.speed_m_s[0, [0, 11, 23]] == pytest.approx([9.87, 13.7, 9.8], abs=0.005)


def test_measured_wind_keeps_its_hourly_directions_and_is_moved_to_10_m(project, tmp_path):
    times = pd.date_range("2010-01-01", "2011-12-31 23:00", freq="h")
    hourly = pd.DataFrame({"time": times, "wind_m_s": times.hour / 2, "wind_dir_deg": times.hour * 7})
    hourly.drop(index=[29, 30]).to_csv(tmp_path / "wind.csv", index=False)
    project.weather.wind, project.weather.anemometer_height_m = tmp_path / "wind.csv", 2
    loaded, warnings = weather_of(project)
    assert loaded.wind.speed_m_s[1] == pytest.approx(np.arange(24) / 2 * np.log(400) / np.log(80))
    assert loaded.wind.from_deg[400].tolist() == list(range(0, 168, 7))
    assert "2 missing hours of wind were interpolated" in warnings


def test_wind_of_other_years_is_matched_by_season(project, sample_folder):
    project.weather.wind = sample_folder / "wind.win"
    loaded, warnings = weather_of(project)
    assert (loaded.wind.speed_m_s[0] == np.loadtxt(sample_folder / "wind.win")[1461, 4:]).all()  # 2010 stands on 2004
    assert "lacks 730 days" in warnings


def test_gaps_and_sentinels_are_filled_by_rule_and_reported(project, tmp_path):
    days = weather().astype(object)
    days.loc[9:11, "tmax_c"], days.loc[20, "precip_mm"], days.loc[21, "precip_mm"] = [10, "M", 14], -9999, "T"
    days.loc[9:11, "tmin_c"] = 0
    pd.concat([days.drop(index=100), days[5:6]]).to_csv(tmp_path / "weather.csv", index=False)
    loaded, warnings = weather_of(project)
    period = loaded.forcing[loaded.warmup_days :]
    assert (len(period), period["tmax_c"][10]) == (730, 12)
    assert period["precipitation_mm"][[20, 21, 100, 101], 0].tolist() == [0, 0, 0, days["precip_mm"][101]]
    assert "precip_mm is missing on 2 of 730 days (2010-01-21" in warnings
    assert "1 rows repeat a day" in warnings


def test_the_warmup_uses_earlier_weather_or_else_the_first_years(project):
    rain_mm = weather()["precip_mm"].to_numpy()
    assert (weather_of(project)[0].forcing["precipitation_mm"][:, 0] == np.append(rain_mm[:365], rain_mm)).all()
    project.period.start = "2011-01-01"
    assert (weather_of(project)[0].forcing["precipitation_mm"][:, 0] == rain_mm).all()


def test_files_join_by_date(project, tmp_path):
    days = weather()
    days[["date", "precip_mm"]][::-1].to_csv(tmp_path / "rain.csv", index=False)
    days.drop(columns="precip_mm").to_csv(tmp_path / "air.csv", index=False)
    whole, _ = weather_of(project)
    project.weather.daily = [tmp_path / "rain.csv", tmp_path / "air.csv"]
    assert (weather_of(project)[0].forcing == whole.forcing).all()


@pytest.mark.parametrize(
    ("spoil", "expected"),
    [
        (lambda days: days.assign(tmax_c=days["tmax_c"] * 1.8 + 32), "Check the value and its unit"),
        (lambda days: days.assign(precip_mm=-1), "line 2, column precip_mm"),
        (lambda days: days.rename(columns={"precip_mm": "snow"}), "there is no precip_mm in weather.csv"),
        (lambda days: days.rename(columns={"tmax_c": "tmin_c", "tmin_c": "tmax_c"}), "columns are swapped"),
        (lambda days: days.drop(index=range(100, 400)), "precip_mm is missing on 300 of 730 days"),
    ],
)
def test_unusable_weather_is_refused(project, tmp_path, spoil, expected):
    spoil(weather()).to_csv(tmp_path / "weather.csv", index=False)
    assert expected in faults_of(project)


@pytest.mark.parametrize("start", ["0001-01-01", "9997-12-01"])
def test_the_first_and_last_years_work(project, tmp_path, start):
    weather(start=start).to_csv(tmp_path / "weather.csv", index=False)
    run(project).save(tmp_path / "out")
    assert (tmp_path / "out/outlet_daily.csv").read_text().splitlines()[1].startswith(f"{start},")


def test_weather_generated_from_tables(project, sample_folder):
    project.weather.daily, project.weather.wind = (sample_folder / "climate.csv", sample_folder / "lubbock_wind.csv")
    loaded, warnings = weather_of(project)
    assert (str(loaded.dates[loaded.warmup_days]), str(loaded.dates[-1])) == ("0001-01-01", "0030-12-31")
    assert loaded.forcing["precipitation_mm"].mean() * 365.25 == pytest.approx(486, rel=0.1)  # the table's total
    assert "generated from monthly statistics, with seed 0" in warnings


def test_weather_generated_from_a_record(project):
    project.weather.generate, project.period.start, project.period.end = True, "2050-01-01", "2059-12-31"
    project.wind.enabled = False
    result = run(project)
    assert result.summary["precipitation_mm_yr"] == pytest.approx(weather()["precip_mm"].sum() / 2, rel=0.12)
    assert "generated" in warnings_of(result)
