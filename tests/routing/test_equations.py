"""Check values are from errata.md."""

import numpy as np
import pytest
from builders import printed
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from geoerosion.numerics.records import table
from geoerosion.routing import hydraulics, impoundment, transport
from geoerosion.routing.hydraulics import Channel, Section
from geoerosion.routing.impoundment import Detention, Pond, PondState
from geoerosion.routing.network import NONE, Link, concentration_times
from geoerosion.water.particles import CLAY, SAND, SILT

COMPOUND = table(
    Channel, 1, width_m=10, depth_m=1, floodplain_width_m=40, roughness_n=0.035, floodplain_n=0.08, slope=0.002
)[0]
SECTION = Section(width_m=4.0, slope=0.005, roughness_n=0.04, unit_peak_m2_s=0.5, base_time_s=7200.0)


def capacity_t(section, kind):
    return transport.capacity_t(section, *transport.peak_capacities(section, kind))


def pond(**changes):
    keys = {"storage_coefficient_m3": 2000, "storage_exponent": 2, "pool_stage_m": 2, "weir": True, "fills": True}
    return table(Pond, 1, **{**keys, "discharge_coefficient_m3_s": 3, "clean_out_days": 100, **changes})[0]


def test_trapezoid():
    depth_m = hydraulics.trapezoid_depth_m(5.0, 2.0, 3.0, 0.04, 0.01)
    assert (depth_m, 5 / (depth_m * (2 + 3 * depth_m))) == (printed("0.7532"), printed("1.558"))


def test_a_trapezoid_without_a_bottom_is_the_triangle_of_5_73():
    assert hydraulics.trapezoid_depth_m(5.0, 0.0, 3.0, 0.04, 0.01) == pytest.approx((2 ** (2 / 3) * 2 / 3) ** 0.375)


def test_compound_channel():
    depth_m = hydraulics.compound_depth_m(COMPOUND, 40.0)
    overbank = hydraulics.floodplain_m3_s(COMPOUND, depth_m)
    assert hydraulics.rectangle_m3_s(1.0, 10.0, 0.035, 0.002) == printed("12.778")
    assert (depth_m, overbank, overbank / (40 * (depth_m - 1))) == (
        printed("1.623"),
        printed("11.360"),
        printed("0.4559"),
    )


@given(st.floats(0.01, 2000))
def test_the_sections_carry_the_whole_peak_and_volume(peak_m3_s):
    *sections, overbank_share = hydraulics.sections_of(COMPOUND, 1e5, peak_m3_s)
    peaks = np.array([section.unit_peak_m2_s * section.width_m for section in sections])
    volumes = peaks * [section.base_time_s / 2 for section in sections]
    assert (peaks.sum(), volumes.sum(), volumes[1]) == pytest.approx((peak_m3_s, 1e5, overbank_share * 1e5))
    assert (overbank_share > 0) == (peak_m3_s > 12.778)


def test_transport_constants_of_table_6_7():
    constants = np.array([transport.C1, transport.C2, transport.C3]).T
    assert constants[CLAY].tolist() == [printed("1.5968e-6"), printed("2007.1"), printed("7.5344e-7")]
    assert constants[SAND].tolist() == [printed("1.6467e-4"), printed("0.26203"), printed("1.8475e-7")]
    assert transport.FLOW_SHARES[2] == printed("0.075896708")


def test_capacity():
    assert (capacity_t(SECTION, SAND), capacity_t(SECTION, SILT)) == (printed("0.18817"), printed("0.41575"))
    assert capacity_t(SECTION._replace(slope=0.0002, unit_peak_m2_s=0.05), SAND) == printed("0.005084")


def test_deposition_number():
    shear_m_s = transport.shear_velocity_m_s(0.04, 0.005, 0.5)
    assert (shear_m_s, transport.einstein_constant(SAND, shear_m_s)) == (printed("0.15163"), printed("2.544"))
    assert transport.deposition_number(SAND, shear_m_s, 100.0, 0.5) == printed("11.75")


