"""WEPS's processes in whole runs. Expected values are worked out from the files' own figures and WEPS's rules."""

import hashlib
import math

import pytest
from builders import run, warnings_of, weather, xy
from weps_builders import END, KILL, WHOLE_FIELD, harvest, operation, residue, sowing, tillage, use_man

import geoerosion

MAIZE, HAY = "Maize, test", {"name": "Lucerne", "crop_type": 3, "yield_flag": 2, "height_m": 0.8}


@pytest.fixture
def days_of(project):
    """The daily state of 2011 by month and day. It never rains on a 1st, so operations can be seen unworn."""
    days = weather()
    days.assign(precip_mm=days["precip_mm"] * ~days["date"].str.endswith("-01")).to_csv(
        project.weather.daily, index=False
    )

    def simulate(*operations, **options):
        use_man(project, *operations, **options)
        state = run(project).daily_state(xy(5, 30)).query("date >= '2011'")
        return state.set_index(state["date"].dt.strftime("%m-%d"))

    return simulate


def yields_of(project):
    return run(project).summary["managements"][project.land.management]["yield_t_ha"]


def worked(*records, speeds=None, **masses):
    """An operation on 1 April, just after the residue has been set."""
    return operation("01/04/01", "Set", residue(**masses)), operation("01/04/01", "Tool", *records, speeds=speeds)


def test_burial_follows_speed_depth_area_and_pattern(days_of):
    bury = tillage(depth_mm=160, area=0.5), ("P 25 Bury", "2 0.9 0.6 0.1 0.1 1")
    day = days_of(*worked(*bury, speeds="1 0 2.25 0.5 4", flat=0.2)).loc["04-01"]
    buried = 2000 * 0.6 * 0.5 * (0.8 / 0.9) * (1 - 0.2**2.7) / (1 - 0.5**2.7)
    assert day["flat_residue_kg_ha"] == pytest.approx(2000 - buried)
    assert day["buried_residue_kg_ha"] == pytest.approx(buried * (100 / 160) ** 0.3)
    assert day["residue_cover"] == pytest.approx(1 - math.exp(-4 * (2000 - buried) / 1e4), rel=1e-3)
    assert day["operations"] == "Set; Tool"


@pytest.mark.parametrize(
    ("records", "standing", "flat", "buried", "stems"),
    [
        ([], 1000, 2000, 3000, 0.2),
        ([("G 02 Half", "0.5"), ("P 24 Flatten", "0 1 0.8 0 0 0")], 600, 2400, 3000, 0.12),
        ([tillage(area=0.5), WHOLE_FIELD, ("P 26 Resurface", "0 0.1 0 0 0")], 1000, 2300, 2700, 0.2),
        ([("P 32 Cut", "0 100 0 0 0.5")], 200, 2400, 3000, 0.04),
        ([("P 42 Cut", "1 0 0 0 1 100 0 0 0")], 800, 2200, 3000, 0.16),
        ([("P 33 Cut", "0.5 0 0 1")], 500, 2000, 3000, 0.1),
        ([("P 38 Thin", "0.4 0 0 0.25")], 600, 2300, 3000, 0.12),
        ([("P 61 Burn", "3 7 0.9 0.9 0.9 0 0")], 100, 200, 3000, 0.02),
        ([("P 62 Bale", "1 0 0 0 2 4 0 0 0.5 0.5 0 0")], 1000, 1000, 3000, 0.2),
        ([residue(65, flat=0.05, buried=0.1, buried_mm=200)], 1000, 2500, 3500, 0.2),
        ([("P 66 Manure", *residue()[1:3], "0.4 0.25", *residue()[3:])], 1000, 5000, 4000, 0.2),
    ],
)
def test_a_process_moves_the_residue_that_its_record_says(days_of, records, standing, flat, buried, stems):
    day = days_of(*worked(*records, standing=0.1, flat=0.2, buried=0.3)).loc["04-01"]
    found = day[["standing_residue_kg_ha", "flat_residue_kg_ha", "buried_residue_kg_ha", "stem_area_index"]]
    assert found.tolist() == pytest.approx([standing, flat, buried, stems])


