import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from geoerosion.terrain.fill import filled


@given(st.integers(0, 10_000), st.integers(3, 25), st.integers(3, 25), st.sampled_from([0, 1, 4]))
def test_the_flood_ends_where_water_that_drains_from_above_ends(seed, rows, columns, decimals):
    """The other method is Planchon and Darboux's (2002)."""
    heights_m = np.random.default_rng(seed).normal(0, 2, (rows, columns)).round(decimals)
    water_m = heights_m.copy()
    water_m[1:-1, 1:-1] = np.inf
    while not np.array_equal(lower_m := np.maximum(heights_m, ndimage.minimum_filter(water_m, 3)), water_m):
        water_m = lower_m
    assert np.array_equal(filled(heights_m), water_m)
