import numpy as np
import pyproj
import pytest

from geoerosion.inputs.points import outlet_point
from geoerosion.project.schema.terrain import TerrainSection
from gis_io.dem import Dem
from gis_io.errors import InputError, Report, input_error
from gis_io.grid import Grid

UTM = pyproj.CRS("EPSG:32614")
DEM = Dem(np.zeros((0, 0)), Grid(UTM, 499_000, 1000, 20, (100, 100)), UTM)


def outlet(path, text=None):
    if text:
        path.write_text(text, encoding="utf-8")
    return outlet_point(
        TerrainSection(dem="d.tif", outlet=path), DEM, lambda _, *fault: input_error("", "", *fault), Report()
    )


# The zone's central meridian, 99° W, has x 500,000. A second of latitude at the equator is 30.715 m × 0.9996.
@pytest.mark.parametrize(
    "text",
    [
        "name,Latitude,Longitude\ngauge,0.00277778,-99\n",
        "Pegel\n\nlon (deg);lat (deg)\n-99,0;0,00277778\n",
        "site_no\tdec_lat_va\tdec_long_va\n7\t0.00277778\t-99\n",
        "lat;long\n0°00'10\"N;99°00'00\"W\n",
        "X,Y\n-99,0.00277778\n",
        "POINT_X,POINT_Y\n500000,307.03\n500000,307.03\n",
        "Northing (m),Easting (m)\n307.03,500000\n",
        'WKT,id\n"POINT (500000 307.03)",1\n',
        "500000, 307.03\n",
    ],
)
def test_an_outlet_is_read_from_a_table(tmp_path, text):
    assert outlet(tmp_path / "outlet.csv", text) == pytest.approx((500_000, 307.03), abs=0.02)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n500000,300\n500000,400\n", "it has 2 points"),
        ("x,height\n500000,300\n", "no pair of coordinates"),
        ("lon,lat\n99,0.002\n", "outside the DEM"),
        ("x,y\n300,500000\n", "swapped"),
    ],
)
def test_a_table_without_one_good_point_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        outlet(tmp_path / "outlet.csv", text)
