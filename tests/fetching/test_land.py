import tomllib

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from fetching import world
from fetching.mirror import KANSAS, PAMPAS, box_around
from fetching.tiles import small_tiff
from rasterio.transform import from_bounds

import geoerosion
from geoerosion.fetching import crop_codes
from geoerosion.fetching.area import read_area
from geoerosion.fetching.land import fetch_land
from geoerosion.fetching.rotations import rotation_of
from geoerosion.fetching.services import cropland
from geoerosion.progress import Progress

# By parcel, from the year 1: corn is in the even years, and winter wheat in those that 3 divides.
ROTATIONS = [["soybean", "corn"], ["sorghum", "fallow", "winter wheat"], ["corn"], "pasture"]


def fetched(web, given, folder):
    """The part, and a function from a place to its list of crops or its management."""
    area = read_area(given, None)
    part, _ = fetch_land(web, area, area.bounds(600), folder, Progress(False))
    settings = tomllib.loads(part.settings)

    def grown_at(longitude, latitude):
        points = gpd.GeoSeries.from_xy(np.ravel(longitude), np.ravel(latitude), crs=4326).to_crs(area.fields.crs)
        with rasterio.open(folder / "land.tif") as source:
            names = [
                settings["land"]["legend"][str(code)] for (code,) in source.sample(zip(points.x, points.y, strict=True))
            ]
        return [
            settings["managements"][name]["crops"] if name in settings.get("managements", ()) else name
            for name in names
        ]

    return part, grown_at


@pytest.mark.parametrize(
    ("years", "rotation"),
    [
        ("corn soybean corn soybean corn soybean", "corn soybean"),
        ("corn corn corn corn corn corn", "corn"),
        ("corn corn soybean corn corn soybean", "corn corn soybean"),
        ("corn soybean - soybean forest soybean", "corn soybean"),
        ("corn corn corn corn soybean corn", "corn corn corn corn soybean corn"),
        ("corn oats alfalfa alfalfa alfalfa corn", "corn oats alfalfa alfalfa alfalfa corn"),
        ("pasture pasture corn pasture forest pasture", "pasture"),
        ("alfalfa alfalfa pasture alfalfa alfalfa alfalfa", "alfalfa"),
        ("fallow fallow", "fallow"),
        ("soybean", "soybean"),
        ("- -", ""),
    ],
)
def test_a_rotation_is_the_shortest_that_gives_the_years(years, rotation):
    names = [None if name == "-" else name for name in years.split()]
    assert rotation_of(names, crop_codes.sown(), crop_codes.BETWEEN_CROPS) == tuple(rotation.split())


def test_each_field_has_its_own_rotation_all_over(web, tmp_path):
    fields = world.fields(KANSAS)
    fields.to_file(tmp_path / "mine.gpkg")
    part, grown_at = fetched(web, str(tmp_path / "mine.gpkg"), tmp_path)
    for shape, expected in zip(fields.geometry, ROTATIONS, strict=True):
        west, south, east, north = shape.buffer(-0.0002).bounds
        assert grown_at(*np.meshgrid(np.linspace(west, east, 12), np.linspace(south, north, 12))) == [expected] * 144
    history = pd.read_csv(tmp_path / "crop-history.csv").set_index(["field_id", "year"])
    assert history.loc[fields["name"][2], "main_crop"].tolist() == ["corn"] * 6
    assert history["share_of_field"].between(0.9, 1).all()
    assert part.credits[0].source.endswith("2020 to 2025")
    assert len(tomllib.loads(part.settings)["land"]["legend"]) == 4


def test_a_box_of_several_fields_keeps_them_apart_without_their_speckle(web, tmp_path):
    part, grown_at = fetched(web, box_around(KANSAS, 0.005), tmp_path)
    longitude, latitude = (KANSAS[axis] + np.random.default_rng(axis).uniform(-0.005, 0.005, 500) for axis in (0, 1))
    right = [
        found == ROTATIONS[parcel]
        for found, parcel in zip(grown_at(longitude, latitude), world.parcel(longitude, latitude), strict=True)
    ]
    assert np.mean(right) > 0.88  # the map's 30 m pixels blur 6 % of a parcel, along its edges
    assert "several crops side by side" in part.credits[0].note


