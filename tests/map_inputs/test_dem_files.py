"""DEMs as portals deliver them, in any unit, and too large to read whole."""

import gzip
import tarfile
import zipfile

import numpy as np
import pytest
import rasterio
from affine import Affine
from builders import CRS, NORTH, TRANSFORM, WEST, rough_terrain, valley, write_raster, xy

import geoerosion
from geoerosion.inputs.terrain import dem_window
from geoerosion.inputs.terrain.basin import load_dem
from geoerosion.project.schema.terrain import TerrainSection
from gis_io.dem import dem_outline, read_dem
from gis_io.errors import InputError, Report, alerts_among


def read(dem, **keys):
    report = Report()
    return load_dem(TerrainSection(dem=dem, **keys), report), report


def zipped(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for name, file in files.items():
            archive.writestr(name, file if isinstance(file, bytes) else file.read_bytes())
    return path


def halves(folder):
    west = write_raster(folder / "west.tif", valley()[:, :30])
    return west, write_raster(folder / "east.tif", valley()[:, 30:], TRANSFORM @ Affine.translation(30, 0))


def with_unit(path, values, unit):
    with rasterio.open(write_raster(path, values), "r+") as raster:
        raster.units = [unit]
    return path


@pytest.mark.parametrize(
    ("unit", "per_metre"),
    [("dm", 10), ("cm", 100), ("Centimetres", 100), ("mm", 1000), ("US survey foot", 1 / 0.3048), ("m a.s.l.", 1)],
)
def test_a_declared_unit_is_converted(tmp_path, unit, per_metre):
    dem, report = read(with_unit(tmp_path / "dem.tif", valley() * per_metre, unit))
    assert dem.elevation_m == pytest.approx(valley())
    assert not report.warnings


def test_an_unknown_unit_is_refused_unless_one_is_given(tmp_path):
    with pytest.raises(InputError, match="'degree', which is not a known unit of height"):
        read(with_unit(tmp_path / "dem.tif", valley(), "degree"))
    assert np.array_equal(read(tmp_path / "dem.tif", z_unit="m")[0].elevation_m, valley())


def test_hidden_files_among_tiles_are_passed_over(tmp_path):
    halves(tmp_path)
    (tmp_path / "._east.tif").write_bytes(b"\0\5\26\7")
    for dem in (tmp_path / "*.tif", tmp_path):
        assert np.array_equal(read(dem)[0].elevation_m, valley())


def test_tiles_are_found_in_archives(tmp_path):
    west, east = halves(tmp_path)
    flat = zipped(tmp_path / "a.zip", {"x/w.tif": west, "x/e.TIF": east, "__MACOSX/x/._w.tif": b"0", "read.txt": b"0"})
    inner = [zipped(tmp_path / f"{tile.stem}.zip", {tile.name: tile}) for tile in (west, east)]
    nested = zipped(tmp_path / "order.zip", {file.name: file for file in inner})
    with tarfile.open(tmp_path / "a.tar.gz", "w:gz") as archive:
        archive.add(west, "./w.tif"), archive.add(east, "./e.tif")
    (tmp_path / "west.tif.gz").write_bytes(gzip.compress(west.read_bytes()))
    for dem in (flat, inner, nested, tmp_path / "a.tar.gz", [tmp_path / "west.tif.gz", east]):
        found, report = read(dem)
        assert np.array_equal(found.elevation_m, valley())
        assert not report.warnings


@pytest.mark.parametrize(
    ("heights", "other", "doubtful"),
    [("N36_dem.tif", "A36_num.tif", False), ("z_DTM.tif", "a_DSM.tif", False), ("a.tif", "b.tif", True)],
)
def test_the_heights_are_picked_from_the_rasters_that_come_with_them(tmp_path, heights, other, doubtful):
    files = {heights: write_raster(tmp_path / "1.tif", valley()), other: write_raster(tmp_path / "2.tif", valley() + 9)}
    dem, report = read(zipped(tmp_path / "dem.zip", files))
    assert np.array_equal(dem.elevation_m, valley())
    assert f"{heights} is used, and not {other}" in report.warnings[0]
    assert bool(alerts_among(report.warnings)) == doubtful


@pytest.mark.parametrize(("content", "message"), [(b"PK\3\4 cut short", "or unpacked"), (None, "no raster")])
def test_an_archive_without_a_raster_is_refused(tmp_path, content, message):
    path = zipped(tmp_path / "dem.zip", {"read.txt": b"0"})
    path.write_bytes(content or path.read_bytes())
    with pytest.raises(InputError, match=message):
        read(path)


@pytest.mark.parametrize(
    ("name", "code", "found"),
    [("Unknown", ',AUTHORITY["EPSG","32614"]', True), ("WGS 84 / UTM zone 14N", "", True), ("Amersfoort", "", False)],
)
def test_a_local_crs_counts_if_it_names_a_true_one(tmp_path, name, code, found):
    path = write_raster(tmp_path / "dem.tif", valley(), crs=None)
    wkt = f'LOCAL_CS["{name}",UNIT["metre",1]{code}]'
    (tmp_path / "dem.tif.aux.xml").write_text(f"<PAMDataset><SRS>{wkt}</SRS></PAMDataset>")
    if found:
        assert read(path)[0].grid.crs == CRS
    else:
        with pytest.raises(InputError, match="it has no CRS"):
            read(path)


@pytest.mark.parametrize("form", ["plain", "south up", "tiles", "degrees", "degrees to 360"])
def test_a_part_has_the_pixels_of_the_whole(tmp_path, form):
    heights = rough_terrain(1, relief_m=1)
    transform, crs = {
        "south up": (TRANSFORM @ Affine(1, 0, 0, 0, -1, 41), CRS),
        "degrees": (Affine(2e-4, 0, -99, 0, -2e-4, 36), "EPSG:4326"),
        "degrees to 360": (Affine(2e-4, 0, 261, 0, -2e-4, 36), "EPSG:4326"),
    }.get(form, (TRANSFORM, CRS))
    tiles = halves(tmp_path) if form == "tiles" else [write_raster(tmp_path / "dem.tif", heights, transform, crs)]
    whole, asked = read_dem(tiles, None, None, print, Report()), []
    wanted = dem_outline(tiles, None).grid.window(7, 21, (12, 15))
    part = read_dem(tiles, None, None, asked.append, Report(), wanted.bounds)
    assert part.grid == wanted
    assert part.elevation_m == pytest.approx(whole.elevation_m[7:19, 21:36], abs=0.01)
    assert asked[0] < heights.size / 4
    with pytest.raises(InputError, match="covers none of the area"):
        read_dem(tiles, None, None, print, Report(), (0, 0, 10, 10))


def test_a_tile_too_large_for_any_memory_is_read_around_its_outlet(tmp_path, monkeypatch):
    monkeypatch.setattr(dem_window, "_MARGIN_PIXELS", 8)
    write_raster(tmp_path / "valley.tif", valley())
    (tmp_path / "huge.vrt").write_text(
        f'<VRTDataset rasterXSize="90000" rasterYSize="90000"><SRS>{CRS}</SRS>'
        f"<GeoTransform>{WEST - 9e5},20,0,{NORTH + 9e5},0,-20</GeoTransform>"
        '<VRTRasterBand dataType="Float64" band="1"><NoDataValue>-1</NoDataValue><SimpleSource>'
        '<SourceFilename relativeToVRT="1">valley.tif</SourceFilename>'
        '<SrcRect xOff="0" yOff="0" xSize="60" ySize="41"/>'
        '<DstRect xOff="45000" yOff="45000" xSize="60" ySize="41"/></SimpleSource></VRTRasterBand></VRTDataset>'
    )
    basin = geoerosion.delineate(tmp_path / "huge.vrt", outlet=xy(20, 59), progress=False)
    assert basin.summary["area_ha"] == pytest.approx(41 * 60 * 0.04)


def test_a_window_of_a_real_dem_gives_the_basin_of_the_whole(reference, monkeypatch):
    def delineated():
        dem = reference.DATA / "willow_river/dem.tif"
        return geoerosion.delineate(dem, outlet=(548352.4, 5000795.2), critical_source_area_ha=500, progress=False)

    whole = delineated()
    monkeypatch.setattr(dem_window, "_READ_WHOLE_PIXELS", 0)
    monkeypatch.setattr(dem_window, "_MARGIN_PIXELS", 20)
    assert delineated().cells["area_ha"].tolist() == whole.cells["area_ha"].tolist()


def test_a_window_stops_growing_though_the_dem_is_resampled(reference, monkeypatch):
    monkeypatch.setattr(dem_window, "_READ_WHOLE_PIXELS", 0)
    monkeypatch.setattr(dem_window, "_MARGIN_PIXELS", 30)
    path = reference.DATA / "awkward_dems/texas_geographic/dem.tif"
    assert (
        read(path, outlet=(-97.33, 32.67), snap_radius_m=500)[0].elevation_m.size < read(path)[0].elevation_m.size / 2
    )
