"""The check values of missing-equations.md, sections 4.4 to 4.6."""

import numpy as np
import pytest
from builders import printed
from scipy.integrate import quad

from geoerosion.land.chemistry import nutrients, pools, washing
from geoerosion.numerics.records import table
from geoerosion.water import gullies

FLOWS = washing.Flows(rain=30.0, runoff=20.0, infiltration=10.0, seepage=0.0, percolation=0.0, drainage=0.0)


@pytest.fixture
def topsoil():
    """10 mm of density 1.3, with 4.5 mm of pores."""
    return table(pools.Pools, 1, soil_t_ha=130.0, pores_mm=4.5)


def test_enrichment():
    assert washing.enrichment_ratio(2.0, 20.0) == printed("2.43")
    assert washing.enrichment_ratio(0.001, 20.0) == 3.5


def test_turnover():
    activity = nutrients.warmth_factor(20.0) ** 0.5
    assert nutrients.warmth_factor(20.0) == printed("0.400")
    assert nutrients.moisture_factor(1.0) == pytest.approx(1)
    assert 100 * nutrients.humus_decay_1_day(activity) == printed("0.0190")
    assert nutrients.residue_decay_1_day(activity, 50.0, 100.0) == printed("0.0158")
    assert nutrients.nitrified_share(20.0) == printed("0.459")
    assert nutrients.denitrified_share(0.4, 1.2) == printed("0.489")
    assert nutrients.sorbed_p_kg_ha(20.0, 15.0) == printed("1.00")


def test_nutrients_in_runoff(topsoil):
    topsoil["soil"][0, pools.SKIN, [pools.NITRATE, pools.SOLUTION_P]] = 10, 0.65
    lost_kg_ha = washing.wash_nutrients(topsoil.view(np.recarray)[0], FLOWS, np.zeros((3, 10)))
    assert lost_kg_ha[:2] == (printed("1.33"), printed("0.00571"))


def test_pesticide(topsoil):
    kind = table(pools.Pesticide, 1, solubility_mg_l=33, leaf_half_life_days=5, soil_half_life_days=60)
    unit, kind, partition_l_kg = topsoil.view(np.recarray)[0], kind.view(np.recarray)[0], 171 * 0.012
    assert washing.holding_mm(unit, pools.SKIN, partition_l_kg) == printed("31.2")
    in_runoff, _ = washing.wash_pesticide(unit, kind, partition_l_kg, np.array([1.0, 0, 0, 0]), FLOWS, np.zeros(10))
    assert in_runoff == printed("0.309")
    assert washing.surviving_share(60.0) ** 30 == printed("0.707")


def test_gullies():
    assert gullies.classic_loss_t_ha(0.02, 1.5, 25.0) == printed("2.50")
    assert gullies.gully_width_m(0.1) == printed("0.972")


@pytest.mark.parametrize("critical_pa", [0.0, 3.0, 9.0, 12.0])
def test_excess_shear_matches_quadrature(critical_pa):
    expected = 600 * quad(lambda share: max(0, 10 * share**0.6 - critical_pa), 0, 1, limit=200)[0]
    assert gullies.excess_shear_pa_s(10.0, critical_pa, 600.0) == pytest.approx(expected, rel=1e-4)
