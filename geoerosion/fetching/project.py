"""Fetches each input in turn, and writes the project's folder whole or not at all."""

import contextlib
import hashlib
import json
from collections.abc import Collection, Iterator
from pathlib import Path

import geopandas as gpd
import pyogrio
import pyproj
import tomli_w

from geoerosion.fetching import crop_map, land, soils, terrain
from geoerosion.fetching.area import Area, read_area
from geoerosion.fetching.network.routes import Routes
from geoerosion.fetching.network.store import Store
from geoerosion.fetching.network.web import Web
from geoerosion.fetching.services import soil_data_access
from geoerosion.fetching.sources import Part
from geoerosion.fetching.weather import files as weather
from geoerosion.fetching.writing import comment, toml, write_polygons
from geoerosion.fetching.years import last_day
from geoerosion.progress import Progress
from geoerosion.project.schema.credits import CreditSection
from gis_io.errors import input_error, listed, suggestion
from gis_io.folders import files_in, publishing, recover, refuse_to_overwrite, require_writable
from gis_io.saving.finishing import finish_files

# The files that each input may write
INPUTS = {
    "terrain": ["dem.tif"],
    "land": ["land.tif", crop_map.HISTORY_FILE],
    "soil": ["soils.tif", "soils.csv", "soils.gpkg", *(f"ssurgo/{name}.csv" for name in soil_data_access.TABLES)],
    "weather": ["weather.csv", "wind.csv", weather.RANGE_FILE],
}
_FIELD_FILES = ("fields.gpkg", "fetched-fields.gpkg")  # the second, if the user has a file of the first name
DEFAULT_YEARS = 15
_FIRST_YEAR = 1981
_WIND_MARGIN_M = 360  # soil blows in from beyond the land that drains, and that may reach the edge of the DEM
_RECORD = "sources.json"
_STORE = "downloads.sqlite"


def fetch_project(
    given_area: str,
    folder: Path,
    progress: Progress,
    years: tuple[int, int] | None = None,
    id_column: str | None = None,
    skip: Collection[str] = (),
    cache: Path | None = None,
) -> list[CreditSection]:
    """Write `folder`/project.toml and its data. Returns their sources, whose notes are the warnings."""
    for name in skip:
        if name not in INPUTS:
            raise input_error("fetch", "--skip", f"'{name}' is not an input", suggestion(name, INPUTS))
    period, mirror = _years(years), Routes().mirror
    with _without_proj_downloads():
        area = read_area(given_area, id_column)
        earlier, staying = _earlier_files(folder, Path(given_area), skip)
        with contextlib.closing(Store((cache or folder) / _STORE)) as store, publishing(folder, earlier) as draft:
            if mirror:
                progress.say(f"Asking the mirror {mirror} in place of the services")
            web = Web(store, progress.say)
            taken = (folder / _FIELD_FILES[0]).exists() and _FIELD_FILES[0] not in earlier
            fields = _fields(area, draft / _FIELD_FILES[taken])
            parts = [fields, *_parts(web, area, period, skip, draft, progress)]
            (draft / "project.toml").write_text(_project_text(area, parts), encoding="utf-8")
            finish_files(draft)  # which alters some, so it comes before their checksums
            record = {
                "format": 1,
                "mirror": mirror or None,
                "files": staying | {name: _checksum(draft / name) for name in files_in(draft)},
                "replies": list(filter(None, map(store.describe, dict.fromkeys(web.used)))),
            }
            (draft / _RECORD).write_text(json.dumps(record, indent=1), encoding="utf-8")
    return [credit for part in parts for credit in part.credits]


def _parts(web: Web, area: Area, years: range, skip: Collection[str], draft: Path, progress: Progress) -> list[Part]:
    ground = terrain.Terrain(terrain.SKIPPED, area.bounds(terrain.UNKNOWN_MARGIN_M), float("nan"), False)
    if "terrain" not in skip:
        with progress.announcing_compilation():
            ground = terrain.fetch_terrain(web, area, draft)
    west, south, east, north = ground.bounds
    bounds = (west - _WIND_MARGIN_M, south - _WIND_MARGIN_M, east + _WIND_MARGIN_M, north + _WIND_MARGIN_M)
    cover, wooded_share = (land.SKIPPED, 0.0) if "land" in skip else land.fetch_land(web, area, bounds, draft, progress)
    terrain.note_trees(ground, wooded_share)
    place = area.place._replace(elevation_m=ground.elevation_m)
    return [
        ground.part,
        soils.SKIPPED if "soil" in skip else soils.fetch_soils(web, area, bounds, draft, progress),
        cover,
        weather.SKIPPED if "weather" in skip else weather.fetch_weather(web, place, years, draft, progress),
    ]