@pytest.mark.parametrize(("flag", "depth_mm", "height_mm"), [(1, 20, 30), (0, 20, 200), (2, 20, 160), (2, 90, 30)])
def test_the_ridge_flag_decides_whose_ridges_are_left(days_of, flag, depth_mm, height_mm):
    beds = operation("01/04/01", "Bedder", tillage(), ("P 05 Ridges", "1 200 900 0 0 0"))
    harrow = operation("01/04/01", "Harrow", tillage(depth_mm), ("P 05 Ridges", f"{flag} 30 200 0 0 0"))
    assert days_of(beds, harrow)["ridge_height_mm"]["04-01"] == pytest.approx(height_mm)


def test_a_pass_does_only_the_processes_that_it_lists(days_of):
    roughen, crust = ("P 02 Roughness", "0 40"), ("P 01 Crust",)
    days = days_of(operation("01/04/01", "A", tillage(), roughen), operation("01/09/01", "B", tillage(area=0.3), crust))
    assert days["roughness_mm"]["04-01"] == pytest.approx(40)
    assert days["crust_cover"]["04-01"] == pytest.approx(days["crust_cover"]["03-31"])
    assert days["roughness_mm"]["09-01"] == pytest.approx(days["roughness_mm"]["08-31"])
    assert days["crust_cover"]["09-01"] == pytest.approx(0.7 * days["crust_cover"]["08-31"])


def test_ridges_across_the_wind_shelter_more_than_ridges_along_it(project):
    weather().assign(wind_dir_deg=270).to_csv(project.weather.daily, index=False)
    project.wind.enabled, losses = True, []
    for direction_deg in (0, -90):
        ridges = tillage(), ("P 01 Crust",), ("P 05 Ridges", "1 120 700 0 0 0")
        use_man(project, operation("01/03/01", "Lister", *ridges, speeds=f"2 {direction_deg} 2 1 3"))
        losses.append(run(project).summary["wind_erosion_t_ha_yr"])
    assert losses[0] < 0.8 * losses[1]


@pytest.mark.parametrize("season", ["0 120 0", "1 0 4500"], ids=["ripe", "unripe"])
def test_a_harvest_leaves_the_records_stubble_and_residue(days_of, season):
    days = days_of(sowing(season=season), harvest())
    before, after = days.loc["09-30"], days.loc["10-01"]
    added = (after - before.drop(["operations", "date"]))[["standing_residue_kg_ha", "flat_residue_kg_ha"]].sum()
    assert added == pytest.approx(before["shoot_kg_ha"] * 1.5 / 2.5, rel=0.02)
    assert (after["shoot_kg_ha"], after["plant_height_m"]) == (0, pytest.approx(0.4))
    assert days["operations"][["05-01", "10-01"]].tolist() == [f"plant {MAIZE}", "Combine"]


def test_a_crop_ripens_in_the_records_days(days_of):
    for season_days in (70, 130):
        leaves = days_of(sowing(season=f"0 {season_days} 1400"), harvest())["leaf_area_index"]["06-01":]
        assert 31 + (leaves > 0).sum() == pytest.approx(season_days, abs=10)


@pytest.mark.parametrize(
    ("crops", "expected_t_ha"),
    [({}, 4), ({"corn": {"yield_t_ha": 3}}, 3), ({"corn": {"yield_t_ha": 3}, "maize, TEST": {"yield_t_ha": 5}}, 5)],
)
def test_the_users_yield_wins_over_the_files_target(project, crops, expected_t_ha):
    use_man(project, sowing(target=5000), harvest())
    project.crops = crops
    assert yields_of(project) == {MAIZE: pytest.approx(expected_t_ha, rel=0.03)}


def test_any_key_of_the_users_wins_over_the_record(project, days_of):
    assert days_of(sowing(), harvest())["plant_height_m"].max() > 0.7
    project.crops = {"corn": {"max_height_m": 0.5}}
    assert days_of(sowing(), harvest())["plant_height_m"].max() <= 0.5


GRAZING = operation("15/06/01", "Graze", WHOLE_FIELD, ("P 61 Remove", "1 1 1 0.2 0.2 0 0"))
SPRAYING = operation("20/09/01", "Spray", WHOLE_FIELD, KILL, END)
DIGGING = operation("01/10/01", "Dig", WHOLE_FIELD, KILL, ("P 61 Remove", "1 3 0 0 0 1 0"), END)


@pytest.mark.parametrize(
    ("yield_flag", "operations"),
    [
        (0, [GRAZING, harvest()]),
        (0, [SPRAYING, harvest()]),
        (5, [DIGGING]),
        (5, [SPRAYING, DIGGING]),
        (2, [harvest(cut=("P 33 Cut", "0.9 1 1 0"))]),
    ],
    ids=["grazed first", "dried first", "roots", "roots under dead tops", "silage"],
)
def test_every_kind_of_harvest_gathers_the_target_once(project, yield_flag, operations):
    use_man(project, sowing(target=5000, yield_flag=yield_flag), *operations)
    assert yields_of(project) == {MAIZE: pytest.approx(4, rel=0.03)}


