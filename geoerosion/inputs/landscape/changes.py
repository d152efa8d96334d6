"""Applies [[land.changes]]: another management, or further practices, on part of the land."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from geoerosion.inputs.farming.catalogue import Catalogue, cover_index, index_of
from geoerosion.inputs.farming.managements import Management
from geoerosion.inputs.farming.systems import with_farming
from geoerosion.inputs.landscape.strips import Strip, covered, has_permanent_cover, pixels_along, taken
from geoerosion.inputs.points import typed_points
from geoerosion.inputs.terrain.basin import Basin
from geoerosion.inputs.terrain.table_basin import TableBasin
from geoerosion.land.field_work.operations import PLANT, TILL
from geoerosion.numerics.records import Array
from geoerosion.project.places import Blame, under
from geoerosion.project.schema.changes import ChangeSection, TreatmentKeys
from geoerosion.project.schema.farming import PracticeKeys
from geoerosion.project.schema.project import Project
from gis_io.errors import Report, input_error, listed, suggestion
from gis_io.grid import Grid
from gis_io.tables import column_key
from gis_io.text import key_of
from gis_io.vectors import attribute_sheet, rasterize, read_layer


def practices_of(treatment: TreatmentKeys) -> dict[str, Any]:
    return {name: getattr(treatment, name) for name in PracticeKeys.model_fields if name in treatment.model_fields_set}


def alters_land(treatment: TreatmentKeys) -> bool:
    return bool(treatment.management or treatment.tillage or treatment.cover_crop or practices_of(treatment))


def practised(base: Management, treatment: TreatmentKeys, catalogue: Catalogue) -> Management:
    """With a treatment's practices, and named for them; or `base` itself, if it has them or cannot."""
    new, labels = base, list[str]()
    for name in ("tillage", "cover_crop"):
        if (value := getattr(treatment, name)) and (farmed := with_farming(new, catalogue, **{name: value})):
            new, labels = farmed, [*labels, f"{name} {value}"]
    keys = {name: value for name, value in practices_of(treatment).items() if value != getattr(base.settings, name)}
    labels += [name if value is True else f"{name} {_shown(value)}" for name, value in keys.items()]
    if not labels:
        return base
    settings = new.settings.model_copy(update=keys)
    return new._replace(name=f"{base.name} + {', '.join(labels)}", settings=settings, parent=base.family)


def require_known(treatment: TreatmentKeys, managements: list[str], catalogue: Catalogue, blame: Blame) -> None:
    if treatment.cover_crop and key_of(treatment.cover_crop) != "none":
        cover_index(treatment.cover_crop, catalogue, blame)
    for key, name in (("management", treatment.management), *(("only", one) for one in treatment.only)):
        if name is not None:
            index_of(name, managements, (key,), blame)


def applies_to(treatment: TreatmentKeys, management: Management) -> bool:
    """Without `only`, a new management goes on all but water and built-up land, and practices on cropland."""
    if treatment.only:
        return key_of(management.family) in map(key_of, treatment.only)
    if treatment.management:
        return not (management.settings.open_water or management.settings.impervious_share)
    sown = np.isin(management.rotation.operations["action"], (TILL, PLANT)).any()
    return bool(sown or (management.cover is not None and management.cover["tilled_share"].any()))


class _Place(NamedTuple):
    within: Array  # a raster of the pixels that meet every condition but a strip's
    strip: shapely.Geometry | None = None
    lines: Any = ()  # those that it was drawn along


