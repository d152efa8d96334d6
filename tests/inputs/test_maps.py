import numpy as np
import pyproj
import pytest
import shapely
from affine import Affine
from builders import (
    CRS,
    NORTH,
    SHAPE,
    TRANSFORM,
    WEST,
    faults_of,
    run,
    valley,
    warnings_of,
    write_layer,
    write_raster,
    xy,
)

import geoerosion
from geoerosion.inputs.soils import soil_table
from gis_io.errors import InputError, Report
from gis_io.soils.own_csv import read_soil_table

WEST_THIRD = np.indices(SHAPE)[1] < 20


def areas_ha(project):
    return {name: pytest.approx(one["area_ha"]) for name, one in run(project).summary["managements"].items()}


def soils_from(tmp_path, text):
    (tmp_path / "soils.csv").write_text(text)
    report = Report()
    soils = soil_table(
        list(read_soil_table(tmp_path / "soils.csv", report).values()),
        "annagnps",
        report,
    )
    report.raise_faults()
    return soils, "\n".join(report.warnings)


def test_a_raster_on_another_grid_with_a_built_in_legend(project, tmp_path):
    codes = np.where(np.indices((120, 160))[1] < 50, 41, 82).astype(np.uint8)
    path = write_raster(tmp_path / "nlcd.tif", codes, Affine(10, 0, WEST - 100, 0, -10, NORTH + 100))
    project.land = {"map": path, "legend": "NLCD", "reclassify": {82: "cotton"}}
    assert areas_ha(project) == {"forest": 32.8, "cotton": 65.6}


def test_polygons_in_degrees_with_a_legend_file(project, tmp_path):
    fields = shapely.box([WEST, WEST + 400], NORTH - 900, [WEST + 400, WEST + 1300], NORTH)
    write_layer(tmp_path / "fields.shp", fields, "EPSG:4326", crop=["Trees", "W"], owner=["a", "b"])
    (tmp_path / "legend.csv").write_text("code,management\ntrees,Forest\nw,wheat fallow\n")
    project.land = {"map": tmp_path / "fields.shp", "legend": tmp_path / "legend.csv"}
    assert areas_ha(project) == {"forest": 32.8, "wheat-fallow": 65.6}


def test_a_small_field_is_not_lost_to_the_dominant_one(project, tmp_path):
    codes = np.ones(SHAPE, np.uint8)
    codes[5, 30] = 2
    project.land = {"map": write_raster(tmp_path / "use.tif", codes), "legend": {1: "water", 2: "fallow"}}
    result = run(project)
    assert set(result.cells["management"]) == {"water"}
    assert np.argwhere(result.map("water_erosion") > 0).tolist() == [[5, 30]]
    assert result.cells["sediment_yield_t_ha_yr"].max() > 0


def test_unknown_codes_are_listed_with_their_areas_unless_there_is_a_fallback(project, tmp_path):
    path = write_raster(tmp_path / "use.tif", np.where(WEST_THIRD, 7, 1).astype(np.int16))
    project.land = {"map": path, "legend": {1: "forest"}}
    assert "use.tif: these codes have no management: 7 (32.8 ha)" in faults_of(project)
    project.land.management = "pasture"
    assert "taken as pasture: 7 (32.8 ha)" in warnings_of(run(project))


def test_a_map_smaller_than_the_basin_needs_a_fallback(project, tmp_path):
    project.soil = {"map": write_raster(tmp_path / "soil.tif", np.ones((41, 30), np.uint8)), "legend": {1: "loam"}}
    assert "covers 50.0% of the basin" in faults_of(project)
    project.soil.texture = "clay"
    assert set(run(project).cells["soil"]) <= {"loam", "clay"}
    assert "Soil map: soil.tif covers 50.0% of the basin" in geoerosion.check(project, progress=False)


def test_a_sliver_without_data_takes_the_nearest_class(project, tmp_path):
    codes = np.ones(SHAPE, np.uint8)
    codes[0, :10] = 255
    project.land = {"map": write_raster(tmp_path / "use.tif", codes, nodata=255), "legend": {1: "forest"}}
    result = run(project)
    assert result.summary["managements"]["forest"]["area_ha"] == pytest.approx(98.4)
    assert "0.4 ha take the nearest management" in warnings_of(result)


