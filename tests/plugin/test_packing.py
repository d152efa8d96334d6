"""The plugin's zip, and the project that `assess` writes for it."""

import ast
import configparser
import json
import sys
import zipfile

import geopandas as gpd
import pytest
import shapely
from builders import edit, xy

import geoerosion
from geoerosion.progress import Progress
from geoerosion.studies import assess


def test_the_zip_is_one_folder_for_qgis_3_and_4_that_names_this_python(command, tmp_path):
    path = tmp_path / "plugin.zip"
    assert [command("qgis-plugin", "--out", path)[0] for _ in range(2)] == [0, 0]
    with zipfile.ZipFile(path) as archive:
        files = {name.removeprefix("geoerosion_qgis/"): archive.read(name).decode() for name in archive.namelist()}
    (metadata := configparser.ConfigParser()).read_string(files["metadata.txt"])
    wanted = {"version": geoerosion.__version__, "qgisminimumversion": "3.22", "qgismaximumversion": "4.99"}
    assert wanted.items() <= dict(metadata["general"]).items() and metadata["general"]["icon"] in files
    assert json.loads(files["installation.json"])["python"] == sys.executable
    for tree in (ast.parse(text, feature_version=(3, 8)) for name, text in files.items() if name.endswith(".py")):
        imported = [one.name for node in ast.walk(tree) if isinstance(node, ast.Import) for one in node.names]
        imported += [node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) and not node.level]
        assert {name.split(".")[0] for name in imported} <= {*sys.stdlib_module_names, "qgis", "processing"}


@pytest.mark.parametrize("name", ["mine.zip", "plugin.txt"])
def test_no_other_file_is_overwritten(command, tmp_path, name):
    (tmp_path / name).write_text("mine")
    assert command("qgis-plugin", "--out", tmp_path / name)[0] == 2 and (tmp_path / name).read_text() == "mine"


@pytest.fixture
def written(project_file, tmp_path, monkeypatch):
    """Writes the project for two fields, the first the larger. A fetch is only recorded, as what it was to skip."""

    def fetch_project(area, folder, progress, years, id_column, skip):
        write.skipped = sorted(skip)
        folder.mkdir(parents=True)
        doubt = '[[credits]]\nwhat = "Land use"\nsource = "a map"\nnote = "Crops are guessed."\nalert = true\n'
        (folder / "project.toml").write_text('[terrain]\n[soil]\n[weather]\n[land]\nmap = "land.tif"\n' + doubt)

    def write(crops, column="crop", years=None, **keys):
        shapes = [shapely.box(*xy(2, 5), *xy(38, 35)), shapely.box(*xy(2, 35), *xy(38, 55))]
        gpd.GeoDataFrame({"crop": crops}, geometry=shapes, crs=32614).to_file(tmp_path / "fields.gpkg")
        keys = {"terrain.dem": "dem.tif", "weather.daily": "weather.csv", "soil.texture": "loam", **keys}
        keys = {name: value for name, value in keys.items() if value}
        return assess.write_project(
            tmp_path / "fields.gpkg", tmp_path / "farm", None, column, years, keys, Progress(False)
        )

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(assess, "fetch_project", fetch_project)
    write.skipped = None
    return write


def test_crops_in_turn_become_a_management_that_the_land_around_shares(written):
    project = geoerosion.load_project(path := written([" corn, soybean, no-till", "wheat-fallow, reduced"]))
    first, second = project.managements.values()
    assert (first.crops, first.tillage) == (["corn", "soybean"], "no-till")
    assert (second.based_on, second.tillage, written.skipped) == ("wheat-fallow", "reduced", None)
    findings = geoerosion.check(path, progress=False)
    assert "around the fields is taken as corn, soybean, no-till" in findings and "applies to no land" not in findings


def test_a_field_without_a_crop_gets_the_fetched_land_use(written, tmp_path):
    project = geoerosion.load_project(written(["pasture", None], years=(2001, 2002)))
    assert written.skipped == ["soil", "terrain", "weather"]
    assert (project.land.map.resolve(), project.terrain.dem.resolve()) == (
        tmp_path / "farm/fetched/land.tif",
        tmp_path / "dem.tif",
    )
    assert [change.management for change in project.land.changes] == ["pasture"] and project.credits[0].alert
    assert (str(project.period.start), str(project.period.end)) == ("2001-01-01", "2002-12-31")


def test_the_land_around_is_fetched_if_anything_else_is(written):
    project = geoerosion.load_project(written(["pasture", "forest"], **{"soil.texture": None}))
    assert (written.skipped, project.land.management) == (["terrain", "weather"], None)
    assert project.credits[0].note.endswith("Around them: Crops are guessed.") and not project.credits[0].alert


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"column": "crops"}, "Did you mean 'crop'"),
        ({"soil.textur": "loam"}, "Did you mean 'texture'"),
        ({"soil": "loam"}, "soil"),
        ({"managements": "x"}, "managements"),
    ],
)
def test_a_slip_is_found_before_anything_is_fetched(written, options, message):
    with pytest.raises(geoerosion.InputError, match=message):
        written(["pasture", None], **options)
    assert written.skipped is None


def test_a_project_is_written_again_until_the_user_edits_it(written):
    written(["pasture", "forest"])
    edit(written(["forest", "pasture"]), '"loam"', '"clay"')
    with pytest.raises(geoerosion.InputError, match="edited by hand"):
        written(["pasture", "forest"])
