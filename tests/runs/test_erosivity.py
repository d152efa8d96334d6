import datetime
import math

import numpy as np
import pandas as pd
import pytest
from builders import faults_of, run, warnings_of, weather, xy

import geoerosion
from geoerosion.engine.storm import with_storm
from geoerosion.inputs.loading import load_inputs
from gis_io.errors import Report

# 30 mm in one even hour, by Brown and Foster's energy
EI30_OF_THE_STORM = 30 * 0.29 * (1 - 0.72 * math.exp(-1.5)) * 30


def loaded(project):
    return load_inputs(project, Report(), lambda _: None).weather


def with_table(project, days):
    days.to_csv(project.weather.daily, index=False)
    return project


def with_logger(project, minutes, only_wet=False):
    """The storm falls on 3 June and on 3 July, beside daily temperatures."""
    times = pd.date_range("2010-01-01", "2010-12-31 23:59", freq=f"{minutes}min")
    wet = times.month.isin([6, 7]) & (times.day == 3) & (times.hour == 15)
    log = pd.DataFrame({"time": times, "rain (mm)": wet * 30 / (wet.sum() / 2)})
    (log[wet] if only_wet else log).to_csv(file := project.weather.daily.with_name("logger.csv"), index=False)
    with_table(project, weather(days=365).drop(columns="precip_mm")).weather.daily = [project.weather.daily, file]
    project.period.warmup_years = 0
    return project


def test_an_explicit_storm_type_keeps_annagnps_equation_and_snow_has_no_erosivity(project):
    project.weather.storm_type, days = "II", weather(mean_c=5)
    rain_in = days["precip_mm"][days["tmax_c"] + days["tmin_c"] >= 0] / 25.4
    result = run(with_table(project, days))
    expected = (17.02 * 17.90 * rain_in**2.1777 / 24**0.4134).sum() / result.summary["years"]
    assert rain_in.sum() < 0.8 * days["precip_mm"].sum() / 25.4
    assert result.summary["erosivity"] == pytest.approx(expected, rel=1e-3)
    assert f"R is {expected:.0f} MJ" in warnings_of(result)
    assert "equation 6-1" in geoerosion.check(project, progress=False)


def test_a_mapped_r_is_met_and_scales_erosion_alone(project):
    before, project.weather.erosivity = run(project), 2500
    after = run(project)
    assert after.summary["erosivity"] == pytest.approx(2500, rel=1e-3)
    assert after.summary["runoff_mm_yr"] == before.summary["runoff_mm_yr"]
    assert after.summary["water_erosion_t_ha_yr"] != before.summary["water_erosion_t_ha_yr"]
    assert "No storm_type was given; peak flows use SCS type II" in warnings_of(after)
    project.period.end = "2010-12-31"
    assert run(project).outlet.equals(after.outlet[:365])
    project.weather.erosivity = 150
    assert "US units" in geoerosion.check(project, progress=False)
    assert "twelve months" in faults_of(with_table(project, weather(start="2010-06-01", days=214)))


def test_a_wetter_scenario_scales_mapped_values_as_it_does_the_record(project):
    project.weather.erosivity, project.weather.ten_year_erosivity, project.weather.precipitation_factor = 2500, 900, 1.2
    wetter = loaded(project)
    assert (wetter.erosivity, wetter.ten_year_erosivity) == pytest.approx(np.array([2500, 900]) * 1.2**1.81)
    assert run(project).summary["erosivity"] == pytest.approx(wetter.erosivity, rel=1e-3)


def test_warming_raises_measured_and_estimated_erosivity_alike(project):
    days = weather(mean_c=15).assign(tmax_c=20, tmin_c=10)
    for table in (days, days.assign(ei30=5 * days["precip_mm"])):
        project.weather.warming_c = 0
        usual, project.weather.warming_c = loaded(with_table(project, table)), 3
        assert loaded(project).forcing["erosivity"] == pytest.approx(usual.forcing["erosivity"] * math.exp(0.21))
        assert loaded(project).erosivity == pytest.approx(usual.erosivity * math.exp(0.21))


