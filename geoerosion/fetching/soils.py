"""Fetches the soils: the survey's map units in the USA, and elsewhere SoilGrids' pixels grouped into a few soils."""

import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import ndimage
from scipy.cluster import vq

from geoerosion.fetching.area import Area
from geoerosion.fetching.mosaic import Bounds, Mosaic
from geoerosion.fetching.network.web import Absent, Refused, ServiceError, Web
from geoerosion.fetching.services import soil_data_access, soilgrids
from geoerosion.fetching.sources import Choice, Part, Service
from geoerosion.fetching.writing import comment, toml, write_classes, write_polygons
from geoerosion.numerics.records import Array
from geoerosion.progress import Progress
from gis_io.errors import InputError, Report, listed
from gis_io.soils.formats import read_soils
from gis_io.vectors import rasterize

_LEAST_SURVEYED_SHARE = 0.5
_PIXELS_M = (50.0, 125.0)  # finer than SoilGrids' own, which are skewed on our grid
_MOST_PIXELS = 100_000
_TEXTURE = ("sand", "silt", "clay")
_MOST_SOILS = 8
# The difference in the top 30 cm within which pixels are one soil
_ALIKE = {"sand_pct": 3.0, "silt_pct": 3.0, "clay_pct": 3.0, "organic_matter_pct": 0.5, "rock_pct": 5.0}

SKIPPED = Part('[soil]\n# texture = "silt loam"            # NOT FETCHED: give a texture, or a map and a table\n')


def fetch_soils(web: Web, area: Area, bounds: Bounds, folder: Path, progress: Progress) -> Part:
    choice = Choice(web, "Soils")
    if area.in_usa and (
        settings := choice.attempt(soil_data_access.SERVICE, lambda: _survey(web, area, bounds, folder))
    ):
        return Part(settings, [choice.credit(soil_data_access.SERVICE)])
    area_m2 = (bounds[2] - bounds[0]) * (bounds[3] - bounds[1])
    mosaic = Mosaic(area.grid(bounds, next((size for size in _PIXELS_M if area_m2 / size**2 < _MOST_PIXELS), 250.0)))
    layers: dict[str, Array] = {}  # the second way goes on where the first stopped
    ways = ((soilgrids.FILES, soilgrids.from_files), (soilgrids.COVERAGES, soilgrids.from_coverages))
    used: Service | None = None
    for service, read in ways:
        if len(layers) < len(soilgrids.PROPERTIES):
            before = len(layers)
            choice.attempt(service, partial(_add_properties, layers, partial(read, web, mosaic), progress))
            used = service if len(layers) > before else used
    if used is None or not layers.keys() >= set(_TEXTURE):
        raise choice.failure("soil")
    notes = [
        "SoilGrids is a prediction at 250 m, and no survey. Check its texture against what you know of the fields."
    ]
    if lacking := [column for name, (column, _) in soilgrids.PROPERTIES.items() if name not in layers]:
        notes.append(f"It gave no {listed(lacking)}, so defaults stand in.")
    codes, table, known = _grouped(layers)
    if (unknown := 1 - known[area.on(mosaic.grid)].mean()) > 0.05:
        notes.append(f"It has nothing for {unknown:.0%} of the fields, as in towns; that land takes the nearest soil.")
    write_classes(folder / "soils.tif", codes, mosaic.grid)
    table.to_csv(folder / "soils.csv", index=False)
    settings = (
        "[soil]\n"
        + comment("SoilGrids, with similar pixels grouped. The table has a row for each layer; correct what you know.")
        + 'map = "soils.tif"\ntable = "soils.csv"\n'
        + "# tolerance_t_ha_yr = 11.2         # SoilGrids gives none; shallow soils tolerate less\n"
    )
    return Part(settings, [choice.credit(used, notes=notes)])


