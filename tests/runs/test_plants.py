"""Whole runs of crops, swards and trees, against RUSLE's crop tables and field measurements."""

import numpy as np
import pytest
from builders import run, warnings_of, weather

from geoerosion.land.plants.canopy import show_plants
from geoerosion.land.plants.crop import Crop
from geoerosion.land.state import Plant, Residue
from geoerosion.land.surface import Surface
from geoerosion.numerics.records import table
from validation.handbooks import cover

CORN = [{"on": "May 1", "do": "plant", "crop": "corn"}, {"on": "Oct 15", "do": "harvest"}]


@pytest.fixture(scope="module", params=list(cover.CLIMATES))
def climate(request):
    return request.param


def states_of(result):
    units = result.land_units
    return {name: result.daily_state(int(unit)) for name, unit in zip(units.management, units.land_unit, strict=True)}


@pytest.fixture(scope="module")
def at_ames(reference, tmp_path_factory):
    names = ["ploughed corn", "corn-soybean", "pasture", "alfalfa", "forest", "evergreen-forest"]
    return states_of(run(cover.project_of(tmp_path_factory.mktemp("ames"), "Ames", names)))


def by_month(days, column):
    return days.groupby(days["date"].dt.month)[column].mean()


def test_corn_has_the_roots_that_rusle_expects(at_ames):
    """RUSLE2's table peaks at 1,065 kg/ha, and some dead roots are left from the year before."""
    assert 900 < by_month(at_ames["ploughed corn"], "root_kg_ha").max() < 1500


def test_drops_fall_from_corn_as_far_as_in_rusles_table(at_ames):
    """Its canopy of 0.95 with a fall height of 0.88 m gives a subfactor of 0.29, and the crop is taller today."""
    height_m = by_month(at_ames["ploughed corn"], "plant_height_m").max()
    plant, today = table(Plant, 1, height_m=height_m, leaf_area_index=5)[0], table(Surface, 1)[0]
    show_plants(plant, table(Crop, 1)[0], table(Residue, 1)[0], today)
    assert 0.8 < today.fall_height_m < 1.3


def test_trees_are_in_leaf_by_june_and_only_evergreens_in_january(at_ames):
    deciduous, evergreen = (by_month(at_ames[name], "leaf_area_index") for name in ("forest", "evergreen-forest"))
    assert deciduous[1] < 0.3 < 4 < deciduous[[6, 7, 8]].min()
    assert evergreen.min() > 4


def test_a_grazed_sward_covers_the_ground_all_year(at_ames):
    days = at_ames["pasture"]
    assert (1 - (1 - days["canopy_cover"]) * (1 - days["residue_cover"])).min() > 0.8
    assert by_month(days, "leaf_area_index")[5] > 1.5  # a cool-season grass grows in spring


def test_alfalfa_yields_what_iowa_harvests(at_ames):
    assert 6 < at_ames["alfalfa"]["harvest_kg_ha"].sum() / 30_000 < 12


def test_more_cover_never_erodes_more(reference, tmp_path, climate):
    names = ["fallow", "corn-soybean", "mulch-tilled corn-soybean", "corn-soybean-no-till", "pasture", "forest"]
    means = run(cover.project_of(tmp_path, climate, [*names, "alfalfa"])).summary["managements"]
    for column in ("c_factor", "water_erosion_t_ha_yr"):
        assert (np.diff([means[name][column] for name in names]) < 0).all()
        assert means["forest"][column] < means["alfalfa"][column] < means["corn-soybean-no-till"][column]


def test_simulated_c_is_near_that_of_each_rotations_own_cover_table(reference, tmp_path, climate):
    names = ["fallow", "wheat-fallow", "wheat-fallow-no-till", "corn-soybean", "corn-soybean-no-till", "sorghum"]
    simulated, tabled = (
        run(cover.project_of(tmp_path, climate, [*names, "cotton"], land={"prescribed_cover": prescribed})).land_units
        for prescribed in (False, True)
    )
    ratio = (simulated["c_factor"] / tabled["c_factor"]).set_axis(simulated["management"])
    assert ratio.between(1 / 2.5, 2.5).all(), ratio


@pytest.mark.parametrize("yield_t_ha", [2.5, 11])
def test_a_stated_yield_is_met_on_average(reference, tmp_path, climate, yield_t_ha):
    crops = {"corn": {"yield_t_ha": yield_t_ha}, "alfalfa": {"yield_t_ha": yield_t_ha}}
    means = run(cover.project_of(tmp_path, climate, ["corn-soybean", "alfalfa"], crops=crops)).summary["managements"]
    assert means["corn-soybean"]["yield_t_ha"]["corn"] == pytest.approx(yield_t_ha, rel=0.02)
    assert means["alfalfa"]["harvest_t_ha_yr"] == pytest.approx(yield_t_ha, rel=0.05)


def test_a_poorer_crop_leaves_less_cover_and_loses_more_soil(project):
    project.managements, project.land.management, losses = {"farm": {"operations": CORN}}, "farm", []
    for yield_t_ha in (3, 6, 12):
        project.crops = {"corn": {"yield_t_ha": yield_t_ha}}
        losses.append(run(project).summary["water_erosion_t_ha_yr"])
    assert losses[0] > losses[1] > losses[2]


def test_a_yield_that_cannot_be_met_is_reported(project):
    project.land.management, project.crops = "sorghum", {"sorghum": {"yield_t_ha": 100}}
    assert "The yield_t_ha of sorghum is not met under sorghum on sandy loam" in warnings_of(run(project))


def test_a_run_with_a_stated_yield_resumes_exactly(project, tmp_path):
    project.land.management, project.crops = "sorghum", {"sorghum": {"yield_t_ha": 2}}
    run(project, until="2010-07-01", save_state=tmp_path / "state")
    assert run(project, resume=tmp_path / "state").outlet.equals(run(project).outlet)


def test_forest_keeps_its_leaves_where_winter_is_mild(project):
    weather(mean_c=24).to_csv(project.weather.daily, index=False)
    project.land.management = "forest"
    assert run(project).daily_state(1)["leaf_area_index"][:45].min() > 4  # drought thins them later
    project.managements = {"forest": {"established": "deciduous trees"}}
    assert run(project).daily_state(1)["leaf_area_index"][:45].min() < 2


def test_untilled_bare_ground_wears_smooth_and_a_sward_does_not(project):
    project.managements, project.land.management = {"bare": {"operations": [{"on": "Jun 1", "do": "kill"}]}}, "bare"
    assert run(project).daily_state(1)["roughness_mm"].max() == 2  # WEPS's floor
    project.land.management = "pasture"
    assert run(project).daily_state(1)["roughness_mm"].min() > 6


def test_without_a_warm_up_the_land_starts_as_its_rotation_would_have_left_it(project):
    project.land.management = "wheat-fallow-no-till"
    warmed = run(project).daily_state(1).iloc[0]
    project.period = {"warmup_years": 0, "end": "2010-02-01"}
    first_day = run(project).daily_state(1).iloc[0]
    for column in ("residue_cover", "root_kg_ha", "stem_area_index"):
        assert first_day[column] == pytest.approx(warmed[column], rel=0.15)
