"""The standard water balance in whole runs, and the projects that keep the older one."""

import numpy as np
import pandas as pd
import pytest
from builders import edit, run, warnings_of, weather

import geoerosion
from geoerosion.project.variants import project_text
from validation.handbooks import cover
from validation.measurements import basins
from validation.tables import hillslope, table_project


def use_soil(project, tmp_path, **columns):
    pd.DataFrame([{"id": 1, **columns}]).to_csv(tmp_path / "soils.csv", index=False)
    project.soil = {"table": tmp_path / "soils.csv"}


@pytest.mark.parametrize("texture", ["sand", "loam", "clay"])
def test_a_wet_soil_drains_to_field_capacity(project, texture):
    cold_rain = weather().assign(precip_mm=30.0 * (np.arange(730) % 365 < 20), tmax_c=4, tmin_c=3, wind_m_s=0)
    cold_rain.to_csv(project.weather.daily, index=False)
    project.soil.texture = texture
    assert run(project).daily_state(1)["available_water"][25] == pytest.approx(1, abs=0.06)


def test_pavement_sheds_what_curve_number_98_does(project):
    runoff_mm = []
    for share in (0, 0.4, 1):
        project.managements, project.land.management = {"urban": {"impervious_share": share}}, "urban"
        runoff_mm.append(run(project).outlet["runoff_mm"].sum())
    days, retention_mm = run(project).daily_state(1), 25400 / 98 - 254
    summer = days[days["date"].dt.month.between(6, 8)]
    rain_mm = summer["precipitation_mm"]
    expected_mm = (rain_mm - 0.2 * retention_mm).clip(lower=0) ** 2 / (rain_mm + 0.8 * retention_mm)
    assert summer["runoff_mm"].to_numpy() == pytest.approx(expected_mm.to_numpy())
    assert runoff_mm[1] == pytest.approx(0.6 * runoff_mm[0] + 0.4 * runoff_mm[2])


def test_tile_drains_give_a_dual_group_its_better_letter(project, tmp_path):
    def curve_number(group, drained):
        use_soil(project, tmp_path, texture="loam", hydrologic_group=group)
        project.managements = {"fallow": {"tile_drained": drained}}
        return run(project).daily_state(1)["curve_number"][0]

    assert (curve_number("B/D", False), curve_number("B/D", True)) == pytest.approx((94, 86))  # TR-55, bare fallow
    assert curve_number("D", True) == pytest.approx(94)


@pytest.mark.parametrize(("rain_factor", "roots_deeper"), [(0.35, True), (2, False)])
def test_trees_root_below_a_shallow_soil_only_in_a_dry_climate(project, tmp_path, rain_factor, roots_deeper):
    use_soil(project, tmp_path, texture="loam", depth_mm=400)
    project.land.management, project.weather.precipitation_factor = "forest", rain_factor
    deep = run(project)
    project.crops = {"forest": {"max_root_depth_m": 0.4}}
    shallow = run(project)
    assert ("root below the soil" in warnings_of(deep)) == roots_deeper
    assert "root below the soil" not in warnings_of(shallow)
    if roots_deeper:
        assert deep.summary["evapotranspiration_mm_yr"] > shallow.summary["evapotranspiration_mm_yr"]


def test_stones_hold_no_water_unless_the_survey_has_allowed_for_them(project, tmp_path):
    project.land.management = "sorghum"
    weather(wet_share=0.12).to_csv(project.weather.daily, index=False)

    def summary(**columns):
        use_soil(project, tmp_path, texture="loam", depth_mm=600, **columns)
        return run(project).summary

    clean, stony = summary(rock=0), summary(rock=0.6)
    assert stony["streamflow_mm_yr"] > 1.15 * clean["streamflow_mm_yr"]
    assert (
        stony["managements"]["sorghum"]["harvest_t_ha_yr"] < 0.85 * clean["managements"]["sorghum"]["harvest_t_ha_yr"]
    )
    surveyed = {"available_water": 0.07, "conductivity_mm_h": 10}
    assert summary(rock=0.6, **surveyed)["streamflow_mm_yr"] == pytest.approx(
        summary(rock=0, **surveyed)["streamflow_mm_yr"], rel=0.02
    )


def basin_of(project, tmp_path, area_ha):
    cell = pd.DataFrame([{"id": 1, "reach": 1, "area_ha": area_ha, "tc_h": 12} | hillslope(0.05, 60)])
    sections = {"soil": {"texture": "loam"}, "land": {"management": "sorghum"}}
    return table_project(tmp_path, (-99, 36), {"cells": cell}, weather={"daily": project.weather.daily}, **sections)


