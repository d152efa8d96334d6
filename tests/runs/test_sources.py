"""Chemicals, gullies, feedlots, point sources, and the accounts of where a load came from."""

import numpy as np
import pandas as pd
import pytest
from builders import edit, faults_of, run, small_project, write_layer, xy
from shapely import LineString

import geoerosion

FARM = f"""
[managements.farm]
operations = [
    {{on = "20 Apr", do = "till", implement = "tandem disk"}},
    {{on = "25 Apr", do = "fertilize", fertilizer = "dairy manure", rate_kg_ha = 4000}},
    {{on = "1 May", do = "plant", crop = "corn"}},
    {{on = "2 May", do = "spray", pesticide = "atrazine", rate_kg_ha = 2}},
    {{on = "2 May", do = "spray", pesticide = "glyphosate", rate_kg_ha = 2}},
    {{on = "1 Oct", do = "harvest"}},
]

[results]
reaches = [{list(xy(20, 25))}]

[[impoundments]]
location = {list(xy(20, 45))}
area_ha = 0.5

[[gullies]]
name = "headcut"
kind = "classic"
location = {list(xy(10, 10))}
drainage_area_ha = 2
coefficient_t_ha = 0.02
delivery_ratio = 1

[[gullies]]
location = "gullies.gpkg"

[[feedlots]]
name = "yard"
location = {list(xy(30, 30))}
area_ha = 1

[[point_sources]]
name = "pipe"
location = {list(xy(19, 55))}
flow_m3_s = 0.01
nitrogen_mg_l = 10
"""
LOADS = ("sediment_t", "clay_t", "silt_t", "sand_t", "nitrogen_kg", "phosphorus_kg", "carbon_kg", "atrazine_kg")


def farm_project(folder):
    path = small_project(folder)
    edit(path, '"fallow"', '"farm"')
    write_layer(folder / "gullies.gpkg", [LineString([xy(3, 20), xy(18, 21)])], name=["swale"], drainage_area_ha=[6])
    path.write_text(path.read_text() + FARM)
    return path


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    return run(farm_project(tmp_path_factory.mktemp("farm")))


def yearly(result, daily):
    return daily.sum() / result.summary["years"]


def reach_of(result):
    return result.summary["kept_reaches"][0]


def test_every_budget_closes(farm):
    errors = farm.summary["budget_error"]
    assert {"nitrogen", "phosphorus", "carbon", "atrazine", "glyphosate", "sources"} <= errors.keys()
    assert max(errors.values()) < 1e-9


@pytest.mark.parametrize("at_outlet", [True, False])
def test_the_shares_add_up_to_the_load(farm, at_outlet):
    reach = None if at_outlet else reach_of(farm)
    sources, daily = farm.sources(reach), farm.series(reach)
    for load in LOADS:
        assert sources[f"{load}_yr"].sum() == pytest.approx(yearly(farm, daily[load]), rel=1e-6), load
    assert sources["water_m3_yr"].sum() == pytest.approx(yearly(farm, daily["flow_m3_s"]) * 86400, rel=1e-6)
    assert (sources["name"] == "pipe").any() == at_outlet


def test_each_process_is_told_apart(farm):
    given = farm.sources().groupby("process")["nitrogen_kg_yr"].sum()
    assert (given[["sheet_and_rill", "gully", "feedlot", "point_source"]] > 0).all()
    assert set(farm.sources().query("process == 'gully'")["name"]) == {"headcut", "swale"}


def test_a_point_source_gives_flow_times_concentration(farm):
    pipe = farm.sources().set_index("name").loc["pipe"]
    assert pipe["nitrogen_kg_yr"] == pytest.approx(0.01 * 86400 * 365.25 * 10 / 1000, rel=1e-3)


def test_a_feedlots_runoff_is_no_stronger_than_its_limit(farm):
    yard = farm.sources().set_index("name").loc["yard"]
    assert 0 < 1000 * yard["nitrogen_kg_yr"] / yard["water_m3_yr"] <= 300 * (1 + 1e-9)


def test_a_sorbed_pesticide_travels_on_the_sediment(farm):
    dissolved = {
        name: farm.outlet[f"dissolved_{name}_kg"].sum() / farm.outlet[f"{name}_kg"].sum()
        for name in ("atrazine", "glyphosate")
    }
    assert dissolved["glyphosate"] < dissolved["atrazine"]
    assert 0 < farm.sources()["atrazine_kg_yr"].sum() < 2 * farm.summary["area_ha"]


def test_the_ranking_and_its_map_agree(farm):
    ranked = farm.ranking("phosphorus")
    assert ranked["load_per_ha"].is_monotonic_decreasing
    assert ranked["share_of_area"].iloc[-1] == pytest.approx(1)
    mapped_kg_yr = np.nanmean(farm.map("source_phosphorus")) * farm.summary["area_ha"]
    assert mapped_kg_yr == pytest.approx(ranked["phosphorus_kg_yr"].sum(), rel=1e-5)
    upstream = farm.map("source_sediment", reach=reach_of(farm))
    assert 0 < np.isfinite(upstream).sum() < np.isfinite(farm.map("source_sediment")).sum()
    with pytest.raises(ValueError, match="phosphorus"):
        farm.ranking("phosphorous")


def test_the_saved_tables_hold_the_accounts(farm, tmp_path):
    farm.save(tmp_path)
    saved = pd.read_csv(tmp_path / f"reach_{reach_of(farm)}_sources.csv")
    assert saved["atrazine_kg_yr"].to_numpy() == pytest.approx(farm.sources(reach_of(farm))["atrazine_kg_yr"])


def test_a_resumed_run_keeps_chemicals_gullies_and_manure(farm, tmp_path):
    path = farm_project(tmp_path)
    run(path, until="2010-06-17", save_state=tmp_path / "june.state")
    resumed = run(path, resume=tmp_path / "june.state")
    pd.testing.assert_frame_equal(resumed.outlet, farm.outlet)
    pd.testing.assert_frame_equal(resumed.sources(), farm.sources())


def test_only_tillage_refills_an_ephemeral_gully(tmp_path):
    project = geoerosion.load_project(farm_project(tmp_path))
    project.wind.enabled, project.gullies[1].critical_shear_pa = False, 0

    def swale_t_yr():
        return run(project).sources().query("name == 'swale'")["sediment_t_yr"].sum()

    tilled = swale_t_yr()
    project.land.management = "rangeland"
    assert tilled > 3 * swale_t_yr()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"dairy manure"', '"dary manure"', "dairy manure"),
        ('pesticide = "atrazine", rate_kg_ha = 2', 'pesticide = "atrazine"', "rate_kg_ha"),
        ("coefficient_t_ha = 0.02", "", "coefficient_t_ha"),
        ("flow_m3_s = 0.01", "", "flow_m3_s"),
        (str(list(xy(30, 30))), str(list(xy(300, 30))), "outside"),
    ],
)
def test_faults_are_explained(tmp_path, old, new, message):
    edit(path := farm_project(tmp_path), old, new)
    assert message in faults_of(path)
