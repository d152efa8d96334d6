"""Finds the soil and the management of every pixel, from a map, its legend and a fallback."""

import dataclasses
import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from scipy import ndimage

from geoerosion.inputs.farming.legends import stand_in_warning
from geoerosion.inputs.landscape.legends import read_legend
from geoerosion.inputs.landscape.map_audit import Reading, audit
from geoerosion.inputs.terrain.basin import Basin
from geoerosion.inputs.terrain.table_basin import TableBasin
from geoerosion.numerics.records import Array
from geoerosion.project.places import Blame
from geoerosion.project.schema.keys import as_list, matching
from geoerosion.project.schema.project import LandSection, MapSection, SoilSection
from gis_io.class_maps import ClassMap, MapSource, read_classes
from gis_io.errors import Report, input_error, listed, require_file, suggestion
from gis_io.grid import Grid
from gis_io.maps.files import without_hidden
from gis_io.soils.profiles import Profile
from gis_io.soils.textures import texture_class
from gis_io.text import key_of

UNMAPPED = -1
_SEARCHED_PIXELS = 500  # along a side of the DEM, for a map that misses the basin
_LONGEST_SYMBOL = 5  # letters, of a map unit; in longer words, case is only a matter of typing


@dataclasses.dataclass
class Layer:
    """One theme of the land. Rasters of it hold indices into `names`."""

    theme: str
    names: list[str]
    source: MapSource | None
    index_of_code: dict[str, int]
    fallback: int  # or UNMAPPED
    fallback_key: str
    index_of_spelling: dict[str, int] = dataclasses.field(default_factory=dict)  # of codes that differ only in case
    legend_name: str | None = None  # if it is built in
    reclassified: dict[str, set[str]] = dataclasses.field(default_factory=dict)  # the codes that each entry changes
    idle_keys: list[str] = dataclasses.field(default_factory=list)  # a sentence on each that has no effect

    def over_basin(self, basin: Basin, report: Report) -> Array:
        """The theme on the basin's grid. Whatever the map leaves open is reported, or refused."""
        for sentence in self.idle_keys:
            report.alert(sentence)
        if isinstance(basin, TableBasin) and self.theme in basin.cell_sheet:
            return self._audited(basin.cell_sheet.path, basin.classes(self.theme), basin, report)
        if isinstance(basin, TableBasin) and (self.source or self.fallback == UNMAPPED):
            raise input_error(basin.cell_sheet.path, "", f"it has no column {self.theme}", "Add it; a map needs a DEM.")
        if self.source is None:
            report.facts.append(f"{self.theme.capitalize()}: {self.names[self.fallback]} everywhere")
            self._alert_of_idle_entries({""}, report)
            return np.full(basin.grid.shape, self.fallback, np.int32)
        classes = read_classes(self.source, basin.grid, basin.dem.source_crs, report)
        if (classes.pixels[basin.inside] < 0).all():
            self._refuse_if_elsewhere(self.source, basin, report)
        self.source = classes.source or self.source  # so that the wind's margin is read by the same field
        return self._audited(self.source.path, classes, basin, report)

    def around_basin(self, grid: Grid, touching: Array, basin: Basin, report: Report) -> Array:
        """The theme on a wider grid. Only the pixels `touching` the basin are sure to be mapped."""
        if self.source is None:
            return np.full(grid.shape, self.fallback, np.int32)
        classes = read_classes(self.source, grid, basin.dem.source_crs, Report())  # its doubts were told over the basin
        return _nearest_where_open(self._indices(classes), touching)

    def _meanings(self, classes: ClassMap) -> Array:
        """Of each class; UNMAPPED where the legend lacks it."""
        pairs = zip(classes.codes, classes.spellings or classes.codes, strict=True)
        by_class = [self.index_of_spelling.get(text, self.index_of_code.get(code, UNMAPPED)) for code, text in pairs]
        return np.array(by_class, np.int32)

    def _indices(self, classes: ClassMap) -> Array:
        by_class = np.append(self._meanings(classes), np.int32(UNMAPPED))
        return np.where(by_class == UNMAPPED, np.int32(self.fallback), by_class)[classes.pixels]

    def _audited(self, path: Path, classes: ClassMap, basin: Basin, report: Report) -> Array:
        fallback = None if self.fallback == UNMAPPED else self.names[self.fallback]
        known, inside = self._meanings(classes) != UNMAPPED, basin.inside
        reading = Reading(
            path,
            self.theme,
            classes,
            known,
            inside,
            basin.pixel_areas_ha,
            self.legend_name,
            fallback,
            self.fallback_key,
        )
        audit(reading, report)
        own = set().union(*self.reclassified.values())
        built_in = {code: area_ha for code, area_ha in reading.area_ha_by_code().items() if code not in own}
        if self.legend_name and (stand_ins := stand_in_warning(self.legend_name, built_in)):
            report.warn(stand_ins)
        falls_back = reading.areas_ha()[np.append(True, ~known)].any()
        self._alert_of_idle_entries({*reading.area_ha_by_code(), *[""] * bool(falls_back)}, report)
        self._alert_of_merged_symbols(path, classes, report)
        return _nearest_where_open(self._indices(classes), inside)

    def _refuse_if_elsewhere(self, source: MapSource, basin: Basin, report: Report) -> None:
        """A map of a few fields may miss one of a DEM's basins. One that misses the whole DEM is misplaced."""
        whole = basin.dem.grid
        step = math.ceil(max(whole.shape) / _SEARCHED_PIXELS)
        rows, columns = (math.ceil(count / step) for count in whole.shape)
        coarse = whole._replace(pixel_m=whole.pixel_m * step, shape=(rows, columns))
        if self.fallback == UNMAPPED or (read_classes(source, coarse, basin.dem.source_crs, Report()).pixels < 0).all():
            longitude, latitude = basin.centre_deg()
            remedy = f"Check its CRS and extent; the basin is at longitude {longitude:.4f}, latitude {latitude:.4f}."
            raise input_error(source.path, "", "it covers none of the basin", remedy)
        report.alert(f"{source.path.name} lies on the DEM, but wholly outside the basin. Check the outlet.")

    def _alert_of_idle_entries(self, codes_in_basin: set[str], report: Report) -> None:
        """The empty code stands for the land that takes the fallback."""
        if idle := [entry for entry, codes in self.reclassified.items() if not codes & codes_in_basin]:
            found = f" (it has {listed(sorted(codes_in_basin - {''}), 12)})" if codes_in_basin - {""} else ""
            lack = f"the basin has no such code or management{found}"
            report.alert(f"[land] reclassify has no effect for {listed(sorted(idle))}: {lack}.")

    def _alert_of_merged_symbols(self, path: Path, classes: ClassMap, report: Report) -> None:
        spellings = defaultdict(set)
        for code, text in zip(classes.codes, classes.spellings, strict=False):
            if len(code) <= _LONGEST_SYMBOL and text not in self.index_of_spelling and text.lower() != text.upper():
                spellings[code].add(text)
        own_names = set(map(key_of, self.names))
        merged = [
            " and ".join(sorted(texts))
            for code, texts in spellings.items()
            if len(texts) > 1 and code in self.index_of_code and not (code in own_names and code.title() in texts)
        ]
        if merged and self.theme == "soil":
            report.alert(
                f"{path.name} has codes that differ only in case, which are taken as the same soil: {listed(merged)}. "
                "If they are different soils, give each its own entry in the legend."
            )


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
    # A map or a legend may call a soil by its name or its symbol, if no other has it.
    by_name = _unique([(key_of(profile.name), key) for key, profile in own.items()])
    by_name |= _unique([(profile.alias, key) for key, profile in own.items() if profile.alias])
    given = {
        code: name if key_of(name) in names else by_name.get(key_of(name), texture_class(name) or name)
        for code, name in read_legend(section.legend, "soil").items()
    }
    aliases = {profile.alias for profile in own.values()} - set(own)
    if fallback and key_of(fallback) not in names:
        fallback = texture_class(fallback) or fallback
    in_legend = set(map(key_of, given))
    implied = {
        code: key for code, key in by_name.items() if (code in aliases or code not in names) and code not in in_legend
    }
    return _layer("soil", ("soil", "texture"), section, names, implied | given, fallback, by_cell, blame)


