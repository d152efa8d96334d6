import numpy as np
import pandas as pd
import pytest
from builders import edit, run, weather, xy

import geoerosion
from geoerosion.project.variants import nested, overridden
from geoerosion.studies import registry
from geoerosion.studies.calibrate import scores
from geoerosion.studies.calibrate.observations import read_gauges, within_period
from gis_io.errors import Report

TRUTH = {
    "adjustments.curve_number_change": -7.0,
    "adjustments.evapotranspiration_factor": 1.15,
    "adjustments.erodibility_factor": 0.4,
    "baseflow.recession_days": 80.0,
    "baseflow.deep_loss_share": 0.3,
    "baseflow.slow_share": 0.6,
    "baseflow.quick_store_mm_days": 15.0,
    "baseflow.bypass_exponent": 4.0,
    "channels.delay_days": 0.6,
    "channels.storage_days": 1.2,
}
PERIOD = np.arange("2010-01-01", "2012-01-01", dtype="datetime64[D]")


def calibrate(project, observed, **options):
    return geoerosion.calibrate(project, observed, **{"workers": 1, "progress": False, **options})


def gauged(project, values):
    return run(overridden(project, nested(values), "test")).outlet[["date", "flow_m3_s", "sediment_t"]]


def test_scores_match_a_worked_example():
    observed, simulated = np.array([1.0, 2, 3, 4, 5]), np.array([2.0, 3, 4, 5, 6])
    assert scores.scores_of("flow", simulated, observed) == pytest.approx(
        {
            "observations": 5,
            "nse": 0.5,
            "kge": 2 / 3,
            "bias_pct": 100 / 3,
            "nse_rating": "unsatisfactory",
            "bias_rating": "unsatisfactory",
        }
    )
    assert scores.kge(2 * observed, observed) == pytest.approx(1 - np.sqrt(2))


@pytest.mark.parametrize(
    ("factor", "flow", "sediment"),
    [
        (1.09, "very good", "very good"),
        (0.86, "good", "very good"),
        (1.24, "satisfactory", "good"),
        (0.5, "unsatisfactory", "satisfactory"),
    ],
)
def test_bias_is_rated_as_in_moriasis_table(factor, flow, sediment):
    observed = np.arange(1.0, 9)
    assert [scores.scores_of(name, factor * observed, observed)["bias_rating"] for name in ("flow", "sediment")] == [
        flow,
        sediment,
    ]


def test_known_parameters_are_recovered_from_a_record_with_gaps(project):
    observed = gauged(project, TRUTH).sample(frac=0.6, random_state=0)
    observed.loc[observed.index[::3], "sediment_t"] = np.nan
    study = calibrate(project, observed, runs=600)
    fitted = study.summary["parameters"]
    assert {key: fitted[key] for key in TRUTH} == pytest.approx(TRUTH, rel=0.02)
    assert study.table.query("period == 'validation' and run == 'after'")["nse"].min() > 0.999
    assert study.summary["runs"] == len(study.tables["trials"]) <= 600
    for name in ("scores", "parameters"):
        assert list(study.tables[name]) == list(registry.TABLES[name])


def test_monthly_means_and_totals_recover_them_too_and_the_wind_keeps_its_share(project_file):
    project, truth = (
        geoerosion.load_project(project_file),
        {"adjustments.curve_number_change": 4.0, "adjustments.erodibility_factor": 0.15},
    )
    months = gauged(project, truth).resample("ME", on="date").agg({"flow_m3_s": "mean", "sediment_t": "sum"})
    study = calibrate(project, months, parameters=["curve_number_change", "erodibility_factor"], runs=100)
    assert study.results["after"].outlet["wind_t"].sum() > 0.2 * months["sediment_t"].sum()
    assert (study.summary["step"], study.summary["parameters"]) == ("monthly", pytest.approx(truth, rel=0.05))


