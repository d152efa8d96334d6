"""Check values are from the RUSLE formulas in missing-equations.md, 1.1 and 1.2."""

import numpy as np
import pytest
from builders import printed

from geoerosion.terrain import slope

TEN_PERCENT = np.array(0.1)


def test_steepness_and_length_exponent():
    assert slope.steepness_factor(TEN_PERCENT) == printed("1.172")
    assert slope.length_exponent(TEN_PERCENT) == printed("0.518")


def test_desmet_govers():
    assert slope.length_factor(TEN_PERCENT, 900.0, 10.0, 1.0, 122.0) == printed("3.228")


def test_pixels_down_a_uniform_slope_average_to_its_own_factor():
    factors = slope.length_factor(TEN_PERCENT, 100.0 * np.arange(10), 10.0, 1.0, 122.0)
    assert factors.mean() == printed("2.184")


def test_slope_length_is_capped():
    at_cap, far_beyond = slope.length_factor(TEN_PERCENT, np.array([1120.0, 1e7]), 10.0, 1.0, 122.0)
    assert far_beyond == pytest.approx(at_cap)


def test_the_gradient_of_a_plane_is_exact_at_edges_and_holes():
    rows, columns = np.indices((6, 7))
    heights_m = 0.3 * columns - 0.4 * rows
    heights_m[2, 3] = np.nan
    east, north = slope.gradient(heights_m, 10.0)
    assert east == pytest.approx(np.full((6, 7), 0.03))
    assert north == pytest.approx(np.full((6, 7), 0.04))
