"""Makes the sample's DEM, maps and weather from a seed: python -m sample_dem.make [FOLDER]."""

import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import rasterio
import shapely
from scipy import ndimage

from geoerosion.inputs.weather.files import read_weather_files
from geoerosion.inputs.weather.hourly_wind import statistics_of
from geoerosion.numerics.records import Array, table
from geoerosion.project.schema.weather import WeatherSection
from geoerosion.terrain.flow import flow_of
from geoerosion.terrain.pysheds_adapter import condition
from geoerosion.weather.generator import Month, generate_daily
from geoerosion.weather.windgen import generate_wind
from gis_io.errors import Report
from gis_io.grid import Grid
from gis_io.tables import write_table

SEED = 7
HERE = Path(__file__).parent
GRID = Grid(pyproj.CRS.from_epsg(32614), 250_000.0, 3_725_000.0, 10.0, (440, 560))
DATES = np.arange("2000-01-01", "2006-01-01", dtype="datetime64[D]")
FIELD_M = 400
CROPS = {"cotton": 0.2, "sorghum": 0.25, "wheat-fallow": 0.25, "wheat-fallow-no-till": 0.2, "pasture": 0.1}
ROWS = ("Railway", "Coyote", "Mesquite", "Windmill", "Home", "Draw", "Cedar", "Playa", "Antelope", "Prairie", "Caprock")


def smooth_noise(random: np.random.Generator, width_m: float) -> Array:
    """Random relief with features about `width_m` across and a standard deviation of 1."""
    noise = ndimage.gaussian_filter(random.standard_normal(GRID.shape), width_m / GRID.pixel_m / 2)
    return noise / noise.std()


def dissected_plain(random: np.random.Generator) -> tuple[Array, Array]:
    """Heights of a plain that tilts east, and the depth to which its streams have cut it."""
    south, east = np.meshgrid(*(np.linspace(-1, 1, count) for count in GRID.shape), indexing="ij")
    radius = np.hypot(south / 0.68, (east - 0.06) / 0.76)
    gap = np.exp(-((south / 0.3) ** 2)) * np.clip(2 * east, 0, 1)
    rim_m = 7 * np.exp(-(((radius - 1) / 0.4) ** 2)) * (1 - gap)
    plain_m = 975 - 16 * np.maximum(east, -0.7) + 10 * np.hypot(np.minimum(np.abs(south), 0.68), 0.1) + rim_m
    plain_m += 0.9 * smooth_noise(random, 450) + 0.25 * smooth_noise(random, 120)
    cut_m = np.zeros(GRID.shape)
    for _ in range(8):
        _, direction = condition(plain_m - cut_m + 0.05 * smooth_noise(random, 30))
        drained_ha = flow_of(direction, np.ones(GRID.shape, bool)).upslope_pixels.reshape(GRID.shape) * GRID.pixel_ha
        bed_m = 2.3 * np.maximum(drained_ha**0.27 - 1.2, 0)
        # Valley sides rise from each bed at 6 %.
        side_m = np.hypot(*np.mgrid[-3:4, -3:4]) * GRID.pixel_m * 0.06
        for _ in range(8):
            bed_m = ndimage.grey_dilation(bed_m, structure=-side_m)
        cut_m = (cut_m + ndimage.gaussian_filter(bed_m, 2)) / 2
    return plain_m - cut_m, cut_m


def soil_codes(random: np.random.Generator, cut_m: Array) -> Array:
    """Sandy loam on the plain, sheets of loamy sand on it, and loam in the valleys."""
    sandy = smooth_noise(random, 700) > 0.9
    return np.where(ndimage.gaussian_filter(cut_m, 4) > 2.5, 3, np.where(sandy, 1, 2)).astype(np.uint8)


