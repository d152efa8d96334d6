"""Finds the soil and the management of every pixel, from a map, its legend and a fallback."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import ndimage

from geoerosion import data
from geoerosion.inputs.terrain.basin import Basin
from geoerosion.inputs.terrain.table_basin import TableBasin
from geoerosion.numerics.records import Array
from geoerosion.project.places import Blame
from geoerosion.project.schema.project import LandSection, MapSection, SoilSection
from gis_io.class_maps import ClassMap, MapSource, read_classes
from gis_io.errors import Fault, InputError, Report, input_error, listed, require_file, suggestion
from gis_io.grid import Grid
from gis_io.soils.profiles import Profile
from gis_io.tables import read_table
from gis_io.text import key_of

UNMAPPED = -1
_SLIVER_SHARE = 0.02  # maps clipped to another outline of the same basin miss about this much
# Ours first, and then those of SWAT's lookup tables
_CODE_HEADERS = ("code", "value", "soil_id", "landuse_id")
_MEANING_HEADERS = {"soil": ("soil", "snam", "name"), "management": ("management", "landuse", "swat_code")}


@dataclass(frozen=True)
class Layer:
    """One theme of the land. Rasters of it hold indices into `names`."""

    theme: str
    names: list[str]
    source: MapSource | None
    index_of_code: dict[str, int]
    fallback: int  # or UNMAPPED
    fallback_key: str

    def over_basin(self, basin: Basin, report: Report) -> Array:
        """The theme on the basin's grid. Whatever the map leaves open is reported, or refused."""
        if isinstance(basin, TableBasin) and self.theme in basin.cell_sheet:
            self._audit(basin.cell_sheet.path, classes := basin.classes(self.theme), basin, report)
            return _nearest_where_open(self._indices(classes), basin.inside)
        if isinstance(basin, TableBasin) and (self.source or self.fallback == UNMAPPED):
            raise input_error(basin.cell_sheet.path, "", f"it has no column {self.theme}", "Add it; a map needs a DEM.")
        if self.source is None:
            report.facts.append(f"{self.theme.capitalize()}: {self.names[self.fallback]} everywhere")
            return np.full(basin.grid.shape, self.fallback, np.int32)
        classes = read_classes(self.source, basin.grid, basin.dem.source_crs, report)
        self._audit(self.source.path, classes, basin, report)
        return _nearest_where_open(self._indices(classes), basin.inside)

    def around_basin(self, grid: Grid, touching: Array, basin: Basin, report: Report) -> Array:
        """The theme on a wider grid. Only the pixels `touching` the basin are sure to be mapped."""
        if self.source is None:
            return np.full(grid.shape, self.fallback, np.int32)
        return _nearest_where_open(
            self._indices(read_classes(self.source, grid, basin.dem.source_crs, report)), touching
        )

    def _indices(self, classes: ClassMap) -> Array:
        by_class = [self.index_of_code.get(code, self.fallback) for code in classes.codes]
        return np.array([*by_class, self.fallback], np.int32)[classes.pixels]

    def _audit(self, path: Path, classes: ClassMap, basin: Basin, report: Report) -> None:
        areas_ha = np.bincount(classes.pixels[basin.inside] + 1, basin.pixel_areas_ha, len(classes.codes) + 1)
        open_ha, unknown = areas_ha[0], []
        for code, area_ha in zip(classes.codes, areas_ha[1:], strict=True):
            if code in ("0", "") and code not in self.index_of_code:  # no data, though not declared
                open_ha += area_ha
            elif area_ha > 0 and code not in self.index_of_code:
                unknown.append(f"{code} ({area_ha:.1f} ha)")
        covered = f"covers {1 - open_ha / basin.area_ha:.1%} of the basin"
        report.facts.append(f"{self.theme.capitalize()} map: {path.name} {covered}")
        faults = []
        if unknown and self.fallback != UNMAPPED:
            fallback = self.names[self.fallback]
            report.warn(f"{path.name}: codes with no {self.theme} are taken as {fallback}: {listed(unknown, 40)}.")
        elif unknown:
            remedy = f"Add them to the legend or table, or give a fallback as {self.fallback_key}."
            faults.append(Fault(path, "", f"these codes have no {self.theme}: {', '.join(unknown)}", remedy))
        if open_ha > 0 and self.fallback != UNMAPPED:
            report.warn(f"{path.name} {covered}; the other {open_ha:.1f} ha are taken as {self.names[self.fallback]}.")
        elif open_ha > _SLIVER_SHARE * basin.area_ha:
            remedy = f"Check its CRS and extent, or give a fallback as {self.fallback_key}."
            faults.append(Fault(path, "", f"it {covered}, leaving {open_ha:.1f} ha without {self.theme}", remedy))
        elif open_ha > 0:
            report.warn(f"{path.name} {covered}; the other {open_ha:.1f} ha take the nearest {self.theme}.")
        if faults:
            raise InputError(*faults)


