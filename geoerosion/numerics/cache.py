"""Where derived files are kept between runs, and the source hashes that key them."""

import functools
import hashlib
import os
import re
import secrets
from pathlib import Path

import platformdirs

_PACKAGES_FOLDER = Path(__file__).parents[2]
_OWN_IMPORT = re.compile(r"^from (geoerosion[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def cache_root() -> Path:
    return Path(os.environ.get("GEOEROSION_CACHE_DIR") or platformdirs.user_cache_dir("geoerosion"))


def cache_folder(purpose: str) -> Path | None:
    """A writable folder for `purpose`, or None where nothing can be written. Its time becomes that of this use."""
    folder = cache_root() / purpose
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Not by `tempfile`, which on Windows tries for a day where an access list forbids writing.
        (probe := folder / secrets.token_hex(8)).touch(exist_ok=False)
        probe.unlink()
    except OSError:
        return None
    return folder


@functools.cache
def source_hash(module: str) -> str:
    """Hash of a module's source and of every module of ours that it imports, however indirectly."""
    source = _source(module)
    digest = hashlib.sha256(source.encode())
    for package, names in _OWN_IMPORT.findall(source):
        for imported in [package, *(f"{package}.{name}" for name in re.findall(r"\w+", names))]:
            if _source(imported):
                digest.update(source_hash(imported).encode())
    return digest.hexdigest()[:16]


@functools.cache
def _source(module: str) -> str:
    path = _PACKAGES_FOLDER.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_text(encoding="utf-8") if path.is_file() else ""
