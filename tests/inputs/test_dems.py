import numpy as np
import pytest
import rasterio
from affine import Affine
from builders import TRANSFORM, edit, faults_of, run, valley, write_raster

import geoerosion
from geoerosion.inputs import limits
from geoerosion.inputs.terrain.basin import load_dem
from geoerosion.project.schema.terrain import TerrainSection
from geoerosion.terrain.flow import flow_of
from geoerosion.terrain.pysheds_adapter import condition
from gis_io.errors import Report

AWKWARD = {
    "texas_geographic/dem.tif": {},
    "delta_feet/meras_100m_dem.tif": {"z_unit": "ft"},
    "farm_field/dem.tif": {},
    "west_bijou/west_bijou_gully.asc": {"crs": "EPSG:32613"},
    "hugo/hugo_site.asc": {"crs": "EPSG:32612"},
}


def heights_m(dem, **keys):
    return load_dem(TerrainSection(dem=dem, **keys), Report()).elevation_m


@pytest.mark.parametrize(("name", "keys"), AWKWARD.items())
def test_every_pixel_of_an_awkward_dem_drains_to_its_edge(reference, name, keys):
    path = reference.DATA / "awkward_dems" / name
    elevation_m = heights_m(path, **keys)
    with rasterio.open(path) as source:
        raw_m = source.read(1, masked=True) * (0.3048 if "z_unit" in keys else 1)
    assert np.nanmean(elevation_m) == pytest.approx(raw_m.mean(), rel=0.002)
    filled_m, direction = condition(elevation_m)
    land = ~np.isnan(filled_m)
    flow, inner = flow_of(direction, land), np.pad(land, 1)
    inner = np.all([np.roll(inner, (down, right), (0, 1)) for down in (-1, 0, 1) for right in (-1, 0, 1)], axis=0)[
        1:-1, 1:-1
    ]
    ends = land.ravel() & ((flow.receiver < 0) | (flow.receiver == np.arange(land.size)))
    assert not (ends & inner.ravel()).any()
    assert flow.upslope_pixels[ends].sum() == land.sum()
    basin = geoerosion.delineate(path, progress=False, **keys)
    assert basin.cells["area_ha"].sum() == pytest.approx(basin.summary["area_ha"])
    assert 0 < basin.summary["mean_slope"] < 0.6


def test_tiles_of_any_type_and_nodata_join_into_the_whole(project_file, tmp_path):
    whole, clean = np.round(valley() * 10), run(project_file).summary
    east = whole[:, 25:].astype(np.int16)
    east[:, :5] = -32768  # where the tiles overlap
    write_raster(tmp_path / "part_1.tif", east, TRANSFORM @ Affine.translation(25, 0), nodata=-32768)
    write_raster(tmp_path / "part_2.tif", whole[::-1, :30], TRANSFORM @ Affine(1, 0, 0, 0, -1, 41))
    assert np.array_equal(heights_m([tmp_path / "part_1.tif", tmp_path / "part_2.tif"]), whole)
    edit(project_file, "dem.tif", "part_*.tif")
    summary = run(project_file).summary
    assert (summary["area_ha"], {"part_1.tif", "part_2.tif"} < set(summary["inputs"])) == (clean["area_ha"], True)


@pytest.mark.parametrize(("fill", "z_unit"), [(0, "m"), (-999, "ft"), (9999, "ft"), (-32768, "m")])
def test_an_undeclared_fill_value_is_no_data(tmp_path, fill, z_unit):
    heights = valley()
    heights[:, :3] = fill
    assert np.isnan(heights_m(write_raster(tmp_path / "dem.tif", heights), z_unit=z_unit)).sum() == 3 * 41


def test_heights_at_and_below_zero_are_land(tmp_path):
    heights = np.round(valley() - 100)
    assert heights.min() < 0
    assert np.array_equal(heights_m(write_raster(tmp_path / "dem.tif", heights)), heights)


def test_a_huge_dem_is_refused_before_it_is_read(tmp_path):
    header = '<VRTDataset rasterXSize="90000" rasterYSize="90000"><SRS>EPSG:32614</SRS>'
    header += "<GeoTransform>5e5,1,0,4e6,0,-1</GeoTransform>"
    (tmp_path / "huge.vrt").write_text(header + '<VRTRasterBand dataType="Float32" band="1"/></VRTDataset>')
    with pytest.raises(geoerosion.InputError, match=r"8,100,000,000 pixels, and the limit is 1,000,000,000\. Clip"):
        heights_m(tmp_path / "huge.vrt")


def test_what_cannot_fit_in_memory_is_refused_with_advice(project_file, monkeypatch):
    monkeypatch.setattr(limits, "usable_bytes", lambda: 0.2e9)
    edit(project_file, "node_spacing_m = 40", "node_spacing_m = 1")
    assert "wind nodes need about 0.4 GB of memory, and 0.2 GB are free. Use a wider" in faults_of(project_file)
