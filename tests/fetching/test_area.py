import geopandas as gpd
import pytest
import shapely

from geoerosion.fetching.area import read_area
from geoerosion.fetching.writing import write_polygons
from gis_io.errors import InputError

SQUARES = [shapely.box(10, 50, 10.01, 50.01), shapely.box(10.02, 50, 10.03, 50.01)]


def saved(folder, shapes=SQUARES, crs=4326, name="mine.gpkg", **columns):
    gpd.GeoDataFrame(columns, geometry=shapes, crs=crs).to_file(folder / name)
    return str(folder / name)


@pytest.mark.parametrize("box", ["179.99,-0.01,-179.99,0.01", "179.99, -0.01, 180.01, 0.01", "-0.01,-0.01,0.01,0.01"])
def test_a_box_is_one_field_also_across_180_degrees(box):
    area = read_area(box, None)
    assert area.fields.area.tolist() == pytest.approx([2226 * 2211], rel=0.005)
    assert area.fields[area.id_column].tolist() == [1]


def test_polygons_on_both_sides_of_180_degrees_stay_together(tmp_path):
    area = read_area(
        saved(tmp_path, [shapely.box(179.99, -17, 180, -16.99), shapely.box(-180, -17, -179.98, -16.99)]), None
    )
    west, _, east, _ = area.fields.total_bounds
    assert (east - west, area.place.longitude) == pytest.approx((3200, -179.995), rel=0.01)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("1,2,3", "not four numbers"),
        ("500000,4000000,501000,4001000", "not in degrees"),
        ("10,51,10.1,50", "south-west to north-east"),
        ("10.1,50,10,50.1", "south-west to north-east"),
        ("10,50,10,50.1", "south-west to north-east"),
        ("0,40,20,50", "in parts"),
        ("10,85,10.1,85.1", "longitude comes before"),
        ("nowhere.gpkg", "no such file"),
    ],
)
def test_a_faulty_box_is_refused(given, words):
    with pytest.raises(InputError, match=words):
        read_area(given, None)


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize(
    ("layer", "wanted", "words"),
    [
        ({"shapes": [shapely.Point(10, 50)]}, None, "as a polygon"),
        ({"crs": None, "name": "mine.shp"}, None, "no CRS"),
        ({"shapes": [shapely.box(5e5, 4e6, 5.1e5, 4.01e6)]}, None, "do not fit its CRS"),
        ({"farm": ["a", "b"]}, "frm", "Did you mean 'farm'"),
        ({"farm": ["a", "a"]}, "farm", "a names several fields"),
        ({"farm": ["a", None]}, "farm", "empty for feature 2"),
    ],
)
def test_a_faulty_layer_is_refused(tmp_path, layer, wanted, words):
    with pytest.raises(InputError, match=words):
        read_area(saved(tmp_path, **layer), wanted)


@pytest.mark.parametrize(
    ("layer", "wanted", "ids"),
    [
        ({"Name": ["north", "south"], "owner": ["a", "b"]}, None, ["north", "south"]),
        ({"Name": ["north", "south"], "owner": ["a", "b"]}, "OWNER", ["a", "b"]),
        ({"field_id": [7, 7]}, None, [1, 2]),
        ({}, "fid", [1, 2]),
        ({"fid": ["x", "y"], "name": "mine.geojson"}, "fid", ["x", "y"]),
    ],
)
def test_fields_keep_their_ids_and_attributes(tmp_path, layer, wanted, ids):
    area = read_area(saved(tmp_path, **layer), wanted)
    write_polygons(tmp_path / "fields.gpkg", "fields", area.fields)
    written = gpd.read_file(tmp_path / "fields.gpkg")
    assert written[area.id_column].tolist() == ids
    assert set(layer) - {"fid", "name"} <= set(written)


@pytest.mark.parametrize(
    ("box", "usa", "contiguous"),
    [
        ("-122.7,48.9,-122.69,48.91", True, True),
        ("-80.5,25.4,-80.49,25.41", True, True),
        ("-97.5,25.9,-97.49,25.91", True, True),
        ("-68,46.9,-67.99,46.91", True, True),
        ("-147.7,64.8,-147.69,64.81", True, False),
        ("-156.4,20.8,-156.39,20.81", True, False),
        ("-104.6,50.4,-104.59,50.41", False, False),
        ("-103.4,25.5,-103.39,25.51", False, False),
    ],
)
def test_the_usa_is_told_from_its_neighbours(box, usa, contiguous):
    area = read_area(box, None)
    assert (area.in_usa, area.in_contiguous_usa) == (usa, contiguous)
