"""Frost, fruit, legends, and the notes on how the land is farmed."""

import numpy as np
import pytest
from builders import SHAPE, run, warnings_of, weather, write_raster
from farm_builders import loaded

import geoerosion
from geoerosion import data
from geoerosion.inputs.farming.legends import stand_in_warning
from gis_io.text import key_of


def test_frost_kills_mustard_but_not_rye(project):
    days = weather(wet_share=0.3).assign(tmin_c=lambda days: days["tmin_c"].clip(-2))
    days.loc[days["date"] == "2010-11-10", "tmin_c"] = -9
    days.to_csv(project.weather.daily, index=False)
    project.land.management = "farm"
    for cover, survives in (("mustard", False), ("rye", True)):
        project.managements = {"farm": {"crops": ["spring barley"], "cover_crop": cover}}
        state = run(project).daily_state(1).set_index("date")
        assert state.loc["2010-11-09", "shoot_kg_ha"] > 1000
        assert (state.loc["2010-11-11", "shoot_kg_ha"] > 1000) == survives
        assert state.loc["2010-11-11", "canopy_cover"] > 0.2  # the dead stems still stand


def test_a_crops_name_runs_with_a_note_and_idle_definitions_are_named(project):
    project.land.management = "corn"
    project.crops, project.implements = {"potato": {"yield_t_ha": 9}}, {"hoe": {"based_on": "rotary hoe"}}
    result = run(project)
    assert set(result.summary["managements"]["corn"]["yield_t_ha"]) == {"corn"}
    for words in ("the built-in corn-soybean", "from the climate: corn from", "[crops.potato], [implements.hoe]"):
        assert words in warnings_of(result)
    project.land.management = "cassava"
    weather(mean_c=3).to_csv(project.weather.daily, index=False)
    assert "is too cold or too short" in warnings_of(run(project))


def test_a_crop_that_is_no_longer_sown_grows_on_after_a_resume(project, tmp_path):
    project.land.management, project.managements = "farm", {"farm": {"crops": ["winter wheat"]}}
    unbroken = run(project, until="2010-09-01")
    run(project, until="2010-03-01", save_state=tmp_path / "state")
    project.managements = {"farm": {"operations": [{"on": "Aug 1", "do": "harvest"}], "overland_n": 0.09}}
    yields = [
        one.summary["managements"]["farm"]["yield_t_ha"]
        for one in (unbroken, run(project, until="2010-09-01", resume=tmp_path / "state"))
    ]
    assert yields[1] == pytest.approx(yields[0], rel=0.02)


def test_every_code_of_a_legend_has_a_management():
    managements = loaded()[0]
    for legend, meanings in data.legends().items():
        assert set(map(key_of, meanings.values())) <= managements.keys(), legend
    legends = data.legends()
    assert len(legends["corine"]) == 88 and legends["corine"]["15"] == legends["corine"]["221"] == "vineyard"
    assert [legends["cdl"][code] for code in ("69", "3", "43", "131")] == ["vineyard", "rice", "potato", "barren"]
    assert legends["worldcover"]["60"] == legends["nlcd"]["31"] == "barren"
    assert managements["agrr"].rotation.deeds == managements["corn soybean"].rotation.deeds


def test_stand_ins_are_listed_with_code_name_and_area():
    warning = stand_in_warning("CDL", {1: 900.0, 56: 2.5, "207": 1200.0, 69: 40.0, 57: 0.0})
    assert "207 (asparagus, 1,200 ha) runs as vegetables; 56 (hops, 2.5 ha) runs as vineyard." in warning
    assert stand_in_warning("cdl", {1: 900.0}) is None and stand_in_warning("mine.csv", {56: 1.0}) is None


def test_a_state_saved_under_the_first_releases_legend_goes_on_with_it(project, tmp_path):
    codes = np.where(np.indices(SHAPE)[1] < 30, 69, 131).astype(np.uint8)
    project.land = {"map": write_raster(tmp_path / "cdl.tif", codes), "legend": {69: "forest", 131: "fallow"}}
    unbroken = run(project)
    run(project, until="2010-07-01", save_state=tmp_path / "state")
    project.land.legend = "cdl"
    resumed = run(project, resume=tmp_path / "state")
    assert resumed.outlet.equals(unbroken.outlet) and "had fewer managements" in warnings_of(resumed)
    project.land.reclassify = {69: "pasture"}
    with pytest.raises(geoerosion.InputError, match="differs in its land units"):
        run(project, resume=tmp_path / "state")
