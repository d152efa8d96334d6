import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
from fetching import world
from fetching.mirror import KANSAS, PAMPAS, box_around

from geoerosion.fetching.area import read_area
from geoerosion.fetching.mosaic import Mosaic
from geoerosion.fetching.services import soil_data_access, soilgrids
from geoerosion.fetching.soils import fetch_soils
from geoerosion.progress import Progress
from gis_io.errors import InputError, Report
from gis_io.soils import ssurgo
from gis_io.soils.formats import read_soils


def fetched(web, place, folder):
    area = read_area(box_around(place), None)
    return fetch_soils(web, area, area.bounds(1500), folder, Progress(False))


def mosaic_at(place):
    area = read_area(box_around(place), None)
    return Mosaic(area.grid(area.bounds(1500), 100.0))


def assert_bands_lie_right(mosaic, sand):
    latitude = mosaic.centres(4326)[1].reshape(mosaic.grid.shape)
    clear = world.is_sandy(latitude - 0.0015) == world.is_sandy(latitude + 0.0015)  # of the edge, by half a pixel
    expected = np.array([world.soil("sand", layer, 0, latitude) for layer in range(6)])
    assert len(np.unique(expected[0])) == 2
    assert np.isfinite(sand).mean() > 0.9
    np.testing.assert_array_equal(np.where(np.isnan(sand), expected, sand)[:, clear], expected[:, clear])


@pytest.mark.parametrize("read", [soilgrids.from_files, soilgrids.from_coverages])
@pytest.mark.parametrize(
    "place", [PAMPAS, (180, -16.8), (-40, 70), (20, 0)], ids=["plain", "180", "interrupted", "equator"]
)
def test_soilgrids_lies_in_its_place(mirror, web, read, place):
    mirror.services.places = [place]
    assert_bands_lie_right(mosaic := mosaic_at(place), read(web, mosaic, "sand"))


def test_one_index_serves_a_propertys_six_layers_unless_they_differ(mirror, web):
    mirror.fail("sand_5-15cm_mean/", 404, times=1)
    index = mirror.services.soil_index({}, "sand", "5-15cm")
    mirror.fail(
        r"sand_5-15cm_mean\.vrt", index.replace("./sand_5-15cm_mean", "/vsicurl/https://other.invalid").encode()
    )
    for column, row in re.findall(r"tileSG-(\d+)-(\d+)", index):
        mirror.fail(
            f"other.invalid/tileSG-{column}-{row}", mirror.services.soil_tile({}, "sand", "5-15cm", column, row)
        )
    assert_bands_lie_right(mosaic := mosaic_at(PAMPAS), soilgrids.from_files(web, mosaic, "sand"))
    assert len(mirror.asked(r"\.vrt")) == 2
    assert mirror.asked("^other.invalid")


def test_soilgrids_becomes_a_few_soils_in_our_units(web, tmp_path):
    fetched(web, PAMPAS, tmp_path)
    profiles = sorted(
        read_soils([tmp_path / "soils.csv"], report := Report()).items(), key=lambda one: one[1].layers[0].sand
    )
    assert (len(profiles), report.warnings) == (2, [])
    top, bottom = profiles[0][1].layers[0], profiles[0][1].layers[-1]
    found = (top.depth_mm, top.clay, top.organic_matter, top.bulk_density_t_m3, top.rock, top.cec_cmol_kg, bottom.clay)
    assert found == pytest.approx((50, 0.30, 0.02 * 1.724, 1.3, 0.02, 24, 0.35), rel=0.01)
    with rasterio.open(tmp_path / "soils.tif") as source:
        middle = next(source.sample([read_area(box_around(PAMPAS), None).fields.centroid[0].coords[0]]))[0]
    assert str(middle) == profiles[int(world.is_sandy(PAMPAS[1]))][0]


@pytest.mark.slow
def test_a_town_takes_the_nearest_soil_and_is_noted(mirror, web, tmp_path):
    mirror.services.soil = lambda *where: np.where(where[2] > PAMPAS[0], -32768, world.soil(*where)).astype(np.int16)
    assert "takes the nearest soil" in fetched(web, PAMPAS, tmp_path).credits[0].note
    assert pd.read_csv(tmp_path / "soils.csv")["clay_pct"].between(12, 35).all()


def test_the_coverage_service_goes_on_where_the_files_stopped(mirror, web, tmp_path):
    mirror.fail("files.isric.org.*soc", "page")
    mirror.fail("cec.map", 400)
    credit = fetched(web, PAMPAS, tmp_path).credits[0]
    assert "coverage service" in credit.source
    assert "(files) was not used" in credit.note
    assert "no cec_cmol_kg" in credit.note
    assert not mirror.asked("map/sand")
    assert pd.read_csv(tmp_path / "soils.csv")["rock_pct"].min() == 0


def test_the_survey_is_saved_as_our_reader_takes_it(mirror, web, tmp_path):
    fetched(web, KANSAS, tmp_path)
    profiles = read_soils([tmp_path / "ssurgo"], Report())
    assert {key: one.name for key, one in profiles.items()} == {
        "101": "Upland sandy loam",
        "102": "Bottom silty clay loam",
    }
    assert profiles["101"].layers[0].rock == pytest.approx(0.02)
    assert "Other" not in (tmp_path / "ssurgo/mapunit.csv").read_text()
    units = gpd.read_file(tmp_path / "soils.gpkg").to_crs(4326).query("mukey != '103'")
    assert ((units["mukey"] == "101") == world.is_sandy(units.representative_point().y)).all()


def test_the_survey_is_asked_for_every_column_that_our_reader_uses():
    assert {name: set(columns.split()) for name, columns in soil_data_access.TABLES.items()} == {
        name: set(columns) for name, columns in ssurgo._COLUMNS.items()
    }


def test_an_area_that_is_too_much_for_one_reply_is_split(mirror, web):
    mirror.fail("mupolygon", 400, times=1)
    grid = mosaic_at(KANSAS).grid
    assert soil_data_access.map_units(web, grid).area.sum() >= np.prod(grid.shape) * grid.pixel_m**2
    assert len(mirror.asked("mupolygon")) == 5


@pytest.mark.parametrize(
    ("pattern", "fault"), [("sdm", "page"), ("mupolygon", b"{}"), ("chorizon", b"{}"), ("chorizon", "cut unseen")]
)
def test_soilgrids_stands_in_for_the_survey(mirror, web, tmp_path, pattern, fault):
    mirror.fail(pattern, fault)
    mirror.fail("files.isric", 404)
    credit = fetched(web, KANSAS, tmp_path).credits[0]
    assert "SoilGrids" in credit.source
    assert "(SSURGO) was not used" in credit.note
    assert sorted(path.name for path in tmp_path.iterdir()) == ["soils.csv", "soils.tif"]


def test_without_any_soil_the_fetch_stops(mirror, web, tmp_path):
    mirror.fail("isric", 504)
    with pytest.raises(InputError, match=r"files.isric.org answered with status 504.*maps.isric.org.*--skip soil"):
        fetched(web, PAMPAS, tmp_path)