@pytest.mark.parametrize(("crop", "flag", "lives"), [({}, 0, 1), ({}, 1, 0), (HAY, 1, 1), (HAY, 2, 0)])
def test_the_kill_flag_chooses_its_victims(days_of, crop, flag, lives):
    spray = operation("01/07/01", "Spray", WHOLE_FIELD, ("P 31 Kill", str(flag)), END)
    shoot = days_of(sowing(**crop), spray)["shoot_kg_ha"]
    assert shoot["06-30"] > 500
    assert shoot["07-01"] == pytest.approx(lives * shoot["06-30"], rel=0.05)  # a day of growth lies between


def test_a_mown_perennial_regrows_and_a_defoliated_annual_stands(days_of):
    mow = operation("01/07/01", "Mow", WHOLE_FIELD, ("P 33 Cut", "0.75 1 1 0"))
    shoot = days_of(sowing(**HAY), mow)["shoot_kg_ha"]
    assert shoot["07-01"] == pytest.approx(shoot["06-30"] / 4, rel=0.05)
    assert shoot["08-15"] > 1.5 * shoot["07-01"]
    days = days_of(sowing(), operation("01/07/01", "Defoliate", WHOLE_FIELD, ("P 31 Kill", "3")))
    assert days["leaf_area_index"]["07-01"] == 0 < days["leaf_area_index"]["06-30"]
    assert days["shoot_kg_ha"]["07-01"] > 0.5 * days["shoot_kg_ha"]["06-30"]


def test_irrigation_on_demand_runs_from_its_start_round_the_year_to_its_stop(days_of):
    start = operation("01/11/01", "Start", ("P 72 Monitor", "1 12 0 1 2000 5 0 5"))
    stop, once = (
        operation("01/03/01", "Stop", ("P 74 Stop",)),
        operation("01/07/01", "Once", ("P 73 Water", "40 0 6 0")),
    )
    watered = days_of(sowing(), harvest(), start, stop, once)["irrigation_mm"].loc[lambda depth: depth > 0]
    assert watered["03-01":"10-31"].to_dict() == {"07-01": 40}
    assert watered[:"11-06"].tolist()[-2:] == [12, 12]
    assert set(watered.index.str[-2:][watered.index.str.startswith("11")]) <= {"01", "06", "11", "16", "21", "26"}


def test_files_that_share_names_do_not_mix_and_can_be_compared(project):
    def farm(name, target, roughness_mm):
        disk = operation("01/04/01", "Disk", tillage(), ("P 01 Crust",), ("P 02 Roughness", f"0 {roughness_mm}"))
        return use_man(project, disk, sowing(target=target), harvest(), name=name)

    path = farm("second", 2500, 10)
    alone = run(project).summary
    assert alone["inputs"]["second.man"] == hashlib.sha256(path.read_bytes()).hexdigest()
    project.managements = {}
    farm("first", 5000, 60)
    scenarios = {"other": {"managements": {"second": {"rotation": str(path)}}, "land": {"management": "second"}}}
    study = geoerosion.compare(project, scenarios, workers=1, progress=False)
    other = study.results["other"]
    assert other.summary["water_erosion_t_ha_yr"] == alone["water_erosion_t_ha_yr"]
    assert other.summary["managements"]["second"]["yield_t_ha"] == {f"{MAIZE} (second.man)": pytest.approx(2, rel=0.03)}
    assert f"the crop '{MAIZE} (second.man)'" in warnings_of(other)


def test_a_record_with_a_built_in_name_leaves_that_crop_alone(project):
    project.land.management = "cotton"
    before = yields_of(project)
    use_man(project, sowing(name="Cotton", target=500), harvest())
    project.land.management = "cotton"
    assert yields_of(project) == before


def test_a_saved_state_resumes(project, tmp_path):
    use_man(project, sowing(target=5000), harvest())
    run(project, until="2010-07-15", save_state=tmp_path / "state.npz")
    resumed = run(project, resume=tmp_path / "state.npz").summary
    assert resumed["water_erosion_t_ha_yr"] == pytest.approx(run(project).summary["water_erosion_t_ha_yr"])
