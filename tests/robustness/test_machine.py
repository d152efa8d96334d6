"""Too little memory or room, a damaged cache, and the settings of another GDAL."""

import contextlib
import errno
import gzip
import os
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest
import rasterio

import geoerosion
from geoerosion.inputs.terrain import delineation_cache
from geoerosion.studies.ensemble.run import _require_room


def raising(monkeypatch, error):
    def check(_):
        raise error

    monkeypatch.setattr(geoerosion, "check", check, raising=False)


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (MemoryError(), "too little memory"),
        (OSError(errno.ENOMEM, "Not enough space"), "too little memory"),
        (RuntimeError("can't start new thread"), "too little memory"),
        (OSError(errno.ENOSPC, "No space left on device"), "Free some disk space"),
    ],
)
def test_a_shortage_is_no_bug(command, monkeypatch, error, words):
    raising(monkeypatch, error)
    code, _, err = command("check", "project.toml")
    assert code == 2 and words in err


def test_a_file_that_ends_early_is_not_taken_for_ctrl_d(command, monkeypatch):
    raising(monkeypatch, EOFError())
    with pytest.raises(RuntimeError, match="ended early"):
        command("check", "project.toml")


@pytest.mark.skipif(not hasattr(psutil.Process, "rlimit"), reason="the system enforces no such limit")
def test_a_weather_file_that_unpacks_beyond_the_memory_is_a_fault(project_file, command, tmp_path):
    assert command("weather", tmp_path / "weather.csv")[0] == 0  # so that the libraries are loaded
    rows = gzip.compress(b"2001-01-01,1\n" * 1_000_000)
    (tmp_path / "huge.csv.gz").write_bytes(gzip.compress(b"date,precip_mm\n") + rows * 230)
    process = psutil.Process()
    limits = process.rlimit(psutil.RLIMIT_AS)
    process.rlimit(psutil.RLIMIT_AS, (process.memory_info().vms + 100_000_000, limits[1]))
    try:
        code, _, err = command("weather", tmp_path / "huge.csv.gz")
    finally:
        process.rlimit(psutil.RLIMIT_AS, limits)
    assert code == 2 and err.startswith("Error: ")


def test_an_ensemble_that_cannot_fit_is_refused(project_file, command, tmp_path):
    code, _, err = command("ensemble", project_file, "--runs", 1_000_000_000, "--out", tmp_path / "out")
    assert code == 2 and "1,000,000,000 runs are too many" in err
    with pytest.raises(geoerosion.InputError, match="Free some disk space"):
        _require_room(10**18)


def test_a_damaged_delineation_is_made_again(project_file, tmp_path, monkeypatch):
    monkeypatch.setattr(delineation_cache, "cache_folder", lambda _: tmp_path)
    geoerosion.delineate(tmp_path / "dem.tif", progress=False)
    (path,) = tmp_path.glob("*.npz")
    whole, sound = path.read_bytes(), delineation_cache._read(path)
    places = [*range(0, 200, 7), *np.random.default_rng(0).integers(len(whole), size=20), *range(-400, 0, 9)]
    flipped = (whole[:at] + bytes([whole[at] ^ 1]) + whole[at:][1:] for at in places)
    for damaged in (whole.replace(b"'<f", b"'<i", 1), b"", whole[: len(whole) // 2], bytes(len(whole)), *flipped):
        path.write_bytes(damaged)
        if read := delineation_cache._read(path):  # the damage may lie in a part that holds nothing
            np.testing.assert_equal(read._asdict(), sound._asdict())
    path.write_bytes(b"")
    geoerosion.delineate(tmp_path / "dem.tif", progress=False)
    np.testing.assert_equal(delineation_cache._read(path)._asdict(), sound._asdict())


@pytest.mark.parametrize(("setting", "first"), [("PROJ_LIB", "geoerosion"), ("PROJ_DATA", "rasterio, geoerosion")])
def test_another_installations_proj_and_gdal_data_do_no_harm(project_file, tmp_path, setting, first):
    own = Path(rasterio.__file__).with_name("proj_data")
    if not own.is_dir():
        pytest.skip("rasterio is not from a wheel")
    with contextlib.closing(sqlite3.connect(shutil.copy(own / "proj.db", tmp_path))) as older, older:
        older.execute("update metadata set value = 0 where key = 'DATABASE.LAYOUT.VERSION.MINOR'")
    script = (
        f"import os, sys, {first}; import rasterio; "
        "print(rasterio.open(sys.argv[1]).crs.to_epsg(), rasterio.CRS.from_epsg(5070).is_projected)"
    )
    environment = os.environ | {setting: str(tmp_path), "GDAL_DATA": str(tmp_path)}
    command = [sys.executable, "-c", script, tmp_path / "dem.tif"]
    done = subprocess.run(command, env=environment, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("32614 True\n", "")
