import itertools

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from builders import run, write_layer
from hypothesis import given
from hypothesis import strategies as st

import geoerosion
from benchmarks import small_plan
from geoerosion.studies import registry
from geoerosion.studies.place.selection import best_plans, scattered_groups

GRASS = {"grass": {"management": "pasture", "cost_per_ha": 10}}
BUDGET = 3300


def place(project, practices, **options):
    return geoerosion.place(project, practices, **{"workers": 1, "progress": False, **options})


@pytest.fixture(scope="module")
def small_case(tmp_path_factory):
    project, fields = small_plan.small_case(tmp_path_factory.mktemp("case"), small_plan.COTTON_FIELDS[:4])
    return project, fields, small_plan.every_plan(project, fields, BUDGET)


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["soil-loss", "sediment"])
def test_on_the_sample_it_matches_exhaustive_search(small_case, client, objective):
    project, fields, plans = small_case
    options = {"fields": fields, "objective": objective, "scheduler": client.scheduler.address}
    summary = place(project, small_plan.PRACTICES, budget=BUDGET, **options).summary
    assert len(plans) > 20
    assert summary["cost"] <= BUDGET
    assert summary["confirmed_cut_t_yr"] == pytest.approx(plans[objective].max(), rel=0.02)


@pytest.mark.slow
def test_on_the_sample_it_beats_the_worst_fields_first(small_case, client, sample_folder):
    """The rival gives no-till to the fields that lose most per hectare, for at least as much money."""
    project, budget = small_case[0], 6000
    study = place(
        project, sample_folder / "practices.toml", budget=budget, refinements=0, scheduler=client.scheduler.address
    )
    fields, cells = gpd.read_file(sample_folder / "fields.gpkg"), study.results["baseline"]
    west_m, _, _, north_m = cells.cells.total_bounds
    rows, columns = np.nonzero(np.isfinite(loss := cells.map("gross_erosion")))
    x, y = west_m + 10 * (columns + 0.5), north_m - 10 * (rows + 0.5)
    fields["loss"] = [pd.Series(loss[rows, columns][shapely.contains_xy(one, x, y)]).mean() for one in fields.geometry]
    worst = fields.sort_values("loss", ascending=False)
    worst = worst[: np.searchsorted((120 * worst.area / 1e4).cumsum(), budget, "right")]
    baseline_t = small_plan.tolls_t_yr(cells)["soil-loss"]
    rival_t = baseline_t - small_plan.run_plan(project, worst, ["no-till"] * len(worst))["soil-loss"]
    ours_t = baseline_t - small_plan.tolls_t_yr(study.results["plan"])["soil-loss"]
    assert study.summary["cost"] <= budget
    assert study.summary["confirmed_cut_t_yr"] == pytest.approx(ours_t)
    assert ours_t > max(rival_t, study.summary["worst_first_cut_t_yr"])


def test_without_wind_the_cuts_add_up_and_cells_stand_in_for_fields(project):
    study = place(project, GRASS, budget=500)
    summary, cells = study.summary, study.results["baseline"].cells.set_index("cell_id")
    assert summary["estimated_cut_t_yr"] == pytest.approx(summary["confirmed_cut_t_yr"])
    assert study.table["cost"].tolist() == pytest.approx((10 * cells["area_ha"][study.table["field"]]).tolist())
    assert study.tables["curve"]["estimated_cut_t_yr"].is_monotonic_increasing
    assert [list(study.tables["curve"]), list(study.table)[:-1]] == [
        list(registry.TABLES[name]) for name in ("curve", "plan")
    ]


def test_the_command_writes_a_layer_and_a_project_that_gives_the_benefit(command, project_file, tmp_path):
    halves = [shapely.box(500_000 + east_m, 3_999_200, 500_600 + east_m, 4_000_000) for east_m in (0, 600)]
    fields, out = write_layer(tmp_path / "fields.gpkg", halves, crs="EPSG:4326"), tmp_path / "plan"
    (tmp_path / "practices.toml").write_text(
        "[practices.trees]\nwindbreak_height_m = 10\nwindbreak_faces_deg = [270]\ncost_per_m = 1\ncost_per_field = 50\n"
    )
    options = ["--fields", fields, "--budget", 1000, "--objective", "PM10", "--workers", 1, "--out", out]
    assert command("place", project_file, tmp_path / "practices.toml", *options)[0] == 0
    (field,) = gpd.read_file(out / "plan.gpkg", layer="plan").itertuples()
    assert (field.practice, field.cost) == ("trees", pytest.approx(850, abs=0.1))
    (windbreak,) = geoerosion.load_project(out).windbreaks
    assert [x for x, _ in windbreak.line] == pytest.approx([field.geometry.bounds[0]] * 2, abs=0.1)
    before, after = (run(one).summary for one in (project_file, out))
    assert field.cut_t_yr == pytest.approx((before["pm10_t_ha_yr"] - after["pm10_t_ha_yr"]) * after["area_ha"])


def test_a_practice_that_does_harm_is_not_bought(project):
    project.land.management = "pasture"
    study = place(project, {"plough": {"management": "fallow", "cost_per_ha": 0}}, budget=1)
    assert (len(study.table), study.summary["cost"], "No practice" in repr(study)) == (0, 0, True)


@pytest.mark.parametrize(
    ("practices", "options", "message"),
    [
        ({"a": {"management": "pasture"}}, {}, "practices.a: it has no cost"),
        ({"a": {"cost_per_ha": 1}}, {}, "it changes nothing"),
        ({"a": {"management": "pastrue", "cost_per_ha": 1}}, {}, "Did you mean 'pasture'"),
        ({"a": {"contoured": True, "only": "cotton", "cost_per_ha": 1}}, {}, "none applies to any field"),
        (GRASS, {"budget": 0.001}, "buys nothing"),
        (GRASS, {"objective": "pm10"}, "PM10 needs wind erosion"),
        (GRASS, {"objective": "sedimant"}, "Did you mean 'sediment'"),
    ],
)
def test_what_cannot_be_planned_is_explained(project, practices, options, message):
    with pytest.raises(geoerosion.InputError, match=message):
        place(project, practices, **{"budget": 100, **options})


@given(st.integers(0, 10_000))
def test_the_knapsack_is_solved_exactly(seed):
    random, fields = np.random.default_rng(seed), np.arange(5)
    cuts, cost = (np.column_stack([np.zeros(5), random.uniform(low, 10, (5, 2))]) for low in (-2, 1))
    every = np.array(list(itertools.product(range(3), repeat=5)))
    best = cuts[fields, every].sum(axis=1)[cost[fields, every].sum(axis=1) <= 15].max()
    assert cuts[fields, best_plans(cuts, cost, 15)[0]].sum() == pytest.approx(best, rel=1e-3)


def test_fields_that_touch_are_never_tried_together():
    centres = np.indices((10, 10)).reshape(2, -1).T
    group = scattered_groups(centres, 8)
    touching = np.abs(centres[:, None] - centres).max(axis=2) == 1
    assert not (touching & (group[:, None] == group)).any()
