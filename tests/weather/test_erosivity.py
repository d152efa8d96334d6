"""Expected values are worked by hand from Brown and Foster's energy and the storm rules of Agriculture Handbook 703."""

import math

import numpy as np
import pytest

from geoerosion.weather import erosivity, hyetograph
from geoerosion.weather.climate import Climate
from geoerosion.weather.dates import month_index
from geoerosion.weather.storm_choice import storm_type_of

DATES = np.arange("2001-01-01", "2021-01-01", dtype="datetime64[D]")


def energy(intensity_mm_h):
    return 0.29 * (1 - 0.72 * math.exp(-0.05 * intensity_mm_h))


def storms(*intervals):
    return hyetograph.interval_erosivity(*np.array(intervals, float).T)


def climate(coldest_c, warmest_c, winter_mm, summer_mm):
    """It rains on every seventh day."""
    summer = (1 - np.cos(2 * np.pi * month_index(DATES) / 12)) / 2
    depth_mm = (winter_mm + (summer_mm - winter_mm) * summer) * (np.arange(len(DATES)) % 7 == 0)
    air_c = coldest_c + (warmest_c - coldest_c) * summer
    return Climate(DATES, depth_mm, air_c + 5, air_c - 5)


def test_a_storm_has_its_energy_times_its_greatest_half_hour():
    # The wettest half hour is the 20 mm burst and a quarter of an hour of what follows.
    shares = storms((0, 1, 4), (1, 0.25, 20), (1.25, 1, 8))
    assert shares == pytest.approx(44 * np.array([4 * energy(4), 20 * energy(80), 8 * energy(8)]))


def test_six_nearly_dry_hours_part_storms():
    assert storms((0, 1, 10), (6, 1, 10)).sum() == pytest.approx(20 * energy(10) * 10)
    assert storms((0, 1, 10), (7.5, 1, 10)).sum() == 0
    assert storms((0, 1, 10), (4, 1, 0.5), (8, 1, 10)).sum() == 0
    assert storms((0, 1, 12), (1, 1, 0.4), (2, 1, 0.4), (20, 1, 1)).astype(bool).tolist() == [True, True, True, False]


def test_a_small_storm_counts_only_if_it_is_intense():
    assert storms((0, 0.25, 7)) == pytest.approx(7 * energy(28) * 14)
    assert storms((0, 0.5, 7)) == 0


@pytest.mark.parametrize(("duration_h", "decay"), [(6.0, 5.0), (2.0, 0.5), (0.4, 3.0)])
def test_the_double_exponential_storm_equals_its_own_minutes(duration_h, decay):
    edges = np.linspace(0, 1, 2001)
    middles = (edges[1:] + edges[:-1]) / 2
    shape = np.exp(-decay * np.maximum((0.3 - middles) / 0.3, (middles - 0.3) / 0.7))
    steps = hyetograph.interval_erosivity(
        edges[:-1] * duration_h, np.diff(edges) * duration_h, 40 * shape / shape.sum()
    )
    whole = hyetograph.double_exponential_erosivity(np.array(40.0), np.array(duration_h), 1 / shape.mean())
    assert whole == pytest.approx(steps.sum(), rel=1e-3)


def test_richardsons_warm_season_halves_in_ten_degrees_and_levels_off_in_the_heat():
    cool, warm, hot, hotter = (
        erosivity.relation_of_season(climate(air_c, air_c, 20, 20)).erosivity(DATES[0], 50.0)
        for air_c in (15, 25, 27, 35)
    )
    assert warm == pytest.approx(0.41 * 50**1.81)
    assert cool == pytest.approx(warm / 2, rel=0.01)
    assert hotter == pytest.approx(hot)


def test_a_stations_intensities_count_for_half():
    # Every storm is 40 mm with 20 mm in half an hour, so its intensity decays from 80 ln 2 mm/h.
    steady, peak_mm_h = climate(20, 20, 40, 40), 80 * math.log(2)
    own = 40 * np.mean([energy(share * peak_mm_h) for share in np.linspace(0, 1, 1001)]) * 40
    seasonal = erosivity.relation_of_season(steady).erosivity(DATES[0], 40.0)
    relation = erosivity.relation_of_intensities(steady, np.full(12, 40.0))
    assert relation.erosivity(DATES[0], 40.0) == pytest.approx((own + seasonal) / 2, rel=1e-3)


@pytest.mark.parametrize(
    ("place", "expected"),
    [((9, 22, 22, 1), "I"), ((4, 18, 50, 10), "Ia"), ((-5, 24, 8, 28), "II"), ((24, 28, 10, 60), "III")],
    ids=["Mediterranean", "wet west coast", "continental", "monsoon"],
)
def test_the_storm_type_suits_the_climate_in_either_hemisphere(place, expected):
    coldest_c, warmest_c, winter_mm, summer_mm = place
    for one in (climate(*place), climate(warmest_c, coldest_c, summer_mm, winter_mm)):
        assert storm_type_of(one, erosivity.relation_of_season(one))[0] == expected
