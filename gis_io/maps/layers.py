"""Finds the layers of a vector file, an archive or a folder, and opens them."""

import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import pandas as pd
import pyogrio

from gis_io.errors import Report, input_error, listed, suggestion
from gis_io.maps.files import VECTOR_SUFFIXES, MapFile, map_files
from gis_io.text import key_of

# What GDAL adds to every placemark
_KML_DISPLAY = ["timestamp", "begin", "end", "altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon"]


class StoredLayer(NamedTuple):
    """The folders of a KML file are one layer, since they only tidy it."""

    file: MapFile
    names: tuple[str, ...]
    shape: str  # as GDAL calls it; "Unknown" for a mixture

    @property
    def name(self) -> str:
        return self.names[0] if len(self.names) == 1 else self.file.name

    @property
    def is_kml(self) -> bool:
        return self.file.name.lower().endswith(".kml")

    def info(self) -> dict[str, Any]:
        """Its CRS, number of features and bounds."""
        if self.is_kml:
            return {"crs": "EPSG:4326", "features": -1, "total_bounds": (-180, -90, 180, 90)}
        return dict(
            pyogrio.read_info(self.file.address, layer=self.names[0], force_total_bounds=True, force_feature_count=True)
        )

    def read(self, report: Report, bbox: Any = None) -> gpd.GeoDataFrame:
        """The features that have a shape, by their ids."""
        options = {"force_2d": True, "on_invalid": "fix", "fid_as_index": True}
        if self.is_kml:
            folders = [pyogrio.read_dataframe(self.file.address, layer=name, **options) for name in self.names]
            named = [
                folder.assign(folder=name) for folder, name in zip(folders, self.names, strict=True) if len(folder)
            ]
            frame = pd.concat(named or folders[:1]).drop(columns=_KML_DISPLAY, errors="ignore")
            if len(named) > 1:  # each folder counts from 1
                frame.index = pd.RangeIndex(1, len(frame) + 1, name="fid")
        else:
            frame = pyogrio.read_dataframe(self.file.address, layer=self.names[0], bbox=bbox, **options)
        if self.file.name.lower().endswith(".shp"):
            for name in frame.columns.drop(frame.geometry.name):
                if not pd.api.types.is_numeric_dtype(frame[name]):
                    frame[name] = frame[name].map(_ungarbled)
        if (shapeless := frame.geometry.isna() | frame.geometry.is_empty).any():
            ids = listed(frame.index[shapeless])
            report.alert(f"Features of {self.file.name} that have no readable shape are left out: {ids}.")
        return frame[~shapeless]


def _ungarbled(value: Any) -> Any:
    """A shapefile in UTF-8 that has lost its .cpg is read as Latin-1. True Latin-1 is hardly ever valid UTF-8."""
    if isinstance(value, str) and not value.isascii():
        with contextlib.suppress(UnicodeError):
            return value.encode("latin-1").decode()
    return value


@contextlib.contextmanager
def reading(path: Path, kind: str) -> Iterator[None]:
    """A failure of GDAL becomes the user's error."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # GDAL's remarks on rings, which are mended
            yield
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeError) as error:
        if ".shx" in str(error):
            remedy = "Keep a shapefile's .shp, .shx, .dbf and .prj together, under one name."
            raise input_error(path, "", "the shapefile's .shx is missing", remedy) from None
        remedy = "Use a complete file that QGIS can open, such as a GeoTIFF or a GeoPackage."
        raise input_error(path, "", f"it cannot be read as a map of {kind} ({error})", remedy) from None


def stored_layers(path: Path, kind: str, wanted: str | None) -> list[StoredLayer]:
    """The one that is `wanted`, or else all that may hold "points", "lines", "polygons" or any "features"."""
    layers, files = [], map_files(path, VECTOR_SUFFIXES)
    for file in [file for file in files if not file.member.lower().endswith(".json")] or files:  # metadata, mostly
        found = [StoredLayer(file, (name,), shape) for name, shape in pyogrio.list_layers(file.address) if shape]
        if found and found[0].is_kml and wanted is None:
            found = [StoredLayer(file, tuple(layer.name for layer in found), "Unknown")]
        layers += found
    if wanted is not None:
        named = [layer for layer in layers if layer.name == wanted]
        if not (named := named or [layer for layer in layers if key_of(layer.name) == key_of(wanted)]):
            remedy = suggestion(wanted, [layer.name for layer in layers])
            raise input_error(path, "", f"it has no layer '{wanted}'", remedy)
        return named[:1]
    if not layers:
        raise input_error(path, "", "it holds no geometry", f"Use a layer of {kind}.")
    if len(layers) > 1:
        layers = [layer for layer in layers if layer.info()["features"]] or layers[:1]
    fitting = [layer for layer in layers if kind[:-1] in layer.shape.lower()]
    return fitting or [layer for layer in layers if layer.shape == "Unknown"] or layers
