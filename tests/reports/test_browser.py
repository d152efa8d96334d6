"""The report in real Chromium, opened as a file."""

import io
import re
import shutil
import unicodedata

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from builders import run, write_layer, xy

from geoerosion.reports.report import report_of

pytestmark = pytest.mark.slow
playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect

QUIET = "gpu quic background-networking component-update sync"


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is absent")
    with playwright.sync_playwright() as driver:
        flags = ["--no-first-run", *(f"--disable-{name}" for name in QUIET.split())]
        yield (browser := driver.chromium.launch(executable_path=program, args=flags))
        browser.close()


@pytest.fixture(scope="module")
def farm_report(farm_result):
    return report_of(farm_result._numbers)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a report. Whatever a test then does, nothing may be requested, go wrong, or run from a user's text."""
    pages, requests, errors, path = [], [], [], tmp_path / "report.html"

    def open_report(text, width=1200, **options):
        path.write_text(text, encoding="utf-8", newline="\r\n")  # as on Windows
        pages.append(page := browser.new_page(viewport={"width": width, "height": 800}, **options))
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error.message))
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.goto(path.as_uri())
        if options.get("java_script_enabled", True):
            page.wait_for_selector("body.ready")
        return page

    yield open_report
    for page in pages:
        assert page.title() != "ran" and page.locator("img[src=x]").count() == 0
        page.close()
    assert {url for url in requests if not url.startswith("data:")} == {path.as_uri()}
    assert not errors


def click_map(page, east, south):
    """At those shares of the land's width and height."""
    page.locator("#map").scroll_into_view_if_needed()
    box = page.locator("#map .backdrop").bounding_box()
    page.mouse.click(box["x"] + east * box["width"], box["y"] + south * box["height"])


def names_in_table(page):
    return page.locator("#fields tbody td:first-child").all_text_contents()


def printed_pages(page, paper):
    reader = pytest.importorskip("pypdf").PdfReader(io.BytesIO(page.pdf(format=paper)))
    return [" ".join(unicodedata.normalize("NFKC", one.extract_text()).split()) for one in reader.pages]


def test_a_click_on_the_map_tells_of_the_field_and_opens_its_page(opened, farm_report, farm_result):
    page, fields = opened(farm_report), farm_result.fields
    click_map(page, 0.05, 0.52)
    popup = page.locator(".leaflet-popup-content")
    expect(popup.locator("b")).to_have_text(fields["field_id"][0])
    assert 25 < farm_result.map("total_erosion")[10, 3] < 50
    expect(popup).to_contain_text("Soil loss at this spot: 25 to 50 t/ha/yr")
    popup.get_by_text("Open its page").click()
    expect(page.locator("dialog h3")).to_have_text(fields["field_id"][0])
    expect(page.locator("dialog")).to_contain_text("tenant: <b>Bold</b> & Sons")
    expect(page.locator("dialog")).to_contain_text("© Its makers")
    page.get_by_role("button", name="Close", exact=True).click()
    click_map(page, 0.92, 0.3)
    expect(popup.locator("b")).to_have_text("Creek 9")


def test_the_map_pans_zooms_and_switches_its_layers(opened, farm_report):
    page = opened(farm_report)
    image, first = page.locator("#map .backdrop"), page.locator("#map .backdrop").get_attribute("src")
    page.get_by_label("Tillage erosion").check()
    expect(page.locator(".key")).to_contain_text("Net soil loss by tillage")
    assert image.get_attribute("src") != first
    expect(page.locator("#map .label")).to_have_count(5)
    page.get_by_label("Fields, bold").uncheck()
    expect(page.locator("#map .label")).to_have_count(0)
    click_map(page, 0.92, 0.3)
    expect(page.locator(".leaflet-popup-content")).to_have_text(re.compile("^Tillage erosion at this spot"))
    before = image.bounding_box()
    page.get_by_role("button", name="Zoom in").click()
    page.wait_for_timeout(500)
    assert (zoomed := image.bounding_box())["width"] == pytest.approx(2 * before["width"], rel=0.02)
    page.locator("#map").drag_to(
        page.locator("#map"), source_position={"x": 400, "y": 99}, target_position={"x": 300, "y": 99}
    )
    assert image.bounding_box()["x"] < zoomed["x"] - 90


