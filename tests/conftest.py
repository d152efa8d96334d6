import shutil
import sys
from pathlib import Path

import matplotlib
import pytest
from builders import small_project
from hypothesis import HealthCheck, settings

import geoerosion
import sample_dem
from geoerosion.cli import main
from geoerosion.studies import executor
from validation import reference_data

matplotlib.use("Agg")
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=30, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    if not reference_data.DATA.is_dir():
        pytest.skip("../shared/data is absent")
    return reference_data


@pytest.fixture
def project_file(tmp_path):
    """A small valid project, for a test to change or spoil."""
    return small_project(tmp_path)


@pytest.fixture
def project(project_file):
    """That project, loaded, without wind."""
    project = geoerosion.load_project(project_file)
    project.wind.enabled = False
    return project


@pytest.fixture(scope="session")
def sample_folder(tmp_path_factory):
    return shutil.copytree(Path(sample_dem.__file__).parent, tmp_path_factory.mktemp("sample"), dirs_exist_ok=True)


@pytest.fixture(scope="session")
def sample_result(sample_folder):
    return geoerosion.run(sample_folder, progress=False)


@pytest.fixture
def command(monkeypatch, capsys):
    """Runs a command line, and returns its exit code, stdout and stderr."""

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["geoerosion", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return call


@pytest.fixture(scope="session")
def client():
    """A real Dask scheduler with two workers, on loopback."""
    with executor.client_of(None, 2) as client:
        yield client


@pytest.fixture(scope="session")
def saved(sample_result, tmp_path_factory):
    sample_result.save(folder := tmp_path_factory.mktemp("saved"))
    return folder
