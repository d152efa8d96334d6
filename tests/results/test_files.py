import html
import json
import re
import sqlite3
from pathlib import Path
from xml.etree import ElementTree

import geopandas as gpd
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import rasterio
from builders import run

import geoerosion
from geoerosion.reports import gis_files
from geoerosion.results import registry
from sample_dem.make import make_sample


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_sample_is_small_and_both_agents_erode_in_it(sample_result, sample_folder):
    assert sum(path.stat().st_size for path in sample_folder.glob("*.*")) < 2e6
    assert 1000 < sample_result.summary["area_ha"] < 3000
    assert min(sample_result.summary["dominant_agent_ha"][agent] for agent in ("water", "wind")) > 50
    assert (sample_result.cells["soil"].nunique(), len(sample_result.impoundments)) == (3, 1)


def test_the_sample_is_what_its_script_makes(sample_folder, tmp_path):
    """A regression check."""
    make_sample(tmp_path)
    with rasterio.open(tmp_path / "dem.tif") as made, rasterio.open(sample_folder / "dem.tif") as shipped:
        assert np.abs(made.read() - shipped.read()).mean() < 0.01
    pd.testing.assert_frame_equal(
        *(pd.read_csv(folder / "weather.csv") for folder in (tmp_path, sample_folder)), atol=0.11
    )


def test_maps_share_one_grid_and_mask_and_state_their_units(saved, sample_result):
    layouts = set()
    for name, output in registry.MAPS.items():
        with rasterio.open(saved / "maps" / f"{name}.tif") as raster:
            layouts.add((raster.crs.to_epsg(), raster.transform, raster.read_masks(1).tobytes()))
            assert (raster.units, raster.tags(ns="IMAGE_STRUCTURE")["LAYOUT"]) == ((output.unit,), "COG")
            assert (raster.read_masks(1) > 0).sum() / 100 == pytest.approx(sample_result.summary["area_ha"])
        renderer = "singlebandgray" if name == "hillshade" else "singlebandpseudocolor"
        assert renderer in (saved / "maps" / f"{name}.qml").read_text()
    assert len(layouts) == 1


@pytest.mark.parametrize("name", ["water_erosion", "wind_erosion"])
def test_maps_cells_and_summary_agree(saved, name):
    figure = json.loads((saved / "summary.json").read_text())[f"{name}_t_ha_yr"]
    cells = gpd.read_file(saved / "watershed.gpkg", layer="cells")
    with rasterio.open(saved / "maps" / f"{name}.tif") as raster:
        assert raster.read(1, masked=True).astype(float).mean() == pytest.approx(figure, rel=1e-5)
    assert np.average(cells[f"{name}_t_ha_yr"], weights=cells.area) == pytest.approx(figure)


def test_the_daily_table_adds_up_to_the_summary(saved, sample_result):
    daily, summary = pd.read_csv(saved / "outlet_daily.csv"), sample_result.summary
    assert list(daily)[:6] == ["date", "precip_mm", "runoff_mm", "flow_m3_s", "peak_m3_s", "sediment_t"]
    assert daily["date"].tolist() == pd.date_range("2001-01-01", "2005-12-31").strftime("%Y-%m-%d").tolist()
    yearly = daily.drop(columns="date").sum() / summary["years"]
    assert (yearly["precip_mm"], yearly["runoff_mm"]) == pytest.approx(
        (
            summary["precipitation_mm_yr"],
            summary["runoff_mm_yr"] - summary["channel_water_budget_mm_yr"]["runoff_lost_to_beds"],
        )
    )
    for parts in (
        ["sediment_t"],
        ["clay_t", "silt_t", "sand_t"],
        ["sheet_and_rill_t", "gully_t", "bed_and_bank_t", "wind_t"],
    ):
        assert yearly[parts].sum() / summary["area_ha"] == pytest.approx(summary["sediment_yield_t_ha_yr"])
    assert (daily["peak_m3_s"] >= daily["flow_m3_s"]).all()


def test_the_geopackage_has_valid_styled_layers(saved):
    with sqlite3.connect(saved / "watershed.gpkg") as database:
        styled = [
            name for (name,) in database.execute("select f_table_name from layer_styles where f_table_schema = ''")
        ]
    assert styled == [
        "boundary",
        "outlet",
        "cells",
        "reaches",
        "impoundments",
        "gullies",
        "waterway_sites",
        "basin_sites",
        "fields",
        "barriers",
    ]
    layers = {name: gpd.read_file(saved / "watershed.gpkg", layer=name) for name in styled}
    assert all(layer.is_valid.all() for layer in layers.values())
    assert layers["cells"].union_all().equals(layers["boundary"].geometry[0])
    assert layers["reaches"].length[1:].tolist() == pytest.approx(layers["reaches"]["length_m"][1:].tolist())


