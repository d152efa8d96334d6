"""Imports the Goodwin Creek project, and altered copies of it."""

import shutil
import tomllib

import numpy as np
import pandas as pd
import pytest
from builders import edit, run

import geoerosion
from geoerosion.importers.annagnps import import_annagnps
from validation.programs import goodwin

CELLS = "watershed/AnnAGNPS_Cell_Data_Section.csv"


@pytest.fixture(scope="module")
def imported(reference, tmp_path_factory):
    return goodwin.simulate(tmp_path_factory.mktemp("goodwin"))


@pytest.fixture
def copy(reference, tmp_path):
    """Cut to one year, and without polygons."""
    ignored = shutil.ignore_patterns("topagnps", "CSV_Output_Files")
    folder = shutil.copytree(reference.GOODWIN, tmp_path / "old", ignore=ignored, copy_function=shutil.copyfile)
    for inner in (folder, *filter(lambda path: path.is_dir(), folder.iterdir())):
        inner.chmod(0o755)
    edit(folder / "simulation/sim_period.csv", "1,1,1,12,31,10,", "1,1,1,12,31,1,")
    daily = folder / "climate/climate_daily.csv"
    daily.write_text("\n".join(daily.read_text().splitlines()[: 1 + 3 * 365]))
    return folder


def test_each_stage_matches_annagnps(imported):
    """The limits are a little beyond what is measured, so that no stage can drift behind another's error."""
    ratio = goodwin.stages(imported)["ratio"]
    assert ratio[["tc_h", "runoff_mm_yr"]].tolist() == pytest.approx([1, 1], abs=0.08)
    assert ratio[["erosion_t_ha_yr", "sediment_t_ha_yr"]].tolist() == pytest.approx([1, 1], abs=0.2)
    assert ratio["delivery_pct"] == pytest.approx(1, abs=0.02)
    assert ratio["channel_deposition_pct"] == pytest.approx(1, abs=0.4)
    assert ratio["phosphorus_kg_ha_yr"] == pytest.approx(1, abs=0.5)


def test_days_match_annagnps(imported):
    efficiency = goodwin.daily_nse(imported)
    assert efficiency["runoff"] >= 0.98
    assert efficiency["peak"] >= 0.97
    assert efficiency["sediment"] >= 0.93


def test_delivery_ratios_match_annagnps(imported):
    assert goodwin.cells(imported)["delivery_ratio"].tolist() == pytest.approx([1] * 8, abs=0.08)


def test_an_import_keeps_annagnps_methods_even_if_it_names_no_storm_type(copy, tmp_path):
    edit(copy / "simulation/globfac.csv", "Std. SCS Type II", "")
    assert "names no storm type" in "\n".join(import_annagnps(copy, tmp_path / "new"))
    text = (tmp_path / "new/project.toml").read_text()
    keys = tomllib.loads(text)
    assert text.startswith("# Imported from AnnAGNPS")
    assert (keys["soil"]["water_balance"], keys["weather"]["storm_type"]) == ("annagnps", "II")
    assert keys["weather"]["ten_year_erosivity"] == pytest.approx(60 * 17.02)


def test_polygons_give_maps(imported):
    assert np.nanmean(imported.map("water_erosion")) == pytest.approx(
        imported.summary["water_erosion_t_ha_yr"], rel=0.02
    )


def test_tables_alone_give_tables_and_what_is_left_out_is_listed(copy, tmp_path):
    notes = "\n".join(import_annagnps(copy, tmp_path / "new"))
    assert "outopts_aa.csv" in notes
    assert "asks for no baseflow" in notes
    assert geoerosion.load_project(tmp_path / "new").baseflow.deep_loss_share == 1
    assert "column ph" in notes
    run(tmp_path / "new").save(tmp_path / "results")
    assert len(pd.read_csv(tmp_path / "results/cells.csv")) == 8
    assert not list((tmp_path / "results").rglob("*.tif"))
    with pytest.raises(geoerosion.InputError, match=r"project\.toml"):
        import_annagnps(copy, tmp_path / "new")