def fields(random: np.random.Generator, cut_m: Array) -> gpd.GeoDataFrame:
    """Rectangles of 16 or 32 ha, named for their row. Those that the valleys cut deeply are rangeland."""
    west, south, east, north = GRID.bounds
    boxes = []
    for x in np.arange(west, east, 2 * FIELD_M):
        for y in np.arange(south, north, FIELD_M):
            parts = random.choice([1, 2])
            edges = np.linspace(x, x + 2 * FIELD_M, parts + 1)
            boxes += list(shapely.box(edges[:-1], y, edges[1:], y + FIELD_M))
    rows, columns = np.array([GRID.position(*box.centroid.coords[0]) for box in boxes]).astype(int).T
    broken = ndimage.uniform_filter(cut_m, FIELD_M // int(GRID.pixel_m))[rows, columns] > 4
    management = np.where(broken, "rangeland", random.choice(list(CROPS), len(boxes), p=list(CROPS.values())))
    row = pd.Series([ROWS[round((box.bounds[1] - south) / FIELD_M)] for box in boxes])
    names = row + " " + (row.groupby(row).cumcount() + 1).astype(str)
    return gpd.GeoDataFrame({"name": names, "management": management}, geometry=boxes, crs=GRID.crs)


def windbreaks(land: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Rows of trees along the west and south sides of every third cotton field."""
    bounds = land[land["management"] == "cotton"].bounds.to_numpy()[::3]
    lines = [shapely.LineString([(west, north), (west, south), (east, south)]) for west, south, east, north in bounds]
    return gpd.GeoDataFrame(
        {"height_m": 8.0, "porosity": 0.4, "width_m": [6.0] * len(lines)}, geometry=lines, crs=GRID.crs
    )


def write_raster(path: Path, values: Array) -> None:
    profile = {"crs": GRID.crs.to_wkt(), "transform": GRID.transform, "compress": "deflate", "predictor": 2}
    with rasterio.open(path, "w", "GTiff", GRID.shape[1], GRID.shape[0], 1, dtype=values.dtype, **profile) as target:
        target.write(values, 1)
        target.update_tags(source="synthetic")


def write_weather(folder: Path) -> None:
    files = read_weather_files(
        WeatherSection.model_validate({"daily": HERE / "climate.csv", "wind": HERE / "lubbock_wind.csv"}),
        None,
        Report(),
    )
    assert files.climate and files.wind_table
    daily = generate_daily(table(Month, 12, **files.climate.columns), DATES, GRID.latitude_deg(), SEED)
    names = ("precip_mm", "tmax_c", "tmin_c", "dewpoint_c", "solar_mj_m2")
    write_table(folder / "weather.csv", pd.DataFrame({"date": DATES, **{name: daily[name].round(1) for name in names}}))

    wind = generate_wind(statistics_of(files.wind_table, Report()), DATES, SEED)
    calendar = pd.DatetimeIndex(DATES)
    rows = np.column_stack([calendar.day, calendar.month, calendar.year, wind.from_deg[:, 0], wind.speed_m_s])
    header = "WIND_GEN4 layout. Synthetic, from the Lubbock tables.\nday month year direction, 24 speeds in m/s"
    np.savetxt(folder / "wind.win", rows, fmt=["%2d", "%2d", "%4d", "%5.1f", *["%4.1f"] * 24], header=header)


def make_sample(folder: Path) -> None:
    random = np.random.default_rng(SEED)
    elevation_m, cut_m = dissected_plain(random)
    write_raster(folder / "dem.tif", elevation_m.round(2).astype(np.float32))
    write_raster(folder / "soils.tif", soil_codes(random, cut_m))
    land = fields(random, cut_m)
    for name, layer in (("fields.gpkg", land), ("windbreaks.gpkg", windbreaks(land))):
        (folder / name).unlink(missing_ok=True)
        layer.to_file(folder / name, dataset_options={"VERSION": "1.3"})
    write_weather(folder)


if __name__ == "__main__":
    make_sample(Path(sys.argv[1]) if len(sys.argv) > 1 else HERE)
