import numpy as np
import pytest
from builders import SHAPE, faults_of, rough_terrain, run, warnings_of, write_layer, write_raster, xy
from farm_layouts import box
from hypothesis import given
from hypothesis import strategies as st

import geoerosion
from geoerosion.inputs.terrain import dem_window
from geoerosion.terrain.watershed import Request, delineate


@given(st.integers(0, 10_000), st.sampled_from([0.5, 5, 1000]))
def test_any_land_becomes_one_network_that_holds_all_that_drains_into_it(seed, source_area_ha):
    heights_m, wanted = rough_terrain(seed, (20, 25)), np.random.default_rng(seed).random((20, 25)) < 0.05
    wanted[10, 10] = True
    part, whole = (
        delineate(heights_m, 20, Request(source_area_ha=source_area_ha), None, one) for one in (wanted, wanted | True)
    )
    window = tuple(slice(first, first + count) for first, count in zip(part.corner, part.cell_index.shape, strict=True))
    inside, reaches = part.cell_index >= 0, part.reaches
    assert inside[wanted[window]].all() and wanted.sum() == wanted[window].sum()
    assert np.array_equal(
        part.flow().upslope_pixels[inside.ravel()], whole.flow().upslope_pixels.reshape(20, 25)[window][inside]
    )
    assert (reaches["receiver_id"] < reaches["id"]).all() and reaches["receiver_id"].tolist().count(0) == 1
    area_ha = reaches["drainage_area_ha"][reaches["receiver_id"] == 1].sum()
    assert [area_ha, part.cells["area_ha"].sum()] == pytest.approx([inside.sum() * 0.04] * 2)


def test_flow_leaves_by_the_edge_that_the_land_falls_to_and_does_not_run_along_it():
    rows, columns = np.indices((10, 50))
    plane = delineate(100.0 - rows - 0.1 * columns, 20, Request(), None, rows >= 0)
    assert plane.flow().upslope_pixels.max() == 10


def test_a_whole_dem_runs_through_all_its_outlets(project, tmp_path):
    basin, project.terrain.extent = run(project), "dem"
    assert run(project).outlet["sediment_t"].sum() == pytest.approx(basin.outlet["sediment_t"].sum(), rel=0.02)
    write_raster(project.terrain.dem, rough_terrain(3))
    whole = run(project)
    outlets, summary = whole._layers["outlet"], whole.summary
    assert summary["area_ha"] == pytest.approx(np.prod(SHAPE) * 0.04) == outlets["area_ha"].sum()
    assert summary["outlets"] == len(outlets) > 3
    assert summary["outlet_xy"] == list(outlets.nlargest(1, "area_ha").geometry.iloc[0].coords[0])
    leaving = whole.reaches.set_index("reach_id")["sediment_t_yr"][outlets["reach_id"]]
    assert leaving.sum() == pytest.approx(summary["sediment_yield_t_ha_yr"] * summary["area_ha"])
    whole.save(tmp_path / "out")
    assert geoerosion.load_result(tmp_path / "out").summary == summary


def test_a_field_on_a_slope_has_the_land_above_it_and_the_loss_that_it_has_in_the_basin(project, tmp_path):
    project.fields.map = write_layer(tmp_path / "fields.gpkg", [box(20, 8, 30, 15)], name=["Top"])
    basin, project.terrain.extent = run(project), "fields"
    alone = run(project)
    assert alone.summary["area_ha"] == pytest.approx(10 * 15 * 0.04)  # up to the ridge, as the flow runs due south
    assert alone.fields["water_erosion_t_ha_yr"][0] == pytest.approx(basin.fields["water_erosion_t_ha_yr"][0], rel=1e-4)
    project.terrain.extent, project.fields.map = project.fields.map, None
    assert run(project).summary["water_erosion_t_ha_yr"] == alone.summary["water_erosion_t_ha_yr"]


def test_wind_storms_and_strips_work_on_a_field_beside_a_stream(project, tmp_path):
    project.terrain.extent, project.wind.enabled = write_layer(tmp_path / "land.gpkg", [box(20, 8, 30, 20)]), True
    bare, project.land.changes = run(project), [{"near_streams_m": 20, "management": "pasture"}]
    assert bare.summary["wind_gross_erosion_t_ha_yr"] > 0
    assert run(project).summary["sediment_budget_t_yr"]["outlet"] < 0.8 * bare.summary["sediment_budget_t_yr"]["outlet"]
    assert geoerosion.storm(project, rain_mm=80, progress=False).summary["storm"]["peak_m3_s"] > 0


def test_only_the_part_of_a_large_dem_that_the_fields_need_is_read(project, tmp_path, monkeypatch):
    project.fields.map = write_layer(tmp_path / "fields.gpkg", [box(20, 8, 24, 15)])
    project.terrain.extent = "fields"
    whole = run(project)
    monkeypatch.setattr(dem_window, "_READ_WHOLE_PIXELS", 100)
    monkeypatch.setattr(dem_window, "_MARGIN_PIXELS", 3)
    west, _, east, _ = dem_window.needed_bounds(
        project.terrain, (project.fields.map, None), [project.terrain.dem], None, print
    )
    assert east - west < 0.7 * 20 * SHAPE[1]
    assert run(project).fields["water_erosion_t_ha_yr"][0] == pytest.approx(whole.fields["water_erosion_t_ha_yr"][0])


def test_an_extent_that_cannot_be_had_is_explained(project, tmp_path):
    project.terrain.extent = "fields"
    assert "terrain.extent: the project has no polygons of fields" in faults_of(project)
    project.terrain.extent = "feilds"
    assert "Did you mean 'fields'?" in faults_of(project)
    project.terrain.extent = write_layer(tmp_path / "far.gpkg", [box(200, 0, 210, 10)])
    assert "none of its polygons lies on the DEM" in faults_of(project)
    project.terrain.extent, project.terrain.outlet = "dem", xy(20, 59)
    assert "outlet has no effect" in warnings_of(run(project))
