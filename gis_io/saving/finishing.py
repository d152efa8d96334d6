"""What each kind of file needs before it is published, whoever wrote it."""

import codecs
import contextlib
import warnings
from pathlib import Path

from gis_io.saving import user_layers


def finish_files(folder: Path) -> None:
    """Raises OSError for a file that is not whole."""
    for pattern, finish in (("*.tif", _require_whole), ("*.gpkg", user_layers.stamp), ("*.csv", _mark_for_excel)):
        for path in folder.rglob(pattern):
            finish(path)


def _require_whole(path: Path) -> None:
    """When the disk fills as GDAL writes a GeoTIFF's last blocks, it raises nothing."""
    with path.open("rb") as file:
        if file.read(2) not in (b"II", b"MM", b""):
            return
    import rasterio

    with warnings.catch_warnings(action="ignore"), rasterio.open(path, driver="GTiff") as raster:
        blocks = (f"BLOCK_SIZE_{column}_{row}" for (row, column), _ in raster.block_windows(1))
        if not all(int(raster.get_tag_item(block, "TIFF", bidx=1) or 0) for block in blocks):
            raise OSError(f"{path.name} was cut short")  # a block that is missing would read as no data
        raster.read()


def _mark_for_excel(path: Path) -> None:
    """Without the mark, Excel reads UTF-8 as the system's code page."""
    if not ((content := path.read_bytes()).isascii() or content.startswith(codecs.BOM_UTF8)):
        with contextlib.suppress(UnicodeDecodeError):
            path.write_bytes(content.decode("utf-8").encode("utf-8-sig"))
