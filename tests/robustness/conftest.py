import shutil
import zipfile
from pathlib import Path

import pytest

import geoerosion


@pytest.fixture(scope="session")
def released_folder(tmp_path_factory):
    """A small project, and the results that version 0.1.0 saved of it."""
    with zipfile.ZipFile(Path(__file__).parents[1] / "released/format-1.zip") as archive:
        archive.extractall(folder := tmp_path_factory.mktemp("released"))
    return folder


@pytest.fixture(scope="session")
def small_result(released_folder):
    return geoerosion.load_result(released_folder / "results")


@pytest.fixture(scope="session")
def saved_once(small_result, tmp_path_factory):
    small_result.save(folder := tmp_path_factory.mktemp("once"))
    return folder


@pytest.fixture
def out(saved_once, tmp_path):
    """A folder of results, to spoil."""
    return shutil.copytree(saved_once, tmp_path / "out")


@pytest.fixture
def no_drawing(monkeypatch):
    """Saving then takes a moment."""
    monkeypatch.setattr("geoerosion.reports.run_files.report_of", lambda *_, **__: "new")
    monkeypatch.setattr("geoerosion.reports.run_files._write_daily_states", lambda *_: None)


@pytest.fixture
def quick_result(small_result, no_drawing):
    return small_result
