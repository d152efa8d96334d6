"""What the report says of fields. test_browser.py has what it does."""

import base64
import copy
import dataclasses
import gzip
import html
import io
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from builders import CRS, run
from matplotlib.figure import Figure
from PIL import Image

import geoerosion
from geoerosion.project.variants import overridden
from geoerosion.reports import trust
from geoerosion.reports.farm.diagnosis import Adviser
from geoerosion.reports.farm.fields import Plan, farm_of
from geoerosion.reports.farm.opening import remarks
from geoerosion.reports.report import report_of
from geoerosion.results.registry import MAPS
from gis_io.display import pages, web_maps
from gis_io.grid import Grid


@pytest.fixture
def undrawn(monkeypatch):
    """Charts take most of a report's time."""
    monkeypatch.setattr(pages, "png_of", lambda figure: b"")


def words_of(page):
    """What stands in the page before any script runs, without what is folded away."""
    page = re.sub(r"<(script|style|details)\b.*?</\1>", "", page, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def data_of(page):
    return json.loads(gzip.decompress(base64.b64decode(re.search(r'id="report-data">([^<]*)', page)[1])))


def diagnoses(result):
    adviser = Adviser(farm := farm_of(result._numbers))
    return {one.name: [" ".join(texts) for texts in adviser.diagnosis(one.now)] for one in farm.fields}


def test_the_trust_in_each_figure_is_that_of_the_scoreboard():
    page = (Path(__file__).parents[2] / "docs/validation.md").read_text(encoding="utf-8")
    scored = dict(re.findall(r"^\| (.+?) \| (.+?) \|", page, re.MULTILINE))
    for kind, entry in trust.entries().items():
        scores = entry.get("scores", {})
        assert scores == {name: scored.get(name) for name in scores}, "bring data/trust.toml up to date"
        assert entry["why"].count("{}") == len(scores)
        assert bool(scores) == (entry["level"] != "unvalidated"), kind


def test_the_report_opens_with_the_fields_above_tolerance_and_the_alerts(farm_result, undrawn):
    page, fields = report_of(farm_result._numbers), farm_result.fields
    words, (steep, sloping) = words_of(page), fields["field_id"][fields["tolerance_ratio"] > 1]
    order = ["2 of 5 fields lose too much soil", "Soil: It is a guess.", steep, "Why", "What would help", sloping]
    order += ["The map", "Every field", "The land as a whole", "cell", "How far to trust", "A <survey>. © Its makers"]
    assert sorted(order, key=words.index) == order
    notes = set(farm_result.summary["warnings"]) - set(farm_result.summary["alerts"])
    assert notes and all(note not in words and html.escape(note) in page for note in notes)
    assert "<img src=x" not in page and "<survey>" not in page


def test_each_field_is_told_its_own_causes_and_remedies(farm_result):
    (steep_why, steep_help), (why, remedies), _, (meadow, _), (level, nothing) = diagnoses(farm_result).values()
    assert "steep" in steep_why and "little cover" in steep_why and "terraces" in steep_help
    assert "contour" not in steep_help and "contour" in remedies
    assert "wind" not in (why + remedies).lower()
    assert "nearly level" in level and "Till less" not in nothing
    assert "cover the soil well" in meadow
    months = farm_result.months.query("management == 'cotton'")["water_erosion_t_ha_yr"].to_numpy()
    share = max(np.roll(months, -first)[:3].sum() for first in range(12)) / months.sum()
    assert f"{share:.0%} of the loss by water comes from" in steep_why


def test_a_full_run_confirms_the_loss_that_another_management_is_said_to_leave(farm_project, farm_result):
    name, said = re.search(
        r"Farm it like the (\S+) .*? roughly ([\d.]+)", diagnoses(farm_result)["Long Acre"][1]
    ).groups()
    changed = run(overridden(farm_project, {"land": {"changes": [{"management": name}]}}, "test"))
    assert changed.fields["soil_loss_t_ha_yr"][1] == pytest.approx(float(said), rel=0.1)


def test_a_field_that_blows_is_told_of_the_wind(sample_result):
    worst = sample_result.fields["wind_erosion_t_ha_yr"].argmax()
    why, remedies = list(diagnoses(sample_result).values())[worst]
    assert why.startswith("Wind takes") and "hours a year" in why and "slope" not in why
    assert "windbreak" in remedies and "roughly" not in remedies and "contour" not in remedies
    # Soil that settles in a field lowers its mean, and must not pass for a loss that is all in one place.
    told = " ".join(why for why, _ in diagnoses(sample_result).values())
    assert "also lays soil down" in told and "gives 100%" not in told


def test_a_field_that_gains_dust_but_blows_in_one_part_is_told_of_the_wind(sample_result):
    farm = farm_of(sample_result._numbers)
    losses = {"soil_loss_t_ha": 0.1, "water_erosion_t_ha": 0.1, "wind_erosion": 6.0, "worst_fifth_t_ha": 29.0}
    why, _ = Adviser(farm).diagnosis(farm.fields[0].now | losses | {"tolerance_t_ha": 9.0, "tolerance_ratio": 0.01})
    assert why[0].startswith("Wind takes 98%")


def test_us_units_reach_the_words_the_tables_the_legends_and_the_charts(sample_result, undrawn):
    numbers = dataclasses.replace(sample_result._numbers, summary=copy.deepcopy(sample_result.summary))
    numbers.summary["settings"]["results"]["units"] = "us"
    page, result = report_of(numbers), geoerosion.Result(numbers)
    data = data_of(page)
    told = words_of(page) + json.dumps([data["sheets"], data["map"]["overlays"]], ensure_ascii=False)
    assert not re.findall(r".{20}[\d(] ?(?:t/ha|t/yr|ha|mm|m/s|m³|m)\b", told)
    assert f"{numbers.summary['wind_erosion_t_ha_yr'] / 2.2417:.2f} ton/acre/yr" in words_of(page)
    assert data["map"]["backdrops"][0]["unit"] == "ton/acre/yr"
    assert list(map(float, data["table"]["columns"][5]["texts"])) == pytest.approx(
        list(result.fields["area_ha"] / 0.404686), rel=0.01
    )
    axes = result.plot("months", ax=Figure().subplots())
    assert axes.get_ylabel() == "Soil loss (ton/acre)"
    assert axes.containers[0].datavalues.sum() == pytest.approx(result.summary["water_erosion_t_ha_yr"] / 2.2417, 1e-4)


def test_a_storm_ranks_the_fields_and_speaks_of_no_year(farm_project, undrawn):
    page = report_of(geoerosion.storm(farm_project, rain_mm=80, progress=False)._numbers)
    assert "The fields that lose most" in words_of(page)
    assert not re.search("/yr|tolerance|nan", words_of(page).partition("How far to trust")[0])
    assert not re.search("/yr|nan", json.dumps(data_of(page)["sheets"]["fields"]).replace("tenant", ""))


def test_a_plans_report_has_each_field_before_and_after_in_us_units(farm_plan, undrawn):
    page = farm_plan._report()
    words, sheet = words_of(page), data_of(page)["sheets"]["fields"][1]
    assert "The plan brings 1 of 2 fields down to tolerance" in words and "Soil: It is a guess." in words
    assert sheet["practices"] == "<i>no-till</i>" and "<i>no-till" not in page
    losses = [one.fields["soil_loss_t_ha_yr"][1] / 2.2417 for one in farm_plan.results.values()]
    assert [float(bar[2]) for bar in sheet["bars"]] == pytest.approx([*losses, 5], rel=0.01)
    assert not re.search(r"\bt/(yr|ha)", words + repr(farm_plan))


def test_a_comparison_and_an_ensemble_list_the_fields_and_show_the_alerts(farm_project, undrawn):
    options = {"workers": 1, "progress": False}
    study = geoerosion.compare(farm_project, {"wet": {"weather": {"precipitation_factor": 1.2}}}, **options)
    losses = [pages.shown(result.fields["soil_loss_t_ha_yr"][1]) for result in study.results.values()]
    assert f"Long Acre 11.2 {' '.join(losses)}" in words_of(study._report())
    assert study.summary["alerts"] == ["Soil: It is a guess."]
    words = words_of(geoerosion.ensemble(farm_project, runs=6, years=1, **options)._report())
    assert f"Long Acre 11.2 {losses[0]}" in words and "Soil: It is a guess." in words


def test_a_plan_for_other_polygons_is_shared_among_the_fields(farm_result):
    fields = farm_result.fields
    both = fields[1:3].dissolve().assign(field_id="Meadow", practice="terraces", cost=100.0)
    farm = farm_of(farm_result._numbers, Plan(farm_result._numbers, both, ["Long Acre"]))
    assert [(one.practices, one.cost) for one in farm.fields if one.practices] == [("terraces", 50)] * 2
    assert "None of the practices" in remarks(farm.fields[1], farm, Adviser(farm))["The plan"][-1]


def test_thousands_of_fields_add_little_to_the_file(farm_result, undrawn):
    random, numbers = np.random.default_rng(0), farm_result._numbers
    fields = pd.concat([farm_result.fields] * 400, ignore_index=True)
    figures = fields.select_dtypes(float)
    fields[figures.columns] = figures * random.uniform(0.5, 1.5, figures.shape)
    fields["field_id"], fields["geometry"] = fields.index, fields.sample_points(1, rng=random).buffer(20, 4)
    page = report_of(dataclasses.replace(numbers, layers=numbers.layers | {"fields": fields}))
    assert len(data_of(page)["sheets"]["fields"]) == 2000
    assert len(page) < 1_000_000


def test_a_large_map_is_thinned_and_keeps_its_colours_and_its_place():
    grid, step = web_maps.thinned(Grid(CRS, 100, 900, 2, (9001, 7000)))
    assert np.prod(grid.shape) < 1.3e6 and grid.shape == np.empty((9001, 7000), bool)[::step, ::step].shape
    address = web_maps.classed_image(np.array([[np.nan, 0.5, 0.6, 99]]), (output := MAPS["water_erosion"]).classes)
    pixels = np.array(Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2]))).convert("RGBA"))[0]
    assert [bytes(one).hex() for one in pixels] == ["0" * 8, *(output.colours[n][1:] + "ff" for n in (0, 1, -1))]
    ring = shapely.box(100, 800, 200, 900).difference(shapely.box(120, 820, 140, 840))
    shapes = np.array([None, shapely.LineString([(110, 890), (130, 890)]), ring, shapely.Point(105, 880)])
    nothing, line, rings, point = web_maps.paths_of(shapes, Grid(CRS, 100, 900, 10, (10, 10)))
    assert (nothing, line, len(rings), point) == ([], [[10, 10, 20, 0]], 2, [[5, 20]])
