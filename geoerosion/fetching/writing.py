"""Writes the maps and the TOML of a fetched project."""

import textwrap
from pathlib import Path
from typing import Any

import geopandas as gpd
import pyogrio
import rasterio
import tomli_w

from geoerosion.numerics.records import Array
from gis_io.grid import Grid


def write_classes(path: Path, codes: Array, grid: Grid) -> None:
    """Whole numbers, of which 0 is no data."""
    profile = {"crs": grid.crs.to_wkt(), "transform": grid.transform, "compress": "deflate", "nodata": 0}
    with rasterio.open(path, "w", "GTiff", grid.shape[1], grid.shape[0], 1, dtype="uint16", **profile) as target:
        target.write(codes.astype("uint16"), 1)


def write_polygons(path: Path, layer: str, frame: gpd.GeoDataFrame) -> None:
    # QGIS 3.22 warns of version 1.4.
    pyogrio.write_dataframe(frame, path, layer=layer, driver="GPKG", dataset_options={"VERSION": "1.3"})


def toml(value: Any) -> str:
    """A value on one line."""
    if isinstance(value, list):
        return f"[{', '.join(map(toml, value))}]"
    return tomli_w.dumps({"key": value}).removeprefix("key = ").strip()


def comment(text: str) -> str:
    """Whatever a user's or a service's text holds, it stays a comment."""
    printable = "".join(character if character.isprintable() else " " for character in text)
    return "".join(f"# {line}\n" for line in textwrap.wrap(printable, 116))