def test_the_validation_period_does_not_steer_the_fit_and_a_cluster_changes_nothing(project, client):
    observed, options = gauged(project, TRUTH), {"runs": 30, "validation_start": "2011-01-01"}
    spoiled = observed.assign(flow_m3_s=observed["flow_m3_s"].mask(observed["date"] >= "2011", lambda flow: 9 * flow))
    first, second = (
        calibrate(project, observed, **options),
        calibrate(project, spoiled, **options, scheduler=client.scheduler.address),
    )
    pd.testing.assert_frame_equal(first.tables["trials"], second.tables["trials"])
    assert first.table["bias_pct"][3] > second.table["bias_pct"][3] + 30


def test_the_command_writes_a_project_that_gives_its_scores(command, project_file, project, tmp_path):
    edit(project_file, "[wind]", "[wind]\nenabled = false")
    (observed := gauged(project, TRUTH)).to_csv(tmp_path / "gauge.csv", index=False)
    out = tmp_path / "deep/fit"
    arguments = [
        "calibrate",
        project_file,
        "--observed",
        tmp_path / "gauge.csv",
        "--out",
        out,
        "--runs",
        30,
        "--workers",
        1,
    ]
    assert command(*arguments, "--parameter", "curve_number_change=-9:-8", "--parameter", "storage_days")[0] == 0
    fitted, score = (
        geoerosion.load_project(out),
        pd.read_csv(out / "scores.csv").set_index(["variable", "period", "run"]),
    )
    assert -9 <= fitted.adjustments.curve_number_change <= -8
    errors = run(fitted).outlet["flow_m3_s"] - observed["flow_m3_s"]
    assert score["nse"]["flow", "all", "after"] == pytest.approx(
        1 - (errors**2).mean() / observed["flow_m3_s"].var(ddof=0)
    )
    assert (out / "flow.png").stat().st_size > 10_000
    edit(out / "project.toml", "format = 1", "format = 1  # mine now")
    assert "already holds project.toml" in command(*arguments)[2]
    assert "already holds project.toml" in command(*arguments, "--out", tmp_path)[2]


@pytest.mark.parametrize(
    "text",
    [
        "date,flow_m3_s,sediment_t\n2010-01-02,2.5,\n2010-01-04,1,7\n2010-01-05,,\n",
        "\ufeffDate;Flow (m3/s);Sediment (t)\r\n2010-1-4;1;7\r\n2010002;2,5;-999\r\n2009-12-31;3;3\r\n",
        "date,flow_cfs,sediment_kg\n2010-01-02,88.2867,NA\n2010-01-04 08:00,35.3147,7000\n",
    ],
)
def test_observations_are_read_as_people_save_them(tmp_path, text):
    (tmp_path / "gauge.csv").write_text(text)
    observed = within_period(read_gauges(tmp_path / "gauge.csv", None, Report())["outlet"], PERIOD, Report())
    assert observed.dates.astype(str).tolist() == ["2010-01-02", "2010-01-04"]
    np.testing.assert_allclose(
        [observed.values["flow"], observed.values["sediment"]], [[2.5, 1], [np.nan, 7]], rtol=1e-5
    )


def test_months_may_have_no_day(tmp_path):
    (tmp_path / "gauge.csv").write_text("date,flow_m3_s\n2010-02,1\n2010-4,2\n")
    observed = read_gauges(tmp_path / "gauge.csv", None, Report())["outlet"]
    assert observed.matched("flow", np.arange(730.0), PERIOD[0]).tolist() == [44.5, 104.5]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("date,q\n2010-01-02,1\n", {}, "no values of flow_m3_s or sediment_t"),
        ("date,flow_m3_s\n2010-01-02,1\n2010-01-02,2\n", {}, "line 3, column date: '2010-01-02' repeats"),
        ("date,flow_m3_s\n2010-01-02,-3\n", {}, "line 2, column flow_m3_s: '-3' is outside"),
        ("date,flow_m3_s\n1990-01-02,1\n", {}, "none of it lies within the project's period, 2010-01-01 to 2011-12-31"),
        ("date,flow_m3_s\n2010-01-02,1\n2010-01-03,2\n", {}, "fewer than 6 values"),
        ("", {"parameters": ["curve_number"]}, "Did you mean 'curve_number_change'"),
        ("", {"parameters": {"deep_loss_share": (0, 2)}}, "baseflow.deep_loss_share: '2.0' cannot be used"),
        ("", {"parameters": {"weather.warming_c": (0, 2)}}, "it cannot be fitted"),
    ],
)
def test_what_cannot_be_fitted_is_explained(project, tmp_path, text, options, message):
    (tmp_path / "gauge.csv").write_text(text)
    with pytest.raises(geoerosion.InputError, match=message):
        calibrate(project, tmp_path / "gauge.csv", **options)


