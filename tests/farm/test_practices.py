import numpy as np
import pytest
import shapely
from builders import PIXEL_M, SHAPE, run, warnings_of, weather, write_layer, write_raster, xy
from farm_layouts import box

from geoerosion.results.farm import registry


def sediment_t(project, *changes):
    project.land.changes = list(changes)
    return run(project).summary["sediment_budget_t_yr"]["outlet"]


def across(row, width_m, management="pasture"):
    """Along a contour of the northern side."""
    return {"where": [xy(row, -0.5), xy(row, 59.5)], "width_m": width_m, "management": management}


@pytest.fixture
def steep(project):
    """The valley falls 6 %, and 1 ha drains to its eighth pixel."""
    rows, columns = np.indices((3, 60))
    write_raster(project.terrain.dem, 200 + PIXEL_M * (0.2 * np.abs(rows - 1) - 0.06 * columns))
    project.terrain.critical_source_area_ha = None
    return project


def test_a_strip_narrower_than_a_pixel_traps_and_takes_its_own_area(project):
    bare_t, project.land.changes = sediment_t(project), [across(18.27, 4)]
    result = run(project)
    (strip,) = (strips := result._layers["strips"]).itertuples()
    assert list(strips) == [*registry.STRIPS, "geometry"]
    assert [strip.area_ha, strip.geometry.area / 1e4] == pytest.approx([0.48] * 2, rel=0.05)
    assert result.summary["managements"]["pasture"]["area_ha"] == pytest.approx(0.48, abs=0.08)
    assert 0.1 < 1 - result.summary["sediment_budget_t_yr"]["outlet"] / bare_t < 0.45  # it guards one side of two
    assert np.nansum(net := result.map("net_water_erosion")) * 0.04 == pytest.approx(
        result.cells["sediment_yield_t_ha_yr"] @ result.cells["area_ha"], rel=1e-4
    )
    assert np.nanmean(net, axis=1).argmin() == 18


def test_a_strip_traps_by_the_flow_that_crosses_it(project):
    bare_t = sediment_t(project)
    at_top, narrow, wide, twice = (
        1 - sediment_t(project, *changes) / bare_t
        for changes in ([across(1, 10)], [across(18, 2)], [across(18, 10)], [across(9, 10), across(18, 10)])
    )
    assert 0 < at_top < 0.03 < narrow < wide < twice < 0.5
    assert abs(1 - sediment_t(project, across(18, 10, "cotton")) / bare_t) < 0.03
    ploughed_again = {"where": [xy(16, -1), xy(16, 60), xy(19.4, 60), xy(19.4, -1)], "management": "fallow"}
    assert sediment_t(project, across(18, 10), ploughed_again) == pytest.approx(bare_t)


def test_grass_drawn_as_a_polygon_traps_below_a_field_and_not_above_it(project, tmp_path):
    def delivery_ratio(north_row):
        path = write_layer(tmp_path / f"{north_row}.gpkg", [box(0, north_row, 60, north_row + 3)])
        project.land.changes = [{"where": path, "management": "pasture"}]
        budget = run(project).summary["sediment_budget_t_yr"]
        return 1 - budget["deposited_in_fields"] / budget["sheet_and_rill"]

    rows, columns = np.indices(SHAPE)  # a concave side, so that what it delivers is set at its foot
    write_raster(project.terrain.dem, 100 + 0.04 * (rows - 20) ** 2 + 0.4 * np.abs(rows - 20) - 0.02 * columns)
    project.ephemeral_gullies.find = False
    assert delivery_ratio(17) < 0.8 * delivery_ratio(0)


@pytest.mark.parametrize("depth_mm", [9, 20])
def test_a_waterway_on_a_reach_traps_more_when_wider(project, depth_mm):
    weather(depth_mm=depth_mm, wet_share=0.3).to_csv(project.weather.daily, index=False)
    bare_t, line = sediment_t(project), [xy(20.4, 30), xy(20.4, 60)]
    narrow, wide = (
        sediment_t(project, {"where": line, "width_m": m, "management": "pasture"}) / bare_t for m in (6, 30)
    )
    assert 0.03 < wide < narrow < 0.9


