import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from builders import faults_of, rough_terrain, run, warnings_of, write_layer, write_raster, xy
from farm_layouts import box

import geoerosion
from geoerosion.results.farm import registry

QUARTERS = [box(0, 0, 30, 20), box(30, 0, 60, 20), box(0, 20, 30, 41), box(30, 20, 60, 41)]
WINDOWS = [np.s_[:20, :30], np.s_[:20, 30:], np.s_[20:, :30], np.s_[20:, 30:]]


@pytest.fixture
def farm(project, tmp_path):
    write_raster(project.terrain.dem, rough_terrain(1, relief_m=2))
    columns = {"parcel": ["007", "Åker", "=1+1", "d"], "use": ["fallow", "cotton", "pasture", "forest"]}
    path = write_layer(tmp_path / "fields.gpkg", QUARTERS, "EPSG:4326", **columns, Area_Ha=[1, 2, 3, 4])
    project.land.map, project.land.field, project.land.management = path, "use", None
    project.terrain.extent = "fields"
    return project


def test_fields_keep_their_ids_and_attributes_and_have_the_maps_figures(farm, tmp_path):
    result = run(farm)
    fields, loss = result.fields, result.map("water_erosion")
    assert list(fields) == [*registry.FIELDS, "parcel", "use", "Area_Ha_given", "geometry"]
    assert fields["field_id"].tolist() == ["007", "Åker", "=1+1", "d"]
    assert fields["main_management"].tolist() == fields["use"].tolist()
    assert fields["water_erosion_t_ha_yr"].tolist() == pytest.approx([loss[one].mean() for one in WINDOWS])
    worst = [np.sort(loss[one].ravel())[-loss[one].size // 5 :].mean() for one in WINDOWS]
    assert fields["worst_fifth_t_ha_yr"].tolist() == pytest.approx(worst)
    assert (
        (fields["stir"] > 20).tolist() == (fields["tillage_erosion_t_ha_yr"] > 1).tolist() == [True, True, False, False]
    )
    assert (fields["sci"] > 0).tolist() == [False, False, True, True]
    assert fields["soil_life_yr"].is_monotonic_increasing and fields["soil_life_yr"][0] < 1000
    sheet_t = result.sources().query("process == 'sheet_and_rill'")["sediment_t_yr"].sum()
    assert fields["outlet_sediment_t_yr"].sum() == pytest.approx(sheet_t, rel=1e-5)
    assert fields["gully_erosion_t_yr"].sum() == pytest.approx(result.summary["sediment_budget_t_yr"]["gullies"])

    result.save(out := tmp_path / "out")
    assert pd.read_csv(out / "fields.csv", dtype=str)["field_id"].tolist()[:2] == ["007", "Åker"]
    again = geoerosion.load_result(out)
    pd.testing.assert_frame_equal(
        again.fields.drop(columns="geometry"), fields.drop(columns="geometry"), check_dtype=False
    )
    assert again.map("source_sediment") == pytest.approx(result.map("source_sediment"), rel=1e-4)
    for name in ("gullies", "waterway_sites", "basin_sites"):
        assert list(gpd.read_file(out / "watershed.gpkg", layer=name)) == [*getattr(registry, name.upper()), "geometry"]


def test_the_maps_say_where_soil_lands_and_what_reaches_the_outlet(farm):
    result = run(farm)
    net, source, cells = result.map("net_water_erosion"), result.map("source_sediment"), result.cells
    by_cell = np.bincount(result._numbers.canvas.cell_index.ravel(), net.ravel()) * 0.04
    assert by_cell == pytest.approx(cells["sediment_yield_t_ha_yr"] * cells["area_ha"], rel=1e-3, abs=1e-4)
    assert 0.01 < (net < 0).mean() < 0.4
    assert source.sum() * 0.04 == pytest.approx(result.ranking()["sediment_t_yr"].sum(), rel=1e-5)
    cell = result._numbers.canvas.cell_index
    shared = max(np.intersect1d(cell[WINDOWS[1]], cell[WINDOWS[3]]), key=lambda one: (cell[WINDOWS[1]] == one).sum())
    cotton, forest = (source[one][cell[one] == shared].mean() for one in WINDOWS[1::2])
    assert cotton > 10 * forest
    assert [result.map("tillage_erosion")[one].sum() for one in WINDOWS] == pytest.approx([0] * 4, abs=0.01)


def test_awkward_polygons_all_have_a_row(project, tmp_path):
    sliver, bow_tie = (
        shapely.Point(xy(5.45, 5.45)).buffer(3),
        shapely.Polygon([xy(30, 5), xy(35, 15), xy(30, 15), xy(35, 5)]),
    )
    shapes = [box(0, 0, 60, 41), box(10, 10, 20, 15), box(40, 10, 45, 15), sliver, bow_tie, box(100, 0, 110, 5)]
    project.fields.map = write_layer(tmp_path / "f.gpkg", shapes, number=[1, 2, 2, 3, None, 5])
    project.fields.id, project.terrain.extent = "Number", "fields"
    result = run(project)
    fields, loss = result.fields.set_index("field_id"), result.map("water_erosion")
    assert fields.index.tolist() == ["1", "2", "3", "feature 5", "5"]
    two_parts = np.append(loss[10:15, 10:20], loss[10:15, 40:45]).mean()
    assert fields["water_erosion_t_ha_yr"][:2].tolist() == pytest.approx([loss.mean(), two_parts])
    assert fields["water_erosion_t_ha_yr"].isna().tolist() == [False] * 4 + [True]
    assert "share an id are taken as one field: 2" in warnings_of(result)
    assert result.summary["alerts"] == ["The DEM covers less than half of field 5; only that part is in the results."]
    project.fields.id = "numbr"
    assert "it has no attribute 'numbr'. Did you mean 'number'?" in faults_of(project)


def test_a_storm_has_fields_and_a_project_without_polygons_has_none(farm):
    fields = geoerosion.storm(farm, rain_mm=80, progress=False).fields
    assert fields["water_erosion_t_ha"][0] > 0 and "tolerance_ratio" not in fields
    farm.land, farm.terrain.extent = {"management": "fallow"}, "dem"
    with pytest.raises(AttributeError, match=r"\[fields\] map"):
        run(farm).fields  # noqa: B018


def test_the_studies_keep_the_fields(farm):
    options = {"workers": 1, "progress": False}
    table = geoerosion.compare(farm, {"wet": {"weather": {"precipitation_factor": 1.2}}}, **options).tables["fields"]
    loss = table.pivot(index="field_id", columns="run", values="water_erosion_t_ha_yr")
    assert len(loss) == 4 and (loss["wet"] > loss["baseline"]).all()
    spread = geoerosion.ensemble(farm, runs=4, vary=["erodibility_factor"], generate_weather=False, **options).tables[
        "fields"
    ]
    assert spread["field_id"][0] == "007" and (spread["p05_t_ha_yr"] < spread["p95_t_ha_yr"]).all()
    assert spread["exceedance"][3] == 0 < spread["exceedance"][0]
