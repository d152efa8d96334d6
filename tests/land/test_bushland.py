"""Tolerances are those of errata.md. The rain hours are fitted, so this shows agreement with the published model."""

import numpy as np
import pytest

from validation.measurements import bushland

pytestmark = pytest.mark.skipif(not bushland.TABLES.is_dir(), reason="../shared is absent")


@pytest.fixture(scope="module")
def days():
    return bushland.simulate()


def test_potential_evaporation(days):
    assert days["our_ep_mm"].to_numpy() == pytest.approx(days["ep_mm"], abs=0.15)
    assert days["our_ep_mm"].sum() == pytest.approx(99.7, abs=0.5)


def test_evaporation_matches_the_published_model(days):
    assert days["our_es_mm"].to_numpy() == pytest.approx(days["es_simulated_mm"], abs=0.2)
    assert days["our_es_mm"].sum() == pytest.approx(32.8, abs=0.7)
    assert days["our_profile_mm"].iloc[-1] == pytest.approx(676.0, abs=0.7)
    assert days["our_percolation_mm"].sum() < 0.05


def test_evaporation_matches_the_lysimeter(days):
    error_mm, r_squared = bushland.agreement(days)
    assert error_mm <= 0.32
    assert r_squared >= 0.94


def test_the_surface_dries_around_noon(days):
    for day in (213, 217, 221):
        assert 11 <= np.argmax(days["our_surface_water"][day] < 0.15) + 1 <= 13
    assert days["our_surface_water"][216].min() > 0.15
    assert days["our_surface_water"][220][15] == pytest.approx(0.039, abs=0.002)


def test_without_rain_hours_the_total_and_the_dry_days_hold():
    days = bushland.simulate(rain_hours={})
    assert days["our_es_mm"].sum() == pytest.approx(32.8, abs=1.5)
    assert days["our_es_mm"][[213, 214]].to_numpy() == pytest.approx([4.3, 1.4], abs=0.2)
