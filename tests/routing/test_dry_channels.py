"""Dry beds take water, and what it carries."""

import numpy as np
import pandas as pd
import pytest
from builders import faults_of, run, warnings_of, weather, xy

from geoerosion.engine.setup.dryness import aridity_index
from geoerosion.weather.climate import Climate
from validation.tables import table_project

DRY, HUMID = {"wet_share": 0.03, "depth_mm": 18.0}, {"wet_share": 0.25}
NO_LAG = {"delay_days": 0, "storage_days": 0}
WASH = {"width_m": 5.0, "bed_conductivity_mm_h": 36.0}  # 0.05 m³/s in each km


def chain(folder, reaches=1, area_ha=5000.0, length_m=10_000.0, climate=DRY, enters="foot", columns=None, **sections):
    """Fallow land along a line of equal reaches, of which the first is the outlet."""
    folder.mkdir(exist_ok=True)
    weather(**climate).to_csv(folder / "weather.csv", index=False)
    ids = np.arange(reaches) + 1
    links = {"id": ids, "receiver": ["outlet", *ids[:-1]], "length_m": length_m / reaches, "slope": 0.005}
    cells = {"id": ids, "reach": ids, "enters": enters, "area_ha": area_ha / reaches, "slope": 0.03, "ls_factor": 1}
    tables = {
        "cells": pd.DataFrame(cells).assign(soil="loam", management="fallow", tc_h=1),
        "reaches": pd.DataFrame(links | (columns or {})),
    }
    sections = {"weather": {"daily": folder / "weather.csv"}, "channels": NO_LAG} | sections
    return table_project(folder, (-105, 35), tables, **sections)


def pipe(flow_m3_s, cell="1"):
    return [{"cell": cell, "flow_m3_s": flow_m3_s, "nitrogen_mg_l": 10}]


def rainless(folder, flow_m3_s, reaches=1, **options):
    options = {"climate": {"wet_share": 0}, "enters": "top", "columns": WASH} | options
    return chain(folder, reaches, area_ha=1e-3, point_sources=pipe(flow_m3_s, str(reaches)), **options)


@pytest.mark.parametrize(("flow_m3_s", "left_m3_s", "reaches"), [(2, 1.5, 1), (2, 1.5, 7), (0.4, 0, 1), (0.4, 0, 7)])
def test_a_steady_flow_loses_conductivity_times_bed_area_with_its_solutes(tmp_path, flow_m3_s, left_m3_s, reaches):
    result = run(rainless(tmp_path, flow_m3_s, reaches))
    assert result.outlet["point_source_m3_s"].to_numpy() == pytest.approx(left_m3_s)
    assert result.outlet["nitrogen_kg"].to_numpy() == pytest.approx(left_m3_s * 864)
    lost_m3_s, budget = flow_m3_s - left_m3_s, result.summary["chemical_budgets_kg_yr"]["nitrogen"]["water"]
    assert result.reaches["channel_loss_m3_yr"].sum() == pytest.approx(lost_m3_s * 86400 * 365.25)
    assert budget["seeped_into_channel_beds"] == pytest.approx(lost_m3_s * 864 * 365.25)
    assert budget["outlet"] == pytest.approx(left_m3_s * 864 * 365.25, abs=1e-3)


def test_a_site_upstream_has_lost_only_what_the_beds_above_it_took(tmp_path):
    result = run(rainless(tmp_path, 2, 5, results={"reaches": ["4"]}))
    assert result.series(4)["point_source_m3_s"].to_numpy() == pytest.approx(1.8)


def test_a_trickle_wets_only_the_bottom_of_a_trapezoid(tmp_path):
    columns = WASH | {"depth_m": 0.5, "roughness_n": 0.04}
    project = rainless(tmp_path, 0.1, length_m=10.0, columns=columns, channels=NO_LAG | {"side_slope": 5})
    # Manning in a V of top width 10 d: Q = 5 d² × (d / 2)^(2/3) × √S / n
    depth_m = (0.1 * 0.04 * 2 ** (2 / 3) / (5 * 0.005**0.5)) ** (3 / 8)
    lost_m3_s = 0.1 - run(project).outlet["point_source_m3_s"].to_numpy()
    assert lost_m3_s == pytest.approx(1e-5 * 10 * depth_m * 10, rel=0.01)


