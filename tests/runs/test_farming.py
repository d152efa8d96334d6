"""Rotations, irrigation, drains and support practices in whole runs."""

import numpy as np
import pytest
from builders import TRANSFORM, faults_of, run, valley, warnings_of, weather, write_raster, xy

from geoerosion.inputs.farming.bases import built_in
from geoerosion.project.schema.farming import CropSection, ImplementSection

CORN = [{"on": "May 1", "do": "plant", "crop": "corn"}, {"on": "Oct 15", "do": "harvest"}]
SUMMER = {"on": "Jun 1", "until": "Aug 31", "do": "irrigate"}


def farmed(project, **keys):
    project.managements, project.land.management = {"farm": keys}, "farm"
    return run(project)


def days_of(project, **keys):
    return farmed(project, **keys).daily_state(xy(5, 30)).set_index("date")


def use_weather(project, days):
    days.to_csv(project.weather.daily, index=False)


@pytest.mark.parametrize("crop", list(built_in("crops", CropSection))[:14])
def test_every_crop_grows_more_with_rain_than_in_a_drought(project, crop):
    """Those that suit this one calendar. The scoreboard gives every crop its own."""
    sown = [
        {"on": "Sep 20" if crop == "winter wheat" else "Apr 20", "do": "plant", "crop": crop},
        {"on": "Sep 10", "do": "harvest"},
    ]
    keys = {"operations": sown} if "annual" in built_in("crops", CropSection)[crop].kind else {"established": crop}
    wet = days_of(project, **keys)
    use_weather(project, weather(wet_share=0.03))
    dry = days_of(project, **keys)
    assert 3000 < wet["shoot_kg_ha"].max() < 30_000  # a tree's shoot is its leaves
    assert dry.loc["2010-08", "shoot_kg_ha"].max() < 0.6 * wet.loc["2010-08", "shoot_kg_ha"].max()
    assert 4 <= wet["leaf_area_index"].idxmax().month <= 10 or crop == "evergreen trees"


@pytest.mark.parametrize("implement", built_in("implements", ImplementSection))
def test_every_implement_buries_residue_and_breaks_the_crust(project, implement):
    use_weather(project, weather().assign(precip_mm=lambda days: days["precip_mm"] * (days["date"] != "2010-11-01")))
    days = days_of(project, operations=[*CORN, {"on": "Nov 1", "do": "till", "implement": implement}])
    before, after = days.loc["2010-10-31"], days.loc["2010-11-01"]
    above = ["standing_residue_kg_ha", "flat_residue_kg_ha"]
    assert after["operations"] == implement
    assert after[above].sum() < before[above].sum()
    assert after["crust_cover"] < before["crust_cover"]
    assert (
        after["ridge_height_mm"] == built_in("implements", ImplementSection)[implement].ridge_height_mm
        or before["ridge_height_mm"] > 0
    )


def test_there_are_wepps_27_implements_and_three_more():
    assert len(built_in("implements", ImplementSection).keys() - {"no-till drill", "root digger", "alley disk"}) == 27


def test_a_rotation_file_with_the_users_own_crop_and_implement(project, tmp_path):
    (tmp_path / "millet.toml").write_text(
        """format = 1
years = 2
operations = [
  { on = "1 June", do = "plant", crop = "Millet", implement = "hoe" },
  { on = "Sep 30", do = "harvest", removed = 1, height_m = 0 },
]"""
    )
    project.crops = {"millet": {"based_on": "sorghum", "max_height_m": 3}}
    project.implements = {"hoe": {"based_on": "rotary hoe", "ridge_height_mm": 220}}
    result = farmed(project, rotation=tmp_path / "millet.toml")
    days = result.daily_state(1).set_index("date")
    assert days["operations"][days["operations"] != ""].tolist() == ["hoe; plant millet", "harvest"]
    assert days.loc["2010", "shoot_kg_ha"].max() == 0  # odd years are year 1
    assert (days["plant_height_m"].max() > 1.5, days["ridge_height_mm"].max() > 200) == (True, True)
    assert days.loc["2011-10-01", "flat_residue_kg_ha"] <= days.loc["2011-09-29", "flat_residue_kg_ha"] < 5
    assert result.summary["managements"]["farm"]["yield_t_ha"] == {
        "millet": pytest.approx(days["harvest_kg_ha"].sum() / 1000)
    }


