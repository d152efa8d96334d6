"""Check values are those of ../shared/science/planning-methods.md, or follow from the geometry."""

import numpy as np
import pytest
from builders import printed
from hypothesis import given
from hypothesis import strategies as st

from geoerosion.land import soil_health
from geoerosion.numerics.records import table
from geoerosion.routing import impoundment
from geoerosion.routing.impoundment import Detention, Pond
from geoerosion.studies.place.practices import annuity
from geoerosion.terrain.tillage import tillage_loss_t_ha
from geoerosion.water import deposition, strips
from geoerosion.water.deposition import Slopes
from geoerosion.water.particles import FALL_VELOCITY_M_S, SILT
from geoerosion.water.waterways import waterway_size_m

SLOPE = np.array([0.04, 0.08, 0.1, 0.1, 0.1, 0.08, 0.04, 0.02, 0.01, 0.01])
LOSS = np.array([1, 2, 3, 3, 3, 2, 1, 0.5, 0.25, 0.25])


def hillside(capacity_factor=1.0):
    capacity = deposition.relative_capacity(np.arange(10, 101, 10), SLOPE) * capacity_factor
    return Slopes(np.array([*range(1, 10), -1], np.int32), np.zeros(10, np.int32), capacity, np.ones(10), np.ones(10))


def test_a_hillside_that_delivers_half_drops_the_rest_where_it_flattens():
    assert deposition.capacity_scales(hillside(), LOSS, np.array([8.0])) == printed("8.982")
    net, delivered = deposition.settled(hillside(), LOSS, np.array([8.0]))
    assert net == pytest.approx([*LOSS[:8], -7.75, 0.25], abs=1e-3)
    assert delivered == pytest.approx([*LOSS[:9] * 7.75 / 15.75, 0.25], abs=1e-3)


def test_grass_at_its_foot_traps_more():
    loss, grassed = np.append(LOSS[:9], 0.01), np.append(np.ones(9), deposition.UNDER_PERMANENT_COVER)
    scale = deposition.capacity_scales(hillside(), loss, np.array([loss.sum() / 2]))
    assert scale == printed("9.121")
    assert deposition.delivered_at(hillside(grassed / np.average(grassed, weights=loss)), loss, scale) == printed(
        "2.281"
    )