def storm_day(folder, conductivity_mm_h, **sections):
    columns = WASH | {"bed_conductivity_mm_h": conductivity_mm_h}
    days = run(chain(folder, area_ha=500, length_m=200.0, enters="top", columns=columns, **sections)).outlet
    return days.loc[days["precip_mm"].idxmax()]


def test_a_flood_loses_conductivity_times_bed_area_times_its_duration_and_drops_its_load(tmp_path):
    options = {"adjustments": {"scour_factor": 0}, "baseflow": {"deep_loss_share": 1}}
    whole, left = (storm_day(tmp_path, conductivity, **options) for conductivity in (0, 360))
    runoff_m3 = whole["runoff_mm"] * 5000
    lost_share = 1 - left["runoff_mm"] / whole["runoff_mm"]
    assert lost_share * runoff_m3 == pytest.approx(0.1 * 2 * runoff_m3 / whole["peak_m3_s"], rel=0.05)
    for load in ("clay_t", "phosphorus_kg", "dissolved_nitrogen_kg"):
        assert 1 - left[load] / whole[load] == pytest.approx(lost_share, rel=0.02), load
    assert left["peak_m3_s"] < whole["peak_m3_s"]


def test_a_bed_that_a_steady_flow_keeps_full_takes_nothing_more_from_a_flood(tmp_path):
    whole, left = (storm_day(tmp_path, conductivity, point_sources=pipe(1)) for conductivity in (0, 360))
    assert left["runoff_mm"] == pytest.approx(whole["runoff_mm"])
    assert whole["flow_m3_s"] - left["flow_m3_s"] == pytest.approx(0.1)


def test_the_summary_the_series_and_the_layers_agree(tmp_path):
    result = run(chain(tmp_path, 3, point_sources=pipe(0.01)))
    summary, budget = result.summary, result.summary["channel_water_budget_mm_yr"]
    assert min(budget["runoff_lost_to_beds"], budget["steady_flow_lost_to_beds"], budget["outlet"]) > 0
    given_mm = sum(budget[name] for name in ("runoff", "drainage", "baseflow", "point_sources"))
    assert given_mm - summary["channel_loss_mm_yr"] == pytest.approx(summary["streamflow_mm_yr"])
    flow_mm = result.outlet["flow_m3_s"].sum() * 86400 / 50_000
    assert flow_mm / summary["years"] == pytest.approx(summary["streamflow_mm_yr"])
    assert result.cells["runoff_mm_yr"].mean() == pytest.approx(summary["runoff_mm_yr"])
    assert result.reaches["channel_loss_m3_yr"].sum() / 50_000 == pytest.approx(summary["channel_loss_mm_yr"])
    assert "bed_conductivity_mm_h" in warnings_of(result)


@pytest.mark.parametrize(
    "options",
    [
        {"climate": HUMID},
        {"area_ha": 90, "length_m": 1000.0},
        {"soil": {"water_balance": "annagnps"}},
        {"channels": {"bed_conductivity_mm_h": 0}},
        {"columns": {"bed_conductivity_mm_h": 0}},
    ],
    ids=["humid", "field", "annagnps", "key", "column"],
)
def test_by_default_only_large_channels_in_a_dry_climate_lose(tmp_path, options):
    result = run(chain(tmp_path, **options))
    assert result.summary["runoff_mm_yr"] > result.summary["channel_loss_mm_yr"] == 0
    assert "bed_conductivity_mm_h" not in warnings_of(result)


def test_a_reach_s_own_conductivity_overrides_the_key(tmp_path):
    columns = WASH | {"bed_conductivity_mm_h": [np.nan, 72]}
    result = run(rainless(tmp_path, 2, 2, columns=columns, channels=NO_LAG | {"bed_conductivity_mm_h": 36}))
    assert result.reaches["channel_loss_m3_yr"].to_numpy() / (86400 * 365.25) == pytest.approx([0.25, 0.5])


