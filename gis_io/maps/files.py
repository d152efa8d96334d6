"""Finds the maps that a path stands for: itself, or those in an archive or a folder."""

import contextlib
import tarfile
import zipfile
from collections.abc import Collection, Iterator
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from gis_io.errors import input_error, require_file

_GEOTIFFS_AND_GRIDS = (".tif", ".tiff", ".asc", ".img", ".bil", ".flt", ".jp2", ".nc", ".grd", ".rst", ".sdat")
RASTER_SUFFIXES = (*_GEOTIFFS_AND_GRIDS, ".hgt", ".dem", ".xyz", ".dt1", ".dt2", "hdr.adf")
VECTOR_SUFFIXES = (".shp", ".gpkg", ".geojson", ".kml", ".gml", ".fgb", ".gpx", ".tab", ".mif", ".gdb", ".json")
_TAR_SUFFIXES = (".tar", ".tar.gz", ".tgz")
_DEEPEST_ZIP = 2


class MapFile(NamedTuple):
    path: Path  # as the user gave it
    address: str  # as GDAL opens it
    member: str = ""  # its place in the archive or folder

    @property
    def name(self) -> str:
        return PurePosixPath(self.member).name or self.path.name

    def __str__(self) -> str:
        return f"{self.name} in {self.path.name}" if self.member else self.name


def is_hidden(name: str) -> bool:
    """Such as the ._NAME that macOS leaves beside each file on a stick, and the __MACOSX of its zips."""
    return any(part.startswith((".", "__MACOSX")) and part != ".." for part in PurePosixPath(name).parts)


def without_hidden(paths: Collection[Path]) -> list[Path]:
    """A hidden file that is named alone was meant."""
    return [path for path in paths if not is_hidden(path.name)] or list(paths)


def map_files(path: Path, suffixes: tuple[str, ...]) -> list[MapFile]:
    """The file itself; or of an archive or a folder, the members with those endings, which may be none."""
    require_file(path)
    name, whole = path.name.lower(), path.absolute().as_posix()
    try:
        if path.is_dir() and not name.endswith(".gdb"):
            members = [(entry.relative_to(path).as_posix(), str(entry)) for entry in _near_the_top(path)]
        elif name.endswith((".zip", ".kmz")):
            members = list(_zipped(path, whole, _DEEPEST_ZIP))
        elif name.endswith(_TAR_SUFFIXES):
            with tarfile.open(path) as archive:
                names = [PurePosixPath(member).as_posix() for member in archive.getnames()]
            members = [(member, f"/vsitar/{{{whole}}}/{member}") for member in names]
        else:
            return [MapFile(path, f"/vsigzip/{whole}" if name.endswith(".gz") else str(path))]
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, tarfile.TarError) as error:
        raise input_error(path, "", f"it cannot be unpacked ({error})", "Download or pack it again.") from None
    return [
        MapFile(path, address, member)
        for member, address in sorted(set(members))
        if member.lower().endswith(suffixes) and not is_hidden(member)
    ]


def _near_the_top(folder: Path) -> list[Path]:
    return [*folder.glob("*"), *folder.glob("*/*")]


def _zipped(file: Path | IO[bytes], address: str, depth: int) -> Iterator[tuple[str, str]]:
    """Portals put a zip for each tile inside the zip of an order."""
    with zipfile.ZipFile(file) as archive:
        for stored in archive.namelist():
            member = stored.replace("\\", "/")
            if ".gdb/" in member.lower():  # a folder that is one map
                member = member[: member.lower().index(".gdb/") + 4]
            inner = f"/vsizip/{{{address}}}/{member}"
            if member.lower().endswith(".zip") and depth > 1 and not is_hidden(member):
                with archive.open(stored) as nested, contextlib.suppress(zipfile.BadZipFile):
                    yield from ((f"{member}/{name}", place) for name, place in _zipped(nested, inner, depth - 1))
            else:
                yield member, inner
