"""Fetches the land use: each field's rotation in the contiguous USA, and classes of land cover elsewhere."""

from pathlib import Path
from types import ModuleType

import numpy as np
import pandas as pd
from scipy import ndimage

from geoerosion import data
from geoerosion.fetching import crop_codes, rotations
from geoerosion.fetching.area import Area
from geoerosion.fetching.mosaic import Bounds
from geoerosion.fetching.network.web import Absent, Web
from geoerosion.fetching.services import cropland, nlcd, worldcover
from geoerosion.fetching.sources import Choice, Part
from geoerosion.fetching.writing import comment, toml, write_classes
from geoerosion.numerics.records import Array
from geoerosion.progress import Progress
from gis_io.errors import listed
from gis_io.grid import Grid
from gis_io.vectors import rasterize

HISTORY_FILE = "crop-history.csv"
_LEAST_MAPPED_SHARE = 0.5
_BESIDE_M = 60
_LEGENDS = {nlcd: "nlcd", worldcover: "worldcover"}
_TILLAGE = "reduced"

SKIPPED = Part('[land]\n# management = "corn-soybean"      # NOT FETCHED: give a management, or a map and its legend\n')


def fetch_land(web: Web, area: Area, bounds: Bounds, folder: Path, progress: Progress) -> tuple[Part, float]:
    """Also the share of the land in and beside the fields that is under trees."""
    choice, grid = Choice(web, "Land use"), area.fine_grid(bounds)
    fields = area.on(grid)

    def mapped(codes: Array) -> Array:
        if (share := (codes[fields] > 0).mean()) < _LEAST_MAPPED_SHARE:
            raise Absent(f"it maps only {share:.0%} of the fields")
        return codes

    def crops() -> tuple[Part, Array]:
        with progress.bar("  Years of crops", cropland.YEARS) as advance:
            years, notes = cropland.history(web, grid, advance)
        mapped(np.max(list(years.values()), axis=0))
        settings, wooded = _rotations(years, area, grid, folder, notes)
        detail = " to ".join(map(str, sorted({min(years), max(years)})))
        return Part(settings, [choice.credit(cropland.SERVICE, detail, notes)]), wooded

    def cover(service: ModuleType) -> tuple[Part, Array]:
        codes = mapped(np.nan_to_num(service.classes(web, grid)).astype(int))
        settings, wooded, notes = _cover(codes, service, fields, grid, folder)
        return Part(settings, [choice.credit(service.SERVICE, notes=notes, alert=bool(notes))]), wooded

    ways = [
        (cropland.SERVICE, crops),
        (nlcd.SERVICE, lambda: cover(nlcd)),
        (worldcover.SERVICE, lambda: cover(worldcover)),
    ]
    _, (part, wooded) = choice.required(ways[0 if area.in_contiguous_usa else 2 :], "land")
    return part, float(wooded[ndimage.binary_dilation(fields, iterations=round(_BESIDE_M / grid.pixel_m))].mean())


def _codes_of(legend: str, kind: str) -> list[int]:
    return [int(code) for code, management in data.legends()[legend].items() if kind in management]


def _cover(codes: Array, service: ModuleType, fields: Array, grid: Grid, folder: Path) -> tuple[str, Array, list[str]]:
    legend = _LEGENDS[service]
    guess = data.legends()[legend][str(service.CROPLAND)]
    write_classes(folder / "land.tif", codes, grid)
    settings = (
        f'[land]\nmap = "land.tif"\nlegend = "{legend}"\n'
        + comment(f"CHECK ME: {service.SERVICE.name} has one class for all crops. Say what is grown, and how.")
        + f"reclassify = {{ {service.CROPLAND} = {toml(guess)} }}\n"
        + ('management = "water"               # where the map has nothing, as at sea\n' if (codes == 0).any() else "")
        + '\n# [managements.my-crops]           # then write "my-crops" above\n'
        + '# crops = ["winter wheat", "sunflower"]\n# tillage = "no-till"              # or "reduced", "plough"\n'
    )
    notes = []
    if (share := (codes[fields] == service.CROPLAND).mean()) > 0.01:
        notes.append(
            f"The map does not say what grows on the cropland, {share:.0%} of the fields, so {guess} is assumed. "
            "Crops and tillage can change the loss many times over: set them under [land]."
        )
    if (share := (codes[fields] == 0).mean()) > 0.01:
        notes.append(f"The map has nothing for {share:.0%} of the fields, which is taken as water.")
    return settings, np.isin(codes, _codes_of(legend, "forest")), notes


