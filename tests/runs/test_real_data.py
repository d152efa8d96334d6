import numpy as np
import pytest
from builders import run


def test_the_goodwin_basin_matches_topagnps(reference):
    basin, theirs = reference.goodwin_basin(), reference.goodwin_cells()
    assert basin.summary["area_ha"] == pytest.approx(219.5, rel=0.03)
    assert (basin.summary["cells"], basin.summary["reaches"]) == (8, 3)
    assert basin.summary["mean_slope"] == pytest.approx(
        np.average(theirs["Avg_Land_Slope"], weights=theirs["Cell_Area"]), rel=0.02
    )
    ours, theirs = basin.cells.set_index("cell_id"), theirs.set_index("Cell_ID")
    for our_id, their_id in ((12, 22), (13, 23), (21, 41), (23, 43), (31, 31), (32, 32)):
        assert ours["area_ha"][our_id] == pytest.approx(theirs["Cell_Area"][their_id], rel=0.05)
        assert ours["concentrated_length_m"][our_id] == pytest.approx(theirs["Conc_Flow_Length"][their_id], rel=0.1)
    assert basin.reaches["width_m"][0] == pytest.approx(4.013, rel=0.01)


def test_peak_discharge_matches_annagnps(reference):
    theirs, ours = reference.goodwin_peaks()
    assert len(theirs) > 200
    assert (np.abs(ours / theirs - 1) < 0.01).mean() >= 0.9


def test_youwuzhen(reference):
    summary = run(reference.youwuzhen_project()).summary
    assert summary["area_ha"] == pytest.approx(539, rel=0.01)
    assert summary["managements"]["forest"]["area_ha"] / summary["area_ha"] == pytest.approx(0.60, abs=0.01)
    assert 0 < summary["runoff_mm_yr"] < summary["streamflow_mm_yr"] < summary["precipitation_mm_yr"]
    assert 0 < summary["sediment_yield_t_ha_yr"] < summary["water_erosion_t_ha_yr"]


def test_at_willow_river_cropland_loses_soil_to_the_kansas_wind_and_forest_does_not(reference):
    project = reference.willow_project()
    project.period.end, project.wind.node_spacing_m = "0002-12-31", 30
    summary = run(project).summary
    crops, forest = summary["managements"]["corn-soybean"], summary["managements"]["forest"]
    assert summary["area_ha"] == pytest.approx(22_300, rel=0.05)
    assert crops["area_ha"] / summary["area_ha"] == pytest.approx(0.19, abs=0.02)
    assert crops["wind_erosion_t_ha_yr"] > 1
    assert forest["wind_gross_erosion_t_ha_yr"] == pytest.approx(0, abs=1e-9)
    assert forest["wind_erosion_t_ha_yr"] <= 0


@pytest.mark.parametrize("balance", ["annagnps", "weps", "wepp"])
def test_in_kansas_erosion_falls_as_cover_rises(reference, tmp_path, balance):
    names = ("fallow", "wheat-fallow", "wheat-fallow-no-till", "rangeland")
    fallow, tilled, no_till, rangeland = (
        run(reference.kansas_project(tmp_path, name, balance)).summary["managements"][name] for name in names
    )
    for loss in ("water_erosion_t_ha_yr", "wind_erosion_t_ha_yr"):
        assert fallow[loss] > tilled[loss] > no_till[loss]
        assert tilled[loss] > rangeland[loss]
    assert 0.07 < tilled["c_factor"] < 0.5  # small grains, in USEPA's (1976) table