def test_an_ei30_column_is_used_and_teaches_gaps_the_generator_and_other_stations(project):
    days = weather(days=3652, mean_c=25)
    usual = loaded(with_table(project, days))
    ei30 = pd.Series(0.5 * usual.forcing["erosivity"][usual.warmup_days :, 0])
    days.assign(precip_mm=2 * days["precip_mm"]).to_csv(other := project.weather.daily.with_name("b.csv"), index=False)
    project.weather.location, project.weather.stations = (
        xy(0, 0),
        [{"name": "b", "daily": other, "location": xy(40, 0)}],
    )
    own = loaded(with_table(project, days.assign(ei30=ei30.where(ei30.index < 2000))))
    assert own.forcing["erosivity"] == pytest.approx(0.5 * usual.forcing["erosivity"] * [1, 2**1.81])
    project.weather.generate = True
    assert loaded(project).erosivity == pytest.approx(0.5 * usual.erosivity, rel=0.15)


@pytest.mark.parametrize(("minutes", "factor"), [(5, 1), (30, 1), (60, 1.73)])
def test_subdaily_rain_gives_days_and_their_ei30(project, minutes, factor):
    forcing = loaded(with_logger(project, minutes)).forcing[:, 0]
    assert len(forcing) == 365
    assert forcing["precipitation_mm"][forcing["precipitation_mm"] > 0] == pytest.approx([30, 30])
    assert forcing["erosivity"][[153, 183]] == pytest.approx(factor * EI30_OF_THE_STORM)


def test_a_log_of_wet_times_is_dry_between_them(project):
    forcing = loaded(with_logger(project, 10, only_wet=True)).forcing[:, 0]
    assert forcing["erosivity"] == pytest.approx([EI30_OF_THE_STORM, *[0] * 29, EI30_OF_THE_STORM])


def test_a_logger_of_rain_and_temperature_needs_no_daily_file(project):
    log = pd.read_csv(file := with_logger(project, 30).weather.daily[1])
    log.assign(**{"temperature (F)": 50 + 18 * (log.index % 48 > 20)}).to_csv(file, index=False)
    project.weather.daily = file
    day = loaded(project).forcing[153, 0]
    assert (day["tmin_c"], day["tmax_c"], day["erosivity"]) == pytest.approx((10, 20, EI30_OF_THE_STORM))


def test_coarse_steps_give_only_totals_and_a_running_total_is_refused(project):
    findings = geoerosion.check(with_logger(project, 180), progress=False)
    assert "daily totals, but no EI30" in findings
    assert "the warmth of the season" in findings
    log = pd.read_csv(file := project.weather.daily[1])
    log.assign(**{"rain (mm)": np.cumsum(log.index % 20 == 0)}).to_csv(file, index=False)
    assert "running total" in faults_of(project)


def test_a_file_that_fills_gaps_lends_no_ei30_to_other_rain(project):
    usual = loaded(project)
    other = weather().assign(precip_mm=lambda days: 3 * days["precip_mm"] + 5, ei30=999.0)
    other.to_csv(file := project.weather.daily.with_name("other.csv"), index=False)
    project.weather.daily = [project.weather.daily, file]
    assert (loaded(project).forcing["erosivity"] == usual.forcing["erosivity"]).all()


def test_a_design_storm_is_as_erosive_as_such_a_day_in_the_record(project):
    days = weather()
    days.loc[days["date"] == "2010-07-01", "precip_mm"] = 80
    with_table(project, days).weather.erosivity = 4000
    record = loaded(project)
    expected = record.forcing["erosivity"][record.dates == np.datetime64("2010-07-01")].item()
    storm = with_storm(load_inputs(project, Report(), lambda _: None), datetime.date(2010, 7, 1), 80.0)
    assert storm.weather.forcing["erosivity"][-1] == pytest.approx([expected])


def test_cligens_files_of_one_station_agree(project, reference):
    folder = reference.DATA / "wepp_cligen_files/cligen/new-meadows-id"
    project.weather.daily = folder / "wepp.cli"
    from_storms, project.weather.daily = loaded(project).erosivity, folder / "id106388.par"
    assert loaded(project).erosivity == pytest.approx(from_storms, rel=0.25)
    findings = geoerosion.check(project, progress=False)
    assert "30-minute intensities" in findings
    assert "type II, as the station file says" in findings


def test_breakpoints_give_ei30(project):
    heading = " da mo year nbrkpt tmax tmin rad w-vl w-dir tdew\n"
    days = "1 6 2010 3 25 15 500 3 90 12\n2.0 0\n3.0 30\n9.0 30\n2 6 2010 0 25 15 500 3 90 12\n"
    project.weather.daily.write_text(heading + days)
    project.period.warmup_years = 0
    assert loaded(project).forcing["erosivity"][:, 0] == pytest.approx([EI30_OF_THE_STORM, 0])
