"""Saved results reopen. released/format-1.zip holds a small project, its results and a state, as first written."""

import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from builders import edit, run, write_layer, xy

import geoerosion


@pytest.fixture
def released(tmp_path):
    with zipfile.ZipFile(Path(__file__).parents[1] / "released/format-1.zip") as archive:
        archive.extractall(tmp_path)
    return tmp_path


def assert_same(loaded, result, reach=None):
    assert loaded.summary == json.loads(json.dumps(result.summary))
    assert repr(loaded) == repr(result)
    for part in (lambda one: one.series(reach), lambda one: one.sources(reach), lambda one: one.ranking("clay", reach)):
        pd.testing.assert_frame_equal(part(loaded), part(result), check_dtype=False)
    for name in ("cells", "reaches", "land_units"):
        pd.testing.assert_frame_equal(getattr(loaded, name), getattr(result, name), check_dtype=False)


def test_the_sample_comes_back_whole(saved, sample_result):
    loaded = geoerosion.load_result(saved)
    assert_same(loaded, sample_result)
    pd.testing.assert_frame_equal(loaded.months, sample_result.months, check_dtype=False)
    pd.testing.assert_frame_equal(
        loaded.wind_accounts("storm"), sample_result.wind_accounts("storm"), check_dtype=False
    )
    for name in ("total_erosion", "land_unit", "source_phosphorus"):
        np.testing.assert_allclose(loaded.map(name), sample_result.map(name), rtol=1e-6)


def test_reaches_daily_states_and_early_years_come_back_and_save_again(project, tmp_path):
    project.results = {"reaches": ["2"], "daily_states": [1]}
    project.impoundments = [{"location": xy(20, 40)}]
    project.weather.generate, project.period = True, {"start": "0001-01-01", "end": "0002-12-31"}
    (result := run(project)).save(tmp_path / "first")
    assert_same(loaded := geoerosion.load_result(tmp_path / "first"), result, 2)
    pd.testing.assert_frame_equal(loaded.daily_state(xy(5, 5)), result.daily_state(1), check_dtype=False)
    with pytest.raises(ValueError, match="land unit 2 was not saved"):
        loaded.daily_state(2)
    loaded.save(tmp_path / "second")
    for name in ("summary.json", "reach_2_daily.csv", "maps/total_erosion.tif"):
        assert (tmp_path / "second" / name).read_bytes() == (tmp_path / "first" / name).read_bytes()


def test_a_storm_comes_back(project, tmp_path):
    (storm := geoerosion.storm(project, rain_mm=80, progress=False)).save(tmp_path / "out")
    assert_same(loaded := geoerosion.load_result(tmp_path / "out"), storm)
    pd.testing.assert_frame_equal(loaded.hydrograph, storm.hydrograph)


def test_a_basin_from_tables_comes_back(project, tmp_path):
    (tmp_path / "cells.csv").write_text("id,reach,area_ha,slope,ls_factor\nnorth,a,10,0.05,1\n007,b,20,0.05,2\n")
    (tmp_path / "reaches.csv").write_text("id,receiver,length_m,slope\na,b,500,0.01\nb,,500,0.01\n")
    project.terrain = {
        "cells": tmp_path / "cells.csv",
        "reaches": tmp_path / "reaches.csv",
        "longitude_latitude": (-99, 36),
    }
    (result := run(project)).save(tmp_path / "out")
    assert_same(geoerosion.load_result(tmp_path / "out"), result)
    assert {"project.qgz", "report.html"} < {path.name for path in (tmp_path / "out").iterdir()}


def test_the_first_results_of_format_1_open_and_gain_a_report(released):
    loaded = geoerosion.load_result(released / "results")
    assert np.nanmean(loaded.map("wind_erosion")) == pytest.approx(loaded.summary["wind_erosion_t_ha_yr"], rel=1e-5)
    assert loaded.sources(2)["sediment_t_yr"].sum() * loaded.summary["years"] == pytest.approx(
        loaded.series(2)["sediment_t"].sum()
    )
    loaded.save(released / "results")
    assert "Sediment from field to outlet" in (released / "results/report.html").read_text()


def test_the_first_state_of_format_1_resumes(released):
    """Its 181 days come back as they were stored, and the corrected model goes on from its soil water."""
    resumed, stored = run(released, resume=released / "state.npz"), geoerosion.load_result(released / "results")
    ours, theirs = (one.outlet.set_index("date")[stored.outlet.columns[1:]] for one in (resumed, stored))
    pd.testing.assert_frame_equal(ours[:181], theirs[:181], rtol=1e-6, atol=1e-9)
    assert ours["runoff_mm"][181:188].sum() == pytest.approx(theirs["runoff_mm"][181:188].sum(), rel=0.1, abs=0.1)
    assert np.isfinite(ours).all().all() and max(resumed.summary["budget_error"].values()) < 1e-9
    assert any("saved by version 0.1.0" in warning for warning in resumed.summary["warnings"])
    assert not hasattr(resumed, "months")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda folder: edit(folder / "summary.json", '"format": 1', '"format": 2'), "Upgrade geoerosion"),
        (lambda folder: (folder / "summary.json").write_text("{"), "damaged"),
        (lambda folder: (folder / "summary.json").unlink(), "has no summary.json"),
        (lambda folder: (folder / "outlet_daily.csv").unlink(), "outlet_daily.csv: there is no such file"),
        (lambda folder: (folder / "watershed.gpkg").write_text("x"), "damaged"),
        (lambda folder: (folder / "maps/runoff.tif").write_text("x"), "runoff.tif: it cannot be read"),
        (shutil.rmtree, "no such file"),
    ],
)
def test_what_cannot_be_reopened_is_explained(released, spoil, message):
    spoil(released / "results")
    with pytest.raises(geoerosion.InputError, match=message):
        geoerosion.load_result(released / "results")


def test_a_basin_from_tables_with_shapes_has_maps_and_comes_back(project, tmp_path):
    (tmp_path / "cells.csv").write_text("id,reach,area_ha,slope,ls_factor\n1,1,40,0.02,0.4\n")
    (tmp_path / "reaches.csv").write_text("id,receiver,length_m,slope\n1,outlet,500,0.01\n")
    write_layer(tmp_path / "shapes.gpkg", [shapely.box(500_000, 4e6, 501_000, 4_000_400)], cell=[1])
    files = {"cells": "cells.csv", "reaches": "reaches.csv", "cell_shapes": "shapes.gpkg"}
    project.terrain = {key: tmp_path / name for key, name in files.items()}
    (result := run(project)).save(tmp_path / "out")
    saved = geoerosion.load_result(tmp_path / "out").map("water_erosion")
    assert np.nanmean(saved) == pytest.approx(result.summary["water_erosion_t_ha_yr"], rel=1e-5)
