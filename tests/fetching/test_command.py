"""The whole command, and the projects that it writes."""

import json
import sqlite3
import tomllib

import geopandas as gpd
import pandas as pd
import pytest
from fetching import world
from fetching.mirror import KANSAS, PAMPAS, box_around

import geoerosion
from geoerosion.studies.compare import run as compare

ONLY_TERRAIN = ("--skip", "land,soil", "--skip", "weather")


@pytest.fixture
def fetch(command, tmp_path):
    return lambda area, *options: command(
        "fetch", "--out", tmp_path / "farm", "--years", 2021, 2021, *options, "--", area
    )


@pytest.mark.slow
@pytest.mark.parametrize("place", [KANSAS, PAMPAS], ids=["USA", "southern"])
def test_fetch_then_run_gives_each_fields_loss(fetch, command, tmp_path, place):
    (fields := world.fields(place)).to_file(tmp_path / "mine.geojson")
    assert fetch(tmp_path / "mine.geojson", "--id", "name")[0] == 0
    code, _, messages = command("run", tmp_path / "farm", "--out", tmp_path / "results")
    assert code == 0
    table = pd.read_csv(tmp_path / "results/fields.csv").set_index("field_id").loc[fields["name"]]
    assert table["area_ha"].tolist() == pytest.approx(fields.to_crs(fields.estimate_utm_crs()).area / 1e4, rel=0.08)
    water = table["water_erosion_t_ha_yr"].to_numpy()
    assert (water[:3] > 3 * water[3]).all()  # the last is under grass
    assert table["wind_erosion_t_ha_yr"].notna().all()

    summary = json.loads((tmp_path / "results/summary.json").read_text(encoding="utf-8"))
    credits = summary["settings"]["credits"]
    assert {"Terrain", "Soils", "Land use", "Daily weather", "Wind"} <= {one["what"] for one in credits}
    assert all(one["date"] and one["credit"] for one in credits)
    assert ("WorldDEM-30" if place == PAMPAS else "3D Elevation Program") in (
        tmp_path / "results/report.html"
    ).read_text(encoding="utf-8")
    assert "wind margin" not in messages
    assert ("no station to correct it" in messages) == (place == PAMPAS)


@pytest.mark.slow
def test_a_box_across_180_degrees_is_a_sound_project_with_a_range_of_wind(mirror, fetch, tmp_path):
    mirror.services.places = [(180, -16.8)]
    assert fetch(box_around((180, -16.8), 0.002))[0] == 0
    checked = geoerosion.check(tmp_path / "farm")
    assert "land.tif covers 100.0%" in checked
    assert "soils.tif covers 100.0%" in checked
    scenarios = compare._listed(tmp_path / "farm/wind-range.toml")
    assert [one.changes for one in scenarios] == [
        {"weather": {"wind_speed_factor": factor}} for factor in (0.9, 1.1, 1.2)
    ]


@pytest.mark.slow
def test_a_fetch_that_failed_resumes_and_then_asks_for_nothing(mirror, fetch, tmp_path):
    mirror.fail("power|meteo|ghcn", 503)
    code, _, messages = fetch(box_around(KANSAS))
    assert (code, "goes on where this one stopped" in messages) == (2, True)
    assert [path.name for path in (tmp_path / "farm").iterdir()] == ["downloads.sqlite"]

    mirror.mend()
    assert fetch(box_around(KANSAS))[0] == 0
    served = [(request.url, request.range) for request in mirror.requests if request.status < 500]
    assert len(served) == len(set(served))
    assert "Wind:" not in geoerosion.check(tmp_path / "farm").partition("Warning")[2]

    asked, record = len(mirror.requests), (tmp_path / "farm/sources.json").read_text()
    assert fetch(box_around(KANSAS))[0] == 0
    assert len(mirror.requests) == asked
    assert (tmp_path / "farm/sources.json").read_text() == record
    assert {reply["request"].split("/")[2] for reply in json.loads(record)["replies"]} == {
        request.url.split("/")[0] for request in mirror.requests if request.status < 500
    }