def _survey(web: Web, area: Area, bounds: Bounds, folder: Path) -> str:
    grid = area.grid(bounds, 30.0)
    units = soil_data_access.map_units(web, grid)
    tables = soil_data_access.tables(web, units["mukey"])
    if tables["chorizon"].empty:
        raise Absent("its map units here have no soil")
    (folder / "ssurgo").mkdir()
    try:
        for name, rows in tables.items():
            if len(rows):
                rows.to_csv(folder / "ssurgo" / f"{name}.csv", index=False)
        try:
            profiles = read_soils([folder / "ssurgo"], Report())
        except InputError as error:
            raise Refused(f"its tables cannot be used ({error.faults[0].problem})") from None
        under = rasterize(units.geometry, units.index, grid, all_touched=True)[area.on(grid)]
        mukeys = units["mukey"].reindex(under)
        if (usable := mukeys.isin(profiles)).mean() < _LEAST_SURVEYED_SHARE:
            raise Absent(f"it describes the soil of only {usable.mean():.0%} of the fields")
    except ServiceError:
        shutil.rmtree(folder / "ssurgo")
        raise
    units["muname"] = units["mukey"].map(dict(tables["mapunit"].to_numpy()))
    write_polygons(folder / "soils.gpkg", "soils", units)
    commonest = mukeys[usable].mode().iloc[0]
    return (
        "[soil]\n"
        + comment("The soil survey's map units, each with the horizons of its largest component.")
        + 'map = "soils.gpkg"\nfield = "mukey"\ntable = "ssurgo"\n'
        + comment(f"Water, pits and land without a survey take the commonest soil: {profiles[commonest].name}.")
        + f"texture = {toml(commonest)}\n"
    )


def _add_properties(layers: dict[str, Array], read: partial[Array], progress: Progress) -> bool:
    """A property that is absent does not keep the others from being asked for, unless it is of the texture."""
    wanted, absent = [name for name in soilgrids.PROPERTIES if name not in layers], None
    with progress.bar("  Soil properties", len(wanted)) as advance:
        for name in wanted:
            try:
                if not np.isfinite(values := read(name)).all(axis=0).any():
                    raise Absent(f"it has no {name} here")
                layers[name] = values
            except Refused as error:
                if name in _TEXTURE:
                    raise
                absent = error
            advance(1)
    if absent:
        raise absent
    return True


def _grouped(layers: dict[str, Array]) -> tuple[Array, pd.DataFrame, Array]:
    """Each pixel's soil from 1 up, the soils' layers, and which pixels had data of their own."""
    columns = {}
    for name, values in layers.items():
        nearest = ndimage.distance_transform_edt(
            np.isnan(values).any(axis=0), return_distances=False, return_indices=True
        )
        column, factor = soilgrids.PROPERTIES[name]
        columns[column] = factor * values[:, *nearest].reshape(len(values), -1)
    depths_mm = np.array(list(soilgrids.DEPTHS_MM.values()))
    weights = np.diff(depths_mm, prepend=0) * (depths_mm <= 300) / 300
    traits = np.array([weights @ columns[name] / alike for name, alike in _ALIKE.items() if name in columns]).T
    soil = _clusters(traits)
    table = pd.concat(
        {
            depth_mm: pd.DataFrame({name: values[layer] for name, values in columns.items()}).groupby(soil + 1).mean()
            for layer, depth_mm in enumerate(depths_mm)
        },
        names=["depth_mm", "id"],
    )
    texture = [f"{name}_pct" for name in _TEXTURE]
    table[texture] = 100 * table[texture].div(table[texture].sum(axis=1), axis=0)
    table = table.round(2).swaplevel().sort_index().reset_index()
    top = table.groupby("id").transform("first")
    names = [
        f"SoilGrids {row.id} ({row.sand_pct:.0f} % sand, {row.clay_pct:.0f} % clay)"
        for row in top.assign(id=table["id"]).itertuples()
    ]
    table.insert(1, "name", names)
    known = np.asarray(np.isfinite(layers["clay"]).all(axis=0))
    return soil.reshape(known.shape) + 1, table, known


def _clusters(traits: Array) -> Array:
    """k-means from the most unlike pixels, so that a small patch of sand is not averaged away. It draws no lots."""
    centres = traits.mean(axis=0, keepdims=True)
    while len(centres) < _MOST_SOILS and (distance := vq.vq(traits, centres)[1]).max() > 1.5:
        centres = vq.kmeans(traits, np.vstack([centres, traits[distance.argmax()]]))[0]
        if vq.vq(traits, centres)[1].sum() >= distance.sum():
            break
    return np.unique(vq.vq(traits, centres)[0], return_inverse=True)[1]
