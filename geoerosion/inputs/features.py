"""Reads sections that place things in the basin: one by its own keys, or many from a layer or a table."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
import shapely
from pydantic import ValidationError

from geoerosion.inputs.points import typed_point
from geoerosion.project.file import fault_of
from geoerosion.project.places import Blame, Keys, under
from geoerosion.project.schema.keys import Point
from geoerosion.project.schema.sources import PlacedSection
from gis_io.dem import Dem
from gis_io.errors import InputError, Report, input_error
from gis_io.tables import Sheet, read_table
from gis_io.vectors import attribute_sheet, read_layer

Placed = TypeVar("Placed", bound=PlacedSection)
_TABLE_SUFFIXES = (".csv", ".txt", ".tsv", ".xlsx")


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
        blame_here = under(blame, kind, index)
        with report.collecting():
            if isinstance(section.location, Path):
                features += _from_file(section.location, section, dem, report)
            else:
                features.append(Feature(section, _point(section.location, dem, blame_here, report), None, blame_here))
    return features


def _point(point: Point | None, dem: Dem | None, blame: Blame, report: Report) -> Point | None:
    if point and dem is None:
        raise blame(
            ("location",), "the project has no DEM or cell_shapes to place it on", "Name its cell or reach instead."
        )
    return typed_point(point, None, dem, blame, ("location",), report) if point and dem else None


def _from_file(path: Path, section: Placed, dem: Dem | None, report: Report) -> list[Feature[Placed]]:
    model, shapes = type(section), None
    if path.suffix.lower() in _TABLE_SUFFIXES or dem is None:
        sheet = read_table(path, [*model.model_fields, "x", "y"])
    else:
        frame = read_layer(path, "features", dem.grid, dem.source_crs, report).explode()
        if frame.empty:
            report.warn(f"{path.name} has no features.")
            return []
        sheet, shapes = attribute_sheet(path, frame), frame.geometry.to_numpy()
    # A shapefile cuts its field names to ten letters.
    columns = {
        name: column
        for name in model.model_fields
        if name != "location"
        for column in (name[:10].rstrip("_"), name)
        if column in sheet
    }
    numeric = {name for name in columns if "float" in str(model.model_fields[name].annotation)}
    values = {
        name: sheet.numbers(column) if name in numeric else sheet.text(column) for name, column in columns.items()
    }
    features, coordinates = [], np.column_stack([sheet.numbers("x"), sheet.numbers("y")])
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
        typed = tuple(coordinates[row]) if np.isfinite(coordinates[row]).all() else None
        point = _point(typed, dem, blame, report) if shape is None else _middle(shape)
        features.append(Feature(settings, point, shape, blame))
    return features


def _middle(shape: Any) -> Point:
    x, y = shapely.get_coordinates(
        shape.interpolate(0.5, normalized=True) if shape.geom_type == "LineString" else shape.point_on_surface()
    )[0]
    return x, y


def _blame_on_row(sheet: Sheet, row: int) -> Blame:
    def blame(keys: Keys, problem: str, remedy: str) -> InputError:
        return input_error(sheet.path, f"{sheet.row_word} {sheet.lines[row]}, field {keys[0]}", problem, remedy)

    return blame