def test_faults_in_a_rotation_file_name_their_lines(project, tmp_path):
    (tmp_path / "bad.toml").write_text(
        """operations = [
  { on = "05/01", do = "harvest" },
  # a comment
  { on = "May 1", do = "plant", crop = "korn" },
  { on = "May 1", do = "till" },
  { on = "May 1", do = "mow", crop = "corn" },
]"""
    )
    project.managements = {"fallow": {"rotation": tmp_path / "bad.toml"}}
    faults = faults_of(project)
    assert "line 2, operations[1].on: '05/01' is not a day of the year" in faults
    assert "line 4, operations[2].crop: there is no 'korn'. Did you mean 'corn'?" in faults
    assert "line 5, operations[3].implement: it is missing" in faults
    assert "line 6, operations[4].crop: it means nothing to mow" in faults
    (tmp_path / "bad.toml").write_text(
        'operations = [\n{ on = "May 1", do = "dig" },\n{ on = "May 1", do = "mow", hieght_m = 1 }]'
    )
    faults = faults_of(project)
    assert "line 2, operations[1].do: 'dig' cannot be used" in faults
    assert "line 3, operations[2].hieght_m: there is no such key. Did you mean 'height_m'?" in faults


def test_built_in_calendars_run_half_a_year_later_south_of_the_equator(project, tmp_path):
    project.land.management, project.period.warmup_years = "wheat-fallow", 2
    use_weather(project, weather(days=1460))
    north = run(project).daily_state(1)
    write_raster(tmp_path / "dem.tif", valley(), TRANSFORM, "EPSG:32755")
    use_weather(project, weather(days=1460, start="2009-07-03"))
    south = run(project).daily_state(1)
    assert set(south["date"][south["harvest_kg_ha"] > 0].dt.month) <= {12, 1}
    assert south["harvest_kg_ha"].max() == pytest.approx(north["harvest_kg_ha"].max(), rel=0.25)


def test_grazing_mowing_and_burning_take_what_they_say(project):
    idle = days_of(project, established="pasture").loc["2010-08-01"]
    project.period = {"start": "2010-01-01", "end": "2010-12-31"}
    operations = [
        {"on": "Aug 1", "do": "graze", "eaten_kg_ha_day": 300},
        {"on": "Aug 20", "do": "mow"},
        {"on": "Dec 1", "do": "burn", "removed": 1},
    ]
    days = days_of(project, established="pasture", operations=operations)
    forage = days["shoot_kg_ha"] + days["standing_residue_kg_ha"]
    assert idle["shoot_kg_ha"] + idle["standing_residue_kg_ha"] > forage["2010-08-01"]
    assert forage.diff()["2010-07-31"] - forage.diff()["2010-08-01"] == pytest.approx(300 + 150, abs=30)  # and trampled
    assert days.loc["2010-08-20", "harvest_kg_ha"] > days.loc["2010-08-20", "shoot_kg_ha"]
    assert days.loc["2010-12-01", ["flat_residue_kg_ha", "standing_residue_kg_ha", "shoot_kg_ha"]].sum() == 0


@pytest.mark.parametrize("system", ["center pivot", "border", "trickle"])
def test_irrigation_by_soil_moisture_saves_a_desert_crop(project, system):
    use_weather(project, weather().assign(precip_mm=0, wind_m_s=2))
    dry = days_of(project, operations=CORN)
    days = days_of(project, operations=[*CORN, SUMMER | {"system": system, "below_available_water": 0.6}])
    assert days["harvest_kg_ha"].sum() > 5 * dry["harvest_kg_ha"].sum() + 10_000
    assert days["available_water"].shift()[days["irrigation_mm"] > 0].max() < 0.6
    assert 300 < days["irrigation_mm"].sum() / 2 < 1000


def test_furrow_tailwater_and_its_sediment_reach_the_outlet_unless_recovered(project):
    use_weather(project, weather().assign(precip_mm=0))
    furrows = SUMMER | {
        "every_days": 10,
        "system": "furrow",
        "depth_mm": 40,
        "runoff_share": 0.25,
        "sediment_t_ha_mm": 0.001,
    }
    result, applied_mm = farmed(project, operations=[*CORN, furrows]), 2 * 10 * 40
    assert result.outlet["runoff_mm"].sum() == pytest.approx(0.25 * applied_mm)
    assert result.summary["water_erosion_t_ha_yr"] * result.summary["years"] == pytest.approx(0.001 * applied_mm)
    assert result.outlet["irrigation_t"].sum() > result.outlet["sheet_and_rill_t"].sum() == 0
    recovered = farmed(project, operations=[*CORN, furrows | {"tailwater_recovery": 0.6}])
    for name in ("runoff_mm_yr", "water_erosion_t_ha_yr"):
        assert recovered.summary[name] == pytest.approx(0.4 * result.summary[name])


