"""Results from someone else read and replace nothing outside their folder."""

import json
import os
import shutil

import numpy as np
import pytest

import geoerosion

links = pytest.mark.skipif(os.name != "posix", reason="links need a privilege")


def test_a_map_that_points_to_another_raster_is_refused(out, tmp_path):
    shutil.copyfile(out / "maps/runoff.tif", tmp_path / "private.tif")
    rows, columns = geoerosion.load_result(out).map("runoff").shape
    (out / "maps/k_factor.tif").write_text(
        f'<VRTDataset rasterXSize="{columns}" rasterYSize="{rows}"><SRS>EPSG:32614</SRS><VRTRasterBand band="1">'
        f"<SimpleSource><SourceFilename>{tmp_path / 'private.tif'}</SourceFilename></SimpleSource>"
        "</VRTRasterBand></VRTDataset>"
    )
    with pytest.raises(geoerosion.InputError, match=r"k_factor\.tif: it cannot be read"):
        geoerosion.load_result(out)


def test_layers_that_point_to_another_file_are_refused(out, tmp_path):
    (out / "watershed.gpkg").rename(tmp_path / "private.gpkg")
    layer = f'<OGRVRTLayer name="{{}}"><SrcDataSource>{tmp_path / "private.gpkg"}</SrcDataSource></OGRVRTLayer>'
    layers = "".join(map(layer.format, ("cells", "reaches", "impoundments")))
    (out / "watershed.gpkg").write_text(f"<OGRVRTDataSource>{layers}</OGRVRTDataSource>")
    with pytest.raises(geoerosion.InputError, match="not a GeoPackage"):
        geoerosion.load_result(out)


@links
@pytest.mark.parametrize("name", ["maps/k_factor.tif", "maps", "watershed.gpkg", "land_units.csv", "summary.json"])
def test_a_link_out_of_the_folder_is_refused(out, tmp_path, name):
    (out / name).symlink_to((out / name).rename(tmp_path / "private"))
    with pytest.raises(geoerosion.InputError, match="link to something outside"):
        geoerosion.load_result(out)


@links
def test_a_link_to_the_whole_folder_is_followed(out, tmp_path, small_result):
    (tmp_path / "latest").symlink_to(out)
    assert geoerosion.load_result(tmp_path / "latest").summary == small_result.summary


def test_names_in_the_summary_that_point_outside_are_not_read(out, tmp_path, small_result):
    (tmp_path / "wind_private.csv").write_text("secret\n1\n")
    (out / "wind_").mkdir()
    summary = json.loads((out / "summary.json").read_text())
    outside = [
        "../wind_private.csv",
        "wind_/../../wind_private.csv",
        "..\\wind_private.csv",
        f"{tmp_path}/wind_private.csv",
    ]
    (out / "summary.json").write_text(json.dumps(summary | {"files": [*summary["files"], *outside]}))
    loaded = geoerosion.load_result(out)
    assert loaded._numbers.saved_tables().keys() == small_result._numbers.saved_tables().keys()
    assert np.array_equal(loaded.map("k_factor"), small_result.map("k_factor"), equal_nan=True)
    (out / "summary.json").write_text(json.dumps(summary | {"kept_reaches": ["/../../private"]}))
    with pytest.raises(geoerosion.InputError) as refusal:
        geoerosion.load_result(out)
    assert refusal.value.faults[0].file.parent == out


@links
def test_saving_replaces_nothing_through_a_link(out, tmp_path, quick_result):
    (out / "maps").symlink_to((out / "maps").rename(tmp_path / "private"))
    (tmp_path / "private/runoff.tif").write_text("mine")
    with pytest.raises(geoerosion.InputError, match="already holds maps/"):
        quick_result.save(out)
    assert (tmp_path / "private/runoff.tif").read_text() == "mine"
