import numpy as np
import pytest

from geoerosion.numerics.records import table
from geoerosion.wind.airflow.course import course_of
from geoerosion.wind.airflow.hills import hills_of
from geoerosion.wind.airflow.shelter import Canopy, Segment, shelter_by_barriers, shelter_by_forest
from geoerosion.wind.editions import Current, barrier_factor

EAST_OF_BARRIER_M = np.arange(5, 600, 10.0) - 300


def behind_barrier(from_deg):
    """A barrier 5 m high runs north to south, from 200 to 400 m down the middle of a 600 m square."""
    barrier = table(
        Segment, 1, east_0_m=300, east_1_m=300, south_0_m=200, south_1_m=400, height_m=5, porosity=0.4, width_m=2
    )
    factor = np.ones((60, 60), np.float32)
    shelter_by_barriers(Current(), barrier, from_deg, (10.0, 10.0), factor)
    return factor


def profile(downwind_m, height_m, porosity, width_m):
    return [
        barrier_factor(Current(), x, porosity, width_m / height_m) if -5 < x <= 35 else 1 for x in downwind_m / height_m
    ]


def test_a_barrier_shelters_the_side_away_from_the_wind():
    assert behind_barrier(270.0)[30] == pytest.approx(profile(EAST_OF_BARRIER_M, 5, 0.4, 2))
    assert behind_barrier(90.0)[30] == pytest.approx(profile(-EAST_OF_BARRIER_M, 5, 0.4, 2))
    assert behind_barrier(270.0)[30].min() < 0.4


def test_there_is_no_shelter_past_its_ends_or_from_a_wind_along_it():
    assert (behind_barrier(270.0)[[19, 40]] == 1).all()
    assert (behind_barrier(0.0) == 1).all()


def test_distance_is_measured_along_an_oblique_wind():
    diagonal = behind_barrier(315.0)[np.arange(60), np.arange(60)]
    assert diagonal == pytest.approx(profile(EAST_OF_BARRIER_M * np.sqrt(2), 5, 0.4, 2))


def test_a_forest_shelters_like_a_wide_barrier_at_each_edge():
    unit = np.zeros((3, 80), np.int32)
    unit[:, 20:30] = 1
    factor = np.ones(unit.shape, np.float32)
    canopies = table(Canopy, 2, height_m=[0, 10], porosity=0.2)
    shelter_by_forest(Current(), course_of(270.0, unit.shape, 10.0, 10.0), unit.ravel(), canopies, factor.ravel())
    assert factor[1, 30:] == pytest.approx(profile(np.arange(5, 500, 10.0), 10, 0.2, np.inf))
    assert factor[1, :20] == pytest.approx(profile(np.arange(-195, 0, 10.0), 10, 0.2, np.inf))


def test_flat_land_has_a_factor_of_one():
    assert hills_of(np.full((30, 40), 812.3), 15.0, 200.0).speed_factor(45.0) == pytest.approx(1, abs=1e-9)


def test_a_plane_speeds_up_the_wind_that_climbs_it():
    hills = hills_of(np.tile(0.1 * 15 * np.arange(40.0), (30, 1)), 15.0, 200.0)
    for from_deg, expected in ((270, 1 + np.arctan(0.1)), (90, 1 - np.arctan(0.1)), (0, 1)):
        assert hills.speed_factor(from_deg) == pytest.approx(np.full((30, 40), expected), abs=1e-5)


def test_curvature_of_a_top_10_m_above_its_neighbours():
    # missing-equations.md 6.2 gives a curvature of 0.0427, which our scale of 0.0625 turns into 17 %.
    rows, columns = np.indices((61, 61)) - 30
    plateau_m = 10.0 * (np.hypot(rows, columns) <= 5)
    assert hills_of(plateau_m, 10.0, 100.0).speed_factor(0.0)[30, 30] == pytest.approx(
        1 + 0.25 * 0.0427 / 0.0625, abs=0.001
    )
    assert hills_of(-plateau_m, 10.0, 100.0).speed_factor(0.0)[30, 30] < 0.85
