"""Heights: windows of tiles, their edges, and the margin."""

import numpy as np
import pyproj
import pytest
import rasterio
from fetching import world
from fetching.mirror import KANSAS, PAMPAS, box_around

from geoerosion.fetching.area import read_area
from geoerosion.fetching.mosaic import Mosaic
from geoerosion.fetching.services import copernicus, usgs_3dep, worldcover
from geoerosion.fetching.terrain import fetch_terrain
from gis_io.errors import InputError
from gis_io.rasters import read_map


def grid_at(place, pixel_m=30.0):
    area = read_area(box_around(place), None)
    return area.grid(area.bounds(300), pixel_m)


def degrees(grid):
    x, y = grid.centres(np.arange(np.prod(grid.shape)).reshape(grid.shape)).transpose(2, 0, 1)
    return pyproj.Transformer.from_crs(grid.crs, 4326, always_xy=True).transform(x, y)


def fetched(web, place, folder):
    terrain = fetch_terrain(web, read_area(box_around(place), None), folder)
    return terrain.part.credits[0], *read_map(folder / "dem.tif")


def test_tiles_have_the_names_that_the_services_document():
    assert copernicus.tile_url(-119, 34, 30).endswith("/Copernicus_DSM_COG_10_N34_00_W119_00_DEM.tif")
    assert usgs_3dep.tile_url(-102, 33, 10).endswith("/Elevation/13/TIFF/current/n34w102/USGS_13_n34w102.tif")
    assert worldcover.tile_url(6, 0).endswith("/v200/2021/map/ESA_WorldCover_10m_2021_v200_N00E006_Map.tif")


@pytest.mark.parametrize(
    ("place", "tiles"),
    [(PAMPAS, 1), ((-118, 34), 4), ((0, 0), 4), ((180, -16.8), 2), ((-180, 0), 4), ((10.5, 50), 2)],
    ids=["inside", "corner", "equator", "180", "both", "wider pixels"],
)
def test_heights_lie_in_their_place_without_seams(mirror, web, place, tiles):
    grid = grid_at(place)
    heights_m, _, notes = copernicus.heights(web, grid, 30)
    # Half a pixel out of place would be up to 0.5 m; interpolating these hills errs by under 0.07 m.
    np.testing.assert_allclose(heights_m, world.height_m(*degrees(grid)), atol=0.07)
    assert (len({request.url for request in mirror.requests}), notes) == (tiles, [])


def test_only_a_window_of_a_tile_is_read_and_only_once(mirror, web):
    grid = grid_at((-97, 39), 10.0)
    for _ in range(2):
        np.testing.assert_allclose(usgs_3dep.heights(web, grid)[0], world.height_m(*degrees(grid)), atol=0.15)
    assert len({(request.url, request.range) for request in mirror.requests}) == len(mirror.requests)
    assert sum(request.bytes for request in mirror.requests) < 0.01 * 4 * 10_812**2


@pytest.mark.parametrize("place", [(0, 0), (180, -18)])
def test_land_cover_lies_in_its_place_across_tiles(web, place):
    grid = grid_at(place, 10.0)
    assert (worldcover.classes(web, grid) == world.cover(*degrees(grid))).mean() > 0.9999


def test_the_recorded_tiles_of_los_angeles_join_as_gdal_joins_them(mirror, web, reference):
    from rasterio.merge import merge
    from rasterio.warp import Resampling, reproject

    files = sorted((reference.DATA / "service_replies/copernicus_dem").glob("los_angeles*.tif"))
    for file in files:
        with rasterio.open(file) as source:
            west, south = np.floor(source.lnglat()).astype(int)
        mirror.fail(f"N{south}_00_W{-west}_00", file.read_bytes())
    grid = grid_at((-118, 34))
    whole, transform = merge(files)
    expected = np.empty(grid.shape)
    places = {"src_transform": transform, "src_crs": 4326, "dst_transform": grid.transform, "dst_crs": grid.crs}
    reproject(whole[0], expected, resampling=Resampling.bilinear, XSCALE=1, YSCALE=1, **places)
    assert np.ptp(expected) > 100
    np.testing.assert_allclose(copernicus.heights(web, grid, 30)[0], expected, atol=0.1)


def test_a_window_of_the_recorded_worldcover_tile_is_what_gdal_reads(mirror, web, reference):
    file = next((reference.DATA / "service_replies/worldcover").glob("*.tif"))
    mirror.fail("N00E006", file.read_bytes())
    grid = grid_at((6.72, 0.33), 30.0)
    with rasterio.open(file) as source:
        expected = np.ravel(list(source.sample(zip(*Mosaic(grid).centres(4326), strict=True))))
    assert len(set(expected)) > 2
    np.testing.assert_array_equal(worldcover.classes(web, grid).ravel(), expected)
    assert sum(request.bytes for request in mirror.requests) < 0.15 * file.stat().st_size


@pytest.mark.parametrize(("shore_m", "filled", "words"), [(0, 0, "sea"), (300, np.nan, "without heights")])
def test_an_absent_tile_is_sea_only_beside_a_shore(mirror, web, tmp_path, shore_m, filled, words):
    mirror.services.height_m = lambda longitude, _: shore_m + 1 + 500 * (longitude - 10)
    mirror.fail("E009", 404)
    credit, heights_m, _ = fetched(web, (10.004, 20.5), tmp_path)
    np.testing.assert_array_equal(heights_m[:, 0], filled)
    assert words in credit.note


@pytest.mark.parametrize(
    ("faults", "source"),
    [
        ({"prd-tnm": "page"}, "GLO-30"),
        ({"prd-tnm": 404}, "GLO-30"),
        ({"prd-tnm": 503, "dem-30m": 403}, "GLO-90"),
        ({"prd-tnm": "cut", "dem-30m": 404}, "GLO-90"),
    ],
)
def test_the_next_dem_is_used_and_that_is_said(mirror, web, tmp_path, said, faults, source):
    for pattern, how in faults.items():
        mirror.fail(pattern, how)
    credit, heights_m, grid = fetched(web, KANSAS, tmp_path)
    assert source in credit.source
    assert "USGS 3DEP was not used" in credit.note
    assert any("USGS 3DEP was not used" in line for line in said)
    np.testing.assert_allclose(heights_m, world.height_m(*degrees(grid)), atol=0.6)


def test_fields_at_sea_are_refused(mirror, web, tmp_path):
    mirror.fail("copernicus", 404)
    with pytest.raises(InputError, match=r"no service has it.*404.*--skip terrain"):
        fetched(web, (-30.5, 10.5), tmp_path)
    mirror.mend()  # the service was only down, after all
    assert "GLO-30" in fetched(web, (-30.5, 10.5), tmp_path)[0].source


@pytest.mark.parametrize(("ridge_km", "margin_km"), [(0.3, 0.6), (1.8, 2.4), (50, 4.8)])
def test_the_margin_widens_up_the_slope_as_far_as_the_ridge(mirror, web, tmp_path, ridge_km, margin_km):
    ridge_deg = 10.503 + ridge_km / 110.6
    mirror.services.height_m = lambda _, latitude: 3000 - 3000 * np.abs(latitude - ridge_deg)
    area = read_area(box_around((9.0, 10.5)), None)
    terrain = fetch_terrain(web, area, tmp_path)
    margins_km = np.abs(terrain.bounds - area.fields.total_bounds) / 1000
    np.testing.assert_allclose(margins_km, [0.6, 0.6, 0.6, margin_km], atol=0.031)
    assert ("is left out" in terrain.part.credits[0].note) == (ridge_km == 50)