def _years(given: tuple[int, int] | None) -> range:
    latest = last_day().year
    first, last = given or (latest - DEFAULT_YEARS, latest - 1)
    if not _FIRST_YEAR <= first <= last <= latest:
        remedy = f"Give the first year and then the last, from {_FIRST_YEAR} to {latest}."
        raise input_error("fetch", "--years", f"there is no weather for {first} to {last}", remedy)
    return range(first, last + 1)


@contextlib.contextmanager
def _without_proj_downloads() -> Iterator[None]:
    """PROJ, if the user's settings let it, would fetch grids of datum shifts past the mirror."""
    enabled = pyproj.network.is_network_enabled()
    pyproj.network.set_network_enabled(False)
    try:
        yield
    finally:
        pyproj.network.set_network_enabled(enabled)


def _earlier_files(folder: Path, area_file: Path, skip: Collection[str]) -> tuple[list[str], dict[str, str]]:
    """Of an earlier fetch: the files to replace, and the checksums of those that stay because their input is skipped.

    What would be lost is refused before anything is asked.
    """
    if folder.exists() and not folder.is_dir():
        raise input_error(folder, "", "it is a file", "Give a folder for --out.")
    require_writable(folder)
    recover(folder)
    try:
        written, record = dict(json.loads((folder / _RECORD).read_text(encoding="utf-8"))["files"]), [_RECORD]
    except (OSError, ValueError, LookupError, TypeError):
        written, record = {}, []
    wanted = ["project.toml", *(name for one, names in INPUTS.items() if one not in skip for name in names)]
    refuse_to_overwrite(folder, [*wanted, _RECORD], [*written, *record])
    replaced = [
        name
        for name in (*wanted, *_FIELD_FILES)
        if name in written
        and (folder / name).is_file()
        and not (area_file.exists() and area_file.samefile(folder / name))
    ]
    if edited := [name for name in replaced if _checksum(folder / name) != written[name]]:
        problem = f"{listed(edited)} has been changed since it was fetched, and would be overwritten"
        raise input_error(folder, "", problem, "Rename or delete that, or choose another folder.")
    return replaced + record, {name: written[name] for one in skip for name in INPUTS[one] if name in written}


def _checksum(path: Path) -> str:
    """Of a GeoPackage, that of its layers, since QGIS alters the file by opening it."""
    if path.suffix == ".gpkg":
        with contextlib.suppress(pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError):
            layers = [
                gpd.GeoDataFrame(pyogrio.read_dataframe(path, layer=name)) for name, _ in pyogrio.list_layers(path)
            ]
            return hashlib.sha256("".join(layer.to_wkb(hex=True).to_csv() for layer in layers).encode()).hexdigest()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _fields(area: Area, path: Path) -> Part:
    write_polygons(path, "fields", area.fields)
    return Part(f"[fields]\nmap = {toml(path.name)}\nid = {toml(area.id_column)}\n")


def _project_text(area: Area, parts: list[Part]) -> str:
    longitude, latitude = area.place[:2]
    where = f"{abs(latitude):.4f}° {'NS'[latitude < 0]}, {abs(longitude):.4f}° {'EW'[longitude < 0]}"
    opening = (
        comment(
            f"A geoerosion project for {area.fields.area.sum() / 1e4:.1f} ha at {where}, written by geoerosion fetch."
        )
        + comment("Run it in this folder with: geoerosion run . --out results")
        + comment("Paths are relative to this file. Lines marked CHECK ME hold guesses that you may know better.")
        + "format = 1\n"
    )
    credits = [
        "[[credits]]\n" + tomli_w.dumps(credit.model_dump(exclude_defaults=True))
        for part in parts
        for credit in part.credits
    ]
    if credits:
        credits[0] = (
            comment("The report prints these. Each note is a warning of the run; delete one that you have dealt with.")
            + credits[0]
        )
    return "\n".join([opening, *(part.settings for part in parts), *credits])
