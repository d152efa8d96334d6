"""Check values of SWAT's and CREAMS's equations, worked out apart from this code, and analytical limits."""

import numpy as np
import pytest
from builders import printed
from scipy.integrate import quad

from geoerosion.land.chemistry import groundwater, nutrients, pools, stripping, washing
from geoerosion.numerics.records import table
from geoerosion.water import gullies

FLOWS = washing.Flows(
    rain=30.0, runoff=20.0, infiltration=10.0, surface_storage=0.0, seepage=0.0, percolation=0.0, drainage=0.0
)


def row(record, **columns):
    return table(record, 1, **columns).view(np.recarray)[0]


@pytest.fixture
def topsoil():
    """10 mm of density 1.3, with 4.5 mm of pores."""
    return row(pools.Ground, soil_t_ha=130.0, pores_mm=4.5, mobile_mm=0.8 * 4.5)


def test_enrichment():
    assert stripping.enrichment_ratio(2.0, 20.0) == printed("2.43")
    assert stripping.enrichment_ratio(0.001, 20.0) == 3


def test_turnover():
    activity = nutrients.warmth_factor(20.0) ** 0.5
    assert nutrients.warmth_factor(20.0) == printed("0.400")
    assert nutrients.moisture_factor(1.0) == pytest.approx(1)
    assert nutrients.residue_decay_1_day(activity, 50.0, 100.0) == printed("0.0158")
    assert nutrients.nitrified_share(20.0) == printed("0.459")
    assert nutrients.denitrified_share(0.4, 0.012) == printed("0.0067")
    assert nutrients.sorbed_p_kg_ha(20.0, 15.0) == printed("1.00")


def test_soil_loses_its_air_as_its_pores_fill():
    shares = [nutrients.anoxic_share(saturation) for saturation in (0.5, 0.81, 1.0, 1.2)]
    assert shares == pytest.approx([0, 0.5**1.74, 1, 1], abs=1e-5)


def test_nutrients_in_runoff(topsoil):
    soil = np.zeros((3, pools.POOLS))
    soil[pools.SKIN, [pools.NITRATE, pools.SOLUTION_P]] = 10, 0.65
    assert washing.wash_nitrogen(soil, topsoil, FLOWS, np.zeros(pools.TERMS)).in_runoff == printed("1.33")
    assert washing.wash_phosphorus(soil, topsoil, FLOWS, np.zeros(pools.TERMS)).in_runoff == printed("0.00571")


def test_infiltration_flushes_pesticide_before_runoff_takes_it(topsoil):
    kind = row(pools.Pesticide, solubility_mg_l=33, leaf_half_life_days=5, soil_half_life_days=60)
    flows = FLOWS._replace(runoff=10.0, infiltration=32.0, surface_storage=2.0)
    assert washing.holding_mm(topsoil, pools.SKIN, 2.05) == printed("31.2")
    lost = washing.wash_pesticide(topsoil, kind, 2.05, np.array([1.0, 0, 0, 0]), flows, np.zeros(pools.TERMS))
    assert lost.in_runoff == printed("0.053")
    assert washing.surviving_share(60.0) ** 30 == printed("0.707")


def test_a_pulse_leaves_the_groundwater_as_two_geometric_series():
    held, ledger, passing = np.zeros(2), np.zeros(pools.TERMS), groundwater.Passing(0.2, 0.25, 0.5, 0.1)
    loads = [groundwater.baseflow_kg_ha(held, 10.0 * (day == 0), passing, 0.0, ledger) for day in range(9)]
    assert loads == pytest.approx(6 * 0.5 * 0.5 ** np.arange(9) + 2 * 0.1 * 0.9 ** np.arange(9))
    assert ledger[pools.DEEP_LOSS] == pytest.approx(2)


def test_gullies():
    assert gullies.classic_loss_t_ha(0.02, 1.5, 25.0) == printed("2.50")
    assert gullies.gully_width_m(0.1) == printed("0.972")


@pytest.mark.parametrize("critical_pa", [0.0, 3.0, 9.0, 12.0])
def test_excess_shear_matches_quadrature(critical_pa):
    expected = 600 * quad(lambda share: max(0, 10 * share**0.6 - critical_pa), 0, 1, limit=200)[0]
    assert gullies.excess_shear_pa_s(10.0, critical_pa, 600.0) == pytest.approx(expected, rel=1e-4)