def test_a_single_year_is_used_with_a_warning_and_without_its_specks(mirror, web, tmp_path):
    mirror.fail("Year = (?!2021)", b'{"features": []}')
    part, grown_at = fetched(web, box_around(KANSAS, 0.005), tmp_path)
    inner = np.linspace(0.001, 0.004, 20)
    assert grown_at(*np.meshgrid(KANSAS[0] + inner, KANSAS[1] + inner)) == [["soybean"]] * 400
    assert "only 2021" in part.credits[0].note


def test_a_field_smaller_than_a_pixel_has_its_crops(web, tmp_path):
    gpd.GeoSeries([shapely.Point(KANSAS[0] + 0.002, KANSAS[1] + 0.002).buffer(1e-5)], crs=4326).to_file(
        tmp_path / "a.gpkg"
    )
    fetched(web, str(tmp_path / "a.gpkg"), tmp_path)
    assert pd.read_csv(tmp_path / "crop-history.csv")["main_crop"].notna().all()


def test_a_large_area_is_asked_for_in_pieces_that_join(mirror, web, monkeypatch):
    mirror.services.crop = lambda longitude, latitude, _: world.cover(longitude, latitude)
    monkeypatch.setattr(cropland, "YEARS", 1)
    area = read_area("-97.4,39.2,-97.0,39.21", None)
    years, _ = cropland.history(web, area.grid(area.bounds(0), 30.0), lambda _: None)
    assert len(mirror.asked("exportImage")) == 2
    assert (years[2025] == 30).mean() == pytest.approx(0.25, abs=0.04)
    assert years[2025].all()


@pytest.mark.parametrize(("failing", "used"), [(2023, "2020 to 2025"), (2025, "2019 to 2024")])
def test_the_years_that_came_are_used(mirror, web, tmp_path, failing, used):
    mirror.fail(f"Year = {failing}", 500)
    part, grown_at = fetched(web, box_around(KANSAS), tmp_path)
    credit, place = part.credits[0], (KANSAS[0] - 0.0025, KANSAS[1] + 0.0025)
    assert grown_at(*place) == [ROTATIONS[1]]
    assert credit.source.endswith(used)
    assert f"{failing} was not obtained" in credit.note


PICTURE = small_tiff(np.ones((3, 9, 9), np.uint8), from_bounds(0, 0, 1, 1, 9, 9), "EPSG:5070")


@pytest.mark.parametrize(
    ("faults", "source"),
    [
        ({"scinet": b'{"error":{"message":"Service not started"}}'}, "NLCD"),
        ({"exportImage": PICTURE}, "NLCD"),
        ({"exportImage": "cut unseen", "dmsdata": "page"}, "WorldCover"),
    ],
    ids=["error", "picture", "both"],
)
def test_land_cover_stands_in_for_the_crops(mirror, web, tmp_path, faults, source):
    for pattern, how in faults.items():
        mirror.fail(pattern, how)
    credit = fetched(web, box_around(KANSAS), tmp_path)[0].credits[0]
    assert source in credit.source
    assert "Cropland Data Layer was not used" in credit.note
    assert credit.alert


def test_the_share_of_trees_is_measured(mirror, web, tmp_path):
    mirror.services.cover = lambda *place: np.where(world.parcel(*place) == 3, 10, 40)
    area = read_area(box_around(PAMPAS), None)
    assert fetch_land(web, area, area.bounds(600), tmp_path, Progress(False))[1] == pytest.approx(0.25, abs=0.03)


def test_every_class_of_the_crop_map_can_be_simulated(project_file, reference):
    classes = pd.read_csv(reference.DATA / "service_replies/cdl/classes.csv")["code"]
    meanings = crop_codes.meanings()
    assert set(classes) - set(meanings) == {0, 81, 88}
    project = geoerosion.load_project(project_file)
    project.managements = {
        f"own {name}": {"crops": [name, "corn"], "tillage": "reduced"}
        for name in crop_codes.sown() | crop_codes.BETWEEN_CROPS
    }
    project.land.reclassify = {str(code): name for code, name in meanings.items() if name not in crop_codes.sown()}
    assert "Management" in geoerosion.check(project)
