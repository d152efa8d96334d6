"""Check values are from weps-current.md; the solver is checked against numerical integration."""

import numpy as np
import pytest
from builders import printed
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from wind_builders import soils, surfaces

from geoerosion.wind import common
from geoerosion.wind.current import ground, threshold
from geoerosion.wind.editions import Current, Of1995, barrier_factor, calm_shares, carried, ground_of, rearranged
from geoerosion.wind.node import rates_at
from geoerosion.wind.solver import saltation_across
from geoerosion.wind.state import Flux, suspension


def integrated(slope, inflow, path_m):
    solution = solve_ivp(lambda _, y: [slope(y[0]), y[0]], (0, path_m), [inflow, 0], rtol=1e-10, atol=1e-13)
    return solution.y[:, -1]


def node_under(edition, wind_m_s, **changes):
    soil, surface = soils()[0], surfaces(**changes)[0]
    terms, node = ground_of(edition, soil, surface, 270.0, 300.0), common.fresh_node(soil, surface)
    return terms, node, rates_at(edition, terms, node, wind_m_s, 0.0)


@given(st.floats(0, 0.5), st.floats(1e-5, 0.01), st.floats(-0.1, 0.1), st.floats(1e-3, 1), st.floats(1, 60))
def test_the_solver_is_exact(inflow, a, b, c, path_m):
    expected = integrated(lambda q: a + b * q - c * q * q, inflow, path_m)
    assert saltation_across(inflow, a, b, c, path_m) == pytest.approx(expected, rel=1e-5, abs=1e-9)


def test_no_supply_stays_no_supply_though_abrasion_would_grow_any_seed():
    assert saltation_across(0.0, 1e-13, 0.07, 0.5, 400.0) == (0, 0)
    assert saltation_across(1e-4, 1e-13, 0.07, 0.5, 400.0)[0] == pytest.approx(0.14)


def test_todays_check_values():
    terms, _, rates = node_under(Current(), 16.0)
    friction_m_s = 0.4 * 16 / np.log(400) * (0.5 / 25) ** 0.067
    assert friction_m_s / rates.friction_ratio == printed("0.20")
    assert terms.mixing_layer_kg_m2 == printed("4.3")
    assert threshold.wet_threshold_m_s(0.5) == printed("0.27")
    assert (ground.abraded_suspension(0.03, 1.0), ground.abraded_suspension(0.2, 1.0)) == (
        printed("0.28"),
        printed("0.16"),
    )
    assert common.abrasion_1_m(2.991) == printed("0.0337")


@pytest.mark.parametrize(("porosity", "factors"), [(0.8, [0.70, 0.50, 0.60, 0.92]), (0.3, [0.50, 0.29, 0.54, 0.83])])
def test_the_barriers_of_1995(porosity, factors):
    assert [barrier_factor(Of1995(), x, porosity, 1.0) for x in (0.0, 5.0, 10.0, 20.0)] == pytest.approx(
        factors, abs=0.005
    )


def test_the_coefficients_of_1995_by_hand():
    _, _, rates = node_under(Of1995(), 16.0)
    scale_deg = 2.3 * 1.5**0.5  # E-3
    roughness_mm = np.exp(2.1546 - 14.44 / scale_deg)  # E-4
    friction = 0.4 * 16 / np.log(400) * (roughness_mm / 25) ** 0.067  # E-7, E-8
    static = 1.7 - 1.35 * np.exp(-0.19 / (-0.076 + 1.111 / roughness_mm**0.5))  # E-14, E-15
    sheltered = np.exp(-((12 / scale_deg) ** 0.77))  # E-32
    assert rates.capacity == pytest.approx(0.4 * friction**2 * (friction - 0.8 * static))  # E-34, E-35
    assert rates.emission_1_m == pytest.approx(0.06 * 1.009 * 0.81 * np.exp(-2.5 * sheltered))  # E-28 to E-30
    assert rates.trapping == pytest.approx(0.0144 * scale_deg)  # E-39


@pytest.mark.parametrize("inflow", [0.0, 0.5])
def test_the_fluxes_of_1995_follow_their_differential_equation(inflow):
    terms, _, rates = node_under(Of1995(), 16.0, roughness_mm=10, f84=0.95, f200=0.98)

    def slope(q):  # E-22, with E-27, E-43, E-36 and E-52
        emission = rates.emission_1_m * (1 - rates.emitted_suspension) * (rates.capacity - q)
        trapping = rates.trapping * max(0, q - rates.trapping_capacity) * q
        return emission + (1 - 0.92 * 0.03) * rates.abrasion_1_m * q - trapping - 0.08 * common.abrasion_1_m(1.0) * q

    outflow, mean = carried(Of1995(), terms, rates, 1.0, Flux(inflow), 5.0)
    assert (outflow.saltation, mean * 5) == pytest.approx(integrated(slope, inflow, 5.0), rel=1e-4)


def test_in_1995_half_the_suspension_never_settles():
    terms, _, rates = node_under(Of1995(), 16.0)
    outflow, _ = carried(Of1995(), terms, rates, 1.0, Flux(), 15.0)
    assert np.dot(outflow, calm_shares(Of1995(), 5000.0)) == pytest.approx(suspension(outflow) / 2)


def test_in_1995_emission_armours_and_roughens_the_surface():
    terms, node, rates = node_under(Of1995(), 16.0)
    emitted_kg_m2 = rates.emission_1_m * rates.capacity * 10
    after = rearranged(Of1995(), terms, node, rates, -emitted_kg_m2, 0.0, 10.0)
    change = -0.81 * emitted_kg_m2 / (0.84 * 1.8 / 0.19)  # E-77, E-78
    assert (after.f84, after.f10, after.f200) == pytest.approx(
        (0.81 + change, 0.23 + 0.23 / 0.81 * change, 0.94 + 0.06 / 0.19 * change)  # E-79, E-80
    )
    storage_mm = ((2.3 * 1.5**0.5 - 1.563) / 4.534) ** 2 + 2 * emitted_kg_m2 / 1.4  # E-71, E-74, E-75
    assert 2.3 * after.roughness_mm**0.5 == pytest.approx(1.563 + 4.534 * storage_mm**0.5)
