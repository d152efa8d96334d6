"""Reads the rasters of the services: windows of large files by Range requests, and small replies whole.

GDAL is handed a file object, and never an address. Its reads so have the retries, the store and the mirror's rule.
"""

import contextlib
import io
import re
import warnings
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pyproj
import rasterio
from affine import Affine
from rasterio.windows import Window

from geoerosion.fetching.network.web import Reply, ServiceError, Web
from geoerosion.numerics.records import Array
from gis_io.grid import located_crs

Read = TypeVar("Read")

PAGE_BYTES = 1 << 14
_MOST_PAGES_A_REQUEST = 256  # so that a broken connection loses little
_MOST_UNASKED_BYTES = 8 << 20  # from a server that ignores Range
_TIFF_STARTS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_NAME = "remote.tif"


class Piece(NamedTuple):
    """A rectangle of a raster, with NaN where it has no data."""

    values: Array
    transform: Affine
    crs: pyproj.CRS | None


def piece_of(source: rasterio.DatasetReader, window: Window | None = None) -> Piece:
    if source.count != 1:
        raise ValueError(f"it is a picture of {source.count} bands")
    values = source.read(1, window=window).astype(np.float32)
    if source.nodata is not None:
        values[values == np.float32(source.nodata)] = np.nan
    corner = (window.col_off, window.row_off) if window else (0, 0)
    return Piece(values, moved(source.transform, *corner), located_crs(source.crs))


def moved(whole: Affine, column: float, row: float) -> Affine:
    """Of the part of a north-up raster that starts there."""
    return Affine(whole.a, 0, whole.c + column * whole.a, 0, whole.e, whole.f + row * whole.e)


def parse_placed_tiff(body: bytes, bounds: tuple[float, float, float, float], crs: str) -> Piece:
    """A reply for `bounds` in `crs`. It lies there, unless it says where it lies."""
    _require_tiff(body)
    try:
        with _quiet_gdal(), rasterio.MemoryFile(body) as file, file.open(driver="GTiff") as source:
            piece = piece_of(source)
    except rasterio.errors.RasterioError:
        raise ValueError("the TIFF is damaged") from None
    if piece.transform.is_identity:
        piece = piece._replace(transform=rasterio.transform.from_bounds(*bounds, *piece.values.shape[::-1]))
    return piece._replace(crs=piece.crs or pyproj.CRS(crs))


def read_remote(web: Web, url: str, read: Callable[[rasterio.DatasetReader], Read]) -> Read:
    """What `read` takes from a GeoTIFF. One that is damaged, or was replaced since its start was kept, is read anew."""
    web.used.append(url)
    for _ in range(2):
        remote = _RemoteFile(web, url)
        try:
            with _quiet_gdal(), rasterio.open(_NAME, driver="GTiff", opener=remote.open) as source:
                found = read(source)
            if not remote.failure:
                return found
        except (rasterio.errors.RasterioError, ValueError) as error:
            problem = str(error) if type(error) is ValueError else "it is damaged"
        if isinstance(remote.failure, _Replaced):
            problem = "it keeps changing"
        elif remote.failure:
            raise remote.failure
        web.store.forget(url)
    raise ServiceError(f"{url.rpartition('/')[2]} cannot be read: {problem}")


@contextlib.contextmanager
def _quiet_gdal() -> Iterator[None]:
    with warnings.catch_warnings(), rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR", GDAL_NUM_THREADS="1"):
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        yield


def _require_tiff(body: bytes) -> None:
    if not body.startswith(_TIFF_STARTS):
        raise ValueError("it is no TIFF")


class _Replaced(Exception):
    """The file on the server is no longer the one of which pages are kept."""


class _RemoteFile:
    """A file on a server, read in pages."""

    def __init__(self, web: Web, url: str) -> None:
        self._web, self._url, self._version = web, url, ""
        self._pages: dict[int, bytes] = {}
        self.failure: BaseException | None = None  # GDAL would swallow it, so it waits here
        self._load(range(1))
        self.size = int(self._version.split()[0])

    def open(self, path: str, mode: str = "rb") -> "_Cursor":
        if path != _NAME:  # GDAL looks for masks and other files beside it
            raise FileNotFoundError(path)
        return _Cursor(self)

    def read(self, start: int, count: int) -> bytes:
        end = min(start + count, self.size)
        if self.failure or end <= start:
            return b""
        pages = range(start // PAGE_BYTES, (end - 1) // PAGE_BYTES + 1)
        try:
            self._load(pages)
        except BaseException as failure:
            self.failure = failure
            return b""
        return b"".join(self._pages[page] for page in pages)[start % PAGE_BYTES :][: end - start]

    def _load(self, pages: range) -> None:
        for page in pages:
            if page not in self._pages and (kept := self._web.store.get(self._url, page)):
                self._pages[page], self._version = kept.body, kept.version
        for first in pages:
            if first not in self._pages:
                beyond = min(first + _MOST_PAGES_A_REQUEST, pages.stop)
                self._download(first, next((page for page in range(first, beyond) if page in self._pages), beyond))

    def _download(self, first: int, beyond: int) -> None:
        start, end = first * PAGE_BYTES, min(beyond * PAGE_BYTES, self.size) if self._version else PAGE_BYTES

        def accept(reply: Reply) -> None:
            offset, size = 0, len(reply.body)
            if reply.status == 206:
                stated = re.fullmatch(r"bytes (\d+)-\d+/(\d+)", reply.headers.get("Content-Range", "").strip())
                if not stated or int(stated[1]) != start:
                    raise ValueError("it is another part than was asked for")
                offset, size = start, int(stated[2])
                if len(reply.body) != min(end, size) - start:
                    raise ValueError("it is cut short")
            if not offset:
                _require_tiff(reply.body)
            version = f"{size} {reply.headers.get('ETag', '')}"
            if self._version not in ("", version):
                raise _Replaced
            starts = range(0, len(reply.body), PAGE_BYTES)
            pages = {(offset + at) // PAGE_BYTES: reply.body[at : at + PAGE_BYTES] for at in starts}
            self._web.store.put(self._url, pages, version)
            self._pages |= pages
            self._version = version

        self._web.ask(self._url, accept, span=(start, end - 1), most_bytes=_MOST_UNASKED_BYTES)


class _Cursor(io.RawIOBase):
    def __init__(self, file: _RemoteFile) -> None:
        self._file, self._position = file, 0

    def read(self, size: int = -1) -> Any:
        content = self._file.read(self._position, size if size >= 0 else self._file.size)
        self._position += len(content)
        return content

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._file.size)[whence]
        return self._position

    def tell(self) -> int:
        return self._position