def _nearest_where_open(indices: Array, needed: Array) -> Array:
    gaps = needed & (indices == UNMAPPED)
    if gaps.any():
        rows, columns = ndimage.distance_transform_edt(indices == UNMAPPED, return_distances=False, return_indices=True)
        indices[gaps] = indices[rows[gaps], columns[gaps]]
    return indices


def soil_layer(
    section: SoilSection, names: Mapping[str, str], own: Mapping[str, Profile], by_cell: bool, blame: Blame
) -> Layer:
    """`names` holds every soil that may be used, by key: the table's and the texture classes."""
    fallback, table_ids = section.texture, list(own)
    unmapped = section.map is None and not by_cell
    if section.map is None and len(table_ids) == 1:
        fallback = table_ids[0]
    elif unmapped and table_ids and key_of(fallback) not in table_ids:
        raise blame(("soil", "table"), "it has several soils, and no map says where they lie", "Give a map.")
    aliases = {profile.alias: key for key, profile in own.items() if profile.alias and profile.alias not in own}
    # A legend may call a soil by its name, if no other has it.
    count = Counter(key_of(profile.name) for profile in own.values())
    by_name = {key_of(profile.name): key for key, profile in own.items() if count[key_of(profile.name)] == 1} | aliases
    given = {
        code: name if key_of(name) in names else by_name.get(key_of(name), name)
        for code, name in _legend(section.legend, "soil").items()
    }
    return _layer("soil", ("soil", "texture"), section, names, aliases | given, fallback, by_cell, blame)


def management_layer(section: LandSection, names: Mapping[str, str], by_cell: bool, blame: Blame) -> Layer:
    """`names` holds every management that may be used, by key."""
    legend = {**_legend(section.legend, "management"), **section.reclassify}
    return _layer("management", ("land", "management"), section, names, legend, section.management, by_cell, blame)


def _layer(
    theme: str,
    fallback_keys: tuple[str, str],
    section: MapSection,
    names: Mapping[str, str],
    legend: Mapping[str, str],
    fallback: str | None,
    by_cell: bool,  # a table of cells may give it
    blame: Blame,
) -> Layer:
    index_of_name = {name: index for index, name in enumerate(names)}
    faults = Report()
    if section.map is None and fallback is None and not by_cell:
        raise blame(fallback_keys, f"there is no {theme}", f"Give a {fallback_keys[1]} or a map.")
    wanted = [((fallback_keys[0], "legend"), name) for name in dict.fromkeys(legend.values())]
    for keys, name in wanted + ([] if fallback is None else [(fallback_keys, fallback)]):
        if key_of(name) not in names:
            faults.faults += blame(keys, f"'{name}' is not a known {theme}", suggestion(name, names.values())).faults
    if section.map:
        with faults.collecting():
            require_file(section.map)
    faults.raise_faults()
    index_of_code = index_of_name | {key_of(code): index_of_name[key_of(name)] for code, name in legend.items()}
    source = MapSource(section.map, section.layer, section.field, frozenset(index_of_code)) if section.map else None
    fallback_index = UNMAPPED if fallback is None else index_of_name[key_of(fallback)]
    return Layer(theme, list(names.values()), source, index_of_code, fallback_index, "[{}] {}".format(*fallback_keys))


def _legend(legend: dict[str, str] | str | Path | None, column: str) -> Mapping[str, str]:
    if isinstance(legend, str):
        return data.legends()[legend]
    if not isinstance(legend, Path):
        return legend or {}
    if not legend.suffix and not legend.exists():
        raise input_error(
            legend.name, "", "it is neither a file nor a built-in legend", suggestion(legend.name, data.legends())
        )
    sheet = read_table(legend, [*_CODE_HEADERS, *_MEANING_HEADERS[column]])
    for ours, theirs in (("code", _CODE_HEADERS), (column, _MEANING_HEADERS[column])):
        if found := next((header for header in theirs if header in sheet), None):
            sheet = sheet.with_columns({ours: sheet.text(found)})
    sheet.require("code", column)
    meanings: dict[str, str] = {}
    for row, (code, name) in enumerate(zip(sheet.text("code"), sheet.text(column), strict=True)):
        if key_of(meanings.setdefault(key_of(code), name)) != key_of(name):
            raise sheet.error(row, "code", "appears earlier with another meaning", "Give each code one row.")
    return meanings