def _rotations(years: dict[int, Array], area: Area, grid: Grid, folder: Path, notes: list[str]) -> tuple[str, Array]:
    """Writes a map of managements and the fields' history, and adds to the notes."""
    meanings = crop_codes.meanings()
    names = sorted(set(meanings.values()))
    class_of_code = np.full(256, rotations.UNKNOWN, np.int16)
    class_of_code[list(meanings)] = [names.index(name) for name in meanings.values()]
    classes = class_of_code[np.array(list(years.values()))].reshape(len(years), -1)
    # A field too small to hold a pixel's centre has the pixels that it touches.
    centred, touched = (
        rasterize(area.fields.geometry, area.fields.index, grid, all_touched=all) for all in (False, True)
    )
    field_of_pixel = np.where(np.isin(touched, centred, invert=True), touched, centred).ravel()
    found = rotations.histories(classes, field_of_pixel, len(area.fields))

    def named(history: Array) -> list[str | None]:
        return [None if index == rotations.UNKNOWN else names[index] for index in history]

    sown, rotated = crop_codes.SOWN, crop_codes.ROTATED
    of_history = [rotations.rotation_of(named(history), sown, rotated) for history in found.years]
    used = [one for one in dict.fromkeys(of_history[index] for index in np.unique(found.of_pixel)) if one]
    codes = np.array([used.index(one) + 1 if one in used else 0 for one in of_history])[found.of_pixel].reshape(
        grid.shape
    )
    if not used:
        raise Absent("it has no known class here")
    if (codes == 0).any():
        codes = codes[*ndimage.distance_transform_edt(codes == 0, return_distances=False, return_indices=True)]
    write_classes(folder / "land.tif", codes, grid)

    ids = area.fields[area.id_column].to_numpy()
    of_field = [None if index == rotations.UNKNOWN else of_history[index] for index in found.of_field]
    history = {
        "field_id": np.repeat(ids, len(years)),
        "year": np.tile(list(years), len(ids)),
        "main_crop": named(found.field_classes.ravel()),
        "share_of_field": found.field_shares.ravel().round(2),
        "management": np.repeat([_name(one) if one else "several" for one in of_field], len(years)),
    }
    pd.DataFrame(history).to_csv(folder / HISTORY_FILE, index=False)

    settings = (
        "[land]\n"
        + comment(f"From the Cropland Data Layer. {HISTORY_FILE} lists what it shows in each field and year.")
        + 'map = "land.tif"\n\n[land.legend]\n'
        + "".join(f"{code} = {toml(_name(one))}\n" for code, one in enumerate(used, 1))
    )
    cropped = [one for one in used if set(one) & sown]
    if cropped:
        settings += "\n" + comment(
            'CHECK ME: the map does not show tillage. It may be "plough", "reduced" or "no-till".'
        )
        notes.append(
            f"The map shows no tillage, cover crops, terraces or irrigation. The rotations are given {_TILLAGE} "
            "tillage and none of the others. That bears heavily on the loss, so correct their [managements]."
        )
    for one in cropped:
        own = [name for name, rotation in zip(ids, of_field, strict=True) if rotation == one]
        settings += (
            f"[managements.{toml(_name(one))}]\n"
            + comment(f"Field {listed(own, 30)}" if own else "Parts of fields, or land beside them")
            + f'crops = {toml(list(one))}\ntillage = "{_TILLAGE}"\n\n'
        )
    grown = np.bincount(
        np.array(list(years.values())).reshape(len(years), -1)[:, field_of_pixel >= 0].ravel(), minlength=256
    )
    if others := [
        f"{name} as {crop}" for code, (name, crop) in crop_codes.STAND_INS.items() if grown[code] > 0.02 * grown.sum()
    ]:
        notes.append(f"Some crops are simulated as similar ones: {listed(others)}.")
    if mixed := [name for name, rotation in zip(ids, of_field, strict=True) if rotation is None]:
        notes.append(f"Field {listed(mixed)} holds several crops side by side, so each part has a rotation of its own.")
    return settings.rstrip() + "\n", np.isin(years[max(years)], _codes_of("cdl", "forest"))


def _name(rotation: tuple[str, ...]) -> str:
    if len(rotation) > 1:
        return ", ".join(rotation)
    return f"{rotation[0]} every year" if rotation[0] in crop_codes.SOWN else rotation[0]