def test_layers_are_composited_and_percent_equals_fractions(tmp_path):
    header = "id,depth_mm,sand,clay,organic_matter,field_capacity,conductivity_mm_h\n"
    percent, warnings = soils_from(tmp_path, header + "7,1000,20,40,1,0.4,2\n7,101.6,60,10,2,0.2,20\n")
    fractions, _ = soils_from(tmp_path, header + "7,101.6,0.6,0.1,0.02,0.2,20\n7,1000,0.2,0.4,0.01,0.4,2\n")
    assert percent.tobytes() == fractions.tobytes()
    soil = percent[0]
    assert (soil.sand, soil.silt, soil.clay, soil.organic_matter) == pytest.approx((0.4, 0.35, 0.25, 0.015))
    assert [*soil.thickness_mm[:2], *soil.field_capacity[:2]] == pytest.approx([203.2, 796.8, 0.3, 0.4])
    assert soil.conductivity_mm_h[:2] == pytest.approx([2 / (1 / 20 + 1 / 2), 2])
    assert (
        "soil 7: very_fine_sand, wilting_point, porosity, bulk_density_t_m3, cec_cmol_kg, hydrologic_group," in warnings
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,sand,silt,clay\n1,50,50,50\n", "line 2, column sand: .* do not add up"),
        ("id,texture,k_factor\n1,loam,0.32\n", "Multiply a K in US units"),
        ("id,texture\n1,lome\n", "line 2, soil 1: .*Did you mean 'loam'"),
        ("id,texture,wilting_point,field_capacity\n1,loam,0.3,0.2\n", "rise in that order"),
        ("id,texture\n1,loam\n1,clay\n", "its own depth_mm"),
    ],
)
def test_an_impossible_soil_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        soils_from(tmp_path, text)


def delineated(path, **keys):
    return geoerosion.delineate(path, critical_source_area_ha=5, progress=False, **keys)


def test_south_up_feet_and_undeclared_nodata_give_the_same_basin(tmp_path):
    heights_m = valley()
    heights_m[:3, :3] = np.nan
    plain = delineated(write_raster(tmp_path / "plain.tif", heights_m))
    flipped = TRANSFORM @ Affine(1, 0, 0, 0, -1, SHAPE[0])
    odd = delineated(
        write_raster(tmp_path / "odd.tif", np.nan_to_num(heights_m / 0.3048, nan=-32768)[::-1], flipped), z_unit="ft"
    )
    assert odd.cells.geometry.equals(plain.cells.geometry)
    assert odd.summary["mean_slope"] == pytest.approx(plain.summary["mean_slope"])


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_degrees_and_false_metres_are_reprojected(tmp_path, crs):
    west, south, east, north = pyproj.Transformer.from_crs(CRS, crs, always_xy=True).transform_bounds(
        WEST, NORTH - 820, WEST + 1200, NORTH
    )
    transform = Affine((east - west) / 60, 0, west, 0, (south - north) / 41, north)
    basin = delineated(write_raster(tmp_path / "dem.tif", valley(), transform, crs))
    assert (basin.summary["area_ha"], basin.summary["mean_slope"]) == pytest.approx((98.4, 0.05), rel=0.04)


def test_a_dem_without_a_crs_needs_one(tmp_path):
    path = write_raster(tmp_path / "dem.tif", valley(), crs=None)
    with pytest.raises(InputError, match="--crs"):
        delineated(path)
    assert delineated(path, crs=CRS).summary["crs"] == CRS


def test_an_outlet_in_degrees_or_in_a_file_is_snapped_and_the_move_reported(tmp_path):
    dem, point = write_raster(tmp_path / "dem.tif", valley()), xy(17, 29)
    degrees = pyproj.Transformer.from_crs(CRS, "EPSG:4326", always_xy=True).transform(*point)
    for outlet in (point, degrees, write_layer(tmp_path / "outlet.gpkg", [shapely.Point(point)], "EPSG:3857")):
        basin = delineated(dem, outlet=outlet)
        assert basin.summary["outlet_xy"] == pytest.approx(xy(20, 29))
        assert "moved 60 m onto a stream that drains 49.2 ha" in warnings_of(basin)
    assert "touches the edge" in warnings_of(basin)


def test_a_second_delineation_is_reused_and_a_changed_one_is_not(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("GEOEROSION_CACHE_DIR", str(tmp_path / "cache"))
    dem = write_raster(tmp_path / "dem.tif", valley())

    def reused(**keys):
        assert geoerosion.delineate(dem, **keys).summary["area_ha"] == pytest.approx(98.4)
        return "Reusing" in capsys.readouterr().err

    assert [reused(), reused(), reused(critical_source_area_ha=3)] == [False, True, False]
    for stored in (tmp_path / "cache/delineations").iterdir():
        stored.write_bytes(b"damaged")
    assert [reused(), reused()] == [False, True]
    write_raster(dem, valley() * 2)
    assert not reused()
