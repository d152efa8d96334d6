import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from builders import run, xy

import geoerosion
from geoerosion.project.variants import overridden, project_text
from geoerosion.studies import registry

SCENARIOS = {
    "Grass": {"land": {"management": "pasture"}},
    "a pond": {"impoundments": [{"location": xy(20, 50), "area_ha": 2}]},
    "same": {},
}


def compare(project, scenarios, **options):
    return geoerosion.compare(project, scenarios, **{"workers": 1, "progress": False, **options})


def test_a_scenario_is_the_edited_project_on_the_same_generated_weather(project, client):
    project.weather.generate, project.period.end = True, "0003-12-31"
    study, baseline = compare(project, SCENARIOS, scheduler=client.scheduler.address), run(project)
    project.land.management = "pasture"
    grass, table = run(project), study.table.set_index("scenario")
    assert list(table.index) == ["baseline", "Grass", "a pond", "same"]
    assert table["water_erosion_t_ha_yr"]["Grass"] == grass.summary["water_erosion_t_ha_yr"]
    ratio = grass.summary["runoff_mm_yr"] / baseline.summary["runoff_mm_yr"]
    assert table["runoff_mm_yr_change_pct"]["Grass"] == pytest.approx(100 * (ratio - 1))
    np.testing.assert_array_equal(study.map("Grass"), grass.map("total_erosion") - baseline.map("total_erosion"))
    assert table["sediment_yield_t_ha_yr_change_pct"]["a pond"] < -10
    assert all(
        one.outlet["precip_mm"].tolist() == pytest.approx(grass.outlet["precip_mm"].tolist())
        for one in study.results.values()
    )
    assert "same changes no result." in study.summary["warnings"]
    assert list(table) == [*registry.FIGURES, *(f"{name}_change_pct" for name in registry.FIGURES)]


def test_the_command_reads_paths_from_the_scenario_file_and_writes_everything(command, project_file, tmp_path):
    (tmp_path / "ideas").mkdir()
    pd.read_csv(tmp_path / "weather.csv").eval("precip_mm = precip_mm / 2").to_csv(
        tmp_path / "ideas/dry.csv", index=False
    )
    (tmp_path / "ideas/drought.toml").write_text('[weather]\ndaily = "dry.csv"\n')
    out = tmp_path / "out"
    code, printed, _ = command("compare", project_file, tmp_path / "ideas/drought.toml", "--out", out, "--workers", 1)
    assert (code, "drought: water erosion -" in printed) == (0, True)
    saved = json.loads((out / "study.json").read_text())
    assert sorted(saved["files"]) == sorted(p.relative_to(out).as_posix() for p in out.rglob("*") if p.is_file())
    assert {"comparison.csv", "maps/drought_wind_erosion.tif", "project.qgz", "report.html"} < set(saved["files"])
    wet, dry = (geoerosion.load_result(out / name).summary["precipitation_mm_yr"] for name in ("baseline", "drought"))
    assert (saved["format"], dry) == (1, pytest.approx(wet / 2))
    assert "holds the results of compare" in command("ensemble", project_file, "--out", out)[2]
    assert "already holds report.html" in command("run", project_file, "--out", out)[2]


def test_every_scenarios_fault_is_listed_with_its_line(project_file, tmp_path):
    (tmp_path / "bad.toml").write_text(
        '[scenarios.a]\nweather.warmin_c = 2\n[scenarios.b]\nland.management = "frest"\n'
        '[scenarios.c]\nperiod.end = "2010-12-31"\n[scenarios.d]\nterrain.outlet = [500610, 3999590]\n'
    )
    with pytest.raises(geoerosion.InputError) as refusal:
        compare(project_file, tmp_path / "bad.toml")
    assert [line.partition("bad.toml, ")[2].partition(". ")[0] for line in str(refusal.value).split("\n")] == [
        "line 2, scenarios.a.weather.warmin_c: there is no such key",
        "line 3, scenarios.b, land.management: 'frest' is not a known management",
        "line 5, scenarios.c: it runs from 2010-01-01 to 2010-12-31, and the baseline from 2010-01-01 to 2011-12-31",
        "line 7, scenarios.d: it changes the basin",
    ]


@pytest.mark.parametrize("scenarios", [{}, {"Baseline": {}}, {"a b": {}, "A-B": {}}, {"..": {}}, {"a": 1}])
def test_scenarios_that_cannot_be_told_apart_or_saved_are_refused(project, scenarios):
    with pytest.raises(geoerosion.InputError):
        compare(project, scenarios)


def test_things_in_the_basin_are_added_and_an_empty_list_removes_them(project):
    project.impoundments = [{"name": "old"}]
    names = [
        [pond.name for pond in overridden(project, changes, "test").impoundments]
        for changes in (
            {},
            {"impoundments": [{"name": "new"}]},
            {"impoundments": [{"name": "old"}]},
            {"impoundments": []},
        )
    ]
    assert names == [["old"], ["old", "new"], ["old"], []]


def test_a_written_project_is_the_same_project_elsewhere(sample_folder, tmp_path):
    project = geoerosion.load_project(sample_folder)
    project.adjustments.erodibility_factor, project.managements = (
        1e-5,
        {"a b": {"based_on": "fallow", "contoured": True}},
    )
    project.land.reclassify["cotton"] = "a b"
    (tmp_path / "project.toml").write_text(text := project_text(project, tmp_path, "A copy"))
    again = geoerosion.load_project(tmp_path)
    assert "outlet = [255205.0, 3722685.0]" in text
    assert project_text(again, tmp_path, "A copy") == text
    assert (again.adjustments, again.land.reclassify) == (project.adjustments, {"cotton": "a b"})
    assert again.terrain.dem.samefile(project.terrain.dem)


@pytest.mark.slow
def test_a_script_needs_no_main_guard(project_file, tmp_path):
    call = f"geoerosion.compare({str(project_file)!r}, {{'warm': {{'weather': {{'warming_c': 1}}}}}}, workers=2)"
    (tmp_path / "script.py").write_text(f"import geoerosion\nprint('start')\nprint(len({call}.table))\n")
    assert (
        subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True, timeout=200).stdout
        == "start\n2\n"
    )
