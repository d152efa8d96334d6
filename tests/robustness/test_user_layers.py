"""What a user did to watershed.gpkg outlives the next run."""

import contextlib
import shutil
import sqlite3

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import rasterio

import geoerosion
from geoerosion.reports.gis_files import write_layers
from geoerosion.reports.styling import layer_renderers
from gis_io.folders import publishing

FILE = "watershed.gpkg"


@pytest.fixture(params=["today", "0.1.0"])
def path(request, saved_once, released_folder, tmp_path):
    return shutil.copyfile(
        (saved_once if request.param == "today" else released_folder / "results") / FILE, tmp_path / FILE
    )


@pytest.fixture
def run_again(path, small_result):
    def save(leaving_out=None, areas_times=1):
        layers = {name: layer for name, layer in small_result._layers.items() if name != leaving_out}
        layers["cells"] = layers["cells"].assign(area_ha=layers["cells"]["area_ha"] * areas_times)
        with publishing(path.parent, [FILE]) as draft:
            write_layers(draft, layers, layer_renderers(layers))
        return sorted(entry.name for entry in path.parent.iterdir())

    return save


def sql(path, *statements):
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        return [database.execute(statement).fetchall() for statement in statements][-1]


def add_notes(path, name="notes"):
    notes = gpd.GeoDataFrame({"text": ["gully here"]}, geometry=gpd.points_from_xy([-99], [36]), crs=4326)
    notes.to_file(path, layer=name)
    return notes


def test_a_file_that_was_only_opened_is_just_replaced(path, run_again, caplog):
    sql(path, "pragma journal_mode = wal", "vacuum")
    assert run_again(areas_times=2) == [FILE] and not caplog.records


def test_added_layers_rasters_and_tables_stay_in_the_file_run_after_run(path, run_again, small_result, saved_once):
    notes = add_notes(path)
    profile = {"width": 2, "height": 2, "count": 1, "dtype": "uint8", "crs": 4326, "transform": (1, 0, -99, 0, -1, 36)}
    with rasterio.open(path, "w", "GPKG", **profile, raster_table="photo", append_subdataset="YES") as photo:
        photo.write(np.full((1, 2, 2), 7, np.uint8))
    sql(path, "create table qgis_projects (name)", "insert into qgis_projects values ('mine')")
    assert run_again(areas_times=2) == run_again("impoundments", areas_times=3) == [FILE]
    pd.testing.assert_frame_equal(gpd.read_file(path, layer="notes"), notes)
    with rasterio.open(f"GPKG:{path}:photo") as photo:
        assert (photo.read(1) == 7).all()
    assert sql(path, "select * from qgis_projects") == [("mine",)]
    assert gpd.read_file(path, layer="cells")["area_ha"].sum() == pytest.approx(3 * small_result.summary["area_ha"])
    assert "impoundments" not in pyogrio.list_layers(path)[:, 0]
    for asked in ("select name, type from pragma_table_info('reaches')", "select * from rtree_reaches_geom"):
        assert sql(path, asked) == sql(saved_once / FILE, asked)
    assert sql(path, "select count(*) from layer_styles where f_table_name = 'cells' and useAsDefault") == [(1,)]
    assert sql(path, "pragma integrity_check") == [("ok",)] and not sql(path, "pragma foreign_key_check")


def test_an_added_column_is_kept_in_a_copy_that_is_named(path, run_again, caplog):
    sql(path, "alter table cells add column farmer text default 'A'")
    assert run_again() == run_again() == [FILE, "watershed_edited.gpkg"]
    assert set(gpd.read_file(path.with_stem("watershed_edited"), layer="cells")["farmer"]) == {"A"}
    assert "farmer" not in gpd.read_file(path, layer="cells")
    assert [record.message for record in caplog.records] == [
        f"You had changed cells in {path}, so that file is kept as watershed_edited.gpkg."
    ]


def test_an_edited_value_is_kept(path, run_again):
    gpd.read_file(path, layer="cells").assign(soil="mine").to_file(path, layer="cells")
    run_again()
    assert set(gpd.read_file(path.with_stem("watershed_edited"), layer="cells")["soil"]) == {"mine"}


def test_a_users_layer_with_a_name_that_we_now_need_is_kept(path, run_again):
    run_again("impoundments")
    add_notes(path, "Impoundments"), add_notes(path)
    run_again()
    assert gpd.read_file(path.with_stem("watershed_edited"), layer="Impoundments")["text"][0] == "gully here"
    assert "text" not in gpd.read_file(path, layer="impoundments") and "text" in gpd.read_file(path, layer="notes")


def test_a_users_default_style_stays_the_default(path, run_again):
    columns = "f_table_name, styleName, useAsDefault, update_time"
    sql(path, f"insert into layer_styles ({columns}) values ('cells', 'mine', 1, '2026-01-01')")
    assert run_again() == [FILE]
    assert sql(path, "select styleName from layer_styles where f_table_name = 'cells' and useAsDefault") == [("mine",)]


def test_a_file_that_cannot_be_read_is_set_aside(path, run_again):
    path.write_text("damaged")
    assert run_again() == [FILE, "watershed_earlier.gpkg"]


def test_results_with_a_users_layer_load_and_save_again(out, quick_result):
    add_notes(out / FILE)
    geoerosion.load_result(out).save(out)
    assert gpd.read_file(out / FILE, layer="notes")["text"][0] == "gully here"
    assert not list(out.glob("*edited*"))
