"""Landscapes on which to try the wind: a field in grass, a bare basin, a windbreak, and the sample."""

import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyproj

import geoerosion
import sample_dem
from geoerosion.numerics.records import Array
from gis_io.grid import Grid, transformer
from gis_io.rasters import write_map
from validation.programs.wind_sites import level_dem, offsets_m, project_of
from validation.reference_data import GOODWIN

_GALE_DAY = datetime.date(2001, 6, 20)


def gale(folder: Path, wind_m_s: float, from_deg: float | list[float], hours: int = 6) -> dict[str, Any]:
    """The sections for one windy day in a dry spell, three weeks after rain. A list gives each hour a direction."""
    dates = pd.date_range("2001-01-01", "2001-12-31")
    daily = {"date": dates, "precip_mm": 20.0 * (dates.day == 1), "tmax_c": 25, "tmin_c": 10}
    pd.DataFrame(daily).to_csv(folder / "daily.csv", index=False)
    hourly = {
        "time": pd.date_range(_GALE_DAY, periods=24, freq="h"),
        "wind_m_s": np.where((np.arange(24) - 12) % 24 < hours, wind_m_s, 2.0),
        "wind_dir_deg": np.resize(from_deg, 24),
    }
    pd.DataFrame(hourly).to_csv(folder / "hourly.csv", index=False)
    return {
        "weather": {"daily": folder / "daily.csv", "wind": folder / "hourly.csv"},
        "period": {"start": _GALE_DAY, "end": _GALE_DAY},
    }


def field_in_grass(folder: Path, grid: Grid, bare: Array, weather: dict[str, Any], node_m: float) -> geoerosion.Project:
    """Tilled fallow on loamy sand at the `bare` pixels of level pasture."""
    write_map(folder / "use.tif", np.where(bare, 1.0, 2.0), grid, "", "Land use")
    return project_of(
        terrain={"dem": level_dem(folder / "level.tif", grid)},
        soil={"texture": "loamy sand"},
        land={"map": folder / "use.tif", "legend": {1: "fallow", 2: "pasture"}},
        wind={"node_spacing_m": node_m, "margin_m": 0, "hills": False, "trapping_area_ha": 1e6},
        **weather,
    )


def bare_basin(weather: dict[str, Any]) -> geoerosion.Project:
    """The Goodwin Creek DEM, all of it tilled fallow on sandy loam."""
    return project_of(
        terrain={"dem": GOODWIN / "topagnps/input/dem_utm.tif", "outlet": (242895, 3792085)},
        soil={"texture": "sandy loam"},
        land={"management": "fallow"},
        **weather,
    )


def sample() -> geoerosion.Project:
    return geoerosion.load_project(Path(sample_dem.__file__).parent)


def lee_bearing_deg(folder: Path, grid: Grid, from_deg: float) -> float:
    """The true bearing from a windbreak at the grid's centre, set square to the wind, to the middle of its shelter."""
    earth, centre = pyproj.Geod(ellps="WGS84"), grid.centre_deg()
    ends = [earth.fwd(*centre, from_deg + side, 60)[:2] for side in (-90, 90)]
    project = field_in_grass(folder, grid, np.ones(grid.shape, bool), gale(folder, 16, from_deg, 1), grid.pixel_m)
    line = [transformer("EPSG:4326", grid.crs).transform(*end) for end in ends]
    project.windbreaks = [{"line": line, "height_m": 20}]  # type: ignore[list-item]
    shelter = geoerosion.run(project, progress=False).map("wind_protection_shelter")
    right_m, up_m = (offsets[shelter > 0.5 * np.nanmax(shelter)].mean() for offsets in offsets_m(grid))
    west, south, east, north = grid.bounds
    lee = transformer(grid.crs, "EPSG:4326").transform((west + east) / 2 + right_m, (south + north) / 2 + up_m)
    return float(earth.inv(*centre, *lee)[0] % 360)