def test_a_second_gauge_steers_the_fit_and_is_scored_apart(project):
    project.results.reaches, project.impoundments = ["2"], [{"location": xy(20, 40), "area_ha": 0.01}]
    wet, dry = (run(overridden(project, nested({"adjustments.curve_number_change": cn}), "test")) for cn in (4, -8))
    outlet, upstream = wet.outlet[["date", "flow_m3_s"]], dry.series(2)[["date", "flow_m3_s"]].assign(reach=2)
    project.results.reaches, options = [], {"parameters": ["curve_number_change"], "runs": 20}
    alone, both = (calibrate(project, table, **options) for table in (upstream, pd.concat([outlet, upstream])))
    assert alone.project.adjustments.curve_number_change == pytest.approx(-8, abs=0.1)
    assert -7 < both.project.adjustments.curve_number_change < 3
    after = both.table.query("run == 'after' and period == 'all'").set_index("reach")["bias_pct"]
    assert after["outlet"] < 0 < after["2"]
    assert both.plot("flow_reach_2").get_title() == "Flow at reach 2"
    with pytest.raises(geoerosion.InputError, match=r"the observations, column reach: there is no reach 99"):
        calibrate(project, upstream.assign(reach=99), **options)


def test_a_fit_at_its_bound_and_its_effect_on_soil_loss_are_reported(project):
    observed = gauged(project, {"adjustments.curve_number_change": -18})[["date", "flow_m3_s"]]
    study = calibrate(project, observed, parameters=["curve_number_change"], runs=20)
    before, after = (study.results[name].summary["water_erosion_t_ha_yr"] for name in ("before", "after"))
    assert study.summary["soil_loss_change_pct"] == pytest.approx(100 * (after / before - 1))
    warnings = "\n".join(study.summary["warnings"])
    assert "At a bound: curve_number_change" in warnings
    assert f"changed soil loss by water from {before:.3g} to {after:.3g} t/ha/yr" in warnings


def test_snowmelt_is_fitted_where_it_snows(project, tmp_path):
    weather(mean_c=3).to_csv(tmp_path / "weather.csv", index=False)
    observed = gauged(project, {"adjustments.snowmelt_factor": 0.6})[["date", "flow_m3_s"]]
    assert calibrate(project, observed, runs=300).summary["parameters"]["adjustments.snowmelt_factor"] == pytest.approx(
        0.6, rel=0.05
    )


@pytest.mark.slow
def test_youwuzhen_beats_the_plain_model(reference, client):
    """With AnnAGNPS's balance. The scoreboard has the standard one, whose flow is too high in the days kept back."""
    project = reference.youwuzhen_project()
    project.soil.water_balance = "annagnps"
    study = calibrate(project, reference.youwuzhen_observations(), runs=400, scheduler=client.scheduler.address)
    after = study.table.query("run == 'after'").set_index(["variable", "period"])
    assert after["observations"]["flow", "all"] == 142
    for period in ("all", "validation"):
        assert after["nse"]["flow", period] > 0.20
        assert abs(after["bias_pct"]["flow", period]) < 25
        assert abs(after["bias_pct"]["sediment", period]) < 55
