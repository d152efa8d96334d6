"""The wind in whole runs."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from builders import NORTH, SHAPE, WEST, faults_of, run, warnings_of, weather, write_layer, write_raster, xy

import geoerosion
from geoerosion.inputs.loading import load_inputs
from geoerosion.studies.place.candidates import candidates_of
from geoerosion.studies.place.practices import PracticeSection
from gis_io.errors import Report
from validation.programs import wind_landscape_projects
from validation.programs.wind_sites import centred_grid, offsets_m


@pytest.fixture
def project(project_file):
    """Bare sand under west winds, with no hills."""
    project = geoerosion.load_project(project_file)
    project.soil.texture = "loamy sand"
    project.wind = {"node_spacing_m": 20, "margin_m": 0, "hills": False}
    weather(wet_share=0.05).assign(wind_dir_deg=270).to_csv(project.weather.daily, index=False)
    return project


def use_weather(project, **columns):
    weather(wet_share=0.05).assign(**{"wind_dir_deg": 270, **columns}).to_csv(project.weather.daily, index=False)


def test_a_windbreak_shelters_the_land_behind_it(project, tmp_path):
    open_field = run(project).map("wind_gross_erosion")
    line = shapely.LineString([(WEST + 400, NORTH), (WEST + 400, NORTH - 300)])
    project.wind.barriers = write_layer(tmp_path / "trees.gpkg", [line], "EPSG:4326", height_m=[10.0])
    result = run(project)
    assert result.map("wind_gross_erosion")[5, 22] < 0.01 * open_field[5, 22]
    assert result.map("wind_gross_erosion")[30] == pytest.approx(open_field[30])
    assert result.map("wind_protection")[5, 22] == 6
    assert result.map("wind_threshold")[5, 22] > 2 * result.map("wind_threshold")[30, 22]
    assert "1 barriers of trees.gpkg have no porosity" in warnings_of(result)


def test_a_barrier_needs_a_height(project, tmp_path):
    line = shapely.LineString([(WEST + 400, NORTH), (WEST + 400, NORTH - 300)])
    project.wind.barriers = write_layer(tmp_path / "trees.gpkg", [line], porosity=[0.5])
    assert "trees.gpkg: there is no column height_m" in faults_of(project)


def test_a_forest_edge_shelters_and_the_forest_only_gains(project, tmp_path):
    columns = np.indices(SHAPE)[1]
    codes = np.where((columns >= 20) & (columns < 30), 2, 1).astype(np.uint8)
    project.land = {"map": write_raster(tmp_path / "use.tif", codes), "legend": {1: "fallow", 2: "forest"}}
    result = run(project)
    assert (result.map("wind_erosion")[5, 20:30] < 0).all()
    assert result.map("wind_protection_shelter")[5, [10, 32, 55]] == pytest.approx([0, 1, 0], abs=0.01)


def test_hill_factors_act_by_direction_as_a_stronger_wind_would(project, tmp_path):
    factors = np.ones((16, *SHAPE), np.float32)
    factors[12] = 1.25  # the west wind
    project.wind.hills = write_raster(tmp_path / "hills.tif", factors)
    uphill = run(project)
    project.wind.hills = False
    use_weather(project, wind_m_s=1.25 * weather(wet_share=0.05)["wind_m_s"])
    stronger = run(project)
    # Not quite the same, because the stronger wind also dries the soil and gets shorter steps.
    assert uphill.summary["wind_erosion_t_ha_yr"] == pytest.approx(stronger.summary["wind_erosion_t_ha_yr"], rel=0.1)
    assert uphill.map("wind_hours")[5, 30] == pytest.approx(stronger.map("wind_hours")[5, 30], rel=0.05)


def test_the_dem_shelters_a_valley_floor(project):
    project.wind.hills = project.land.prescribed_cover = True
    hours = run(project).map("wind_hours")
    assert hours[20, 30] < 0.8 * hours[5, 30]


def test_drift_waits_in_the_channel_and_leaves_with_later_runoff(project):
    day = np.arange(730)
    use_weather(
        project, wind_m_s=15.0 * (day == 100), wind_dir_deg=0, precip_mm=80.0 * (day == 150), tmax_c=25, tmin_c=10
    )
    result = run(project)
    assert np.flatnonzero(result.outlet["wind_t"]).tolist() == [150]
    drifted_t = result.wind_accounts("storm").set_index("region").loc["basin", "into_channels_t"]
    assert result.summary["sediment_budget_t_yr"]["wind_drift"] * result.summary["years"] == pytest.approx(drifted_t)
    assert 0 < result.outlet["wind_t"].sum() < drifted_t


def drift_t(project):
    return run(project).wind_accounts("storm").query("region == 'basin'")["into_channels_t"].sum()


def test_a_dry_channel_holds_its_bankfull_volume_wherever_the_reaches_start(project):
    use_weather(project, wind_m_s=15.0 * (np.arange(730) % 100 == 50), wind_dir_deg=0, precip_mm=0.0)
    # The valley gathers 1.64 ha in each 20 m. The section is 0.4901 A^0.39 by 0.1125 A^0.213, and drift has 1.4 t/m³.
    area_ha = 1.64 * np.arange(1, 60)
    bankfull_t = 1.4 * 20 * (0.4901 * 0.1125 * area_ha[area_ha >= 50] ** 0.603).sum()
    for project.terrain.critical_source_area_ha in (3, 30):
        assert drift_t(project) == pytest.approx(bankfull_t, rel=0.1)
    project.terrain.critical_source_area_ha, project.wind.trapping_area_ha = 60, 40
    assert "Channels start at 60 ha, so smaller ones catch no drifting soil" in warnings_of(run(project))


def test_a_pond_catches_drift_where_no_channel_does(project):
    project.wind.trapping_area_ha = 1000
    assert drift_t(project) == 0
    project.impoundments = [{"location": xy(20, 40), "area_ha": 0.01}]
    assert drift_t(project) > 0


def test_carry_over_lets_a_dry_spell_run_out_of_loose_soil(project):
    project.soil.texture = "loam"  # on sand, abrasion keeps making more
    use_weather(project, wind_m_s=14.0 * np.isin(np.arange(730), range(100, 110)), precip_mm=0.0)
    renewed = run(project).summary["wind_erosion_t_ha_yr"]
    project.wind.carry_over = True
    assert 0 < run(project).summary["wind_erosion_t_ha_yr"] < 0.5 * renewed


@pytest.mark.parametrize("carry_over", [False, True])
def test_a_record_of_sectors_resumes_as_it_would_have_run(project, tmp_path, carry_over):
    project.wind.carry_over, project.wind.node_spacing_m = carry_over, 40
    use_weather(project, wind_dir_deg=np.where(np.arange(730) < 200, 0, 22.5 * (np.arange(730) % 16)))
    run(project, until="2010-05-01", save_state=tmp_path / "state")
    run(project, until="2011-03-03", resume=tmp_path / "state", save_state=tmp_path / "state")
    assert run(project, resume=tmp_path / "state").wind_accounts("storm").equals(run(project).wind_accounts("storm"))


@pytest.mark.parametrize(
    ("crs", "place_deg"), [("EPSG:5070", (-119, 47)), ("EPSG:5070", (-78, 40)), ("EPSG:3035", (-4, 40))]
)
@pytest.mark.parametrize("from_deg", [270, 22.5])
def test_a_lee_points_down_the_true_wind(tmp_path, crs, place_deg, from_deg):
    grid = centred_grid(place_deg, (1000, 1000), 10, crs)
    lee_deg = wind_landscape_projects.lee_bearing_deg(tmp_path, grid, from_deg)
    assert lee_deg == pytest.approx((from_deg + 180) % 360, abs=0.5)


def test_dust_and_ridges_follow_true_north_on_a_turned_grid(tmp_path):
    def blown(crs, ridge_direction_deg):
        grid = centred_grid((-119, 47), (900, 900), 10, crs)
        right_m, up_m = offsets_m(grid)
        weather = wind_landscape_projects.gale(tmp_path, 18, 270)
        project = wind_landscape_projects.field_in_grass(tmp_path, grid, np.hypot(right_m, up_m) < 150, weather, 10)
        bedding = {"on": "May 15", "do": "till", "implement": "bedder", "direction_deg": ridge_direction_deg}
        project.managements = {"fallow": {"operations": [bedding]}}
        project.implements = {"bedder": {"ridge_height_mm": 200, "ridge_spacing_mm": 760, "roughness_mm": 5}}
        result = run(project)
        deposit = result.map("wind_deposition")
        bearing_deg = np.degrees(np.arctan2(np.nansum(deposit * right_m), np.nansum(deposit * up_m)))
        return result.summary["wind_gross_erosion_t_ha_yr"], bearing_deg

    (true_t_ha, true_deg), (turned_t_ha, turned_deg) = blown(None, 90), blown("EPSG:5070", 90)
    # The meridians of EPSG:5070 converge by 0.603 of their distance from 96° W.
    assert (true_deg, turned_deg) == pytest.approx((90, 90 + 0.603 * 23), abs=1)
    assert turned_t_ha == pytest.approx(true_t_ha, rel=0.03)
    assert blown(None, 104)[0] != pytest.approx(true_t_ha, rel=0.06)


def test_a_planned_windbreak_faces_a_true_bearing(tmp_path):
    def windbreak_m(crs):
        grid = centred_grid((-119, 47), (600, 600), 10, crs)
        weather = wind_landscape_projects.gale(tmp_path, 16, 270)
        project = wind_landscape_projects.field_in_grass(tmp_path, grid, np.ones(grid.shape, bool), weather, 60)
        field = shapely.box(*grid.bounds).buffer(-100)
        gpd.GeoDataFrame(geometry=[field], crs=grid.crs).to_file(tmp_path / "field.gpkg")
        trees = PracticeSection(windbreak_height_m=10, windbreak_faces_deg=[205], cost_per_m=1)
        inputs = load_inputs(project, Report(), print)
        return candidates_of(inputs, {"trees": trees}, tmp_path / "field.gpkg", False, Report()).length_m[0, 1]

    # An edge faces a wind within 60° of head-on. The left one is 65° off, but on the turned grid only 51°.
    assert [windbreak_m(None), windbreak_m("EPSG:5070")] == pytest.approx([400, 800])


def test_overlapping_regions_get_accounts_by_storm_month_and_year(project, tmp_path):
    boxes = shapely.box([WEST, WEST + 200], NORTH - 300, [WEST + 400, WEST + 1200], NORTH)
    project.wind.regions = write_layer(tmp_path / "regions.gpkg", boxes, name=["west", "=east"])
    result = run(project)
    storms, months, years = (result.wind_accounts(period).groupby("region") for period in ("storm", "month", "year"))
    loss_t_ha = result.map("wind_erosion") * result.summary["years"]
    expected_t = {
        "basin": loss_t_ha.sum() * 0.04,
        "west": loss_t_ha[:15, :20].sum() * 0.04,
        "=east": loss_t_ha[:15, 10:].sum() * 0.04,
    }
    for table in (storms, months, years):
        assert table["net_loss_t"].sum().to_dict() == pytest.approx(expected_t)
    assert (months.size().tolist(), years.size().tolist()) == ([24] * 3, [2] * 3)

    west = years.get_group("west").sort_values("net_loss_t")
    assert west["exceedance_probability"].tolist() == pytest.approx([2 / 3, 1 / 3])
    assert (west["saltation_out_east_t"] + west["suspension_out_east_t"]).tolist() == pytest.approx(
        west["net_loss_t"].tolist()
    )
    assert years.get_group("=east")["saltation_in_west_t"].min() > 0
    assert storms.get_group("west")["exceedance_probability"].min() == pytest.approx(1 - np.exp(-1 / 2), abs=0.001)
    result.save(tmp_path / "out")
    assert "\n'=east,2010-01-01,365," in (tmp_path / "out/wind_years.csv").read_text()


@pytest.mark.parametrize(
    ("columns", "management", "code", "protector"),
    [
        ({"wind_m_s": 2.0}, "fallow", 0, None),
        ({}, "pasture", 1, "cover"),
        ({"precip_mm": 25.0, "tmax_c": 15, "tmin_c": 5, "wind_m_s": 9.0}, "fallow", 2, "wetness"),
        ({"precip_mm": 5.0, "tmax_c": -5, "tmin_c": -15}, "fallow", 4, "snow"),
    ],
)
def test_a_zero_explains_itself(project, columns, management, code, protector):
    use_weather(project, **columns)
    project.land.management = management
    result = run(project)
    assert result.summary["wind_erosion_t_ha_yr"] == 0
    assert (result.map("wind_hours") == 0).all()
    assert (result.map("wind_protection") == code).all()
    assert protector is None or (result.map(f"wind_protection_{protector}") == 1).all()


def test_hours_above_the_threshold_are_the_hours_of_wind_above_the_mapped_threshold(project, tmp_path):
    (tmp_path / "bare.csv").write_text("month,day,curve_number,roughness_mm\n1,1,80,8\n")
    project.managements, project.land.management = {"bare": {"cover": tmp_path / "bare.csv"}}, "bare"
    use_weather(project, precip_mm=0.0, wind_m_s=11.0)
    result = run(project)
    hourly_m_s = 11 * (1 + 0.6 / 2.6 * np.cos(2 * np.pi * (np.arange(1, 25) - 15) / 24))  # W-12 to W-14
    hours_a_day = (hourly_m_s > result.map("wind_threshold")[5, 5]).sum()
    assert 0 < hours_a_day < 24
    assert result.map("wind_hours")[5, 5] == pytest.approx(hours_a_day * 365.25)


def test_the_equations_of_1995_run_on_a_landscape(project):
    current = run(project).summary["wind_erosion_t_ha_yr"]
    project.wind.equations = 1995
    assert 0 < run(project).summary["wind_erosion_t_ha_yr"] != current
