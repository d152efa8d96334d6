"""Writes the map of rotations that the years of the Cropland Data Layer give, and their managements."""

from pathlib import Path

import numpy as np
import pandas as pd
from rasterio import features
from scipy import ndimage

from geoerosion.fetching import crop_codes, rotations
from geoerosion.fetching.area import Area
from geoerosion.fetching.network.web import Absent
from geoerosion.fetching.writing import comment, toml, write_classes
from geoerosion.numerics.records import Array
from gis_io.errors import listed
from gis_io.grid import Grid
from gis_io.vectors import rasterize

HISTORY_FILE = "crop-history.csv"
_TILLAGE = "reduced"
_NOTABLE_SHARE = 0.02
_LEAST_PATCH_HA = 0.4  # over four pixels of the map

Rotation = tuple[str, ...]


def write_rotations(years: dict[int, Array], area: Area, grid: Grid, folder: Path) -> tuple[str, list[str]]:
    """Returns the project's sections, and notes."""
    meanings, codes = crop_codes.meanings(), np.array(list(years.values())).reshape(len(years), -1)
    names = np.array([*sorted(set(meanings.values())), None])  # so that UNKNOWN picks None
    class_of_code = np.full(256, rotations.UNKNOWN, np.int16)
    class_of_code[list(meanings)] = [names.tolist().index(name) for name in meanings.values()]
    field_of_pixel = _fields_on(area, grid)
    found = rotations.histories(class_of_code[codes], field_of_pixel, len(area.fields))
    of_history = [
        rotations.in_phase(rotations.rotation_of(crops, crop_codes.sown(), crop_codes.BETWEEN_CROPS), min(years))
        for crops in names[found.years].tolist()
    ]
    used = _write_map(folder / "land.tif", of_history, _without_specks(found, grid), grid)

    ids = area.fields[area.id_column].tolist()
    of_field = [() if index == rotations.UNKNOWN else of_history[index] for index in found.of_field]
    history = {
        "field_id": np.repeat(ids, len(years)),
        "year": np.tile(list(years), len(ids)),
        "main_crop": names[found.field_classes].ravel(),
        "share_of_field": found.field_shares.ravel().round(2),
        "management": np.repeat([_name(one) if one else "several" for one in of_field], len(years)),
    }
    pd.DataFrame(history).to_csv(folder / HISTORY_FILE, index=False)
    fields_under = pd.Series(ids).groupby([_name(one) for one in of_field]).agg(list).to_dict()
    return _settings(used, fields_under), _notes(used, fields_under.get("", []), codes[:, field_of_pixel >= 0])


def _fields_on(area: Area, grid: Grid) -> Array:
    """A field too small to hold a pixel's centre has the pixels that it touches."""
    shapes, numbers = area.fields.geometry, area.fields.index
    centred, touched = rasterize(shapes, numbers, grid), rasterize(shapes, numbers, grid, all_touched=True)
    return np.where(np.isin(touched, centred), centred, touched).ravel()


def _without_specks(found: rotations.Histories, grid: Grid) -> Array:
    """A stray pixel of fallow would show as a hot spot of erosion. A field of the user's stays, however small."""
    history = found.of_pixel.reshape(grid.shape).astype(np.int32)
    least_pixels = round(_LEAST_PATCH_HA / grid.pixel_ha)
    sieved = features.sieve(history, least_pixels, mask=history >= len(found.of_field), connectivity=4)
    return np.where(history < len(found.of_field), history, sieved).ravel()


def _write_map(path: Path, of_history: list[Rotation], history_of_pixel: Array, grid: Grid) -> list[Rotation]:
    """Returns the rotations in the order of their codes. Land of no known class takes the nearest."""
    used = [one for one in dict.fromkeys(of_history[index] for index in np.unique(history_of_pixel)) if one]
    if not used:
        raise Absent("it has no known class here")
    code_of_history = np.array([used.index(one) + 1 if one in used else 0 for one in of_history])
    codes = code_of_history[history_of_pixel].reshape(grid.shape)
    if not codes.all():
        codes = codes[*ndimage.distance_transform_edt(codes == 0, return_distances=False, return_indices=True)]
    write_classes(path, codes, grid)
    return used


def _is_cropped(rotation: Rotation) -> bool:
    return not crop_codes.sown().isdisjoint(rotation)


def _name(rotation: Rotation) -> str:
    """Of its management. A lasting cover has a built-in one."""
    return ", ".join(rotation) + " every year" * (len(rotation) == 1 and _is_cropped(rotation))


def _settings(used: list[Rotation], fields_under: dict[str, list[object]]) -> str:
    legend = (
        "[land]\n"
        + comment(f"From the Cropland Data Layer. {HISTORY_FILE} lists what it shows in each field and year.")
        + 'map = "land.tif"\n\n[land.legend]\n'
        + "".join(f"{code} = {toml(_name(one))}\n" for code, one in enumerate(used, 1))
    )
    managements = []
    for one in filter(_is_cropped, used):
        own = fields_under.get(_name(one))
        managements.append(
            f"[managements.{toml(_name(one))}]\n"
            + comment(f"Field {listed(own, 30)}" if own else "Parts of fields, or land beside them")
            + f"crops = {toml(list(one))}\n"
            + f'tillage = "{_TILLAGE}"                # CHECK ME: or "plough", "no-till"\n'
        )
    return "\n".join([legend, *managements])


def _notes(used: list[Rotation], mixed_fields: list[object], codes_in_fields: Array) -> list[str]:
    notes = []
    if any(map(_is_cropped, used)):
        notes.append(
            f"The map shows no tillage, cover crops, terraces or irrigation. The rotations are given {_TILLAGE} "
            "tillage and none of the others. That bears heavily on the loss, so correct their [managements]."
        )
    notable = np.bincount(codes_in_fields.ravel(), minlength=256) > _NOTABLE_SHARE * codes_in_fields.size
    meanings = crop_codes.meanings()
    if others := [f"{name} as {meanings[code]}" for code, name in crop_codes.STAND_INS.items() if notable[code]]:
        notes.append(f"Some crops are simulated as similar ones: {listed(others)}.")
    if mixed_fields:
        notes.append(f"Field {listed(mixed_fields)} holds several crops side by side, each with a rotation of its own.")
    return notes
