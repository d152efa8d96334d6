"""Reads sections that place things in the basin: one by its own keys, or many from a layer or a table."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
import pyproj
import shapely
from pydantic import ValidationError

from geoerosion.inputs.idle_keys import OF_ALL_FEATURES, OF_FEATURES, keys_set, report_idle
from geoerosion.inputs.points import typed_point
from geoerosion.project.file import fault_of
from geoerosion.project.places import Blame, Keys, under
from geoerosion.project.schema.keys import Point
from geoerosion.project.schema.sources import PlacedSection
from gis_io.dem import Dem
from gis_io.errors import InputError, Report, input_error, listed
from gis_io.headers import Column, Measure, find_columns, known_headers, measure_of, report_columns
from gis_io.tables import Sheet, read_table
from gis_io.vectors import attribute_sheet, read_layer

Placed = TypeVar("Placed", bound=PlacedSection)
_TABLE_SUFFIXES = (".csv", ".txt", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
_OTHER_STEMS = {
    "name": ("pond_name", "dam_name", "site_name"),
    "area_ha": ("surface_area", "surface", "pond_area"),
    "depth_m": ("max_depth", "pool_depth"),
    "flow_m3_s": ("discharge",),
}
_METRES, _DEGREES = dict.fromkeys(("", "m"), 1.0), dict.fromkeys(("", "deg", "dd", "wgs84"), 1.0)
_COORDINATES = {
    "x": Measure(("x", "easting", "east", "x_coord", "xcoord", "point_x", "utm_x", "utm_e", "x_utm"), _METRES),
    "y": Measure(("y", "northing", "north", "y_coord", "ycoord", "point_y", "utm_y", "utm_n", "y_utm"), _METRES),
    "longitude": Measure(("longitude", "lon", "long", "lng"), _DEGREES | {"e": 1.0, "w": -1.0}),
    "latitude": Measure(("latitude", "lat"), _DEGREES | {"n": 1.0, "s": -1.0}),
}


class Feature(NamedTuple, Generic[Placed]):
    settings: Placed
    point: Point | None  # in the grid's CRS
    shape: Any  # as drawn, or None
    blame: Blame  # takes the name of one of its keys


def load_features(
    kind: str, sections: Sequence[Placed], dem: Dem | None, blame: Blame, report: Report
) -> list[Feature[Placed]]:
    """A row's own values overrule the keys of its section. Without a `dem`, nothing can be placed by coordinates."""
    features = []
    for index, section in enumerate(sections):
        blame_here, place = under(blame, kind, index), f"{kind}[{index + 1}]"
        with report.collecting():
            if isinstance(section.location, Path):
                found = _from_file(section.location, section, dem, report)
            else:
                found = [Feature(section, _point(section.location, None, dem, blame_here, report), None, blame_here)]
            _report_idle(place, kind, found, report)
            features += found
    return features


def _report_idle(place: str, kind: str, features: list[Feature[Placed]], report: Report) -> None:
    keys = dict.fromkeys(name for feature in features for name in keys_set(feature.settings))
    report_idle(place, keys, [*OF_FEATURES.get(kind, []), *OF_ALL_FEATURES], features, report)


def _point(point: Point | None, crs: pyproj.CRS | None, dem: Dem | None, blame: Blame, report: Report) -> Point | None:
    if point and dem is None:
        raise blame(
            ("location",), "the project has no DEM or cell_shapes to place it on", "Name its cell or reach instead."
        )
    return typed_point(point, crs, dem, blame, ("location",), report) if point and dem else None


def _from_file(path: Path, section: Placed, dem: Dem | None, report: Report) -> list[Feature[Placed]]:
    model, shapes = type(section), None
    measures = {
        name: measure_of(name, *_OTHER_STEMS.get(name, ())) for name in model.model_fields if name != "location"
    }
    if dem is None or _is_table(path):
        sheet = read_table(path, known_headers(measures | _COORDINATES), report=report)
    else:
        frame = read_layer(path, "features", dem.grid, dem.source_crs, report).explode()
        if frame.empty:
            report.alert(f"{path.name} has no features.")
            return []
        sheet, shapes = attribute_sheet(path, frame), frame.geometry.to_numpy()
    # A shapefile cuts its field names to ten letters.
    cut = {name: Column(short) for name in measures if (short := name[:10].rstrip("_")) in sheet}
    columns, axes = cut | find_columns(sheet, measures), find_columns(sheet, _COORDINATES)
    report_columns(sheet, measures, columns, report, [column.header for column in axes.values()])
    values = {
        name: column.numbers(sheet)
        if "float" in str(model.model_fields[name].annotation)
        else sheet.text(column.header)
        for name, column in columns.items()
    }
    features, points = [], _typed_points(sheet, axes if shapes is None else {})
    for row in range(len(sheet)):
        own = {name: cells[row] for name, cells in values.items() if cells[row] == cells[row] and cells[row] != ""}
        blame, shape = _blame_on_row(sheet, row), None if shapes is None else shapes[row]
        try:
            settings = model.model_validate(section.model_dump(exclude_unset=True) | own)
        except ValidationError as invalid:
            error = invalid.errors()[0]
            raise InputError(
                fault_of(model, error["loc"][:1], error, path, blame(error["loc"][:1], "", "").faults[0].place)
            ) from None
        by_id = getattr(settings, "cell", None) or (dem is None and getattr(settings, "reach", None))
        typed, crs = (None, None) if by_id else points[row]
        point = _point(typed, crs, dem, blame, report) if shape is None else _middle(shape)
        features.append(Feature(settings, point, shape, blame))
    if overruled := [name for name in keys_set(section) if name in columns and all(sheet.text(columns[name].header))]:
        report.facts.append(f"{path.name}: every row has its own {listed(overruled)}, so the section's has no effect")
    return features


def _is_table(path: Path) -> bool:
    suffix = path.suffix.lower()
    return suffix in _TABLE_SUFFIXES or (suffix == ".dbf" and not path.with_suffix(".shp").exists())


def _typed_points(sheet: Sheet, axes: Mapping[str, Column]) -> list[tuple[Point | None, pyproj.CRS | None]]:
    """Each row's x and y, or else its longitude and latitude, with their CRS if that is known."""
    points: list[tuple[Point | None, pyproj.CRS | None]] = [(None, None)] * len(sheet)
    for pair, crs in ((("longitude", "latitude"), pyproj.CRS.from_epsg(4326)), (("x", "y"), None)):
        if all(name in axes for name in pair):
            coordinates = np.column_stack([axes[name].numbers(sheet) for name in pair])
            for row in np.flatnonzero(np.isfinite(coordinates).all(axis=1)):
                points[row] = (tuple(coordinates[row]), crs)
    return points


def _middle(shape: Any) -> Point:
    x, y = shapely.get_coordinates(
        shape.interpolate(0.5, normalized=True) if shape.geom_type == "LineString" else shape.point_on_surface()
    )[0]
    return x, y


def _blame_on_row(sheet: Sheet, row: int) -> Blame:
    def blame(keys: Keys, problem: str, remedy: str) -> InputError:
        return input_error(sheet.path, f"{sheet.row_word} {sheet.lines[row]}, field {keys[0]}", problem, remedy)

    return blame
