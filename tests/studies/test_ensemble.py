import numpy as np
import pandas as pd
import pytest
import rasterio
from builders import run

import geoerosion
from geoerosion.studies.ensemble.sensitivity import sensitivity


def ensemble(project, **options):
    return geoerosion.ensemble(project, **{"workers": 1, "progress": False, **options})


def test_with_only_k_in_doubt_the_maps_are_the_baseline_scaled(project):
    """Loss is proportional to K, so its percentiles and its chance of exceeding follow from K's range."""
    project.land.management = "sorghum"
    loss = run(project).map("water_erosion")
    project.soil.tolerance_t_ha_yr = tolerance = float(np.nanmean(loss))
    study = ensemble(project, runs=20, vary={"erodibility_factor": (0.5, 2)}, generate_weather=False)
    factors = study.tables["members"]["erodibility_factor"]
    for level in (5, 50, 95):
        np.testing.assert_allclose(
            study.map(f"water_erosion_p{level:02}"), loss * np.percentile(factors, level), rtol=0.01
        )
    expected = np.clip(np.log(2 * loss / tolerance) / np.log(4), 0, 1)
    assert 0.1 < np.nanmean(expected) < 0.9
    np.testing.assert_allclose(study.map("exceedance"), expected, atol=1 / 20 + 0.005)
    assert study.tables["sensitivity"].query("cause == 'erodibility_factor'")["share_of_variance"].min() > 0.99


def test_a_member_can_be_run_again_from_its_row_and_a_cluster_changes_nothing(project, client):
    options = {"runs": 5, "years": 3, "vary": {"managements.fallow.curve_number": (70, 90)}}
    members = ensemble(project, **options).tables["members"]
    pd.testing.assert_frame_equal(
        members, ensemble(project, **options, scheduler=client.scheduler.address).tables["members"]
    )
    assert members["weather_seed"].nunique() == 5
    project.weather.generate, project.weather.seed = True, int(members["weather_seed"][3])
    project.period = {"start": "2010-01-01", "end": "2012-12-31"}
    project.managements = {"fallow": {"curve_number": members["managements.fallow.curve_number"][3]}}
    assert run(project).summary["runoff_mm_yr"] == members["runoff_mm_yr"][3]


def test_the_shares_of_variance_are_those_of_a_linear_model():
    a, b, c, noise = np.random.default_rng(0).normal(size=(4, 4000))
    rows = sensitivity(
        pd.DataFrame({"a": a, "b": b, "c": c}), pd.DataFrame({"y": 2 * a - b + noise}), pd.DataFrame({"rain": noise})
    ).set_index("cause")
    assert rows["share_of_variance"].tolist() == pytest.approx([4 / 6, 1 / 6, 0, 1 / 6], abs=0.06)
    assert rows["rank_coefficient"]["b"] < 0
    assert rows["p_value"]["b"] < 1e-6 < 0.05 < rows["p_value"]["c"]


def test_the_command_maps_both_agents_under_generated_weather(command, project_file, tmp_path):
    code, printed, _ = command(
        "ensemble", project_file, "--out", tmp_path / "out", "--runs", 4, "--vary", "none", "--workers", 1
    )
    assert (code, "100% of the spread is from the weather" in printed) == (0, True)
    levels = []
    for level in ("p05", "p50", "p95"):
        with rasterio.open(tmp_path / f"out/maps/wind_erosion_{level}.tif") as raster:
            levels.append(raster.read(1, masked=True).mean())
    assert levels[0] < levels[1] < levels[2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"runs": 3}, "Give at least 6 runs"),
        ({"vary": (), "generate_weather": False}, "nothing would vary"),
        ({"vary": {"erodibility_factor": (2, 1)}}, "is not a range"),
        ({"vary": {"baseflow.recesion_days": (1, 2)}}, "Did you mean 'recession_days'"),
        ({"vary": {"terrain.max_slope_length_m": (50, 100)}}, "one basin"),
    ],
)
def test_what_cannot_be_varied_is_explained(project, options, message):
    with pytest.raises(geoerosion.InputError, match=message):
        ensemble(project, **options)
