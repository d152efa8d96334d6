"""Maps of classes, such as soils or land use, from rasters or polygons in any CRS."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pyproj
from numpy.typing import NDArray

from gis_io.errors import Report, input_error, listed
from gis_io.grid import Grid
from gis_io.maps.class_fields import candidates, chosen_field, named_field
from gis_io.maps.files import RASTER_SUFFIXES, VECTOR_SUFFIXES, MapFile, map_files, without_hidden
from gis_io.maps.layers import reading, stored_layers
from gis_io.rasters import data_bands, is_raster, open_raster, raster_tiles, read_onto
from gis_io.text import key_of
from gis_io.vectors import features_near, rasterize

_MOST_FRACTIONS = 4  # a legend may lack a code such as 2.1, but not many


class MapSource(NamedTuple):
    path: Path
    layer: str | None
    field: str | None  # None: the attribute whose values are most often in `known_codes`
    known_codes: frozenset[str]
    meanings: Mapping[str, int] = {}  # equal for codes that mean the same
    band: int | None = None
    further_tiles: Sequence[Path] = ()

    @property
    def meaning_of(self) -> Mapping[str, object]:
        return self.meanings or {code: code for code in self.known_codes}


class ClassMap(NamedTuple):
    pixels: NDArray[np.int32]  # indices into `codes`; -1 where the map has no data
    codes: list[str]  # as `key_of` gives them
    spellings: Sequence[str] = ()  # of each code in the file, since a soil survey tells CaB from CAB
    overlaps: NDArray[np.bool_] | None = None  # where polygons or tiles of different classes lie on one another
    source: MapSource | None = None  # with the layer and the field that were chosen


def read_classes(source: MapSource, grid: Grid, assumed_crs: pyproj.CRS, report: Report) -> ClassMap:
    """The class at the centre of each pixel of the grid."""
    paths = without_hidden([source.path, *source.further_tiles])
    if _holds_rasters(paths[0], source):
        return _from_rasters(source, raster_tiles(paths, report), grid, assumed_crs, report)
    parts = [_polygons(source._replace(path=path), grid, assumed_crs, report) for path in paths]
    polygons = pd.concat([part for part, _ in parts[::-1]], ignore_index=True)
    polygons = polygons[polygons["code"] != ""]
    index, spellings = pd.factorize(polygons["code"])
    codes = list(map(key_of, spellings))
    meanings = pd.factorize(np.array([source.meaning_of.get(code, code) for code in codes], object))[0]
    pixels, overlaps = _burned(polygons.geometry, index, meanings[index], grid)
    return ClassMap(pixels, codes, list(spellings), overlaps, parts[0][1] if len(paths) == 1 else source)


def _holds_rasters(path: Path, source: MapSource) -> bool:
    """An archive or a GeoPackage may hold both kinds."""
    rasters, layers = (map_files(path, suffixes) for suffixes in (RASTER_SUFFIXES, VECTOR_SUFFIXES))
    if rasters and rasters[0].member:
        return not (layers and (source.layer or source.field))
    return path.name.lower().endswith(RASTER_SUFFIXES) or is_raster(path)


def _from_rasters(source: MapSource, tiles: list[MapFile], grid: Grid, crs: pyproj.CRS, report: Report) -> ClassMap:
    """Where tiles overlap, the earlier stands. A 0 that the legend lacks is the blank around a tile."""
    values, overlaps = np.full(grid.shape, np.nan), np.zeros(grid.shape, bool)
    for tile in tiles:
        read = read_onto(tile, grid, crs, report, band=_band(source, tile, grid, crs, report))
        if len(tiles) > 1 and "0" not in source.known_codes:
            read[read == 0] = np.nan
        overlaps |= np.abs(values - read) > 0
        np.copyto(values, read, where=np.isnan(values))
    index, found = pd.factorize(values.ravel())
    codes = _codes_of(source, found)
    if source.layer:
        report.warn(f"{tiles[0].name} is a raster, so the key 'layer' has no effect.")
    if source.field and (table := tiles[0].path.with_name(tiles[0].name + ".vat.dbf")).exists():
        with reading(table, "classes"):
            rows = pyogrio.read_dataframe(table, read_geometry=False)
        value, field = (named_field(table, rows, name) for name in ("value", source.field))
        name_of = dict(zip(rows[value].map(key_of), rows[field].fillna("").astype(str), strict=True))
        codes = [name_of.get(code, "") for code in codes]
    elif source.field:
        report.warn(f"{tiles[0].name} is a raster with no table (.vat.dbf), so the key 'field' has no effect.")
    return ClassMap(index.astype(np.int32).reshape(grid.shape), list(map(key_of, codes)), codes, overlaps, source)


def _codes_of(source: MapSource, values: NDArray[Any]) -> list[str]:
    """Single precision makes 2.1 into 2.0999999, and a resampled 82 into 81.99999."""
    whole = np.isclose(values, np.round(values), rtol=3e-7, atol=0)
    fractions = values[~whole]
    if len(fractions) > _MOST_FRACTIONS + sum("." in code for code in source.known_codes):
        examples = ", ".join(f"{value:.6g}" for value in fractions[:3])
        problem = (
            f"it has {len(fractions)} values that are not whole numbers, such as {examples}, so they are not classes"
        )
        remedy = "If the map was resampled, resample the original again by nearest neighbour."
        raise input_error(source.path, "", problem, remedy)
    return [f"{value:.0f}" if is_whole else f"{value:.7g}" for value, is_whole in zip(values, whole, strict=True)]


def _band(source: MapSource, tile: MapFile, grid: Grid, crs: pyproj.CRS, report: Report) -> int:
    with open_raster(tile) as raster:
        bands, names, in_bytes = data_bands(raster), raster.descriptions, raster.dtypes[0] == "uint8"
    if source.band is not None:
        if source.band > len(names):
            raise input_error(tile.path, "", f"it has no band {source.band}", f"Give a band from 1 to {len(names)}.")
        return source.band
    if in_bytes and len(bands) in (3, 4):
        colours = np.array([read_onto(tile, grid, crs, report, band=band).ravel() for band in bands[:3]])
        if _is_picture(colours[:, (colours > 0).any(axis=0)], source.known_codes):
            remedy = "Export the map's raw data, not a rendered image. If each band is a map, choose one with 'band'."
            raise input_error(tile.path, tile.member, "it is a colour picture, not a raster of class codes", remedy)
    if len(bands) > 1:
        called = f" ({listed(names)})" if all(names) else ""
        report.alert(f"{tile.name} has {len(bands)} bands{called}, and only the first is used. Choose one with 'band'.")
    return 1


def _is_picture(colours: NDArray[Any], known_codes: frozenset[str]) -> bool:
    """Bands that are years all hold known codes, and most land keeps its code from one to the next."""
    if not colours.size:
        return False
    known = np.isin(colours, [int(code) for code in known_codes if code.isdecimal()])
    unchanged = (colours == colours[0]).all(axis=0) & known[0]
    return bool(known.mean(axis=1).min() < 0.9 and unchanged.mean() < 0.3)


def _polygons(source: MapSource, grid: Grid, crs: pyproj.CRS, report: Report) -> tuple[gpd.GeoDataFrame, MapSource]:
    """The polygons near the grid with their "code", from the layer and the field that fit the legend best."""
    path = source.path
    with reading(path, "polygons"):
        layers = stored_layers(path, "polygons", source.layer)
    reports = [Report() for _ in layers]
    frames = [features_near(layer, "polygons", grid, crs, own) for layer, own in zip(layers, reports, strict=True)]
    tables = [pd.DataFrame(frame.drop(columns=frame.geometry.name)) for frame in frames]
    best = _best_layer(source, [layer.name for layer in layers], tables, report) if len(layers) > 1 else 0
    layer, frame, attributes = layers[best], frames[best], tables[best]
    for warning in reports[best].warnings:
        report.warn(warning)
    if frame.empty:
        return gpd.GeoDataFrame({"code": []}, geometry=[], crs=grid.crs), source
    if attributes.columns.empty and layer.file.name.lower().endswith(".shp"):
        remedy = "Keep a shapefile's .shp, .shx, .dbf and .prj together, under one name."
        raise input_error(path, layer.file.member, "its .dbf, which holds the classes, is missing or empty", remedy)
    if source.field is not None:
        field = named_field(path, attributes, source.field)
    elif fields := candidates(attributes, source.meaning_of):
        field = chosen_field(path, fields, report)
    else:
        raise input_error(path, "", "its polygons have no field with values", "Add one that holds their classes.")
    codes = attributes[field].astype(str).str.strip().where(attributes[field].notna(), "")
    chosen = source._replace(layer=layer.name if len(layers) > 1 else source.layer, field=field)
    return gpd.GeoDataFrame({"code": codes}, geometry=frame.geometry.array), chosen


def _best_layer(source: MapSource, names: list[str], tables: list[pd.DataFrame], report: Report) -> int:
    """Such as the map units among the outlines that a soil survey comes with."""

    def fit(attributes: pd.DataFrame) -> tuple[bool, bool]:
        fields = candidates(attributes, source.meaning_of)
        if source.field is not None:
            fields = [field for field in fields if key_of(field.name) == key_of(source.field)]
        fields = [field for field in fields if source.field or field.rank >= (True, 0.5)]
        return bool(fields), any(field.is_class_name or not field.is_numeric for field in fields)

    fits = list(map(fit, tables))
    if len(best := [index for index, one in enumerate(fits) if one == max(fits)]) > 1:
        remedy = "Name one with the key 'layer', or save it to a file of its own."
        raise input_error(source.path, "", f"it has several layers ({listed(names[index] for index in best)})", remedy)
    report.facts.append(f"{source.path.name}: the layer {names[best[0]]} of {len(names)} holds the classes")
    return best[0]


def _burned(
    shapes: gpd.GeoSeries, index: NDArray[Any], meaning: NDArray[Any], grid: Grid
) -> tuple[NDArray[np.int32], NDArray[np.bool_]]:
    """The index of each pixel, and where meanings overlap. A later polygon lies on top, unless it hides a whole one."""

    def top_in(order: NDArray[Any]) -> NDArray[np.int32]:
        return rasterize(shapes.to_numpy()[order], order, grid)

    top = top_in(np.arange(len(shapes)))
    meaning = np.append(meaning, -1)
    overlaps = meaning[top] != meaning[top_in(np.arange(len(shapes))[::-1])]
    if overlaps.any():
        smallest = top_in(np.argsort(-shapes.area.to_numpy(), kind="stable"))
        shown, own = (np.bincount(raster.ravel() + 1, minlength=len(meaning)) for raster in (top, smallest))
        overlaps |= meaning[top] != meaning[smallest]
        top = np.where((shown < 0.5 * own)[smallest + 1], smallest, top)
    return np.append(index, -1).astype(np.int32)[top], overlaps