def _unique(pairs: list[tuple[str, str]]) -> dict[str, str]:
    count = Counter(name for name, _ in pairs)
    return {name: key for name, key in pairs if count[name] == 1}


def management_layer(section: LandSection, names: Mapping[str, str], by_cell: bool, blame: Blame) -> Layer:
    """`names` holds every management that may be used, by key."""
    faults = Report()
    for name in section.reclassify.values():
        if key_of(name) not in names:
            remedy = suggestion(name, names.values())
            faults.faults += blame(("land", "reclassify"), f"'{name}' is not a known management", remedy).faults
    with faults.collecting():
        given, changed = read_legend(section.legend, "management"), set(map(key_of, section.reclassify))
        # An entry that is itself reclassified need not name a known management.
        legend = {code: name for code, name in given.items() if key_of(code) not in changed or key_of(name) in names}
        layer = _layer("management", ("land", "management"), section, names, legend, section.management, by_cell, blame)
    faults.raise_faults()
    layer.legend_name = section.legend if isinstance(section.legend, str) else None
    _reclassify(layer, section.reclassify, set(map(key_of, given)), list(names))
    if layer.source:
        layer.source = layer.source._replace(known_codes=frozenset(layer.index_of_code))
    return layer


def _reclassify(layer: Layer, entries: Mapping[str, str], legend_codes: set[str], keys: list[str]) -> None:
    """An entry names a code, or a management and so all of its land. One for a code overrules one for a management."""
    before = layer.index_of_code | {"": layer.fallback}
    is_name = {entry: key_of(entry) in keys and key_of(entry) not in legend_codes for entry in entries}
    for entry in sorted(entries, key=lambda entry: not is_name[entry]):
        new = keys.index(key_of(entries[entry]))
        if is_name[entry]:
            codes = {code for code, index in before.items() if index == keys.index(key_of(entry))}
        else:
            codes = {key_of(entry)}
        layer.index_of_code |= dict.fromkeys(codes - {""}, new)
        layer.fallback = new if "" in codes else layer.fallback
        layer.reclassified[entry] = codes
        if entry in layer.index_of_spelling:
            layer.index_of_spelling[entry] = new


