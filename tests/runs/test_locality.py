"""A practice or a change of land alters results only where it applies, and downstream or downwind."""

import numpy as np
import pytest
import shapely
from builders import SHAPE, rough_terrain, run, valley, weather, write_raster, xy

from geoerosion.project.schema.farming import PracticeKeys

TREATMENTS = [
    {"management": "pasture"},
    {"management": "water"},
    {"ridge_direction_deg": 45.0},
    {"support_practice_factor": 0.3},
    {"contoured": True},
    {"contoured": True, "row_grade": 0.01},
    {"contoured": True, "strips": "sod"},
    {"terrace_spacing_m": 25.0},
    {"terrace_spacing_m": 40.0, "terrace_grade": 0.0},
    {"filter_strip_m": 10.0},
]
WATER_MAPS = ("water_erosion", "runoff", "ls_factor", "k_factor", "c_factor", "p_factor")
# The second feels its slope, so that its land units are slope classes.
FARMS = {"plain": {}, "contoured": {"contoured": True, "row_grade": 0.002}}


def farmed(project, farm):
    write_raster(project.terrain.dem, rough_terrain(3, relief_m=1.0) + valley())
    weather(days=365).assign(wind_dir_deg=270).to_csv(project.weather.daily, index=False)
    project.period.warmup_years, project.terrain.critical_source_area_ha = 0, 2
    project.managements = {"farm": {"based_on": "cotton", **FARMS[farm]}}
    project.land.management = "farm"
    return project


def some_block(seed, inside):
    """The corners of 8 × 8 pixels around one of the basin's, away from its western edge; and their mask."""
    assert inside.shape == SHAPE
    row, column = np.random.default_rng(seed).choice(np.argwhere(inside[:-4, :-4] & (np.arange(SHAPE[1] - 4) > 20)))
    top, bottom, left, right = max(row - 4, 0), row + 4, column - 4, column + 4
    block = np.zeros(SHAPE, bool)
    block[top:bottom, left:right] = True
    return [xy(r - 0.5, c - 0.5) for r, c in ((top, left), (top, right), (bottom, right), (bottom, left))], block


def differs(before, after, name):
    return ~np.isclose(before.map(name), after.map(name), rtol=1e-6, atol=0, equal_nan=True)


def below(reaches, reach_ids):
    """Those reaches, and all that they feed."""
    receiver, found = reaches.set_index("reach_id")["receiver_id"], set()
    for reach in reach_ids:
        while reach:
            found.add(reach)
            reach = receiver[reach]
    return found


def test_every_practice_is_tried():
    assert set(PracticeKeys.model_fields) <= {key for treatment in TREATMENTS for key in treatment}


@pytest.mark.parametrize("farm", FARMS)
def test_water_changes_only_there_and_downstream(project, farm):
    before, felt = run(farmed(project, farm)), 0
    for seed, treatment in enumerate(TREATMENTS):
        corners, block = some_block(seed, np.isfinite(before.map("runoff")))
        project.land.changes = [{"where": corners, **treatment}]
        after = run(project)
        for name in WATER_MAPS:
            assert not differs(before, after, name)[~block].any(), (treatment, name)
        touched = before.cells.intersects(shapely.Polygon(corners))
        apart = ~before.reaches["reach_id"].isin(below(before.reaches, before.cells["reach_id"][touched]))
        for layer, rows in (("cells", ~touched), ("reaches", apart)):
            old, new = (getattr(one, layer)[rows].select_dtypes(float) for one in (before, after))
            assert len(old)
            np.testing.assert_allclose(new, old, rtol=1e-6, err_msg=f"{treatment}, {layer}")
        felt += not after.outlet.equals(before.outlet)
    assert felt >= len(TREATMENTS) - 2  # the rows' direction is nothing to water, nor are contours to contoured land


def test_a_pond_changes_only_the_reaches_below_it(project):
    before = run(farmed(project, "contoured"))
    project.terrain.snap_radius_m = 0
    head = before.reaches.iloc[-1]
    project.impoundments = [{"location": head.geometry.interpolate(0.5, normalized=True).coords[0]}]
    after = run(project)
    for name in WATER_MAPS:
        assert not differs(before, after, name).any(), name
    apart = before.reaches[~before.reaches["reach_id"].isin(below(before.reaches, [head["reach_id"]]))]
    same = after.reaches.set_index(after.reaches.geometry.to_wkb()).loc[apart.geometry.to_wkb()]
    assert len(apart)
    np.testing.assert_allclose(same.select_dtypes(float), apart.select_dtypes(float), rtol=1e-6)
    assert after.outlet["sediment_t"].sum() < before.outlet["sediment_t"].sum()


@pytest.mark.parametrize("change", ["pasture", "rows", "windbreak"])
def test_wind_changes_only_there_and_downwind(project, change):
    """The wind is westerly. A node covers two pixels, and a windbreak shelters a few heights upwind."""
    project.wind.enabled, project.soil.texture = True, "loamy sand"
    before = run(farmed(project, "plain"))
    corners, block = some_block(1, np.isfinite(before.map("runoff")))
    if change == "windbreak":
        project.windbreaks = [{"line": [corners[0], corners[3]], "height_m": 5, "porosity": 0.3, "width_m": 3}]
    else:
        project.land.changes = [{"where": corners, **TREATMENTS[0 if change == "pasture" else 2]}]
    after, (rows, columns) = run(project), np.nonzero(block)
    downwind = np.zeros(SHAPE, bool)
    downwind[max(rows.min() - 2, 0) : rows.max() + 3, columns.min() - 4 :] = True
    assert differs(before, after, "wind_erosion").any()
    for name in ("wind_erosion", "wind_gross_erosion", "wind_deposition", "pm10"):
        assert not differs(before, after, name)[~downwind].any(), name
    assert not differs(before, after, "water_erosion")[~block].any()
