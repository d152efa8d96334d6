import json
import subprocess
import sys

import pandas as pd
import pytest
from builders import edit, xy

import geoerosion


def test_help_loads_nothing_heavy():
    script = "import sys, geoerosion.cli; print(sorted({'numpy', 'numba', 'pandas', 'pydantic'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "[]\n"


def test_every_public_name_exists():
    assert all(getattr(geoerosion, name).__doc__ for name in geoerosion.__all__)


def test_demo_runs_and_keeps_the_users_edits(command, tmp_path, sample_result):
    code, out, _ = command("demo", tmp_path / "demo")
    summary = json.loads((tmp_path / "demo/results/summary.json").read_text())
    assert (code, summary["wind_erosion_t_ha_yr"]) == (0, sample_result.summary["wind_erosion_t_ha_yr"])
    assert "Wind erosion" in out
    edit(tmp_path / "demo/project.toml", "warmup_years = 1", "warmup_years = 2")
    code, _, err = command("demo", tmp_path / "demo")
    assert (code, "already holds project.toml" in err) == (2, True)


def test_init_check_and_run(command, project_file, monkeypatch):
    monkeypatch.chdir(project_file.parent)
    assert command("init", "dem.tif")[0] == 2  # there is one already
    project_file.unlink()
    assert command("init", "dem.tif")[0] == 0
    code, out, _ = command("check", "project.toml")
    assert (code, "Basin: 98.4 ha" in out, "No faults" in out) == (0, True, True)
    code, out, err = command("run", "project.toml", "--out", "results", "--threads", 1)
    assert (code, "Warning" in out, "Warning: Estimated for soil silt loam" in err) == (0, False, True)


def test_bad_input_exits_with_2_and_leaves_results_whole(command, project_file, tmp_path):
    assert command("run", project_file, "--out", tmp_path / "out")[0] == 0
    before = (tmp_path / "out/summary.json").read_bytes()
    edit(tmp_path / "weather.csv", "2010-01-05,", "2010-01-05,heavy")
    code, out, err = command("run", project_file, "--out", tmp_path / "out")
    assert (code, out) == (2, "")
    assert "weather.csv, line 6, column precip_mm" in err
    assert (tmp_path / "out/summary.json").read_bytes() == before
    assert "Basin: 98.4 ha" in command("check", project_file)[1]


def test_delineate(command, project_file, tmp_path):
    dem, out = tmp_path / "dem.tif", tmp_path / "out"
    assert command("delineate", dem, "--out", out, "--outlet", *xy(20, 29), "--critical-source-area-ha", 5)[0] == 0
    summary = json.loads((out / "summary.json").read_text())
    assert (summary["format"], summary["area_ha"], summary["cells"]) == (1, pytest.approx(49.2), 3)
    assert command("run", project_file, "--out", out)[0] == 0
    assert command("delineate", dem, "--out", out)[0] == 2  # it would discard the run
    assert command("delineate", dem, "--out", dem)[0] == 2
    assert command("delineate", dem, "--out", tmp_path / "other", "--critical-source-area-ha", -1)[0] == 2


def test_wind_event(command, reference, tmp_path):
    cases = pd.read_csv(reference.WIND_CASES)[:3]
    cases.to_csv(tmp_path / "cases.csv", index=False)
    options = ("--frozen", "--grid", "weps", "--equations", "current")
    assert command("wind-event", tmp_path / "cases.csv", "--out", tmp_path / "out.csv", *options)[0] == 0
    results = pd.read_csv(tmp_path / "out.csv")
    assert list(results) == ["case", "total", "salt_creep", "suspension", "pm10"]
    assert results["total"].tolist() == pytest.approx(cases["total_frozen"].tolist(), rel=0.01)
    assert command("wind-event", tmp_path / "cases.csv", "--out", tmp_path / "cases.csv")[0] == 2
    assert command("wind-event", tmp_path / "cases.csv", "--equations", "2005")[0] == 2