def test_english_units_and_other_spellings_give_the_same_cells(copy, tmp_path):
    import_annagnps(copy, tmp_path / "si")
    cells = pd.read_csv(copy / CELLS).assign(Input_Units_Code=0)
    cells["Cell_Area"] /= 0.40468564
    cells[["Avg_Elevation", *cells.filter(like="_Length")]] /= 0.3048
    cells = cells.rename(columns={"Mgmt_Field_ID": "Management Field ID", "Avg_Land_Slope": "AVERAGE_LAND_SLOPE"})
    cells.iloc[:, ::-1].to_csv(copy / CELLS, index=False)
    import_annagnps(copy, tmp_path / "english")
    pd.testing.assert_frame_equal(
        *(pd.read_csv(tmp_path / name / "cells.csv") for name in ("si", "english")), check_dtype=False
    )


def test_crops_chemicals_contours_and_ponds_come_across(copy, tmp_path):
    sections = {
        "Fertilizer Application Data": "Application_ID,Name_ID,Application_Rate,Depth,Input_Units_Code\n"
        "side,urea,100,2,0",
        "Fertilizer Reference Data": "Reference_ID,Inorganic_N\nurea,0.46",
        "Pesticide Application Data": "Application_ID,Reference_ID,Application_Rate,Input_Units_Code\npre,Atra-4L,2,1",
        "Pesticide Reference Data": "Pesticide_Reference_ID,Solubility,Partition,Soil_Half-life\nAtra-4L,33,100,60",
        "Point Source Data": "Point_Source_ID,Cell_ID,Point_Flow,Point_N,Input_Units_Code\npipe,22,1,5,0",
        "Contour Data": "Contour_ID,Ridge_Height_Code,Furrow_Slope\nlevel,4,0.005",
        "Impoundment Data": "Impoundment_ID,Permanent_Pool_Depth,Volume_Coef,Volume_Exp,Discharge_Coef,Discharge_Exp,"
        "Input_Units_Code\n3,2,0.5,2,3,1.5,1",
    }
    master, schedule_file = copy / "annagnps_master.csv", copy / "general/AnnAGNPS_Management_Schedule_Data.csv"
    for title, text in sections.items():
        (copy / f"{title}.csv").write_text(text)
        master.write_text(f"{master.read_text().rstrip()}\n{title},.\\{title}.csv\n")
    schedules = pd.read_csv(schedule_file, dtype=str)
    first = schedules.index[schedules["Mgmt_Schd_ID"] == "corn;gra3"][0]
    schedules.loc[first, ["Fertilizer_Application_ID", "Contour_ID", "Pest_App_ID_1"]] = "side", "level", "pre"
    schedules.to_csv(schedule_file, index=False)
    edit(copy / CELLS, "LU_152", "LU_1")
    import_annagnps(copy, tmp_path / "new")
    corn = tomllib.loads((tmp_path / "new/project.toml").read_text())["managements"]["LU_1"]
    assert (corn["operations"][0]["rate_kg_ha"], corn["operations"][0]["depth_mm"]) == pytest.approx(
        (112.085, 50.8), rel=1e-4
    )
    result = run(tmp_path / "new")
    unit = result.land_units.set_index("management").loc["LU_1"]
    assert 0.02 < unit["c_factor"] < 0.7  # USEPA (1976) for row crops, down to no-till
    assert unit["p_factor"] < 1
    assert result.ranking("Atra-4L").query("load_per_ha > 0")["cell_id"].tolist() == [42]
    assert result.outlet["point_source_m3_s"].to_numpy() == pytest.approx(0.3048**3)
    assert result.impoundments["trapped_t_yr"].iloc[0] > 0


def test_a_reach_s_infiltration_rate_takes_water_from_that_reach_alone(copy, tmp_path):
    file = copy / "watershed/AnnAGNPS_Reach_Data_Section.csv"
    reaches = pd.read_csv(file, dtype=str)
    reaches.loc[reaches["Reach_ID"] == "3", ["Infiltration_Rate", "Input_Units_Code"]] = "2", "0"
    reaches.to_csv(file, index=False)
    import_annagnps(copy, tmp_path / "new")
    assert pd.read_csv(tmp_path / "new/reaches.csv")["bed_conductivity_mm_h"].dropna().tolist() == [50.8]
    assert run(tmp_path / "new").reaches.query("channel_loss_m3_yr > 0")["reach_id"].tolist() == [3]


def test_a_missing_record_is_named_and_nothing_is_written(copy, tmp_path):
    edit(copy / CELLS, "LU_152", "LU_nowhere")
    with pytest.raises(geoerosion.InputError, match=r"LU_nowhere.*Management_Field_Data"):
        import_annagnps(copy, tmp_path / "new")
    assert not (tmp_path / "new/project.toml").exists()
