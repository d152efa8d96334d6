"""Small inputs for tests."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
from affine import Affine
from scipy import ndimage

import geoerosion

CRS = "EPSG:32614"
WEST, NORTH, PIXEL_M = 500_000.0, 4_000_000.0, 20.0
TRANSFORM = Affine(PIXEL_M, 0, WEST, 0, -PIXEL_M, NORTH)
SHAPE = (41, 60)


def printed(value):
    """A check value as printed, good to its last digit. Give it as text, so that trailing zeros count."""
    mantissa, _, exponent = value.partition("e")
    decimals = len(mantissa.partition(".")[2])
    return pytest.approx(float(value), abs=10.0 ** (int(exponent or 0) - decimals))


def valley(shape=SHAPE):
    """A V-shaped valley along the middle row, falling 1 % to the east, with sides of 5 %."""
    rows, columns = np.indices(shape)
    return 100 + PIXEL_M * (0.05 * np.abs(rows - shape[0] // 2) - 0.01 * columns)


def rough_terrain(seed, shape=SHAPE, relief_m=5.0):
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).standard_normal(shape), 2)
    return valley(shape) / 4 + relief_m * noise / noise.std()


def xy(row, column):
    """The centre of a pixel."""
    return WEST + (column + 0.5) * PIXEL_M, NORTH - (row + 0.5) * PIXEL_M


def write_raster(path, values, transform=TRANSFORM, crs=CRS, nodata=None):
    bands = np.asarray(values).reshape(-1, *np.shape(values)[-2:])
    count, rows, columns = bands.shape
    with rasterio.open(path, "w", "GTiff", columns, rows, count, crs, transform, bands.dtype, nodata) as target:
        target.write(bands)
    return path


def write_layer(path, shapes, crs=CRS, **columns):
    gpd.GeoDataFrame(columns, geometry=list(shapes), crs=CRS).to_crs(crs).to_file(path)
    return path


def weather(seed=0, start="2010-01-01", days=730, wet_share=0.2, depth_mm=14.0, mean_c=14.0, wind_m_s=7.0):
    random = np.random.default_rng(seed)
    air_c = mean_c - 12 * np.cos(2 * np.pi * np.arange(days) / 365) + random.normal(0, 3, days)
    columns = {
        "precip_mm": random.exponential(depth_mm, days) * (random.random(days) < wet_share),
        "tmax_c": air_c + 6,
        "tmin_c": air_c - 6,
        "wind_m_s": wind_m_s * random.weibull(2.5, days),
        "wind_dir_deg": random.uniform(0, 360, days),
    }
    return pd.DataFrame({"date": (np.datetime64(start) + np.arange(days)).astype(str), **columns}).round(1)


def small_project(folder):
    write_raster(folder / "dem.tif", valley())
    weather().to_csv(folder / "weather.csv", index=False)
    (folder / "project.toml").write_text(
        """format = 1

[terrain]
dem = "dem.tif"
critical_source_area_ha = 5

[soil]
texture = "sandy loam"

[land]
management = "fallow"

[weather]
daily = "weather.csv"

[wind]
node_spacing_m = 40
margin_m = 80
"""
    )
    return folder / "project.toml"


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def run(project, **options):
    return geoerosion.run(project, progress=False, **options)


def faults_of(project):
    """The message with which a project is refused."""
    with pytest.raises(geoerosion.InputError) as refusal:
        geoerosion.check(project, progress=False)
    return str(refusal.value)


def warnings_of(result):
    return "\n".join(result.summary["warnings"])
