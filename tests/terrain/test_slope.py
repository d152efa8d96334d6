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
    assert slope.length_factor(TEN_PERCENT, 90.0, 10.0, 122.0) == printed("3.228")


def test_pixels_down_a_uniform_slope_average_to_its_own_factor():
    assert slope.length_factor(TEN_PERCENT, 10.0 * np.arange(10), 10.0, 122.0).mean() == printed("2.184")


@pytest.mark.parametrize("pixels", [13, 500])
def test_a_slope_beyond_the_cap_averages_to_one_of_that_length(pixels):
    ls = slope.ls_factor(TEN_PERCENT, 10.0 * np.arange(pixels), 10.0, 100.0, "desmet-govers")
    assert (ls.mean(), ls[-1]) == (printed("2.559"), printed("2.559"))


def test_topagnps_gives_a_pixel_the_mean_of_the_slope_above_its_foot():
    at_foot, beyond = slope.ls_factor(TEN_PERCENT, np.array([90.0, 900.0]), 10.0, 100.0, "topagnps")
    assert at_foot == beyond == printed("2.559")


def test_the_gradient_of_a_plane_is_exact_at_edges_and_holes():
    rows, columns = np.indices((6, 7))
    heights_m = 0.3 * columns - 0.4 * rows
    heights_m[2, 3] = np.nan
    east, north = slope.gradient(heights_m, 10.0)
    assert east == pytest.approx(np.full((6, 7), 0.03))
    assert north == pytest.approx(np.full((6, 7), 0.04))
