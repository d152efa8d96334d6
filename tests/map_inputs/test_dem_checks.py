"""What a person would notice in a DEM is noticed, on made and on real land; and real land raises no alarm."""

import numpy as np
import pytest
import rasterio
from builders import TRANSFORM, rough_terrain, valley, write_raster, xy
from matplotlib.colors import LightSource
from scipy import ndimage

import geoerosion
from geoerosion.inputs.terrain.basin import load_dem
from geoerosion.project.schema.terrain import TerrainSection
from geoerosion.terrain.flow import flow_of
from geoerosion.terrain.pysheds_adapter import condition
from gis_io.errors import InputError, Report, alerts_among

REAL = {
    "awkward_dems/texas_geographic/dem.tif": {},
    "awkward_dems/delta_feet/meras_100m_dem.tif": {"z_unit": "ft"},
    "awkward_dems/farm_field/dem.tif": {},
    "awkward_dems/west_bijou/west_bijou_gully.asc": {"crs": "EPSG:32613"},
    "awkward_dems/hugo/hugo_site.asc": {"crs": "EPSG:32612"},
    "hoal_farm/dem.tif": {"outlet": (4704255, 2795195)},
    "annagnps_goodwin_run/topagnps/input/dem_utm.tif": {"outlet": (242895, 3792085)},
    "willow_river/dem.tif": {"outlet": (548352.4, 5000795.2), "critical_source_area_ha": 500},
    "youwuzhen/spatial/ywzdem30m.tif": {"outlet": (39444813.9, 2840490.8)},
}


@pytest.fixture(params=["made", "annagnps_goodwin_run/topagnps/input/dem_utm.tif", "youwuzhen/spatial/ywzdem30m.tif"])
def land(request):
    """Heights from 15 m up, and their pixel size."""
    if request.param == "made":
        heights, pixel_m = valley() + rough_terrain(3, relief_m=0.5), 20
    else:
        with rasterio.open(request.getfixturevalue("reference").DATA / request.param) as source:
            heights, pixel_m = source.read(1, out_dtype="float64")[5:95, 5:125], source.res[0]
    return heights - heights.min() + 15, pixel_m


def read(folder, heights, pixel_m=20, nodata=None):
    report, transform = Report(), TRANSFORM @ TRANSFORM.scale(pixel_m / 20)
    path = write_raster(folder / "d.tif", heights, transform, nodata=nodata)
    return load_dem(TerrainSection(dem=path), report).elevation_m, report.warnings


def alerts(folder, heights, pixel_m=20):
    return "\n".join(alerts_among(read(folder, heights, pixel_m)[1]))


def outside_an_oval(shape):
    rows, columns = np.indices(shape)
    return np.hypot(rows / shape[0] - 0.5, columns / shape[1] - 0.5) > 0.42


@pytest.mark.parametrize(("name", "keys"), REAL.items())
def test_a_real_dem_raises_no_alert_and_loses_no_land(reference, name, keys):
    warnings = geoerosion.delineate(reference.DATA / name, progress=False, **keys).summary["warnings"]
    assert not [
        text for text in warnings if "no data" in text or ("touches" not in text and text in alerts_among(warnings))
    ]


@pytest.mark.parametrize("fill", [0, -1, 1, 500])
def test_a_rim_of_one_value_is_no_data_even_near_the_true_heights(tmp_path, land, fill):
    rim = outside_an_oval(land[0].shape)
    heights, warnings = read(tmp_path, np.where(rim, fill, land[0]), land[1])
    assert np.array_equal(np.isnan(heights), rim) or (fill == 1 and land[1] == 30)  # no cliff among such hills
    assert not warnings or "taken as no data" in warnings[0]


@pytest.mark.parametrize(("fill", "declared"), [(-9999, False), (-32768, False), (-9999, True), (32767, False)])
def test_a_fill_value_that_was_smeared_into_the_edge_is_removed(tmp_path, land, fill, declared):
    true, pixel_m = land
    share = ndimage.shift(outside_an_oval(true.shape) * 1.0, (0.13, 0.02), order=1, mode="nearest").round(9)
    heights, warnings = read(tmp_path, true * (1 - share) + fill * share, pixel_m, fill if declared else None)
    assert np.nanmax(np.abs(heights - true)) < 0.01
    assert np.isfinite(heights).sum() > 0.85 * (share == 0).sum()
    assert "no data" in warnings[0]


