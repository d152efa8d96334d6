"""Soil and land-use maps: which band, field and legend are taken, and what is said of it."""

import json
import shutil
import zipfile

import geopandas as gpd
import numpy as np
import pytest
import rasterio.shutil
import shapely
from affine import Affine
from builders import CRS, NORTH, SHAPE, TRANSFORM, WEST, valley, write_layer, write_raster
from scipy import ndimage

import geoerosion
from geoerosion.inputs.landscape.class_layers import management_layer, soil_layer
from geoerosion.inputs.soils import texture_profiles
from geoerosion.inputs.terrain.basin import load_basin, load_dem
from geoerosion.project.schema.project import LandSection, SoilSection
from geoerosion.project.schema.terrain import TerrainSection
from gis_io.errors import InputError, Report, alerts_among, input_error
from gis_io.soils.formats import read_soils
from gis_io.text import key_of

COLUMN = np.indices(SHAPE)[1]
THIRDS = shapely.box(WEST + np.arange(3) * 400, NORTH - 820, WEST + np.arange(1, 4) * 400, NORTH)
THIRD_HA = 32.8
USES = ["forest", "pasture", "cotton"]
EVEN = dict.fromkeys(USES, THIRD_HA)


def blame(keys, problem, remedy):
    return input_error("project", ".".join(keys), problem, remedy)


@pytest.fixture(scope="module")
def basin(tmp_path_factory):
    terrain = TerrainSection(dem=write_raster(tmp_path_factory.mktemp("dem") / "dem.tif", valley()))
    return load_basin(terrain, load_dem(terrain, Report()), [], blame, Report(), print)


def read(layer, basin):
    """The area of each class, the notes, and the alerts."""
    report = Report()
    counts = np.bincount(layer.over_basin(basin, report)[basin.inside])
    areas_ha = {layer.names[index]: round(counts[index] * 0.04, 2) for index in np.flatnonzero(counts)}
    alerts = alerts_among(report.warnings)
    return areas_ha, "\n".join(text for text in report.warnings if text not in alerts), "\n".join(alerts)


@pytest.fixture
def land(basin):
    names = {key_of(name): name for legend in geoerosion.data.legends().values() for name in legend.values()}
    names |= {name: name for name in [*USES, "fallow", "water"]}
    return lambda **keys: read(management_layer(LandSection(**keys), names, False, blame), basin)


@pytest.fixture
def soil(basin):
    def soil(**keys):
        own = read_soils([keys["table"]] if "table" in keys else [], Report())
        names = {key: profile.name for key, profile in (texture_profiles() | own).items()}
        return read(soil_layer(SoilSection(**keys), names, own, False, blame), basin)

    return soil