def test_what_is_skipped_is_neither_asked_for_nor_removed(mirror, fetch, tmp_path):
    assert fetch(box_around(PAMPAS), *ONLY_TERRAIN)[0] == 0
    assert mirror.asked("copernicus") == mirror.requests
    (tmp_path / "farm/soils.csv").write_text("mine")
    code, output, _ = fetch(box_around(PAMPAS), *ONLY_TERRAIN, "--skip", "terrain")
    assert (code, "Give your own terrain, land, soil, weather" in output) == (0, True)
    settings = tomllib.loads((tmp_path / "farm/project.toml").read_text(encoding="utf-8"))
    assert [settings[name] for name in ("terrain", "land", "soil", "weather")] == [{"extent": "fields"}, {}, {}, {}]
    assert (tmp_path / "farm/dem.tif").exists()
    assert (tmp_path / "farm/soils.csv").read_text() == "mine"
    assert fetch(box_around(PAMPAS), *ONLY_TERRAIN)[0] == 0


def test_the_users_files_and_edits_are_never_overwritten(mirror, fetch, tmp_path):
    (farm := tmp_path / "farm").mkdir()
    (farm / "dem.tif").write_text("mine")
    code, _, messages = fetch(box_around(PAMPAS), *ONLY_TERRAIN)
    assert (code, "already holds dem.tif" in messages, mirror.requests) == (2, True, [])

    (farm / "dem.tif").unlink()
    world.fields(PAMPAS).to_file(farm / "fields.gpkg")
    mine = (farm / "fields.gpkg").read_bytes()
    assert fetch(farm / "fields.gpkg", *ONLY_TERRAIN)[0] == 0
    assert (farm / "fields.gpkg").read_bytes() == mine
    assert gpd.read_file(farm / "fetched-fields.gpkg")["owner"].tolist() == ["Müller"] * 4

    database = sqlite3.connect(farm / "fetched-fields.gpkg")  # as QGIS does on opening it
    database.execute("pragma journal_mode = wal")
    database.close()
    assert fetch(farm / "fields.gpkg", *ONLY_TERRAIN)[0] == 0
    (farm / "project.toml").write_text("# edited")
    code, _, messages = fetch(farm / "fields.gpkg", *ONLY_TERRAIN)
    assert (code, "project.toml has been changed" in messages) == (2, True)
    assert (farm / "project.toml").read_text() == "# edited"


def test_a_cache_serves_several_projects(mirror, command, tmp_path):
    counts = []
    for name in ("one", "two"):
        command(
            "fetch", "--out", tmp_path / name, "--cache", tmp_path / "kept", *ONLY_TERRAIN, "--", box_around(PAMPAS)
        )
        counts.append(len(mirror.requests))
    assert counts[0] == counts[1] > 0
    assert (tmp_path / "two/dem.tif").exists()


def test_a_fields_name_stays_text(fetch, tmp_path):
    world.fields(KANSAS).assign(**{'the "id"': ['a"\n[wind]\nenabled = false', "b\\", "c", "d"]}).to_file(
        tmp_path / "a.gpkg"
    )
    assert fetch(tmp_path / "a.gpkg", "--id", 'the "id"', "--skip", "terrain,soil,weather")[0] == 0
    settings = tomllib.loads((tmp_path / "farm/project.toml").read_text(encoding="utf-8"))
    assert (settings["fields"]["id"], "wind" in settings) == ('the "id"', False)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--years", 2020, 2010), "first year and then the last"),
        (("--years", 1950, 1960), "from 1981"),
        (("--years", 2020, 2999), "no weather for"),
        (("--skip", "soils"), "Did you mean 'soil'"),
        (("--check",), "--check alone"),
    ],
)
def test_a_faulty_option_is_refused_before_anything_is_asked(mirror, fetch, tmp_path, options, words):
    code, _, messages = fetch(box_around(PAMPAS), *options)
    assert (code, words in messages, mirror.requests, list(tmp_path.iterdir())) == (2, True, [], [])


def test_check_says_which_services_work(mirror, command):
    mirror.fail("sdmdataaccess", "page")
    code, output, _ = command("fetch", "--check")
    lines = output.splitlines()
    assert (code, len(lines)) == (0, 16)
    assert ["Soil Data Access" in line and "maintenance" in line for line in lines if not line.endswith("works")] == [
        True
    ]

    mirror.fail("", 503)
    code, output, messages = command("fetch", "--check")
    assert (code, output.count("FAILS"), "no service works for terrain, land" in messages) == (2, 16, True)
