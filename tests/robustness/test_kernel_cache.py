"""Compiled code that is damaged, or cannot be stored, is compiled again."""

import errno
import os
import tempfile
import time

import numba
import pytest
from numba.core import caching

from geoerosion.numerics.cache import cache_folder
from geoerosion.numerics.jit import equation

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")


def doubled(number):
    return 2 * number


def was_compiled():
    """As a new process would find it."""
    function = equation(doubled)
    assert function(21) == 42
    return bool(function.stats.cache_misses)


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("GEOEROSION_CACHE_DIR", str(tmp_path))


@pytest.mark.parametrize(
    ("pattern", "damage"),
    [
        ("*.nbi", lambda content: b""),
        ("*.nbi", lambda content: content[:60]),
        ("*.nbc", lambda content: b""),
        ("*.nbc", lambda content: content[:200] + bytes(400) + content[600:]),
    ],
)
def test_a_damaged_entry_is_compiled_again_and_mended(tmp_path, pattern, damage):
    assert was_compiled() and not was_compiled()
    (path,) = tmp_path.rglob(pattern)
    path.write_bytes(damage(path.read_bytes()))
    assert was_compiled() and not was_compiled()


def test_the_kernels_of_pysheds_are_guarded_and_a_users_own_are_not(tmp_path):
    def guarded(folder):
        files = caching.IndexDataCacheFile(cache_path=str(folder), filename_base="f", source_stamp=0)
        return type(files).__module__.startswith("geoerosion")

    assert guarded(cache_folder("kernels/pysheds") / "pysheds_1") and not guarded(tmp_path / "__pycache__")


def test_a_full_disk_does_not_stop_the_run(monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    assert was_compiled() and was_compiled()


def test_kernels_that_nothing_has_used_for_a_month_are_removed():
    folders = [cache_folder(f"kernels/{digit * 16}") for digit in "abc"]
    for folder, days in zip(folders, (40, 40, 20), strict=True):
        os.utime(folder, (time.time() - days * 86400,) * 2)
    cache_folder(f"kernels/{'b' * 16}")
    was_compiled()
    assert [folder.exists() for folder in folders] == [False, True, True]


def test_an_unwritable_cache_is_tried_once(monkeypatch):
    tries = []

    def denied(path, *_, **__):
        tries.append(path)
        raise PermissionError(13, "Access is denied")

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", denied)
        patch.setattr(tempfile, "TemporaryFile", None)
        assert cache_folder("kernels") is None
    assert len(tries) == 1
