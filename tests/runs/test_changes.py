"""The keys that scenarios and calibration set."""

import numpy as np
import pandas as pd
import pytest
import shapely
from builders import edit, faults_of, run, warnings_of, weather, write_layer, xy
from hypothesis import given
from hypothesis import strategies as st

import geoerosion
from geoerosion.routing.lag import lagged

WEST_HALF = [(500_000, 4_000_100), (500_600, 4_000_100), (500_600, 3_999_000), (500_000, 3_999_000)]


def areas_ha(project):
    return {name: round(one["area_ha"], 1) for name, one in run(project).summary["managements"].items()}


def test_a_change_equals_the_same_land_in_a_map(project_file, tmp_path):
    changed, mapped = geoerosion.load_project(project_file), geoerosion.load_project(project_file)
    changed.land.changes = [{"where": WEST_HALF, "management": "sorghum", "contoured": True}]
    mapped.managements = {"contoured": {"based_on": "sorghum", "contoured": True}}
    mapped.land.map = write_layer(tmp_path / "map.gpkg", [shapely.Polygon(WEST_HALF)], cover=["contoured"])
    ours, theirs = run(changed), run(mapped)
    assert set(ours.summary["managements"]) == {"fallow", "sorghum + contoured"}
    np.testing.assert_allclose(ours.map("total_erosion"), theirs.map("total_erosion"))


def test_changes_choose_by_attribute_feature_cell_and_management_and_apply_in_turn(project, tmp_path):
    halves = [shapely.box(500_000 + east_m, 3_999_000, 500_600 + east_m, 4_000_100) for east_m in (0, 600)]
    fields = write_layer(tmp_path / "fields.gpkg", halves, crs="EPSG:4326", owner=["County", "other"])
    project.land.changes = [
        {"where": fields, "select": {"Owner": "county"}, "management": "forest"},
        {"terrace_spacing_m": 30},
        {"where": fields, "features": [2], "only": "fallow", "contoured": True},
    ]
    assert areas_ha(project) == {"fallow + terrace_spacing_m 30 + contoured": 49.2, "forest": 49.2}
    cell = run(project).cells.iloc[0]
    project.land.changes = [{"cells": [int(cell["cell_id"])], "management": "pasture"}]
    assert areas_ha(project)["pasture"] == round(cell["area_ha"], 1)


def test_a_strip_has_the_area_of_its_line(project):
    project.land.changes = [{"where": [xy(5, 9.5), xy(5, 49.5)], "width_m": 60, "management": "pasture"}]
    assert areas_ha(project)["pasture"] == 800 * 60 / 10_000
    project.land.changes = [{"near_streams_m": 30, "management": "pasture"}]
    result = run(project)
    grass_ha = result.summary["managements"]["pasture"]["area_ha"]
    assert grass_ha == pytest.approx(result.reaches.buffer(30).union_all().area / 10_000, rel=0.15)


def test_a_filter_strip_traps_swats_share_and_leaves_the_erosion(project):
    bare = run(project).cells
    project.land.changes = [{"filter_strip_m": 10}]
    filtered = run(project).cells
    assert filtered["water_erosion_t_ha_yr"].tolist() == pytest.approx(bare["water_erosion_t_ha_yr"].tolist())
    assert (filtered["delivery_ratio"] / bare["delivery_ratio"]).tolist() == pytest.approx(
        [1 - 0.727] * len(bare), abs=1e-3
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            'management = "pastrue"',
            "line 21, land.changes[1].management: there is no 'pastrue'. Did you mean 'pasture'?",
        ),
        ("contured = true", "line 21, land.changes[1].contured: there is no such key. Did you mean 'contoured'?"),
        ('only = "cotton"', "it changes nothing"),
        ("contoured = true\nwhere = [[1, 1], [2, 2], [3, 1]]", "where: it lies outside the DEM"),
        ("contoured = true\nfeatures = [1]", "there is no file to choose from"),
        ("contoured = true\ncells = [999]", "there is no cell 999"),
    ],
)
def test_a_faulty_change_is_located(project_file, change, message):
    edit(project_file, "margin_m = 80\n", f"margin_m = 80\n\n[[land.changes]]\n{change}\n")
    assert message in faults_of(project_file)


