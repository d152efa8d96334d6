"""Finds the maps that a path stands for: itself, or those in an archive or a folder."""

import contextlib
import functools
import re
import shutil
import tarfile
import tempfile
import zipfile
from collections.abc import Collection, Iterator
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from gis_io.errors import input_error, require_file
from gis_io.text import text_of

_GEOTIFFS_AND_GRIDS = (".tif", ".tiff", ".asc", ".img", ".bil", ".flt", ".jp2", ".nc", ".grd", ".rst", ".sdat")
RASTER_SUFFIXES = (*_GEOTIFFS_AND_GRIDS, ".hgt", ".dem", ".xyz", ".dt1", ".dt2", "hdr.adf")
VECTOR_SUFFIXES = (".shp", ".gpkg", ".geojson", ".kml", ".gml", ".fgb", ".gpx", ".tab", ".mif", ".gdb", ".json")
_TAR_SUFFIXES = (".tar", ".tar.gz", ".tgz")
_TEXT_GRIDS, _TEXT_LAYERS = (".asc", ".xyz"), (".geojson", ".json", ".kml", ".gml", ".gpx")
_MOST_RECODED_BYTES = 200_000_000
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
            return [MapFile(path, f"/vsigzip/{whole}" if name.endswith(".gz") else str(_in_utf8(path)))]
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, tarfile.TarError) as error:
        raise input_error(
            path, "", f"it cannot be opened or unpacked ({error})", "Download or save it again."
        ) from None
    return [
        MapFile(path, address, member)
        for member, address in sorted(set(members))
        if member.lower().endswith(suffixes) and not is_hidden(member)
    ]


def _in_utf8(path: Path) -> Path:
    """A map that is text, or a copy of it if an editor saved it in an encoding that GDAL does not read."""
    if path.suffix.lower() not in (*_TEXT_GRIDS, *_TEXT_LAYERS):
        return path
    status = path.stat()
    folder = _recoded_copy(path.absolute(), status.st_mtime_ns, status.st_size)
    return Path(folder.name, path.name) if folder else path


@functools.lru_cache(maxsize=256)  # which keeps each copy until the program ends
def _recoded_copy(path: Path, changed_ns: int, size: int) -> tempfile.TemporaryDirectory[str] | None:
    is_grid = path.suffix.lower() in _TEXT_GRIDS
    with path.open("rb") as file:
        content = file.read(1000 if is_grid else _MOST_RECODED_BYTES + 1)
    with contextlib.suppress(UnicodeDecodeError):
        if "\0" not in (text := content.decode()) and (text.isascii() or not is_grid):
            return None
    if size > _MOST_RECODED_BYTES:
        return None
    content = path.read_bytes()
    declared = re.match(rb"<\?xml[^>]*encoding=.([\w-]+)", content)
    try:
        text = content.decode(declared[1].decode() if declared else "utf-8-sig")
        text = text_of(path, content) if "\0" in text else text
    except (UnicodeError, LookupError):
        text = text_of(path, content)
    folder = tempfile.TemporaryDirectory(prefix="geoerosion-", ignore_cleanup_errors=True)
    Path(folder.name, path.name).write_text(re.sub(r"^<\?xml[^>]*>", '<?xml version="1.0"?>', text), encoding="utf-8")
    for beside in (path.with_suffix(".prj"), path.with_suffix(".xsd"), path.with_name(f"{path.name}.aux.xml")):
        if beside.is_file():
            shutil.copy(beside, folder.name)
    return folder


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