def test_gullies_are_found_in_steep_hollows_of_tilled_land_and_are_reported_apart(steep):
    result = run(steep)
    gullies, summary = result.gullies, result.summary
    assert shapely.get_coordinates(gullies.geometry)[:, 1] == pytest.approx(xy(1, 0)[1], abs=0.3)
    assert gullies["length_m"].sum() == pytest.approx(52 * PIXEL_M) and set(gullies["origin"]) == {"found"}
    assert gullies["erosion_t_yr"].sum() == pytest.approx(summary["gully_erosion_t_ha_yr"] * summary["area_ha"])
    # Nachtergaele and others (2001) measured 0.048 L^1.29 m³ each time that one forms, or 0.36 m³ a metre here.
    formed_m3_m = gullies["erosion_t_yr"].sum() / 1.3 / gullies["length_m"].sum() / 4  # fallow is tilled four times
    assert 0.36 / 3 < formed_m3_m < 0.36 * 3
    steep.terrain.critical_source_area_ha = 3
    assert run(steep).gullies["erosion_t_yr"].sum() == pytest.approx(gullies["erosion_t_yr"].sum(), rel=0.25)
    steep.ephemeral_gullies.find, steep.terrain.critical_source_area_ha = False, None
    without = run(steep)
    assert without.gullies.empty and without.summary["water_erosion_t_ha_yr"] == summary["water_erosion_t_ha_yr"]


@pytest.mark.parametrize(
    "change",
    [
        {"management": "pasture"},
        {"terrace_spacing_m": 30},
        {"where": [xy(1.3, 0), xy(0.7, 60)], "width_m": 5, "management": "pasture"},
    ],
)
def test_grass_terraces_and_waterways_leave_no_gully(steep, change):
    steep.land.changes = [change]
    assert run(steep).gullies.empty


def test_a_run_with_gullies_and_strips_resumes_exactly_and_may_then_lose_its_gullies(steep, tmp_path):
    steep.land.changes = [{"where": [xy(-0.5, 40), xy(2.5, 40)], "width_m": 15, "management": "pasture"}]
    unbroken, first = run(steep), run(steep, until="2010-12-31", save_state=tmp_path / "state")
    resumed = run(steep, resume=tmp_path / "state")
    assert resumed.outlet.equals(unbroken.outlet) and resumed.gullies.equals(unbroken.gullies)
    assert np.array_equal(resumed.map("net_water_erosion"), unbroken.map("net_water_erosion"), equal_nan=True)
    steep.ephemeral_gullies.find = False
    healed = run(steep, resume=tmp_path / "state")
    totals_t = [one.summary["sediment_budget_t_yr"]["gullies"] * one.summary["years"] for one in (first, healed)]
    assert totals_t[1] == pytest.approx(totals_t[0]) and "are gone" in warnings_of(healed)


def test_a_basin_site_has_the_storage_of_its_valley(steep):
    steep.terrain.extent, (rows, columns) = "dem", np.indices((9, 60))
    write_raster(steep.terrain.dem, 200 + PIXEL_M * (0.2 * np.abs(rows - 4) - 0.06 * columns))
    sites = run(steep)._layers["basin_sites"]
    pyramid_m3 = 15 * 1.5 / 2 * (1.5 / 0.06) / 3
    assert sites["dam_length_m"].tolist() == [15] * len(sites)
    assert sites["storage_m3"].to_numpy() == pytest.approx(pyramid_m3, rel=0.25)
    assert np.median(np.diff(sites.geometry.x)) == 60 and sites["drainage_area_ha"].between(0.8, 20).all()


def test_a_dry_basin_traps_most_by_default_and_little_through_a_wide_weir(project):
    def trapped(**keys):
        project.impoundments = [{"location": xy(20, 10), "kind": "dry", **keys}]
        return run(project).impoundments["trap_efficiency"][0]

    assert trapped(discharge_at_1_m_m3_s=8.5) < 0.3 and trapped() > 0.5


def test_a_state_whose_strips_were_whole_pixels_goes_on_with_them(project, tmp_path):
    project.land.changes, project._has_older_strips = [across(18, 30)], True
    first = run(project, until="2010-12-31", save_state=tmp_path / "state")
    assert first.summary["managements"]["pasture"]["area_ha"] == pytest.approx(60 * 0.04)  # one row, of its 1.5
    project._has_older_strips = False
    resumed = run(project, resume=tmp_path / "state")
    assert resumed.outlet[:365].equals(first.outlet) and "whole pixels" in resumed.summary["alerts"][0]


def test_pasture_in_place_of_forest_traps_no_more_than_the_forest(project, tmp_path):
    path = write_layer(tmp_path / "wood.gpkg", [box(0, 17, 60, 20)], use=["pasture"])
    project.land.map, project.ephemeral_gullies.find = path, False
    mapped_t, project.land.reclassify = sediment_t(project), {"pasture": "forest"}
    assert sediment_t(project, {"where": path, "management": "pasture"}) == pytest.approx(mapped_t)
