import base64
import html
import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
from builders import run, warnings_of

from geoerosion.results import registry
from geoerosion.terrain.slope import hillshade
from gis_io.display.pages import shown


@pytest.fixture(autouse=True)
def _closed_figures():
    yield
    plt.close("all")


def test_the_report_stands_alone_and_holds_the_answers(saved, sample_result):
    page, summary = (saved / "report.html").read_text(), sample_result.summary
    images = re.findall(r'<img alt="([^"]+)"[^>]* src="data:image/png;base64,([^"]+)"', page)
    maps = ("total_erosion", "water_erosion", "wind_erosion", "dominant_agent", "tolerance_ratio")
    assert {title for title, _ in images} >= {
        one.description for one in (*registry.CHARTS.values(), *map(registry.MAPS.get, maps))
    }
    assert all(base64.b64decode(data).startswith(b"\x89PNG") for _, data in images)
    markup = re.sub(r"<script>.*?</script>", "", page, flags=re.DOTALL).replace('href="#trust"', "")
    assert len(re.findall(r"src=|href=|url\(|@import", markup)) == len(images)
    assert "Content-Security-Policy\" content=\"default-src 'none'; img-src data:;" in page
    for text in (f"{summary['wind_erosion_t_ha_yr']:.2f} t/ha/yr", *summary["warnings"], "baseflow.recession_days"):
        assert html.escape(text) in page
    assert f">{sample_result.ranking()['cell_id'][0]}</td>" in page


def test_the_months_add_up_to_each_managements_loss(sample_result):
    sums = sample_result.months.groupby("management").sum()
    for name, means in sample_result.summary["managements"].items():
        for column in ("water_erosion_t_ha_yr", "wind_erosion_t_ha_yr"):
            assert sums[column][name] == pytest.approx(means[column])


def test_the_months_are_those_of_the_days(project_file):
    result = run(project_file)
    days = result.daily_state(1)
    water = days.groupby(days["date"].dt.month)["water_erosion_t_ha"].sum() / result.summary["years"]
    assert result.months[:12]["water_erosion_t_ha_yr"].tolist() == pytest.approx(water.tolist())
    storms = result.wind_accounts("month")
    wind = storms.groupby(storms["date"].dt.month)["net_loss_t_ha"].sum() / result.summary["years"]
    assert result.months[:12]["wind_erosion_t_ha_yr"].tolist() == pytest.approx(wind.tolist(), rel=0.05)


def test_the_bars_of_the_charts_are_the_summarys_figures(sample_result):
    summary = sample_result.summary
    water, wind = sample_result.plot("months").containers
    assert (water.datavalues.sum(), wind.datavalues.sum()) == pytest.approx(
        (summary["water_erosion_t_ha_yr"], summary["wind_erosion_t_ha_yr"])
    )
    outlet = sample_result.plot("sediment_budget").patches[-1]
    assert (outlet.get_x(), outlet.get_width()) == pytest.approx(
        (0, summary["sediment_budget_t_yr"]["outlet"]), abs=1e-6
    )


def test_the_agent_and_the_tolerance_follow_the_loss(sample_result):
    water, wind = sample_result.map("water_erosion"), sample_result.map("wind_erosion")
    agent, areas_ha = sample_result.map("dominant_agent"), sample_result.summary["dominant_agent_ha"]
    assert set(agent[(water > 2) & (wind <= 0)]) == {1}
    assert set(agent[wind > 3 * water + 1]) == {3}
    assert sum(areas_ha.values()) == pytest.approx(sample_result.summary["area_ha"])
    loss = water + np.maximum(wind, 0)
    assert np.sum(loss > 11.2) / 100 < sample_result.summary["above_tolerance_ha"] < np.sum(loss > 9) / 100


def test_a_soil_without_a_tolerance_takes_the_projects_or_a_reported_default(project):
    assert "taken to bear a loss of 11.2" in warnings_of(run(project))
    project.soil.tolerance_t_ha_yr = 100
    result = run(project)
    assert "taken to bear" not in warnings_of(result)
    assert result.summary["above_tolerance_ha"] == pytest.approx(0.04 * np.sum(result.map("water_erosion") > 100))


def test_a_slope_that_faces_the_north_west_is_the_brightest():
    rows, columns = np.indices((5, 5))
    north_west, level, south_east = (hillshade(sign * (rows + columns), 10.0)[2, 2] for sign in (1.0, 0.0, -1.0))
    assert north_west > level > south_east
    assert level == pytest.approx(np.sin(np.radians(45)), abs=1e-3)


def test_a_notebook_shows_figures_and_opens_no_window(sample_result):
    page = sample_result._repr_html_()
    assert (page.count("<img"), plt.get_fignums()) == (2, [])
    assert "Land above tolerance" in page


def test_land_that_loses_nothing_still_has_a_report(project, tmp_path):
    project.land.management, project.channels.scour = "water", []
    run(project).save(tmp_path / "out")
    assert "Wind erosion was not computed" in (tmp_path / "out/report.html").read_text()


def test_numbers_are_shown_to_three_digits():
    assert list(map(shown, (1234.5, 3.14159, -1e-9, np.nan, None, 2012))) == ["1,234", "3.14", "0", "–", "–", "2012"]
