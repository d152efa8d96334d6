"""Keeps recent delineations, keyed by everything that they depend on."""

import contextlib
import hashlib
import secrets
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from geoerosion.numerics.cache import cache_folder, source_hash
from geoerosion.numerics.records import Array
from geoerosion.progress import Say
from geoerosion.terrain.watershed import Request, Watershed, delineate

_KEPT = 12


def cached_delineation(
    elevation_m: Array, pixel_m: float, request: Request, streams: Array | None, say: Say, wanted: Array | None = None
) -> Watershed:
    """`delineate`, or its earlier result for the same inputs and the same code."""
    digest = hashlib.sha256(repr((source_hash(delineate.__module__), elevation_m.shape, pixel_m, request)).encode())
    for raster in (elevation_m, streams, wanted):
        digest.update(b"none" if raster is None else np.ascontiguousarray(raster).data)
    folder = cache_folder("delineations")
    path = folder / f"{digest.hexdigest()[:32]}.npz" if folder else None
    if path and (watershed := _read(path)):
        say("Reusing the earlier delineation")
        return watershed
    say("Delineating the basin")
    watershed = delineate(elevation_m, pixel_m, request, streams, wanted)
    if path:
        with contextlib.suppress(OSError):  # a full disk must not cost the run
            _write(path, watershed)
    return watershed


def _read(path: Path) -> Watershed | None:
    try:
        with zipfile.ZipFile(path) as archive:
            if archive.testzip():  # numpy reads no further than a damaged header says, and so meets no checksum
                return None
        with np.load(path, allow_pickle=False) as stored:
            arrays: dict[str, Any] = {name: stored[name] for name in Watershed._fields}
        path.touch()
    except Exception:  # damage shows in too many ways to list
        return None
    return Watershed(**arrays)


def _write(path: Path, watershed: Watershed) -> None:
    """What a killed process leaves half written is one more entry, and is cleared in its turn."""
    unfinished = path.with_stem(secrets.token_hex(8))
    try:
        np.savez(unfinished, **watershed._asdict())
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)
    for stale in sorted(path.parent.glob("*.npz"), key=lambda entry: entry.stat().st_mtime)[:-_KEPT]:
        stale.unlink()
