import numpy as np
import pytest
from builders import PIXEL_M, rough_terrain, valley
from hypothesis import given
from hypothesis import strategies as st

from geoerosion.terrain.flow import NOWHERE, flow_of
from geoerosion.terrain.outlet import snap
from geoerosion.terrain.pysheds_adapter import condition
from geoerosion.terrain.watershed import OutletError, Request, delineate


def test_a_straight_valley_has_a_source_and_two_banks():
    watershed = delineate(valley(), PIXEL_M, Request(source_area_ha=10.0))
    source, right, left = watershed.cells
    assert watershed.cells["id"].tolist() == [11, 12, 13]
    assert watershed.cells["area_ha"].sum() == pytest.approx(41 * 60 * 0.04)
    assert source.area_ha == pytest.approx(7 * 41 * 0.04)  # the first whole column to reach 10 ha
    # Facing east, the right bank is the southern one, which faces north.
    assert watershed.cell_index[35, 30] == 1
    assert min(right.aspect_deg, 360 - right.aspect_deg) < 20
    assert abs(left.aspect_deg - 180) < 20
    assert left.slope == pytest.approx(np.hypot(0.05, 0.01))
    assert (left.sheet_length_m, left.shallow_length_m, left.concentrated_length_m) == pytest.approx((50, 50, 300))
    assert (left.sheet_slope, left.shallow_slope, left.concentrated_slope) == pytest.approx((0.05, 0.05, 0.05))
    assert watershed.reaches[0].length_m == pytest.approx(54 * PIXEL_M)
    assert watershed.reaches[0].slope == pytest.approx(0.01, rel=0.02)


def test_a_dam_ends_a_reach():
    watershed = delineate(valley(), PIXEL_M, Request(source_area_ha=10.0, dams=((20.5, 29.5),), snap_radius_m=0.0))
    assert watershed.reaches["receiver_id"].tolist() == [0, 1]
    assert watershed.reaches["drainage_area_ha"] == pytest.approx([41 * 60 * 0.04, 41 * 30 * 0.04])
    assert watershed.cells["id"].tolist() == [12, 13, 21, 22, 23]


def test_a_dam_off_the_channel_gets_a_channel_of_its_own():
    watershed = delineate(valley(), PIXEL_M, Request(source_area_ha=10.0, dams=((10.5, 29.5),), snap_radius_m=0.0))
    assert watershed.reaches["drainage_area_ha"].min() == pytest.approx(11 * 0.04)


def test_burning_reroutes_flow_and_leaves_slopes_alone():
    streams = np.zeros((41, 60), bool)
    streams[10] = True
    watershed = delineate(valley(), PIXEL_M, Request(outlet=(10.5, 59.5), source_area_ha=5.0), streams)
    assert watershed.cells["area_ha"].sum() == pytest.approx(12 * 60 * 0.04)
    assert watershed.cells["slope"].max() == pytest.approx(np.hypot(0.05, 0.01))


@given(st.integers(0, 10_000), st.sampled_from([0.01, 1.0, 1000.0]), st.booleans())
def test_every_pixel_drains_off_the_dem(seed, step_m, with_holes):
    heights_m = np.round(rough_terrain(seed) / step_m) * step_m - 30
    if with_holes:
        heights_m[10:14, 20:26] = heights_m[:5, :9] = np.nan
    filled_m, direction = condition(heights_m)
    land = ~np.isnan(filled_m)
    flow = flow_of(direction, land)
    outlets = (flow.receiver == NOWHERE) & land.ravel()
    assert flow.upslope_pixels[outlets].sum() == land.sum() == 41 * 60 - 45 * with_holes
    assert not outlets.reshape(land.shape)[6:-1, 1:-1].any()
    assert (filled_m.ravel()[flow.receiver] <= filled_m.ravel())[flow.receiver != NOWHERE].all()


@given(st.integers(0, 10_000), st.floats(0.2, 2), st.floats(0, 200))
def test_cells_and_reaches_form_one_tree_that_covers_the_basin(seed, source_area_ha, shortest_m):
    request = Request(source_area_ha=source_area_ha, shortest_source_m=shortest_m)
    watershed = delineate(rough_terrain(seed), PIXEL_M, request)
    cells, reaches = watershed.cells, watershed.reaches
    assert (reaches["receiver_id"] < reaches["id"]).all()
    own_ha = np.bincount(cells["reach_id"], cells["area_ha"])[1:]
    upstream_ha = np.bincount(reaches["receiver_id"], reaches["drainage_area_ha"], len(reaches) + 1)[1:]
    assert own_ha + upstream_ha == pytest.approx(reaches["drainage_area_ha"])
    headwater = upstream_ha == 0
    sources = cells[cells["id"] % 10 == 1]
    assert sources["reach_id"].tolist() == reaches["id"][headwater].tolist()
    assert (sources["area_ha"] >= source_area_ha - 1e-9).all()
    assert len(reaches) == 1 or (reaches["length_m"][headwater] >= shortest_m - 1e-9).all()


def test_snapping_takes_the_nearest_stream_pixel_and_does_not_slide_downstream():
    upslope = np.ones((9, 9), int)
    upslope[4] = 1000 + 100 * np.arange(9)
    assert snap(upslope, 4.5, 3.5, 3) == (4, 3)
    assert snap(upslope, 2.5, 3.5, 3) == (4, 3)
    assert snap(upslope * 0, 2.5, 3.5, 3) is None


def test_an_outlet_on_a_ridge_is_refused():
    with pytest.raises(OutletError, match="no stream is within"):
        delineate(valley(), PIXEL_M, Request(outlet=(1.5, 30.5), snap_radius_m=40.0))