def test_a_negative_conductivity_is_refused(tmp_path):
    assert "bed_conductivity_mm_h" in faults_of(chain(tmp_path, columns={"bed_conductivity_mm_h": -1}))


def test_the_loss_barely_depends_on_where_a_table_s_reaches_are_cut(tmp_path):
    one, *more = (run(chain(tmp_path, reaches)).summary["channel_water_budget_mm_yr"] for reaches in (1, 4, 20))
    for budget in more:
        assert budget == pytest.approx(one, rel=0.02)


def test_the_loss_barely_depends_on_where_dams_cut_a_dem_s_reaches(project):
    project.channels, figures = {"bed_conductivity_mm_h": 50}, []
    for columns in ([], [15, 30, 45]):
        nothing_held = {"area_ha": 0.001, "depth_m": 0.1, "discharge_at_1_m_m3_s": 1000}
        project.impoundments = [{"location": xy(20, column), **nothing_held} for column in columns]
        summary = run(project).summary
        lost_mm = summary["channel_water_budget_mm_yr"]["runoff_lost_to_beds"]
        figures.append([lost_mm, summary["channel_loss_mm_yr"], summary["sediment_yield_t_ha_yr"]])
    assert min(figures[0]) > 0
    assert figures[1] == pytest.approx(figures[0], rel=0.1)


def test_a_stopped_or_shorter_run_is_the_start_of_a_longer_one(tmp_path):
    project, state = chain(tmp_path, 3, point_sources=pipe(0.01)), tmp_path / "state.npz"
    whole, stopped = run(project), run(project, until="2010-09-30", save_state=state)
    resumed = run(project, resume=state)
    pd.testing.assert_frame_equal(resumed.outlet, whole.outlet)
    assert resumed.summary["channel_loss_mm_yr"] == pytest.approx(whole.summary["channel_loss_mm_yr"], rel=1e-12)
    project.period = {"end": "2010-09-30"}
    for part in (stopped, run(project)):
        pd.testing.assert_frame_equal(part.outlet, whole.outlet[: len(part.outlet)])


def test_the_aridity_index_is_rain_over_hargreaves_s_demand():
    dates = np.arange("2001-01-01", "2002-01-01", dtype="datetime64[D]")
    rain_mm, tmax_c, tmin_c = (np.full(365, value) for value in (1.0, 33.0, 17.0))
    # At the equator the yearly mean at the top of the atmosphere is 0.305 of the solar constant: 36.0 MJ/m² a day.
    demand_mm = 0.0023 * (25 + 17.8) * 4 * 36.0 / 2.45
    assert aridity_index(Climate(dates, rain_mm, tmax_c, tmin_c), 0) == pytest.approx(1 / demand_mm, rel=0.01)
    assert aridity_index(Climate(*(part[:200] for part in (dates, rain_mm, tmax_c, tmin_c))), 0) is None


@pytest.mark.parametrize("seeping", ["baseflow", "drainage"])
def test_the_sources_add_up_to_what_the_beds_leave(tmp_path, seeping):
    project = chain(tmp_path, 3, climate=HUMID, point_sources=pipe(0.05, "3"), results={"reaches": ["2"]})
    project.channels = NO_LAG | {"bed_conductivity_mm_h": 10}
    project.managements = {"fallow": {"tile_drained": seeping == "drainage"}}
    result = run(project)
    for reach in (None, 2):
        days, sources = result.series(reach), result.sources(reach).groupby("process").sum(numeric_only=True)
        sources *= result.summary["years"]
        for flow in (seeping, "point_source"):
            assert sources.loc[flow, "water_m3_yr"] == pytest.approx(days[f"{flow}_m3_s"].sum() * 86400)
        assert sources["nitrogen_kg_yr"].sum() == pytest.approx(days["nitrogen_kg"].sum())