def test_a_large_basin_lags_and_a_field_does_not(project, tmp_path):
    field, basin = (run(basin_of(project, tmp_path, area_ha)) for area_ha in (20, 20_000))
    assert (field.summary["delay_days"], field.summary["storage_days"]) == (0, 0)
    assert (basin.summary["delay_days"], basin.summary["storage_days"]) == pytest.approx((0.45, 0.9))
    assert basin.outlet["runoff_mm"].sum() == pytest.approx(field.outlet["runoff_mm"].sum(), rel=0.01)
    assert basin.outlet["runoff_mm"].max() < 0.6 * field.outlet["runoff_mm"].max()
    unlagged = basin_of(project, tmp_path, 20_000)
    unlagged.channels = {"delay_days": 0, "storage_days": 0}
    assert run(unlagged).outlet["runoff_mm"].to_numpy() == pytest.approx(field.outlet["runoff_mm"].to_numpy())


def test_the_flow_has_about_the_baseflow_index_that_is_given(reference, tmp_path):
    project = basins.project_of(next(basins.read("basins").itertuples()), tmp_path)
    for index in (0.3, 0.55, 0.8):
        project.baseflow.index = index
        assert basins.baseflow_index(run(project).outlet["flow_m3_s"].to_numpy()) == pytest.approx(index, abs=0.15)


def test_soil_loss_is_rusles_times_the_share_that_runoff_carries(project):
    project.land.management = "cotton"
    result = run(project)
    days, unit = result.daily_state(1), result.land_units.iloc[0]
    rusle_t_ha = days["erosivity"].mean() * 365.25 * unit[["k_factor", "ls_factor", "c_factor", "p_factor"]].prod()
    assert unit["water_erosion_t_ha_yr"] == pytest.approx(rusle_t_ha * unit["runoff_factor"])
    assert days["runoff_factor"].between(0, 1).all()
    project.soil.erosion_follows_runoff = False
    whole = run(project)
    assert set(whole.daily_state(1)["runoff_factor"]) == {0, 1}
    assert unit["water_erosion_t_ha_yr"] < whole.summary["water_erosion_t_ha_yr"] < rusle_t_ha


def test_terraces_and_the_hillslope_do_not_both_take_the_same_sediment(project):
    """Handbook 703's share past a terrace of 0.4 % grade is 0.26 of RUSLE's loss."""
    project.soil.erosion_follows_runoff, project.land.management = False, "cotton"
    project.managements = {"cotton": {"terrace_spacing_m": 40}}
    result = run(project)
    between_terraces_t_ha = result.summary["water_erosion_t_ha_yr"] / result.land_units["p_factor"][0]
    delivered_t_ha = np.average(result.cells["sediment_yield_t_ha_yr"], weights=result.cells["area_ha"])
    assert delivered_t_ha / between_terraces_t_ha == pytest.approx(0.26, abs=0.01)


@pytest.mark.parametrize("climate", ["Ames", "Kansas"])
def test_contours_have_about_the_tabulated_p_and_say_where_they_fail(reference, tmp_path, climate):
    """The handbook's P is 0.5 on slopes of 3 to 8 %, up to 61 m long."""
    project = cover.project_of(tmp_path, climate, ["corn-soybean"], managements={"corn-soybean": {"contoured": True}})
    result = run(project)
    assert result.land_units["p_factor"][0] == pytest.approx(0.5, abs=0.12)
    assert "Contouring" not in warnings_of(result)
    project.managements["corn-soybean"].row_grade = 0.05
    assert "Contouring does next to nothing (P is above 0.95) on 1.0 ha of corn-soybean" in warnings_of(run(project))


FIT = """
[adjustments]
curve_number_change = -8.0
evapotranspiration_factor = 0.74

[baseflow]
recession_days = 45.0
deep_loss_share = 0.3
"""


@pytest.mark.parametrize(
    ("heading", "keys"),
    [
        ("# Written by `geoerosion calibrate`; see report.html.\n", "[adjustments]\ncurve_number_change = -8.0\n"),
        ("# Imported from the AnnAGNPS project 'annagnps_master.csv'; import_notes.txt lists what was left out.\n", ""),
        ("", FIT),
    ],
)
def test_a_project_fitted_or_imported_by_the_first_version_keeps_its_balance(project_file, heading, keys):
    project_file.write_text(heading + project_file.read_text() + keys)
    assert geoerosion.load_project(project_file).soil.water_balance == "annagnps"
    assert 'keeps water_balance = "annagnps"' in geoerosion.check(project_file, progress=False)
    edit(project_file, "[soil]", '[soil]\nwater_balance = "standard"')
    assert geoerosion.load_project(project_file).soil.water_balance == "standard"
    assert "water_balance" not in geoerosion.check(project_file, progress=False)


def test_a_value_that_may_have_been_fitted_to_the_older_balance_is_pointed_out(project):
    project.adjustments.curve_number_change = -8
    assert "curve_number_change applies to the standard one" in geoerosion.check(project, progress=False)


def test_a_project_that_is_written_now_names_its_balance(project, tmp_path):
    (tmp_path / "new.toml").write_text(project_text(project, tmp_path, "Written by `geoerosion calibrate`") + FIT)
    assert geoerosion.load_project(tmp_path / "new.toml").soil.water_balance == "standard"
