"""Batches, on real Dask schedulers and workers on loopback."""

import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from builders import edit, run, small_project, valley, write_raster

import geoerosion
from geoerosion.studies import executor


@pytest.fixture
def projects(tmp_path):
    paths = []
    for management in ("fallow", "sorghum", "no-such-crop"):
        (tmp_path / management).mkdir()
        paths.append(small_project(tmp_path / management))
        edit(paths[-1], '"fallow"', f'"{management}"')
    return paths


def statuses(projects, out, **options):
    return geoerosion.batch(projects, out, progress=False, **options).set_index("name")["status"].to_dict()


@pytest.mark.slow
def test_a_cluster_gives_the_serial_results_and_a_failure_stops_nothing(client, projects, tmp_path):
    done = statuses(projects, tmp_path / "out", scheduler=client.scheduler.address)
    assert done == {"fallow": "done", "no-such-crop": "failed", "sorghum": "done"}
    run(projects[1]).save(tmp_path / "serial")
    for name in ("summary.json", "outlet_daily.csv", "maps/total_erosion.tif"):
        assert (tmp_path / "out/sorghum" / name).read_bytes() == (tmp_path / "serial" / name).read_bytes()
    assert "land.management" in pd.read_csv(tmp_path / "out/batch.csv")["error"][1]


def test_the_local_cluster_listens_on_loopback_only(client):
    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    sockets = [one for process in processes for one in process.net_connections() if one.status == psutil.CONN_LISTEN]
    assert len(sockets) >= 3
    assert {one.laddr.ip for one in sockets} == {"127.0.0.1"}


def test_a_worker_that_dies_loses_nothing(client, tmp_path):
    def square(number):
        if number == 2 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        return number**2

    with executor.Pool(client.scheduler.address, None, print) as pool:
        outcomes = dict(pool.attempts(square, range(5)))
    assert (tmp_path / "died").exists()
    assert outcomes == {0: 0, 1: 1, 2: 4, 3: 9, 4: 16}


@pytest.mark.slow
def test_a_second_batch_runs_only_what_is_missing_or_changed(projects, tmp_path):
    def again():
        return list(statuses(projects[:2], tmp_path / "out", workers=1).values())

    assert again() == ["done", "done"]
    shutil.rmtree(tmp_path / "out/sorghum")
    assert again() == ["kept", "done"]
    edit(projects[0].parent / "weather.csv", ",0.0,", ",0.1,")
    assert again() == ["done", "kept"]
    (tmp_path / "out/sorghum/outlet_daily.csv").unlink()
    assert again() == ["kept", "done"]


def test_every_basin_is_run_once(project_file, tmp_path):
    write_raster(tmp_path / "dem.tif", np.vstack([valley((41, 60)), valley((41, 60))[10:31] + 10]))
    table = geoerosion.batch(project_file, tmp_path / "out", every_basin_over_ha=20, workers=1, progress=False)
    assert table["status"].tolist() == ["done", "done"]
    assert table["area_ha"].is_monotonic_decreasing
    assert table["area_ha"].sum() == pytest.approx(62 * 60 * 0.04, rel=0.01)


@pytest.mark.slow
def test_the_command_starts_its_own_cluster_and_reports_failures(projects, tmp_path):
    command = [sys.executable, "-m", "geoerosion", "batch", projects[0], projects[2], "--out", tmp_path / "out"]
    ended = subprocess.run([*command, "--workers", "2"], capture_output=True, text=True, check=False)
    assert ended.returncode == 2
    assert "no-such-crop" in ended.stderr
    assert "Traceback" not in ended.stderr
    assert Path(tmp_path, "out/fallow/summary.json").is_file()


def test_a_scheduler_that_does_not_answer_is_an_input_fault(projects, tmp_path, monkeypatch):
    monkeypatch.setattr(executor, "_CONNECTING_S", 1)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(geoerosion.InputError, match="cannot be reached"):
            statuses(projects, tmp_path / "out", scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")


def test_someone_elses_table_is_not_replaced(projects, tmp_path):
    (tmp_path / "batch.csv").write_text("mine")
    with pytest.raises(geoerosion.InputError, match="overwritten"):
        statuses(projects, tmp_path)
