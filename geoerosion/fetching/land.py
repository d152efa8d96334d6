"""Fetches the land use: each field's rotation in the contiguous USA, and classes of land cover elsewhere."""

from pathlib import Path
from types import ModuleType

import numpy as np
from scipy import ndimage

from geoerosion import data
from geoerosion.fetching.area import Area
from geoerosion.fetching.crop_map import write_rotations
from geoerosion.fetching.mosaic import Bounds
from geoerosion.fetching.network.web import Absent, Web
from geoerosion.fetching.services import cropland, nlcd, worldcover
from geoerosion.fetching.sources import Choice, Part
from geoerosion.fetching.writing import comment, toml, write_classes
from geoerosion.inputs.farming.bases import built_in
from geoerosion.numerics.records import Array
from geoerosion.progress import Progress
from geoerosion.project.schema.farming import ManagementSection
from gis_io.errors import listed
from gis_io.grid import Grid

_LEAST_MAPPED_SHARE = 0.5
_BESIDE_M = 60
_LEGENDS = {nlcd: "nlcd", worldcover: "worldcover"}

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
        settings, more = write_rotations(years, area, grid, folder)
        wooded = np.isin(years[max(years)], _codes_of("cdl", "forest"))
        detail = " to ".join(map(str, sorted({min(years), max(years)})))
        return Part(settings, [choice.credit(cropland.SERVICE, detail, notes + more)]), wooded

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
    grown = listed(built_in("managements", ManagementSection)[guess].crops) or guess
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
            f"The map does not say what grows on the cropland, {share:.0%} of the fields, so a rotation of "
            f"{grown} is assumed. Crops and tillage can change the loss many times over: set them under [land]."
        )
    if (share := (codes[fields] == 0).mean()) > 0.01:
        notes.append(f"The map has nothing for {share:.0%} of the fields, which is taken as water.")
    return settings, np.isin(codes, _codes_of(legend, "forest")), notes