def test_a_strip_can_be_clicked_and_hidden_and_a_field_beyond_the_dem_has_a_page(opened, farm_project, tmp_path):
    project, fields = farm_project.model_copy(deep=True), gpd.read_file(farm_project.land.map)
    beyond = fields[:1].assign(name="Far away", geometry=fields[:1].translate(0, 5000))
    pd.concat([fields, beyond]).to_file(tmp_path / "fields.gpkg")
    line = write_layer(tmp_path / "line.gpkg", [shapely.LineString([xy(15, 13), xy(15, 22)])])
    project.fields.map = tmp_path / "fields.gpkg"
    project.land.changes = [{"where": line, "width_m": 15, "management": "pasture"}]
    page = opened(report_of(run(project)._numbers))
    for label in ("Gullies", "Streams"):
        for box in page.get_by_role("checkbox", name=label).all():
            box.uncheck()
    click_map(page, 0.3, 0.775)
    expect(page.locator(".leaflet-popup-content b")).to_contain_text("Strip")
    page.get_by_role("checkbox", name="Strips").uncheck()
    click_map(page, 0.3, 0.775)
    expect(page.locator(".leaflet-popup-content b")).to_have_text("Long Acre")
    assert names_in_table(page)[-1] == "Far away"
    page.locator("#fields").get_by_text("Far away").click()
    expect(page.locator("dialog")).to_contain_text("outside the land that was simulated")


def test_the_table_sorts_and_finds(opened, farm_report, farm_result):
    page, fields = opened(farm_report), farm_result.fields
    assert names_in_table(page) == list(fields.sort_values("tolerance_ratio", ascending=False)["field_id"])
    for ascending in (False, True):
        page.locator("#fields").get_by_role("button", name="Worst fifth").click()
        assert names_in_table(page) == list(fields.sort_values("worst_fifth_t_ha_yr", ascending=ascending)["field_id"])
    page.locator("#fields th").first.get_by_role("button").click()
    assert names_in_table(page)[1:] == ["Creek 9", "Creek 10", "Long Acre", "Meadow"]
    page.get_by_label("Find a field").fill("no-TILL")
    assert names_in_table(page) == ["Creek 10"]


def test_it_fits_a_phone(opened, farm_report):
    page = opened(farm_report, width=360, has_touch=True)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.locator("#map").bounding_box()["width"] > 300
    page.locator(".card").first.get_by_text("Open its page").tap()
    assert page.locator("dialog").evaluate("one => one.open && one.scrollWidth <= one.clientWidth")


def test_the_findings_and_the_table_need_no_script(opened, farm_report):
    page = opened(farm_report, java_script_enabled=False)
    assert (page.locator(".card").count(), len(names_in_table(page))) == (2, 5)


def test_it_prints_one_page_for_each_field(opened, farm_report, farm_result):
    page = opened(farm_report)
    *report, _, second, third, fourth, fifth = pages = printed_pages(page, "A4")
    assert all("In figures" in one and "made by geoerosion" in one for one in pages[-5:])
    assert all(map(str.startswith, (second, third, fourth, fifth), farm_result.fields["field_id"][1:]))
    assert "2 of 5 fields" in report[0] and not any("In figures" in one for one in report)
    page.locator("#fields").get_by_text("Long Acre").click()
    assert [one[:9] for one in printed_pages(page, "Letter")] == ["Long Acre"]


def test_a_plan_shows_and_prints_each_field_before_and_after(opened, farm_plan):
    page = opened(farm_plan._report())
    expect(page.get_by_role("radio", name="Practices")).to_be_checked()
    click_map(page, 0.25, 0.3)
    expect(page.locator(".leaflet-popup-content")).to_contain_text("The plan: <i>no-till</i>")
    page.get_by_label("pages to print").select_option("pages for the treated fields")
    sheets = [one for one in printed_pages(page, "Letter") if "In figures" in one]
    assert len(sheets) == 1 and sheets[0].startswith("Long Acre")
    assert all(text in sheets[0] for text in ("Soil loss now", "With the plan", "ton/acre/yr", "made by geoerosion"))