def codes(*thirds, dtype=np.uint8):
    return np.array(thirds, dtype)[COLUMN // 20]


@pytest.mark.parametrize("colours", [[112, 168, 0], [255, 0, 0], [171, 108, 40, 255]])
def test_a_colour_picture_is_refused(tmp_path, land, colours):
    path = write_raster(tmp_path / "use.tif", np.array([np.full(SHAPE, part, np.uint8) for part in colours]))
    with pytest.raises(InputError, match="it is a colour picture"):
        land(map=path, legend="cdl", management="fallow")


def test_of_several_bands_the_first_is_used_with_an_alert_or_the_one_asked_for(tmp_path, land):
    path = write_raster(tmp_path / "use.tif", [codes(41, 41, 41), codes(81, 81, 81), codes(82, 41, 41)])
    areas_ha, _, alerts = land(map=path, legend="nlcd")
    assert (areas_ha, "has 3 bands, and only the first is used" in alerts) == ({"forest": 98.4}, True)
    assert land(map=path, legend="nlcd", band=2) == ({"pasture": 98.4}, "", "")
    with pytest.raises(InputError, match="no band 4"):
        land(map=path, legend="nlcd", band=4)


def test_tiles_are_joined_from_a_list_a_pattern_or_a_zip(tmp_path, land):
    tiles = [
        write_raster(tmp_path / "t1.tif", codes(1, 2, 0)),
        write_raster(tmp_path / "t2.tif", np.full((41, 20), 3, np.int16), TRANSFORM @ Affine.translation(40, 0)),
    ]
    (tmp_path / "._t1.tif").write_bytes(b"0")
    with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
        archive.write(tiles[0], "a.tif"), archive.write(tiles[1], "b.tif")
    for given in (tiles, tmp_path / "*.tif", tmp_path / "t.zip"):
        assert land(map=given, legend=dict(enumerate(USES, 1))) == (EVEN, "", "")


def test_a_field_of_a_raster_is_looked_up_in_its_table(tmp_path, land):
    path = write_raster(tmp_path / "use.tif", codes(1, 2, 3))
    write_layer(tmp_path / "use.tif.vat.shp", THIRDS, VALUE=[1, 2, 3], USE=USES)
    assert land(map=path, field="use") == (EVEN, "", "")


@pytest.mark.parametrize(
    ("legend", "forest", "mark", "dtype"),
    [
        ("cdl", 141, 81, np.uint8),
        ("cdl", 141, 88, np.uint8),
        ("nlcd", 41, 250, np.uint8),
        ("worldcover", 10, 255, np.uint8),
        ({7: "forest"}, 7, -9999, np.int16),
        ({7: "forest"}, 7, -3.4e38, np.float32),
    ],
)
def test_codes_for_no_data_fall_under_the_rule_for_slivers(tmp_path, land, legend, forest, mark, dtype):
    values = np.full(SHAPE, forest, dtype)
    values[3, :5] = mark
    areas_ha, notes, alerts = land(map=write_raster(tmp_path / "use.tif", values), legend=legend)
    assert (areas_ha, alerts) == ({"forest": 98.4}, "")
    assert "(0.2 ha) is taken as no data; the other 0.2 ha take the nearest management" in notes
    values[:5] = mark
    with pytest.raises(InputError, match=r"taken as no data, leaving 12\.0 ha"):
        land(map=write_raster(tmp_path / "use.tif", values), legend=legend)


@pytest.mark.parametrize(("dtype", "message"), [(np.float32, "not whole numbers"), (np.uint8, "by interpolation")])
def test_a_map_that_was_interpolated_is_refused_for_that(tmp_path, land, dtype, message):
    rows = np.indices(SHAPE)[0]
    blurred = ndimage.gaussian_filter(np.where(np.hypot(rows - 20, COLUMN - 30) < 15, 41.0, 82.0), 0.6)
    with pytest.raises(InputError, match=message) as refusal:
        land(map=write_raster(tmp_path / "use.tif", (blurred + 1e-9).astype(dtype)), legend="nlcd")
    assert len(str(refusal.value)) < 500


@pytest.mark.parametrize(
    ("found", "named", "meant"),
    [
        ((82, 82, 82), "cdl", "nlcd"),
        ((41, 42, 71), "cdl", "nlcd"),
        ((41, 81, 82), "cdl", "nlcd"),
        ((10, 30, 40), "cdl", "worldcover"),
        ((10, 30, 40), "nlcd", "worldcover"),
        ((1, 5, 176), "nlcd", "cdl"),
        ((41, 81, 82), None, "nlcd"),
        ((211, 231, 311), "nlcd", "corine"),
        ((211, 231, 311), "cdl", "corine"),
        ((1, 5, 5), None, "cdl"),
        ((12, 12, 23), "corine", None),
        ((21, 23, 24), "cdl", None),
        ((1, 5, 41), "cdl", None),
        ((41, 71, 82), "nlcd", None),
    ],
)
def test_a_legend_that_fits_better_is_named(tmp_path, land, found, named, meant):
    alerts = land(
        map=write_raster(tmp_path / "use.tif", codes(*found, dtype=np.int16)), legend=named, management="fallow"
    )[2]
    assert f'give legend = "{meant}"' in alerts if meant else "give legend" not in alerts


def test_a_map_that_misses_the_dem_is_refused_despite_a_fallback(tmp_path, land):
    raster = write_raster(tmp_path / "use.tif", codes(41, 41, 41), crs="EPSG:32615")
    for path in (raster, write_layer(tmp_path / "use.gpkg", [shapely.box(0, 0, 9, 9)], use=["forest"])):
        with pytest.raises(InputError, match="covers none of the basin"):
            land(map=path, legend="nlcd", management="fallow")


@pytest.mark.parametrize(
    ("entries", "expected"),
    [
        ({"Forest": "cotton"}, {"cotton": 65.6, "pasture": 32.8}),
        ({"42": "fallow", "forest": "cotton"}, {"cotton": 32.8, "fallow": 32.8, "pasture": 32.8}),
        ({"forest": "pasture", "pasture": "forest"}, {"pasture": 65.6, "forest": 32.8}),
    ],
)
def test_reclassify_takes_codes_and_managements(tmp_path, land, entries, expected):
    path = write_raster(tmp_path / "use.tif", codes(41, 42, 81))
    assert land(map=path, legend="nlcd", reclassify=entries) == (expected, "", "")


def test_keys_without_effect_are_named(tmp_path, land, soil):
    path = write_raster(tmp_path / "use.tif", codes(41, 42, 81))
    assert "no effect for 28, cotton" in land(map=path, legend="nlcd", reclassify={28: "water", "cotton": "water"})[2]
    assert land(management="cotton", reclassify={"cotton": "forest"}) == ({"forest": 98.4}, "", "")
    assert "no effect for 82" in land(management="cotton", reclassify={82: "forest"})[2]
    assert "no map, so its legend cannot be used" in land(management="cotton", legend="nlcd")[2]
    assert "no map, so its band cannot be used" in soil(texture="loam", band=2)[2]
    assert "'field' has no effect" in land(map=path, legend="nlcd", field="crop")[1]


def test_check_gives_the_area_of_each_management_and_names_one_without_land(project, tmp_path):
    project.land = {"map": write_raster(tmp_path / "use.tif", codes(41, 82, 82)), "legend": "nlcd"}
    project.managements = {"maize": {"based_on": "corn-soybean", "contoured": True}, "forest": {"curve_number": 60}}
    findings = geoerosion.check(project, progress=False)
    assert "Managements: corn-soybean 65.6 ha (67%), forest 32.8 ha (33%)" in findings
    assert "Management maize is not used on any land" in findings.partition("ATTENTION")[2]
    assert "Management forest" not in findings


@pytest.mark.parametrize("counter", ["OBJECTID", "Schlag", "field_no"])
def test_a_row_number_is_the_last_choice_and_is_named(tmp_path, land, counter):
    legend = {1: "water", 2: "water", 3: "water"}
    path = write_layer(tmp_path / "a.gpkg", THIRDS, **{counter: [1, 2, 3]}, kind=["forest", "forest", "Weide"])
    assert land(map=path, legend=legend, management="pasture")[0] == {"forest": 65.6, "pasture": 32.8}
    path = write_layer(tmp_path / "b.gpkg", THIRDS, **{counter: [1, 2, 3]}, kind=["Wald", "Wald", "Weide"])
    assert f"field {counter}, which looks like a row number, and not from kind" in land(map=path, legend=legend)[2]
    assert land(map=path, legend=legend, field=counter) == ({"water": 98.4}, "", "")


def test_fields_that_tie_are_refused_only_if_they_disagree(tmp_path, land):
    path = write_layer(tmp_path / "a.gpkg", THIRDS, code=[7, 8, 9], use=USES)
    assert land(map=path, legend=dict(enumerate(USES, 7))) == (EVEN, "", "")
    with pytest.raises(InputError, match=r"not clear which field holds the classes \(crop_2020, crop_2021\)"):
        land(map=write_layer(tmp_path / "b.gpkg", THIRDS, crop_2020=USES, crop_2021=USES[::-1]))


def test_soil_polygons_may_name_their_soils(tmp_path, soil):
    (tmp_path / "soils.csv").write_text("id,name,texture\n1,Dune,sand\n2,Loess,silt loam\n3,Marsh,clay\n")
    path = write_layer(tmp_path / "soil.gpkg", THIRDS, id=[1, 2, 3], type=["Marsh", "loess", "Marsh"])
    assert soil(map=path, table=tmp_path / "soils.csv") == ({"Marsh": 65.6, "Loess": 32.8}, "", "")


def test_symbols_that_differ_in_case_are_kept_apart_or_named(tmp_path, soil):
    path = write_layer(tmp_path / "soil.gpkg", THIRDS, musym=["BeC", "BEC", "BeC"])
    (tmp_path / "legend.csv").write_text("code,soil\nBeC,loam\nBEC,sand\n")
    for legend in ({"BeC": "loam", "BEC": "sand"}, tmp_path / "legend.csv"):
        assert soil(map=path, legend=legend) == ({"loam": 65.6, "sand": 32.8}, "", "")
    assert (
        "differ only in case, which are taken as the same soil: BEC and BeC"
        in soil(map=path, legend={"BeC": "loam"})[2]
    )


@pytest.mark.parametrize("place", [0, 1, 2])
def test_an_outline_of_the_farm_does_not_hide_its_fields(tmp_path, land, place):
    shapes, uses = list(THIRDS[:2]), USES[:2]
    shapes.insert(place, shapely.union_all(THIRDS)), uses.insert(place, "cotton")
    areas_ha, _, alerts = land(map=write_layer(tmp_path / "use.gpkg", shapes, use=uses))
    assert (areas_ha, "overlap on 65.6 ha" in alerts) == (EVEN, True)


def test_a_polygon_without_a_class_hides_nothing(tmp_path, land):
    path = write_layer(tmp_path / "use.gpkg", [*THIRDS, shapely.union_all(THIRDS)], use=[*USES, None])
    assert land(map=path) == (EVEN, "", "")


def kml(folders):
    def placemark(name, shape):
        shape = gpd.GeoSeries([shape], crs=CRS).to_crs(4326)[0]
        points = f"<coordinates>{' '.join(f'{x},{y}' for x, y in shapely.get_coordinates(shape))}</coordinates>"
        ring = f"<outerBoundaryIs><LinearRing>{points}</LinearRing></outerBoundaryIs>"
        kind = shape.geom_type
        return f"<Placemark><name>{name}</name><{kind}>{ring if kind == 'Polygon' else points}</{kind}></Placemark>"

    body = "".join(
        f"<Folder><name>{folder}</name>{''.join(placemark(*one) for one in marks)}</Folder>"
        for folder, marks in folders.items()
    )
    return f'<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


def test_all_folders_of_a_kml_or_kmz_are_read_without_their_pins(tmp_path, land):
    fields, gate = list(zip(USES, THIRDS, strict=True)), ("Gate", THIRDS[0].centroid)
    (tmp_path / "farm.kml").write_text(kml({"West": fields[:1], "Empty": [], "East": [*fields[1:], gate]}))
    with zipfile.ZipFile(tmp_path / "farm.kmz", "w") as archive:
        archive.write(tmp_path / "farm.kml", "doc.kml")
    for name in ("farm.kml", "farm.kmz"):
        areas_ha, notes, alerts = land(map=tmp_path / name)
        assert (areas_ha, "not its 1 Point" in notes, alerts) == (EVEN, True, "")
    assert land(map=tmp_path / "farm.kml", layer="west", management="water")[0] == {"forest": 32.8, "water": 65.6}


def test_the_folders_of_a_kml_may_be_the_classes(tmp_path, land):
    folders = {use: [("Untitled", shape)] for use, shape in zip(USES, THIRDS, strict=True)}
    (tmp_path / "farm.kml").write_text(kml(folders | {"Paths": [("Lane", THIRDS[0].boundary)]}))
    areas_ha, _, alerts = land(map=tmp_path / "farm.kml")
    assert (areas_ha, "not its 1 LineString" in alerts) == (EVEN, True)


def test_the_map_units_are_found_in_a_zipped_survey(tmp_path, soil):
    (spatial := tmp_path / "spatial").mkdir()
    write_layer(spatial / "soilmu_a_aoi.shp", THIRDS, SPATIALVER=3, MUSYM=["A", "B", "A"], MUKEY=["901", "902", "901"])
    write_layer(spatial / "aoi_a_aoi.shp", [shapely.union_all(THIRDS)], PartName=["farm"], SPATIALVER=3)
    write_layer(spatial / "soilmu_p_aoi.shp", [THIRDS[0].centroid], MUKEY=["901"])
    with zipfile.ZipFile(tmp_path / "survey.zip", "w") as archive:
        for file in spatial.iterdir():
            archive.write(file, f"wss_aoi/spatial/{file.name}")
            archive.writestr(f"__MACOSX/wss_aoi/spatial/._{file.name}", b"0")
    legend = {901: "loam", 902: "sand", 3: "clay"}
    assert soil(map=tmp_path / "survey.zip", legend=legend) == ({"loam": 65.6, "sand": 32.8}, "", "")


@pytest.mark.parametrize(("crs", "said"), [(CRS, "the DEM's"), (4326, "longitude and latitude"), (3857, "Mercator")])
def test_a_shapefile_without_its_prj_is_placed_by_its_coordinates(tmp_path, land, crs, said):
    write_layer(tmp_path / "use.shp", THIRDS, crs, use=USES).with_suffix(".prj").unlink()
    areas_ha, notes, _ = land(map=tmp_path / "use.shp")
    assert (areas_ha, said in notes) == (EVEN, True)


@pytest.mark.parametrize("suffix", [".dbf", ".shx"])
def test_a_missing_part_of_a_shapefile_is_named(tmp_path, land, suffix):
    write_layer(tmp_path / "use.shp", THIRDS, use=USES).with_suffix(suffix).unlink()
    with pytest.raises(InputError, match=rf"\{suffix}.* is missing"):
        land(map=tmp_path / "use.shp", field="use")


def test_geojson_in_metres_is_read_and_in_swapped_degrees_is_refused(tmp_path, land):
    def written(shapes):
        frame = gpd.GeoDataFrame({"use": USES}, geometry=shapes)
        (tmp_path / "use.geojson").write_text(json.dumps(frame.__geo_interface__))
        return tmp_path / "use.geojson"

    assert land(map=written(THIRDS))[0] == EVEN
    swapped = shapely.transform(gpd.GeoSeries(THIRDS, crs=CRS).to_crs(4326).to_numpy(), lambda xy: xy[:, ::-1])
    with pytest.raises(InputError, match="latitude before longitude"):
        land(map=written(swapped))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("name", ["use.geojson", "use.kml", "use.asc"])
def test_a_map_that_is_text_may_be_saved_again_by_an_editor(tmp_path, land, name, encoding):
    path, kinds = tmp_path / name, ["Forêt", "Grünland", "Algodón"]
    if name == "use.asc":
        kinds = ["1", "2", "3"]
        rasterio.shutil.copy(write_raster(tmp_path / "use.tif", codes(1, 2, 3)), path, driver="AAIGrid")
    elif name == "use.kml":
        path.write_text(kml({"Farm": zip(kinds, THIRDS, strict=True)}), encoding="utf-8")
    else:
        write_layer(path, THIRDS, use=kinds)
    path.write_text(path.read_text(encoding="utf-8"), encoding=encoding)
    assert land(map=path, legend=dict(zip(kinds, USES, strict=True))) == (EVEN, "", "")


def test_a_shapefile_keeps_its_accents_without_its_cpg_and_its_fields_their_long_names(tmp_path, land):
    kinds = ["Forêt", "Grünland", "Łąka"]
    write_layer(tmp_path / "use.shp", THIRDS, land_use_2=kinds).with_suffix(".cpg").unlink()
    legend = dict(zip(kinds, USES, strict=True))
    assert land(map=tmp_path / "use.shp", field="land_use_2024", legend=legend) == (EVEN, "", "")


def test_a_feature_whose_shape_is_damaged_is_named(tmp_path, land):
    path = write_layer(tmp_path / "use.geojson", THIRDS, use=USES)
    path.write_text(path.read_text().replace('"Polygon"', '"Poligon"', 1))
    assert "no readable shape are left out: 0." in land(map=path, management="water")[2]


def test_hidden_files_in_a_folder_of_soils_are_passed_over(reference, tmp_path):
    shutil.copy(reference.DATA / "weps_files/test_subregion/Anders_1_90_SIL.ifc", tmp_path / "Anders.ifc")
    (tmp_path / "._Anders.ifc").write_bytes(b"\0\5\26\7")
    assert list(read_soils([tmp_path], Report())) == list(read_soils([tmp_path / "Anders.ifc"], Report()))


def test_a_stand_in_is_listed_unless_it_was_reclassified(tmp_path, land):
    path = write_raster(tmp_path / "use.tif", codes(41, 41, 95))
    assert "95 (emergent herbaceous wetlands, 33 ha) runs as pasture" in land(map=path, legend="nlcd")[1]
    assert land(map=path, legend="nlcd", reclassify={95: "water"})[1:] == ("", "")