def test_heights_that_pass_any_mountain_smoothly_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"heights that no land has.*centimetres"):
        read(tmp_path, (valley() + rough_terrain(1) / 10) * 90)


def test_the_sea_is_no_data_and_a_plain_in_whole_metres_is_land(tmp_path):
    coast = np.maximum(valley((41, 120)) - 101, 0)
    heights, warnings = read(tmp_path, coast)
    assert np.array_equal(np.isnan(heights), coast == 0)
    assert "flat at 0 out to its edge" in warnings[0]
    plain = np.floor(np.indices((41, 60))[1] / 10)
    assert np.array_equal(read(tmp_path, plain)[0], plain)


def test_a_lake_that_would_be_farmed_is_named(tmp_path):
    dem = write_raster(tmp_path / "dem.tif", np.maximum(valley(), 98.5))
    found = "\n".join(geoerosion.delineate(dem, progress=False).summary["warnings"])
    assert "% of the basin is flat at 98.5 m, like the sea or a lake" in found


@pytest.mark.parametrize("dtype", [np.uint8, np.float32])
def test_a_hillshade_is_named(tmp_path, dtype):
    shade = LightSource(315, 45).hillshade(rough_terrain(2, (80, 90)), dx=20, dy=20, fraction=1)
    greys = np.round(180 + 80 * (shade - shade.mean()))
    assert "hillshade" in alerts(tmp_path, greys.astype(dtype))


@pytest.mark.parametrize("factor", [1.5, 2, 3, 6])
@pytest.mark.parametrize("decimals", [0, 3])
def test_enlarging_by_nearest_neighbour_is_named_and_bilinear_is_not(tmp_path, land, factor, decimals):
    heights, pixel_m = land[0][:40, :50].round(decimals), land[1] / factor
    assert "nearest neighbour" in alerts(tmp_path, ndimage.zoom(heights, factor, order=0), pixel_m)
    assert "nearest neighbour" not in alerts(tmp_path, ndimage.zoom(land[0][:40, :50], factor, order=1), pixel_m)


def test_whole_metres_on_fine_pixels_are_named(tmp_path):
    assert "steps of 1 m" in alerts(tmp_path, ndimage.zoom(rough_terrain(1, relief_m=1), 5).round(), 4)


@pytest.mark.parametrize(("depth_m", "width"), [(10, 1), (20, 2), (100, 1)])
def test_a_burned_stream_is_named(tmp_path, land, depth_m, width):
    heights, pixel_m = land
    drained = flow_of(condition(heights)[1], np.isfinite(heights)).upslope_pixels.reshape(heights.shape)
    stream = ndimage.binary_dilation(drained > 150, np.ones((width, width)))
    assert not alerts(tmp_path, heights, pixel_m)
    assert "burned in" in alerts(tmp_path, heights + 200 - depth_m * stream, pixel_m)


def test_decimetres_without_a_unit_are_doubted(tmp_path, land):
    assert "very steep" in alerts(tmp_path, np.round(land[0] * 10).astype(np.int16), land[1])


@pytest.mark.parametrize(("height_m", "width"), [(4, 1), (9, 3)])
def test_a_road_that_turns_the_stream_out_of_the_basin_is_named(tmp_path, height_m, width):
    heights = valley()
    heights[:, 10 : 10 + width] += height_m  # the water behind it spills over the western edge
    dem = write_raster(tmp_path / "dem.tif", heights)
    summary = geoerosion.delineate(dem, outlet=xy(20, 59), progress=False).summary
    assert summary["area_ha"] < 0.85 * 98.4
    assert "depression at x {:.0f}, y {:.0f}".format(*xy(20, 9)) in "\n".join(summary["warnings"])