def _layer(
    theme: str,
    fallback_keys: tuple[str, str],
    section: SoilSection | LandSection,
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
    tiles = map_tiles(section)
    for tile in tiles:
        with faults.collecting():
            require_file(tile)
    faults.raise_faults()

    meanings: dict[str, dict[str, int]] = defaultdict(dict)
    for code, name in legend.items():
        meanings[key_of(code)][code.strip()] = index_of_name[key_of(name)]
    index_of_code = index_of_name | {code: next(iter(spelt.values())) for code, spelt in meanings.items()}
    told_apart = {text: i for spelt in meanings.values() if len(set(spelt.values())) > 1 for text, i in spelt.items()}
    source = None
    if tiles:
        known = frozenset(index_of_code)
        source = MapSource(tiles[0], section.layer, section.field, known, index_of_code, section.band, tiles[1:])
    fallback_index = UNMAPPED if fallback is None else index_of_name[key_of(fallback)]
    fallback_key = "[{}] {}".format(*fallback_keys)
    layer = Layer(theme, list(names.values()), source, index_of_code, fallback_index, fallback_key, told_apart)
    idle = [key for key in ("legend", "band") if getattr(section, key)]
    if idle and not tiles and not by_cell:
        layer.idle_keys.append(
            f"[{fallback_keys[0]}] has no map, so its {' and '.join(idle)} cannot be used, and the {theme} is "
            f"{layer.names[fallback_index]} everywhere. Give the map."
        )
    return layer


def map_tiles(section: MapSection) -> list[Path]:
    """The files that a section's map stands for."""
    return without_hidden([tile for path in as_list(section.map) for tile in matching(path)])
