"""Synthetic projects of any size, for timing."""

import numpy as np
import pandas as pd
import pyproj
from scipy import ndimage

import geoerosion
from gis_io.grid import Grid
from gis_io.rasters import write_map
from validation.reference_data import KANSAS

ROTATIONS = ("corn-soybean", "wheat-fallow", "sorghum", "alfalfa")
CELLS_PER_REACH = 2.5  # as in a delineated basin


def humid_weather(folder, years):
    """880 mm a year on three days in ten, with frost in winter: about central Iowa's."""
    dates, random = np.arange("1901", f"{1901 + years}", dtype="datetime64[D]"), np.random.default_rng(0)
    air_c = 9.5 - 14 * np.cos(2 * np.pi * (np.arange(len(dates)) - 18) / 365.25) + random.normal(0, 4, len(dates))
    rain_mm = random.gamma(0.7, 8 / 0.7, len(dates)) * (random.random(len(dates)) < 0.3)
    table = pd.DataFrame({"date": dates, "precip_mm": rain_mm, "tmax_c": air_c + 6, "tmin_c": air_c - 6})
    table.to_csv(folder / "weather.csv", index=False, float_format="%.1f")
    return folder / "weather.csv"


def table_project(folder, cells, units, years):
    """Cropped cells on a binary tree of reaches. Each land unit has a soil of its own."""
    random, reaches, cell = np.random.default_rng(1), round(cells / CELLS_PER_REACH), np.arange(cells)
    soils = {"sand": random.uniform(0.1, 0.6, units), "clay": random.uniform(0.1, 0.35, units)}
    tables = {
        "soils": {"id": np.arange(units), **soils},
        "reaches": {"id": np.arange(reaches) + 1, "receiver": ["outlet", *((np.arange(1, reaches) + 1) // 2)]}
        | {"length_m": 400, "slope": 0.005},
        "cells": {"id": cell + 1, "reach": cell % reaches + 1, "soil": cell % units, "area_ha": 10}
        | {"management": np.take(ROTATIONS, cell % units % len(ROTATIONS)), "slope": 0.04, "ls_factor": 0.8}
        | {"concentrated_length_m": random.uniform(100, 500, cells)},
    }
    for name, columns in tables.items():
        pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False)
    return geoerosion.Project(
        terrain={"cells": folder / "cells.csv", "reaches": folder / "reaches.csv", "longitude_latitude": (-93.6, 42)},
        soil={"table": folder / "soils.csv"},
        weather={"daily": humid_weather(folder, years)},
        wind={"enabled": False},
    )


def write_valley(path, side_pixels, pixel_m, relief_m):
    """A square that drains to the middle of its east side, with smooth random hills."""
    rows, columns = np.ogrid[:side_pixels, :side_pixels]
    hills = ndimage.gaussian_filter(np.random.default_rng(2).standard_normal((side_pixels,) * 2, np.float32), 6)
    heights_m = (
        2000 + pixel_m * (0.03 * np.abs(rows - side_pixels // 2) - 0.01 * columns) + relief_m * hills / hills.std()
    )
    grid = Grid(pyproj.CRS.from_epsg(32614), 380_000.0, 4_185_000.0, pixel_m, heights_m.shape)
    write_map(path, heights_m, grid, "m", "Elevation")
    return path


def kansas_square(folder, side_nodes, years, management="fallow"):
    """Loamy sand. 29 nodes make a field of 400 m on WEPS's grid."""
    return geoerosion.Project(
        terrain={"dem": write_valley(folder / "field.tif", side_nodes, 400 / 29, 0), "critical_source_area_ha": 10},
        soil={"texture": "loamy sand"},
        land={"management": management},
        weather={"daily": KANSAS / "cli_gen.cli", "wind": KANSAS / "win_gen.win"},
        period={"end": f"{years:04}-12-31"},
        wind={"node_spacing_m": 400 / 29, "margin_m": 0, "hills": False},
    )


def large_dem_project(folder, side_pixels, years):
    return geoerosion.Project(
        terrain={"dem": write_valley(folder / "dem.tif", side_pixels, 10.0, 0.6), "critical_source_area_ha": 3.9},
        soil={"texture": "silt loam"},
        land={"management": ROTATIONS[0]},
        weather={"daily": humid_weather(folder, years)},
        wind={"enabled": False},
    )
