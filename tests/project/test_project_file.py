import pytest
from builders import edit, faults_of, run, xy

import geoerosion


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (
            "critical_source_area_ha",
            "critical_area_ha",
            ["line 5, terrain.critical_area_ha", "Did you mean 'critical_source_area_ha'"],
        ),
        ("margin_m", "storm_type", ["wind.storm_type", "It belongs under [weather]"]),
        ("area_ha = 5", "area_ha = -5", ["line 5", "greater than 0", "Give the drainage area"]),
        ("area_ha = 5", "area_ha = nan", ["line 5", "'nan' cannot be used"]),
        ("area_ha = 5", "area_ha = 5000", ["line 5", "less than the critical source area", "Lower"]),
        ("area_ha = 5", "area_ha = 5,5", ["line 5", "not valid TOML", "point in decimals"]),
        ('"dem.tif"', '"gis\\dem.tif"', ["line 4", "forward slashes"]),
        ('"dem.tif"', '"dem.tiff"', ["dem.tiff", "no such file", "Did you mean 'dem.tif'"]),
        ('"dem.tif"', '"weather.csv"', ["weather.csv", "cannot be read as a raster"]),
        ('"dem.tif"', '"dem.tif"\noutlet = [1]', ["line 5, terrain.outlet", "Give [x, y]"]),
        (
            '"dem.tif"',
            '"dem.tif"\noutlet = [10, 20]',
            ["line 5, terrain.outlet", "outside the DEM", "x 500000 to 501200"],
        ),
        ('"dem.tif"', '"dem.tif"\noutlet = [{1}, {0}]'.format(*xy(20, 59)), ["swapped"]),
        ('"dem.tif"', '"dem.tif"\ncrs = "UTM"', ["'UTM' is not a known CRS", "EPSG:"]),
        ('"sandy loam"', '"sandy laom"', ["line 8, soil.texture", "Did you mean 'sandy loam'"]),
        ('"fallow"', '"wheat fallow notill"', ["line 11", "Did you mean 'wheat-fallow-no-till'"]),
        ('management = "fallow"', "", ["land.management", "Give a management or a map"]),
        ('[weather]\ndaily = "weather.csv"', "", ["weather: it is missing", "Give a [weather] section"]),
        ("format = 1", "format = 2", ["line 1", "Upgrade"]),
        ("[wind]", '[period]\nstart = "2009-01-01"\n[wind]', ["period.start", "2010-01-01 to 2011-12-31"]),
        ("[wind]", "[period]\nstart = 2011-01-01\nend = 2010-01-01\n[wind]", ["period.end", "before the start"]),
        (
            "[wind]",
            "[[impoundments]]\nlocation = [1, 2]\ndepht_m = 2\n[wind]",
            ["line 18, impoundments[1].depht_m", "'depth_m'"],
        ),
        (
            "[wind]",
            '[managements.mine]\nbased_on = "coton"\n[wind]',
            ["line 17, managements.mine.based_on", "'cotton'"],
        ),
        ("format = 1", "impoundments = 3", ["line 1, impoundments", "[[impoundments]]"]),
    ],
)
def test_a_fault_is_named_with_its_place_and_remedy(project_file, old, new, expected):
    edit(project_file, old, new)
    message = faults_of(project_file)
    assert [part for part in expected if part not in message] == [], message


def test_check_lists_the_faults_of_every_input_at_once(project_file):
    edit(project_file, "margin_m", "margn_m")
    edit(project_file, '"sandy loam"', '"peat"')
    edit(project_file, '"fallow"', '"moonscape"')
    edit(project_file.parent / "weather.csv", "2010-01-05", "2010-13-05")
    assert len(faults_of(project_file).splitlines()) == 4


def test_load_project_refuses_an_unknown_key(project_file):
    edit(project_file, "margin_m", "margn_m")
    with pytest.raises(geoerosion.InputError, match="margin_m"):
        geoerosion.load_project(project_file)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_project_saved_by_notepad_with_accents_in_its_paths(project_file, encoding):
    (project_file.parent / "mes données").mkdir()
    (project_file.parent / "dem.tif").rename(project_file.parent / "mes données" / "relief é.tif")
    text = project_file.read_text().replace('"dem.tif"', "'mes données\\relief é.tif'")
    project_file.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert "98.4 ha" in geoerosion.check(project_file, progress=False)


def test_a_project_built_in_code_equals_its_file(project_file, monkeypatch):
    monkeypatch.chdir(project_file.parent)
    project = geoerosion.Project(
        terrain={"dem": "dem.tif"},
        soil={"texture": "Sandy Loam"},
        land={"management": "forest"},
        weather={"daily": "weather.csv"},
    )
    project.terrain.critical_source_area_ha, project.land.management = 5, "fallow"
    project.wind = {"node_spacing_m": 40, "margin_m": 80}
    assert run(project).outlet.equals(run(project_file).outlet)
    with pytest.raises(ValueError, match="greater than 0"):
        project.terrain.critical_source_area_ha = -1
