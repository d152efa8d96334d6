"""The plugin, installed from its zip in a real QGIS whose settings would break another Python."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import geopandas as gpd
import pandas as pd
import psutil
import pytest
import shapely
from builders import edit, small_project, xy
from fetching.mirror import KANSAS, PAMPAS, Mirror

import geoerosion
from geoerosion.cli.plugin import pack_plugin
from geoerosion.numerics.cache import cache_folder

pytestmark = pytest.mark.slow
PYTHON = os.environ.get("QGIS_PYTHON", "/usr/bin/python3")
LAUNCHERS_SETTINGS = {
    "PYTHONHOME": "/usr",
    "PYTHONPATH": "/usr/lib/python3/dist-packages",
    "PROJ_LIB": "/usr/share/proj",
    "GDAL_DATA": "/usr/share/gdal",
}


class Qgis:
    def __init__(self, process, mirror):
        self.process, self.mirror, self.algorithms = process, mirror, json.loads(process.stdout.readline())

    def __call__(self, algorithm, parameters, **options):
        request = {"algorithm": algorithm, "parameters": parameters, **options}
        print(json.dumps(request, default=str), file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())


@pytest.fixture(scope="module")
def qgis(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    environment = {"PATH": os.defpath, "HOME": str(home), "XDG_RUNTIME_DIR": str(home), "QT_QPA_PLATFORM": "offscreen"}
    if not shutil.which(PYTHON) or subprocess.run([PYTHON, "-c", "import qgis"], env=environment).returncode:
        pytest.skip("QGIS is not installed")
    pack_plugin(home / "plugin.zip")
    environment |= {"LANG": "C.UTF-8", "GEOEROSION_CACHE_DIR": str(cache_folder("kernels").parent)}
    environment |= LAUNCHERS_SETTINGS if PYTHON == "/usr/bin/python3" else {}
    command = [PYTHON, Path(__file__).with_name("drive_qgis.py"), home / "plugin.zip"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with Mirror() as mirror, subprocess.Popen(command, env=environment | mirror.environment, **pipes) as process:
        if hasattr(os, "sched_setaffinity"):  # on one core the studies start no cluster, which would double their time
            os.sched_setaffinity(process.pid, {max(os.sched_getaffinity(0))})
        yield Qgis(process, mirror)
    assert process.returncode == 0


@pytest.fixture
def project_file(tmp_path):
    """Without wind, in a folder whose name needs care."""
    (folder := tmp_path / "ma ferme é").mkdir()
    edit(path := small_project(folder), "node_spacing_m = 40\nmargin_m = 80", "enabled = false")
    return path


def fields_at(place, path):
    longitude, latitude = place
    boxes = [
        shapely.box(longitude + east, latitude, longitude + east + 0.002, latitude + 0.002)
        for east in (0, 0.002, 0.004)
    ]
    gpd.GeoDataFrame({"name": ["Près", "Far", "Sold"]}, geometry=boxes, crs=4326).to_file(path, VERSION="1.3")
    return path


def name_of(node):
    return Path(node["source"].rpartition("=")[2]).stem


def layers_in(nodes):
    return [layer for node in nodes for layer in (layers_in(node["holds"]) if "group" in node else [node])]


def shown(done):
    """The names of the visible layers, having checked that they lie on top in the one group, over closed groups."""
    assert done["ok"] and not done["errors"], done["errors"]
    (group,) = done["tree"]
    visible = [layer for layer in layers_in([group]) if layer["shown"]]
    assert group["holds"][: len(visible)] == visible and all(layer["valid"] for layer in layers_in([group]))
    assert not any(node["open"] for node in group["holds"][len(visible) :])
    return {name_of(layer): layer["style"] for layer in visible}


def test_the_provider_has_its_algorithms(qgis):
    assert qgis.algorithms == [f"geoerosion:{name}" for name in ("assess", "check", "compare", "fetch", "plan", "run")]


def test_cancel_ends_the_child_and_writes_nothing(qgis, project_file, tmp_path):
    edit(project_file, "[weather]", '[period]\nstart = "1001-01-01"\nend = "1500-12-31"\n[weather]\ngenerate = true')
    done = qgis("run", {"PROJECT": project_file, "OUTPUT": tmp_path / "out"}, cancel=True)
    assert not done["ok"] and 0 < done["percents"][-1] < 100 and not (done["tree"] or done["errors"])
    assert not (tmp_path / "out").exists() and not psutil.Process(qgis.process.pid).children(recursive=True)


def test_a_fault_is_a_message_with_its_remedy(qgis, project_file):
    edit(project_file, "weather.csv", "wether.csv")
    done = qgis("check", {"PROJECT": project_file})
    (error,) = done["errors"]
    assert not done["ok"] and error.endswith("é/wether.csv: there is no such file. Did you mean 'weather.csv'?")


@pytest.mark.parametrize("python", [PYTHON, "/no/such/python"])
def test_a_python_without_geoerosion_is_explained(qgis, project_file, python):
    (error,) = qgis("check", {"PROJECT": project_file}, python=python)["errors"]
    assert python in error and "geoerosion qgis-plugin" in error


def test_selected_fields_alone_give_a_table_of_losses(qgis, tmp_path):
    selection = {"path": fields_at(PAMPAS, tmp_path / "drawn.gpkg"), "selected": "name != 'Sold'"}
    years = {"FIRST_YEAR": 2020, "LAST_YEAR": 2020}
    done = qgis("assess", {"FIELDS": selection, "ID": "name", "OUTPUT": tmp_path / "farm", **years})
    assert {"fields", "total_erosion"} <= shown(done).keys() <= {"fields", "gullies", "total_erosion"}
    table = pd.read_csv(tmp_path / "farm/results/fields.csv")
    assert sorted(table["field_id"]) == ["Far", "Près"] and (table["water_erosion_t_ha_yr"] > 0).all()
    assert table["area_ha"].tolist() == pytest.approx([4.12, 4.12], rel=0.03)  # 0.002° square at 33.6° S
    assert geoerosion.load_project(done["outputs"]["SAVED_PROJECT"]).credits
    assert any(warning.startswith("May change the answer: ") for warning in done["warnings"])


def test_fetch_writes_a_project(qgis, tmp_path):
    fields = fields_at(KANSAS, tmp_path / "drawn.gpkg")
    done = qgis(
        "fetch", {"FIELDS": fields, "ID": "fid", "FIRST_YEAR": 2020, "LAST_YEAR": 2020, "OUTPUT": tmp_path / "farm"}
    )
    assert done["ok"] and not done["tree"], done["errors"]
    project = geoerosion.load_project(done["outputs"]["SAVED_PROJECT"])
    assert gpd.read_file(project.fields.map)[project.fields.id].tolist() == [1, 2, 3]


@pytest.fixture(scope="module")
def farm(qgis, tmp_path_factory):
    """A bare field and a grassed one, assessed from the user's own layers: the folder, and what QGIS then showed."""
    small_project(folder := tmp_path_factory.mktemp("own é"))
    pd.read_csv(folder / "weather.csv")[:365].to_csv(folder / "weather.csv", index=False)
    halves = [shapely.box(*xy(2, 5 + west), *xy(38, 30 + west)) for west in (0, 25)]
    fields = gpd.GeoDataFrame({"crop": ["fallow", "pasture"]}, geometry=halves, crs=32614)
    fields.to_file(folder / "fields.gpkg", VERSION="1.3")
    fields.dissolve().buffer(500).to_frame("geometry").assign(soil="silt loam").to_file(folder / "soils.shp")
    files = {"FIELDS": "fields.gpkg", "DEM": "dem.tif", "WEATHER": "weather.csv", "SOIL": "soils.shp", "OUTPUT": "farm"}
    asked = len(qgis.mirror.requests)
    done = qgis(
        "assess", {"CROPS": "crop", "SOIL_FIELD": "soil", **{name: folder / file for name, file in files.items()}}
    )
    assert len(qgis.mirror.requests) == asked
    return folder / "farm", done


