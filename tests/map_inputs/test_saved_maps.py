import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from builders import CRS, NORTH, PIXEL_M, SHAPE, WEST, write_layer, write_raster

from gis_io.errors import InputError, Report
from gis_io.grid import Grid
from gis_io.rasters import read_map, read_onto, write_map
from gis_io.vectors import read_geopackage

GRID = Grid(pyproj.CRS(CRS), WEST, NORTH, PIXEL_M, SHAPE)


@pytest.mark.parametrize(("unit", "zoomed_out"), [("1", {1, 3}), ("h/yr", {2})])
def test_classes_are_not_averaged_when_zoomed_out_and_amounts_are(tmp_path, unit, zoomed_out):
    stripes = np.tile([1.0, 3.0], (600, 300))
    write_map(tmp_path / "map.tif", stripes, GRID._replace(shape=stripes.shape), unit, "")
    with rasterio.open(tmp_path / "map.tif", overview_level=0) as overview:
        assert overview.shape == (300, 300)
        assert set(np.unique(overview.read(1))) <= zoomed_out
    assert np.array_equal(read_map(tmp_path / "map.tif")[0], stripes)


def test_scale_and_offset_apply_to_any_raster(tmp_path):
    with rasterio.open(write_raster(tmp_path / "hills.tif", np.full(SHAPE, 70, np.int16)), "r+") as raster:
        raster.scales, raster.offsets = [0.01], [0.5]
    assert read_onto(tmp_path / "hills.tif", GRID, GRID.crs, Report(), smooth=True) == pytest.approx(1.2)


def test_a_saved_map_cannot_stand_for_another_file(tmp_path):
    other = write_raster(tmp_path / "other.tif", np.ones(SHAPE))
    (tmp_path / "map.tif").write_text(
        f'<VRTDataset rasterXSize="60" rasterYSize="41"><SRS>{CRS}</SRS><VRTRasterBand dataType="Float32" band="1">'
        f"<SimpleSource><SourceFilename>{other}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"
    )
    with pytest.raises(InputError, match="cannot be read as a raster"):
        read_map(tmp_path / "map.tif")


def test_a_side_file_does_not_change_a_saved_map(tmp_path):
    write_map(tmp_path / "map.tif", np.ones(SHAPE), GRID, "1", "")
    (tmp_path / "map.tif.aux.xml").write_text("<PAMDataset><GeoTransform>0,1,0,0,0,-1</GeoTransform></PAMDataset>")
    assert read_map(tmp_path / "map.tif")[1].west_m == WEST


def test_saved_layers_cannot_stand_for_another_file(tmp_path):
    other = write_layer(tmp_path / "other.gpkg", [shapely.Point(WEST, NORTH)], name=["gate"])
    assert read_geopackage(other)["other"]["name"].tolist() == ["gate"]
    (tmp_path / "layers.gpkg").write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>'
        "</OGRVRTDataSource>"
    )
    with pytest.raises(InputError, match="not a GeoPackage"):
        read_geopackage(tmp_path / "layers.gpkg")