@given(st.integers(0, 10_000), st.floats(0, 1))
def test_both_maps_sum_to_what_each_cell_delivers(seed, share):
    random, pixels = np.random.default_rng(seed), np.arange(40)
    below = np.minimum(pixels + random.integers(1, 6, 40), 39)
    below = np.where((below // 20 != pixels // 20) | (pixels == 39), -1, below).astype(np.int32)
    held = np.where(below < 0, 1, random.uniform(0.2, 1, 40))
    slopes, loss = (
        Slopes(below, (pixels // 20).astype(np.int32), random.lognormal(0, 2, 40), np.ones(40), held),
        random.random(40),
    )
    delivered = share * loss.reshape(2, 20).sum(axis=1)
    net, arriving = deposition.settled(slopes, loss, delivered)
    assert net.reshape(2, 20).sum(axis=1) == pytest.approx(delivered, abs=1e-9)
    assert arriving.reshape(2, 20).sum(axis=1) == pytest.approx(delivered, abs=1e-9)
    assert (net <= loss + 1e-12).all()


@pytest.mark.parametrize(
    ("field_per_strip", "loss_t_ha", "runoff_pct", "sediment_pct"),
    [(10, 1, "72.7", "91.6"), (40, 1, "57.7", "79.7"), (40, 5, "57.7", "41.1"), (200, 5, "40.3", "16.2")],
)
def test_a_filter_strip_as_in_swat(field_per_strip, loss_t_ha, runoff_pct, sediment_pct):
    """Half of the field drains to a tenth of the strip."""
    loads = field_per_strip * np.array([0.5 / 0.9, 0.5 / 0.1])
    soaked = [strips.runoff_cut(20 * load, 10.0) for load in loads]
    cuts = [strips.sediment_cut(loss_t_ha / 10 * load, share) for load, share in zip(loads, soaked, strict=True)]
    assert (100 * np.mean(soaked), 100 * np.mean(cuts)) == (printed(runoff_pct), printed(sediment_pct))


def test_no_strip_traps_more_than_plots_do():
    assert strips.greatest_cut(5.0) == printed("0.81")


def test_the_size_of_a_waterway():
    assert waterway_size_m(2.0, 0.03) == (printed("6.5"), printed("0.31"))


def test_an_outlet_that_drains_a_basin_in_a_day():
    assert impoundment.draining_coefficient_m3_s(600, 1.5, 2.5, 0.5, 86_400) == printed("0.0071")
    riser_m3_s = impoundment.draining_coefficient_m3_s(600, 1.5, 2.5, 1.5, 86_400)
    keys = {"storage_coefficient_m3": 600 / 1.5**2.5, "storage_exponent": 2.5, "weir": True}
    pond, edges_m3 = table(Pond, 1, **keys, discharge_coefficient_m3_s=riser_m3_s)[0], 600 * np.linspace(0, 1, 201) ** 5
    flows_m3_s = [impoundment.outflow_m3_s(pond, volume_m3) for volume_m3 in (edges_m3[1:] + edges_m3[:-1]) / 2]
    assert (np.diff(edges_m3) / flows_m3_s).sum() == pytest.approx(86_400, rel=0.01)


def test_a_tank_without_a_pool_passes_half_of_the_grains_that_fall_at_its_overflow_rate():
    pond = table(Pond, 1, storage_coefficient_m3=1000, storage_exponent=1)[0]
    detention = Detention(0.0, 0.5, 1.0, 1.0, 2**0.5 * 1000 * FALL_VELOCITY_M_S[SILT])
    assert impoundment.passing_tank(pond, 0.0, 4000.0, detention, SILT) == pytest.approx(0.5)
    assert impoundment.passing_tank(pond, 4000.0, 4000.0, detention._replace(detained_share=0.0), SILT) == 1


def test_tillage_on_a_ridge_and_on_a_plane():
    east_m, one_field, transport = (
        np.tile(np.arange(-100.0, 101, 10), (5, 1)),
        np.zeros((5, 21)),
        np.full((5, 21), 600.0),
    )
    assert tillage_loss_t_ha(-0.001 * east_m**2, 10, transport, one_field)[2, 3:9] == pytest.approx(12, rel=1e-4)
    assert tillage_loss_t_ha(-0.1 * east_m, 10, transport, one_field)[2] == pytest.approx(
        [60, *[0] * 19, -60], abs=1e-3
    )
    two = tillage_loss_t_ha(-0.1 * east_m, 10, transport, east_m > 0)[2]
    assert two[[0, 10, 11, 20]] == pytest.approx([60, -60, 60, -60])


def test_a_finer_dem_hardly_raises_tillage_erosion():
    def mean_loss_t_ha(pixel_m):
        east_m = np.tile(np.arange(0, 400, pixel_m), (int(100 / pixel_m), 1))
        heights_m = 2 * np.sin(east_m / 20) + np.random.default_rng(0).normal(0, 0.02, east_m.shape)
        return np.maximum(tillage_loss_t_ha(heights_m, pixel_m, np.full(east_m.shape, 600.0), 0 * east_m), 0).mean()

    assert mean_loss_t_ha(1.0) == pytest.approx(mean_loss_t_ha(10.0), rel=0.25)


def test_the_conditioning_index_and_the_soils_life():
    assert soil_health.conditioning_index(0.5, 1.37, 65, 8) == printed("0.077")
    assert soil_health.soil_life_yr(11.2, 1350, 1500) == printed("385")
    assert soil_health.soil_life_yr(11.2, 1350, 150) == printed("192")
    assert soil_health.soil_life_yr(-3, 1350, 1500) == soil_health.LONGEST_LIFE_YR


@pytest.mark.parametrize(
    ("sand", "clay", "factor"),
    [
        (0.92, 0.03, 1.6),
        (0.82, 0.06, 1.6),
        (0.65, 0.1, 1.37),
        (0.2, 0.15, 1.37),
        (0.6, 0.27, 1.1),
        (0.1, 0.34, 1.1),
        (0.52, 0.42, 1),
    ],
)
def test_the_texture_factor_follows_the_usda_classes(sand, clay, factor):
    assert soil_health.texture_factor(*np.array([sand, 1 - sand - clay, clay])) == factor


def test_an_outlay_by_the_year():
    assert (annuity(0.04, 10), annuity(0, 10)) == (printed("0.1233"), 0.1)