@pytest.mark.parametrize("balance", ["annagnps", "weps", "wepp"])
def test_drains_turn_runoff_into_tile_flow(project, tmp_path, balance):
    (tmp_path / "soils.csv").write_text("id,texture,impervious_depth_mm\n1,loam,2000\n")
    project.soil = {"table": tmp_path / "soils.csv", "water_balance": balance}
    use_weather(project, weather(wet_share=0.5, mean_c=20, wind_m_s=2))
    undrained = days_of(project, based_on="fallow")
    wide, close = (
        days_of(project, based_on="fallow", tile_spacing_m=spacing_m, tile_diameter_mm=100) for spacing_m in (150, 15)
    )
    assert 0 < undrained["drainage_mm"].sum() < wide["drainage_mm"].sum() < close["drainage_mm"].sum()
    assert undrained["runoff_mm"].sum() > close["runoff_mm"].sum()


def test_drains_of_unknown_spacing_run_at_their_rate(project):
    use_weather(project, weather(wet_share=0.6, depth_mm=60, mean_c=20))
    assert days_of(project, based_on="fallow", tile_rate_mm_day=5)["drainage_mm"].max() == pytest.approx(5)
    result = farmed(project, based_on="fallow", tile_drained=True)
    assert result.daily_state(xy(5, 30))["drainage_mm"].max() == pytest.approx(12.7)
    assert "12.7 mm/day is used" in warnings_of(result)
    assert "its bottom is taken as impervious" in warnings_of(result)
    assert result.outlet["drainage_m3_s"].max() == pytest.approx(0.0127 * result.summary["area_ha"] * 1e4 / 86_400)


def test_frozen_ground_sheds_more_water_and_no_soil(project):
    day, project.period.warmup_years = np.arange(730), 0

    def storm_after(air_c):
        air_c = np.where(day < 30, air_c, 0.0)
        use_weather(project, weather().assign(precip_mm=40.0 * (day == 30), tmax_c=air_c + 2, tmin_c=air_c - 2))
        return days_of(project, based_on="fallow").iloc[30]

    frozen, thawed = storm_after(-10), storm_after(1)
    assert frozen["frost_depth_mm"] > 300
    assert frozen["runoff_mm"] > thawed["runoff_mm"]
    assert thawed["water_erosion_t_ha"] > frozen["water_erosion_t_ha"] == 0


def test_each_support_practice_adds_to_the_last(project):
    steps = [
        {},
        {"contoured": True, "row_grade": 0.01},
        {"contoured": True},
        {"strips": "sod"},
        {"strips": "sod", "terrace_spacing_m": 30},
    ]
    summaries = [farmed(project, based_on="cotton", **keys).summary for keys in steps]
    support = [summary["managements"]["farm"]["p_factor"] for summary in summaries]
    assert support[0] == pytest.approx(1)
    assert (np.diff(support) < 0).all()
    assert (np.diff([summary["water_erosion_t_ha_yr"] for summary in summaries]) < 0).all()
    assert summaries[-1]["managements"]["farm"]["ls_factor"] < 0.8 * summaries[0]["managements"]["farm"]["ls_factor"]


def test_contours_can_start_and_end_within_a_rotation(project):
    contours = [
        {"on": "Mar 1", "do": "contour", "height_m": 0.12},
        {"on": "Sep 1", "do": "contour", "contoured": False},
    ]
    support = days_of(project, operations=contours)["p_factor"]
    assert support["2010-03-01":"2010-08-31"].max() < support["2010-09-01":"2011-02-28"].min() == 1


def test_fixed_factors_stand_and_seasonal_k_varies(project):
    project.soil.seasonal_k = True
    use_weather(project, weather(depth_mm=9))  # an R at which K peaks in April
    days = days_of(
        project, based_on="sorghum", cover_factor=0.2, support_practice_factor=0.5, curve_number=70, contoured=True
    )
    assert days[["soil_loss_ratio", "p_factor", "curve_number"]].drop_duplicates().to_numpy().tolist() == [
        [0.2, 0.5, 70]
    ]
    assert days.loc["2010-04-15", "k_factor"] > 2 * days.loc["2010-10-15", "k_factor"]


def test_the_daily_state_adds_up_to_the_run_and_is_saved(project, tmp_path):
    project.wind, project.results.daily_states = {"margin_m": 0, "node_spacing_m": 20}, [xy(5, 30)]
    result = run(project)
    days, years = result.daily_state(1), result.summary["years"]
    assert result.summary["wind_erosion_t_ha_yr"] > 0
    for name in ("water_erosion_t_ha", "wind_erosion_t_ha", "runoff_mm"):
        assert days[name].sum() / years == pytest.approx(result.summary[f"{name}_yr"], rel=1e-5)
    assert len(result.plot_daily_state(1).axes) == 7
    result.save(tmp_path / "out")
    assert {"daily_state_1.csv", "daily_state_1.png", "land_units.csv"} <= {
        path.name for path in (tmp_path / "out").iterdir()
    }
    project.results.daily_states = [2]
    assert "there is no land unit 2" in faults_of(project)