class LandChanges:
    """`managements` grows by those that practices are added to; earlier indices stay valid."""

    def __init__(self, project: Project, managements: list[Management], catalogue: Catalogue, blame: Blame) -> None:
        self._catalogue, self._by_centres, sections = catalogue, project._has_older_strips, project.land.changes
        self.managements, self._sections, self._blame = managements, sections, blame
        self._names = [management.name for management in managements]
        self._derived: dict[tuple[int, str], int] = {}
        self.strips: list[Strip] = []  # on the basin's grid
        self.new_cover: Array | None = None  # a raster of the permanent cover that was laid by other shapes

    def check(self, report: Report) -> None:
        for number, change in enumerate(self._sections):
            blame = self._blame_on(number)
            with report.collecting():
                if not alters_land(change):
                    raise blame((), "it changes nothing", "Give a management, or a practice such as contoured = true.")
                require_known(change, self._names, self._catalogue, blame)
                for name in ("layer", "select", "features"):
                    if getattr(change, name) and not isinstance(change.where, Path):
                        raise blame((name,), "there is no file to choose from", "Give the path of a layer as `where`.")
                if change.width_m and change.where is None:
                    raise blame(("width_m",), "there is no line to widen", "Give one as `where`.")

    def applied(self, management: Array, grid: Grid, chosen: Array, basin: Basin, report: Report) -> Array:
        """The managements of the `chosen` pixels of a grid, after each change in turn."""
        for number, change in enumerate(self._sections):
            fitting = np.array([applies_to(change, one) for one in self.managements])
            place = _place(change, grid, basin, self._by_centres, self._blame_on(number), report)
            name, possible = f"land.changes[{number + 1}]", np.zeros(grid.shape, bool)
            possible[chosen] = fitting[management] & place.within[chosen]
            if grid is basin.grid:
                where, area_ha = self._laid(name, change, place, possible, management, basin)
                _report(name, area_ha, report)
            else:
                where = possible if place.strip is None else possible & (rasterize([place.strip], 1, grid) > 0)
            where = where[chosen]
            becomes = np.arange(len(self.managements))
            for index in np.unique(management[where]):
                becomes[index] = self._changed(int(index), change)
            management = np.where(where, becomes[management], management)
        return management

    def _laid(
        self, name: str, change: ChangeSection, place: _Place, possible: Array, before: Array, basin: Basin
    ) -> tuple[Array, float]:
        """The raster of the pixels that a change takes, and its area. Strips of permanent cover are kept."""
        new = self.managements[index_of(change.management, self._names, (), self._blame)] if change.management else None
        traps, grid = new is not None and has_permanent_cover(new), basin.grid
        where, area_ha = possible, float(basin.pixel_areas_ha[possible[basin.inside]].sum())
        if place.strip is not None:
            pixels, cover = covered(place.strip, grid)
            where, area_ha = possible & taken(pixels, cover, grid), float(cover @ possible.flat[pixels]) * grid.pixel_ha
            if new and traps:
                width_m = change.width_m or change.near_streams_m or 0.0
                strip = Strip(
                    name, new.name, width_m, place.strip, pixels, cover, pixels_along(place.lines, width_m, grid)
                )
                self.strips.append(strip.without(~possible.ravel()))
        if new:
            earlier = np.zeros(grid.shape, bool) if self.new_cover is None else self.new_cover
            gains = earlier.copy()
            gains[basin.inside] |= ~np.array(list(map(has_permanent_cover, self.managements)))[before]
            self.new_cover = np.where(where, gains & (traps and place.strip is None), earlier)
        if new and not traps:
            self.strips = [strip.without(where.ravel()) for strip in self.strips]
        return where, area_ha

    def _blame_on(self, number: int) -> Blame:
        return under(self._blame, "land", "changes", number)

    def _changed(self, index: int, change: ChangeSection) -> int:
        if change.management:
            index = index_of(change.management, self._names, (), self._blame)
        if (new := practised(self.managements[index], change, self._catalogue)) is self.managements[index]:
            return index
        if (index, new.name) not in self._derived:
            self._derived[index, new.name] = len(self.managements)
            self.managements.append(new)
        return self._derived[index, new.name]


def _shown(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value).lower()


def _report(name: str, area_ha: float, report: Report) -> None:
    report.facts.append(f"{name}: {area_ha:.1f} ha")
    if not area_ha:
        report.alert(f"{name} applies to no land in the basin; check where it lies, and its `only`.")


def _place(change: ChangeSection, grid: Grid, basin: Basin, by_centres: bool, blame: Blame, report: Report) -> _Place:
    """`by_centres` makes a strip no more than the pixels whose centres it holds."""
    within, beside = np.ones(grid.shape, bool), None
    if change.cells:
        within &= np.isin(basin.cells_on(grid), [basin.index_of("cell", cell, blame) for cell in change.cells])
    if change.near_streams_m:
        if isinstance(basin, TableBasin):
            raise blame(("near_streams_m",), "the project has no DEM to find the streams on", "Use filter_strip_m.")
        if by_centres:
            within &= rasterize(shapely.buffer(basin.stream_lines(), change.near_streams_m), 1, grid) > 0
        else:
            beside = shapely.union_all(shapely.buffer(basin.stream_lines(), change.near_streams_m, quad_segs=4))
    if change.where is None:
        return _Place(within, beside)
    if (dem := basin.canvas_dem) is None:
        raise blame(("where",), "the project has no DEM or cell_shapes to place it on", "Name its cells instead.")
    if isinstance(change.where, Path):
        drawn = _chosen_shapes(change.where, change, dem.grid if isinstance(basin, TableBasin) else grid, basin, report)
    elif change.width_m or len(change.where) > 2:
        points = typed_points(change.where, dem, blame, ("where",), report)
        drawn = [shapely.linestrings(points) if change.width_m else shapely.make_valid(shapely.polygons(points))]
    else:
        raise blame(("where",), "two points make no polygon", "Give three or more, or a width_m for a strip.")
    shapes = shapely.buffer(drawn, change.width_m / 2, cap_style="flat") if change.width_m else drawn
    if isinstance(basin, TableBasin) and basin.shapes is not None:
        return _Place(within & basin.shapes.representative_point().intersects(shapely.union_all(shapes)).to_numpy())
    if by_centres or not change.width_m:
        return _Place(within & (rasterize(shapes, 1, grid) > 0), beside)
    strip = shapely.union_all(shapes)
    return _Place(within, strip, drawn) if beside is None else _Place(within, strip.intersection(beside))


def _chosen_shapes(path: Path, change: ChangeSection, grid: Grid, basin: Basin, report: Report) -> Any:
    kind, crs = "lines" if change.width_m else "polygons", (basin.canvas_dem or basin.dem).source_crs
    frame = read_layer(path, kind, grid, crs, report, change.layer)
    if frame.empty:
        return frame.geometry.to_numpy()
    sheet, chosen = attribute_sheet(path, frame), frame.index.isin(change.features or frame.index)
    for field, wanted in change.select.items():
        if column_key(field) not in sheet:
            raise input_error(path, "", f"it has no field '{field}'", suggestion(field, sheet.columns))
        values = list(map(key_of, sheet.text(column_key(field))))
        chosen &= np.isin(values, list(map(key_of, wanted)))
        if lacking := [one for one in wanted if key_of(one) not in values]:
            report.alert(f"No feature of {path.name} near the basin has the {field} {listed(lacking)}.")
    return frame.geometry.to_numpy()[chosen]
