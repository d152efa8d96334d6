"""Makes numba's files in our cache safe to lose: one that is damaged or cannot be written only costs a compilation."""

import contextlib
import functools
import hashlib
import pickle
import re
import shutil
import time
from pathlib import Path
from typing import Any

from numba.core import caching

from geoerosion.numerics.cache import cache_root

_UNUSED_S = 30 * 86400
_DIGEST_BYTES = hashlib.sha256().digest_size
_NumbasFiles: Any = caching.IndexDataCacheFile


def guard_kernel_files() -> None:
    """For every function that is cached in our folder from now on, pysheds's included. Others are left to numba."""

    def files_of(cache_path: str, **others: Any) -> Any:
        ours = Path(cache_path).is_relative_to(cache_root() / "kernels")
        return (_GuardedFiles if ours else _NumbasFiles)(cache_path=cache_path, **others)

    caching.IndexDataCacheFile = files_of


class _GuardedFiles(_NumbasFiles):
    """Each pickle is followed by its hash, because damaged machine code would load, and then crash or miscompute."""

    def save(self, key: Any, data: Any) -> None:
        _remove_unused(cache_root() / "kernels")
        with contextlib.suppress(OSError):
            super().save(key, data)

    def _dump(self, content: Any) -> bytes:
        pickled = super()._dump(content)
        return bytes(pickled + hashlib.sha256(pickled).digest())

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:  # unpickling can raise anything
            return {}

    def _load_data(self, name: str) -> Any:
        stored = Path(self._data_path(name)).read_bytes()
        pickled, digest = stored[:-_DIGEST_BYTES], stored[-_DIGEST_BYTES:]
        return pickle.loads(pickled) if hashlib.sha256(pickled).digest() == digest else None


@functools.cache
def _remove_unused(kernels: Path) -> None:
    """Those of earlier versions. Importing a module renews the time of its folder."""
    for folder in kernels.glob("*"):
        with contextlib.suppress(OSError):
            if re.fullmatch(r"[0-9a-f]{16}", folder.name) and time.time() - folder.stat().st_mtime > _UNUSED_S:
                shutil.rmtree(folder)