def test_a_load_far_above_capacity_settles_as_the_integral_of_6_17():
    passing = quad(lambda share: 2 * share * np.exp(-8.02e-5 * 1000 / (0.5 * share)), 0, 1)[0]
    assert transport.passing_t(SECTION, SILT, 1e5, 1000.0, False) == pytest.approx(1e5 * passing, rel=1e-4)


def test_wash_load_passes_up_to_bagnolds_whole_capacity():
    # 6-15 with Table 6-7's C2 for sand
    bagnold_t = 4 * 0.26203 * 0.04**-0.6 * 0.005**1.3 * 0.5**1.4 * 7200 / 2.4
    assert transport.passing_t(SECTION, SAND, 0.99 * bagnold_t, 100.0, True) == 0.99 * bagnold_t
    assert transport.passing_t(SECTION, SAND, 10 * bagnold_t, 1000.0, True) == pytest.approx(bagnold_t, rel=1e-3)
    assert transport.bed_material_t(SECTION, SAND) == printed("0.18817")
    assert transport.passing_t(SECTION, SAND, bagnold_t, 1000.0, False) == pytest.approx(0.18817, rel=0.02)


def test_sediment_leaving_a_pond():
    detention = Detention(pool_ratio=2.0, detained_share=0.4, time_s=3600.0, depth_m=0.5, peak_m3_s=1.0)
    assert 10 * impoundment.passing_share(detention, SILT) == printed("5.127")


def test_weir_and_pressure_outlets():
    assert impoundment.outflow_m3_s(pond(), 2000 * 6.0**2) == pytest.approx(3 * 4**1.5)
    assert impoundment.outflow_m3_s(pond(weir=False), 2000 * 9.0**2) == pytest.approx(3 * 9**0.5)


def test_detention_in_a_tank_has_a_closed_form():
    # Upright walls and an orifice: 1000·h = 5000·(1 - √h/4), a quadratic in √h.
    tank = pond(
        storage_coefficient_m3=1000, storage_exponent=1, pool_stage_m=0, weir=False, discharge_coefficient_m3_s=1
    )
    root = (-1.25 + np.sqrt(1.25**2 + 20)) / 2
    detention = impoundment.detain(tank, 0.0, 5000.0, 4.0)
    assert detention == pytest.approx((0, root**2 / 5, 1000 * root**2 / 2.5**0.5, root**2, root))


@pytest.mark.parametrize("pool_stage_m", [0, 2])
def test_a_pond_traps_less_as_it_fills(pool_stage_m):
    passing = [
        impoundment.passing_share(impoundment.detain(pond(pool_stage_m=pool_stage_m), sediment_m3, 5000.0, 4.0), SILT)
        for sediment_m3 in (0.0, 2500.0, 50_000.0)
    ]
    assert passing[0] < passing[1] < passing[2] == 1


def test_trapped_sediment_takes_room_until_it_is_cleaned_out():
    state = table(PondState, 1)[0]
    impoundment.trap(pond(), state, SILT, 10.0)
    impoundment.clean_out_if_due(pond(), state, 99)
    assert state.sediment_m3 == pytest.approx(10 / (65 * 0.01602))
    impoundment.clean_out_if_due(pond(), state, 100)
    assert (state.sediment_m3, state.sediment_t, state.removed_t) == (0, 0, 10)


def test_time_of_concentration_takes_the_slowest_way():
    # Reach 0 is fed by 1 and 2. Cells: a bank of 0; the source of 1; the source and a bank of 2.
    links = table(Link, 3, receiver=[NONE, 0, 0], first_cell=[0, 1, 2], first_bank=[0, 2, 3], end_cell=[1, 2, 4])
    inlet_h, outlet_h = np.zeros(3), np.zeros(3)
    concentration_times(links, np.array([1.0, 0.5, 0.2, 0.9]), np.array([0.3, 0.1, 0.1]), inlet_h, outlet_h)
    assert inlet_h == pytest.approx([0.9, 0.5, 0.2])
    assert outlet_h == pytest.approx([1.2, 0.6, 0.9])
