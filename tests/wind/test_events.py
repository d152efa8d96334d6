"""Single storms, against USDA's SWEEP."""

import pandas as pd
import pytest

import geoerosion
from geoerosion.inputs.wind_cases import read_cases
from geoerosion.wind.landscape import Options
from geoerosion.wind.one_field.field import loss_on_own_grid
from geoerosion.wind.one_field.usda_grid import usda_shape
from gis_io.errors import Report
from validation.programs.wind_storms import OUTPUTS, WORST_ERRORS, worst_errors

BARE = {
    **{"length_x_m": 400, "length_y_m": 400, "wind_ms": 16, "wind_hours": 6, "wind_dir_deg": 270},
    **{"sand": 0.85, "very_fine_sand": 0.2, "silt": 0.1, "clay": 0.05, "agg_stability": 1.5, "rr_mm": 3},
    **{"agg_gmd_mm": 0.3, "agg_gsd": 5, "agg_min_mm": 0.005, "agg_max_mm": 25},
}


@pytest.fixture(scope="module")
def cases(reference):
    return pd.read_csv(reference.WIND_CASES)


def event(options=None, **changes):
    return geoerosion.wind_event(pd.DataFrame([BARE | changes]), progress=False, **options or {}).iloc[0]


@pytest.mark.parametrize("frozen", [True, False])
def test_storms_on_usdas_grid_match_sweep(cases, frozen):
    errors = worst_errors(cases, frozen)
    assert errors[False] <= WORST_ERRORS[frozen, False]
    assert errors[True] <= WORST_ERRORS[frozen, True]


def test_our_own_grid_matches_sweep_when_frozen_along_an_axis(reference, cases):
    ours = geoerosion.wind_event(reference.WIND_CASES, frozen=True, progress=False)
    assert ours["case"].tolist() == cases["case"].tolist()
    on_axis = cases["wind_dir_deg"] % 90 == 0
    assert ours["total"][on_axis].tolist() == pytest.approx(cases["total_frozen"][on_axis].tolist(), 0.01, 1e-6)


def test_our_own_grid_loses_a_fifth_more_than_sweep_when_the_surface_changes(cases):
    ratio = (geoerosion.wind_event(cases, progress=False)["total"] / cases["total_default"]).dropna()
    assert len(ratio) == 64
    assert 1.15 < ratio.median() < 1.2
    assert ratio.between(0.8, 2.6).all()


def test_our_own_grid_is_nearly_converged_where_sweep_is_not(cases):
    storm = read_cases(cases.query("case == 'bare_L400_u20'"), Report())[1][0]._replace(length_y_m=20.0)
    default, finer = (sum(loss_on_own_grid(storm, Options(step_refinement=n), n)[:2]) for n in (1, 4))
    assert default == pytest.approx(finer, rel=0.02)
    assert default > 35.2  # SWEEP's loss is still rising there at 100 cells a side


def test_usda_grid_rule():
    sides = [usda_shape(*field) for field in ((100, 100, 0), (400, 400, 0), (400, 400, 5), (800, 200, 0), (5, 5, 0))]
    assert sides == [(13, 13), (29, 29), (56, 56), (7, 29), (1, 1)]


@pytest.mark.parametrize("grid", ["default", "weps"])
@pytest.mark.parametrize("equations", ["current", "1995"])
def test_turning_field_and_wind_together_changes_nothing(grid, equations):
    options = {"grid": grid, "equations": equations}
    ridges = {"ridge_h_mm": 60, "ridge_spacing_mm": 750, "wind_hours": 1.5}
    west = event(options, length_y_m=150, **ridges)
    north = event(options, length_x_m=150, wind_dir_deg=0, ridge_dir_deg=90, **ridges)
    assert west.total > west.suspension > west.pm10 > 0
    assert north[list(OUTPUTS)].tolist() == pytest.approx(west[list(OUTPUTS)].tolist())


@pytest.mark.parametrize("grid", ["default", "weps"])
def test_a_frozen_loss_is_proportional_to_time_and_needs_5_m_s(grid):
    options = {"grid": grid, "frozen": True}
    assert event(options, wind_hours=2.5).total == pytest.approx(2.5 * event(options, wind_hours=1).total)
    assert event(options, wind_ms=4.9).total == 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sand": 85}, "row 1, column sand: '85' is outside 0 to 1"),
        ({"silt": 0.5}, "does not add up to 1"),
        ({"ridge_h_mm": 50}, "Give ridge_spacing_mm"),
        ({"wind_ms": "strong"}, "is not a number"),
    ],
)
def test_a_bad_case_is_named(changes, message):
    with pytest.raises(geoerosion.InputError, match=message):
        event(**changes)