def test_own_layers_need_no_service_and_a_second_run_replaces_the_first(qgis, farm):
    folder, first = farm
    bare, grass = pd.read_csv(folder / "results/fields.csv").sort_values("field_id")["water_erosion_t_ha_yr"]
    assert bare > 10 * grass
    done = qgis("run", {"PROJECT": first["outputs"]["SAVED_PROJECT"], "OUTPUT": folder / "results"}, keep_layers=True)
    assert shown(done).items() >= {"fields": "graduatedSymbol", "total_erosion": "singlebandpseudocolor"}.items()
    assert done["tree"][0]["holds"] == first["tree"][0]["holds"]
    assert done["percents"] == sorted(done["percents"]) and done["percents"][-1] == 100
    assert Path(done["outputs"]["REPORT"]).is_file()
    summary = geoerosion.load_result(done["outputs"]["OUTPUT"]).summary
    notes = [line.removeprefix("Note: ") for line in done["log"] if line.startswith("Note: ")]
    assert notes == [warning for warning in summary["warnings"] if warning not in summary["alerts"]]


def test_a_management_is_tried_on_the_selected_field(qgis, farm):
    where = {"path": farm[0].with_name("fields.gpkg"), "selected": "crop = 'fallow'"}
    parameters = {"PROJECT": farm[0] / "project.toml", "MANAGEMENTS": ["pasture"], "WHERE": where}
    assert any(
        name.startswith("pasture_") for name in shown(qgis("compare", parameters | {"OUTPUT": farm[0] / "tried"}))
    )
    assert pd.read_csv(farm[0] / "tried/comparison.csv")["water_erosion_t_ha_yr_change_pct"][1] < -30


def test_a_plan_is_shown_and_its_project_saved(qgis, farm):
    (practices := farm[0] / "practices.toml").write_text('[practices.grass]\nmanagement = "pasture"\ncost_per_ha = 1\n')
    done = qgis("plan", {"PROJECT": farm[0] / "project.toml", "PRACTICES": practices, "OUTPUT": farm[0] / "plan"})
    assert "plan" in shown(done)
    assert geoerosion.load_project(done["outputs"]["SAVED_PROJECT"]).land.changes[-1].management == "pasture"