def test_the_registry_declares_every_output(sample_result):
    assert [*sample_result.summary, "files"] == [name for name in registry.SUMMARY if name != "storm"]
    for table, declared in (
        (sample_result.outlet, registry.OUTLET),
        (sample_result.sources(), registry.SOURCES),
        (sample_result.ranking(), registry.RANKING),
        (sample_result.months, registry.MONTHS),
    ):
        assert list(dict.fromkeys(re.sub("nitrogen|phosphorus|carbon", "CHEMICAL", name) for name in table)) == list(
            declared
        )
    for name in ("cells", "reaches", "impoundments"):
        assert list(getattr(sample_result, name)) == [*getattr(registry, name.upper()), "geometry"]
    patterns = [
        re.sub("north|east|south|west", "SIDE", re.sub("saltation|suspension|pm10", "CLASS", name))
        for name in sample_result.wind_accounts()
    ]
    assert list(dict.fromkeys(patterns)) == list(registry.WIND_ACCOUNTS)


@pytest.mark.parametrize("name", ["total_erosion", "wind_protection"])
def test_plot_draws_the_map(sample_result, name):
    axes = sample_result.plot(name)
    axes.figure.canvas.draw()
    assert np.array_equal(axes.images[0].get_array().filled(np.nan), sample_result.map(name), equal_nan=True)
    assert axes.get_title() == registry.MAPS[name].description
    plt.close(axes.figure)


def test_saving_again_replaces_our_files_and_no_others(project_file, tmp_path):
    project, out = geoerosion.load_project(project_file), tmp_path / "out"
    run(project).save(out)
    (out / "maps/mine.tif").write_text("mine")
    project.wind.enabled = False
    run(project).save(out)
    files = json.loads((out / "summary.json").read_text())["files"]
    assert sorted(path.as_posix() for path in contents(out)) == sorted([*files, "maps/mine.tif"])
    assert "maps/wind_erosion.tif" not in files


@pytest.mark.parametrize("stage", ["writing", "moving"])
def test_an_interrupted_save_leaves_earlier_results_whole(project_file, tmp_path, monkeypatch, stage):
    project, out = geoerosion.load_project(project_file), tmp_path / "out"
    run(project).save(out)
    before = contents(out)
    project.land.management = "forest"
    owner, name = (gis_files, "write_map") if stage == "writing" else (Path, "replace")
    original, calls = getattr(owner, name), iter(range(10_000))

    def interrupted(*arguments):
        if next(calls) == (3 if stage == "writing" else len(before) + 5):
            raise KeyboardInterrupt
        return original(*arguments)

    result = run(project)
    monkeypatch.setattr(owner, name, interrupted)
    with pytest.raises(KeyboardInterrupt):
        result.save(out)
    assert contents(out) == before


def test_a_file_that_we_did_not_write_is_never_replaced_or_removed(sample_result, tmp_path):
    out = tmp_path / "out"
    (out / "maps").mkdir(parents=True)
    (out / "maps/runoff.tif").write_text("mine")
    with pytest.raises(geoerosion.InputError, match=r"already holds maps/runoff\.tif"):
        sample_result.save(out)
    (out / "maps/runoff.tif").rename(tmp_path / "outside.tif")
    (out / "summary.json").write_text(
        json.dumps({"files": ["summary.json", "../outside.tif", str(tmp_path / "outside.tif")]})
    )
    sample_result.save(out)
    assert (tmp_path / "outside.tif").read_text() == "mine"


def test_a_users_text_stays_text_in_styles_layers_and_tables(project_file, tmp_path):
    name, project = "=1+1 $x^$ <b>&\"'); DROP TABLE cells; --", geoerosion.load_project(project_file)
    project.managements, project.land.management = {name: {"based_on": "fallow"}}, name
    run(project).save(tmp_path / "out")
    labels = [item.get("label") for item in ElementTree.parse(tmp_path / "out/maps/land_unit.qml").iter()]
    assert f"1 {name} on sandy loam" in labels
    assert set(gpd.read_file(tmp_path / "out/watershed.gpkg", layer="cells")["management"]) == {name}
    assert pd.read_csv(tmp_path / "out/land_units.csv")["management"][0] == f"'{name}"
    assert geoerosion.load_result(tmp_path / "out").land_units["management"][0] == name
    page = (tmp_path / "out/report.html").read_text()
    assert html.escape(name) in page
    assert "<b>&" not in page