def test_a_change_that_meets_no_land_is_reported(project):
    project.land.changes = [{"only": "cotton", "contoured": True}]
    assert "land.changes[1] applies to no land" in warnings_of(run(project))


def test_a_typed_windbreak_equals_one_from_a_layer(project_file, tmp_path):
    typed, drawn = geoerosion.load_project(project_file), geoerosion.load_project(project_file)
    line, size = [xy(0, 30), xy(40, 30)], {"height_m": 10.0, "porosity": 0.3, "width_m": 4.0}
    typed.windbreaks = [{"line": line, **size}]
    drawn.wind.barriers = write_layer(
        tmp_path / "trees.gpkg", [shapely.LineString(line)], **{k: [v] for k, v in size.items()}
    )
    losses = [run(one).summary["wind_erosion_t_ha_yr"] for one in (typed, drawn, project_file)]
    assert losses[0] == losses[1] < losses[2]


def test_altered_weather_equals_an_altered_record(project_file, tmp_path):
    altered, recorded = geoerosion.load_project(project_file), geoerosion.load_project(project_file)
    altered.weather.precipitation_factor, altered.weather.warming_c, altered.weather.wind_speed_factor = 1.5, 2, 1.25
    days = weather()
    days = days.assign(
        **(days[["tmax_c", "tmin_c"]] + 2), precip_mm=1.5 * days["precip_mm"], wind_m_s=1.25 * days["wind_m_s"]
    )
    days.to_csv(tmp_path / "other.csv", index=False)
    recorded.weather.daily = tmp_path / "other.csv"
    ours, theirs = run(altered).summary, run(recorded).summary
    for name in ("precipitation_mm_yr", "evapotranspiration_mm_yr", "sediment_yield_t_ha_yr", "wind_erosion_t_ha_yr"):
        assert ours[name] == pytest.approx(theirs[name], rel=1e-4)


def test_the_adjustments_act_as_their_names_say(project):
    def adjusted(**keys):
        project.adjustments = keys
        return run(project).summary

    plain = adjusted()
    assert adjusted(erodibility_factor=0.5)["water_erosion_t_ha_yr"] == pytest.approx(
        plain["water_erosion_t_ha_yr"] / 2, rel=0.02
    )
    assert adjusted(evapotranspiration_factor=0.7)["evapotranspiration_mm_yr"] < plain["evapotranspiration_mm_yr"]
    scoured = [
        adjusted(erodibility_factor=0, scour_factor=one)["sediment_budget_t_yr"]["bed_and_bank"] for one in (0, 0.5, 1)
    ]
    assert 0 == scoured[0] < scoured[1] < scoured[2]
    project.managements = {"fallow": {"curve_number": 70}}
    raised = adjusted(curve_number_change=10)["runoff_mm_yr"]
    project.managements = {"fallow": {"curve_number": 80}}
    assert raised == adjusted()["runoff_mm_yr"]


@given(st.floats(0, 3), st.floats(0, 6))
def test_a_lag_keeps_the_mass_and_delays_it_by_its_two_times(delay_days, storage_days):
    response = lagged(np.eye(1, 400)[0], delay_days, storage_days)
    assert (response.sum(), response @ np.arange(400)) == pytest.approx((1, delay_days + storage_days), abs=1e-9)
    assert response.min() >= 0


@pytest.mark.parametrize(("balance", "baseflow_days"), [("standard", 1), ("annagnps", 0)])
def test_a_delay_of_one_day_moves_runoff_and_its_loads(project, balance, baseflow_days):
    project.soil.water_balance = balance
    attached = "attached_kg = phosphorus_kg - dissolved_phosphorus_kg"  # baseflow carries some of the rest
    prompt = run(project).outlet.eval(attached)
    project.channels.delay_days = 1
    late, moved = run(project).outlet.eval(attached), ["runoff_mm", "sediment_t", "clay_t", "attached_kg"]
    pd.testing.assert_frame_equal(late[moved], prompt[moved].shift(1, fill_value=0.0))
    pd.testing.assert_series_equal(late["baseflow_m3_s"], prompt["baseflow_m3_s"].shift(baseflow_days).bfill())
