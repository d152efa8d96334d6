import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geoerosion.numerics import vector_math


@given(st.floats(-700, 700))
def test_exp_matches_the_library(x):
    assert vector_math.exp(x) == pytest.approx(math.exp(x), rel=1e-13, abs=0)


@given(st.floats(1e-300, 1e300))
def test_log_matches_the_library(x):
    assert vector_math.log(x) == pytest.approx(math.log(x), rel=1e-13, abs=0)


def test_the_error_is_small_across_a_whole_period_of_the_range_reduction():
    xs = np.linspace(0.5, 2.1, 1001)
    assert [vector_math.exp(x) for x in xs] == pytest.approx(np.exp(xs), rel=1e-13, abs=0)
    assert [vector_math.log(x) for x in xs] == pytest.approx(np.log(xs), rel=1e-13, abs=1e-16)


def test_extreme_arguments_stay_finite():
    assert 0 < vector_math.exp(-1e9) < 1e-300
    assert math.isfinite(vector_math.exp(1e9))
    assert vector_math.power(0.0, 2.0) < 1e-300


@given(st.floats(-80, 80))
def test_the_quick_ones_are_as_good_as_single_precision_allows(x):
    assert vector_math.quick_exp(x) == pytest.approx(math.exp(x), rel=2e-7 * (1 + abs(x)), abs=0)
    assert vector_math.quick_log(math.exp(x)) == pytest.approx(x, abs=2e-7 * (1 + abs(x)))
    assert vector_math.quick_power(math.exp(x), 0.4) == pytest.approx(math.exp(0.4 * x), rel=2e-7 * (1 + abs(x)), abs=0)


def test_the_quick_ones_are_exact_where_nothing_is_to_change():
    assert (vector_math.quick_exp(0.0), vector_math.quick_log(1.0), vector_math.quick_power(1.0, 0.3)) == (1, 0, 1)


@given(st.floats(1e-30, 1e30))
def test_the_quick_square_root(x):
    assert vector_math.quick_sqrt(x) == pytest.approx(math.sqrt(x), rel=2e-7, abs=0)
