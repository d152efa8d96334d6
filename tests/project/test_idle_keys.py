"""Keys and columns that have no effect are named, and tables of features are read in their own units."""

import pyproj
import pytest
import shapely
from builders import CRS, write_layer, xy

import geoerosion
from geoerosion.inputs import idle_keys
from geoerosion.inputs.loading import load_inputs
from geoerosion.project.file import _model_at
from geoerosion.project.schema.farming import ManagementSection
from geoerosion.project.variants import overridden
from gis_io.errors import Alert, Report

DAM = xy(20, 40)


def load(project, **changes):
    inputs = load_inputs(overridden(project, changes, project._file), report := Report(), lambda _: None)
    return inputs, "\n".join(("! " if isinstance(one, Alert) else "") + one for one in report.warnings)


@pytest.fixture
def by_cell(project, tmp_path):
    def with_tables(cells, reaches="id,receiver,length_m,slope\n1,outlet,800,0.01", **changes):
        (tmp_path / "cells.csv").write_text(cells)
        (tmp_path / "reaches.csv").write_text(reaches)
        project.terrain = {"cells": tmp_path / "cells.csv", "reaches": tmp_path / "reaches.csv"}
        project.terrain.longitude_latitude = (-98, 38)
        return load(project, **changes)

    return with_tables


def test_every_rule_names_keys_that_exist():
    for name, rules in (idle_keys.OF_SECTIONS | idle_keys.OF_FEATURES).items():
        fields = _model_at(geoerosion.Project, name.split(".")).model_fields
        assert {key for rule in rules for key in rule.keys.split()} <= fields.keys()
    of_land = {key for rule in (*idle_keys.OF_ALL_LAND, *idle_keys.OF_MANAGEMENTS) for key in rule.keys.split()}
    assert of_land <= ManagementSection.model_fields.keys()


def test_idle_keys_are_named(project):
    assert "no effect" not in load(project)[1]
    _, said = load(
        project,
        terrain={"outlet_crs": "EPSG:4326"},
        soil={"priestley_taylor": True},
        channels={"floodplain_n": 0.1},
        managements={"fallow": {"terrace_grade": 0.004, "row_grade": 0.01}},
        fertilizers={"mine": {"mineral_nitrogen": 0.3}},
        gullies=[{"location": DAM, "length_m": 50, "coefficient_t_ha": 1}],
        impoundments=[{"location": DAM, "fills": False, "clean_out_years": 5}],
    )
    for start in (
        "[terrain] outlet_crs",
        "! [soil] priestley_taylor",
        "[channels] floodplain_n",
        "! [managements.fallow] terrace_grade",
        "! [managements.fallow] row_grade",
        "[fertilizers] mine",
        "! gullies[1] coefficient_t_ha",
        "impoundments[1] clean_out_years",
    ):
        assert f"\n{start} has no effect, because" in f"\n{said}"
    assert said.count("no effect") == 8


def test_a_key_is_not_idle_if_a_change_of_the_land_needs_it(project):
    grade, terraces = {"fallow": {"terrace_grade": 0.002}}, {"changes": [{"terrace_spacing_m": 40}]}
    assert "no effect" not in load(project, managements=grade, land=terraces)[1]
    assert "land.changes[1] terrace_grade has no" in load(project, land={"changes": [grade["fallow"]]})[1]


def test_a_basin_from_tables_has_no_use_for_a_dems_keys(by_cell):
    cells = "id,reach,area_ha,slope,ls_factor,tc,owner\n1,1,40,0.02,0.4,1,Ann"
    _, said = by_cell(cells, terrain={"z_unit": "ft"}, wind={"enabled": True})
    assert "[terrain] z_unit has no effect" in said
    assert "[wind] node_spacing_m, margin_m have no effect" in said
    assert "! cells.csv: column tc is not used. If it gives tc_h" in said
    assert "\ncells.csv: column owner is not used." in said


def test_cells_and_reaches_in_other_units(by_cell):
    inputs, said = by_cell(
        "id,reach,Area (acres),Slope (%),ls_factor\n1,1,100,2,0.4", "id,receiver,length_km,slope_deg\n1,outlet,0.8,1"
    )
    cell, reach = inputs.basin.watershed.cells[0], inputs.basin.watershed.reaches[0]
    assert (cell["area_ha"], cell["slope"], reach["length_m"], reach["slope"]) == pytest.approx(
        (40.4686, 0.02, 800, 0.017455), rel=1e-5
    )
    assert "! " not in said


@pytest.mark.parametrize(("slope", "ls_factor", "doubted"), [(3, 0.5, True), (0.5, 0.1, True), (0.6, 14, False)])
def test_slopes_in_per_cent_are_doubted(by_cell, slope, ls_factor, doubted):
    _, said = by_cell(f"id,reach,area_ha,slope,ls_factor\n1,1,40,{slope},{ls_factor}")
    assert ("! cells.csv: a slope of" in said) == doubted


def test_a_pond_table_in_degrees_acres_and_feet(project, tmp_path):
    longitude, latitude = pyproj.Transformer.from_crs(CRS, 4326, always_xy=True).transform(*DAM)
    (tmp_path / "p.csv").write_text(f"Name,Lat,Lon,Area (ac),depth_ft,volume\nA,{latitude},{longitude},2,10,9\n")
    inputs, said = load(project, impoundments=[{"location": "p.csv", "area_ha": 0.1}])
    (dam,) = inputs.basin.dams
    assert (*dam.point, dam.area_ha, dam.depth_m) == pytest.approx((*DAM, 0.80937, 3.048), abs=1e-4)
    assert "p.csv: column volume is not used." in said


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        ({"area_ha": 5000, "depth_m": 2}, "larger than the land that drains to it"),
        ({"area_ha": 0.5, "depth_m": 250}, "too deep for its surface"),
    ],
)
def test_a_pond_too_large_for_its_place_is_an_alert(project, keys, says):
    assert says in load(project, impoundments=[{"location": DAM, **keys}])[1]


def test_windbreaks_in_feet(project, tmp_path):
    write_layer(tmp_path / "b.gpkg", [shapely.LineString([xy(5, 20), xy(35, 20)])], height_ft=[40], width=[9])
    inputs, said = load(project, wind={"enabled": True}, windbreaks=[{"line": "b.gpkg", "height_m": 3}])
    assert inputs.landscape.wind.layers.barriers["height_m"].tolist() == pytest.approx([12.192])
    assert "! b.gpkg: column width is not used. If it gives width_m" in said


def test_a_pond_on_a_named_reach_may_have_coordinates_too(by_cell, tmp_path):
    (tmp_path / "p.csv").write_text("reach,longitude,latitude,area_m2\n1,-98,38,5000\n")
    inputs, _ = by_cell("id,reach,area_ha,slope,ls_factor\n1,1,40,0.02,0.4", impoundments=[{"location": "p.csv"}])
    assert inputs.basin.dams[0].area_ha == pytest.approx(0.5)


def test_cells_far_larger_than_their_polygons_are_an_alert(by_cell, tmp_path):
    write_layer(tmp_path / "c.gpkg", [shapely.box(500_000, 4e6, 501_000, 4_000_400)], cell=[1])
    cells, shapes = "id,reach,area_ha,slope,ls_factor\n1,1,{},0.02,0.4", {"cell_shapes": "c.gpkg"}
    assert "cover 98.8 ha, but their polygons 40 ha" in by_cell(cells.format(98.8), terrain=shapes)[1]
    assert "their polygons" not in by_cell(cells.format(41), terrain=shapes)[1]


def test_cells_tell_soils_apart_by_case(by_cell, tmp_path):
    (tmp_path / "s.csv").write_text("id,texture\nCaB,loam\nCAB,sand\n")
    cells = "id,reach,area_ha,slope,ls_factor,soil\n1,1,40,0.02,0.4,CAB\n2,1,40,0.02,0.4,CaB"
    inputs, said = by_cell(cells, soil={"table": "s.csv", "field": "musym"})
    assert inputs.soils["sand"][inputs.landscape.pixel_unit[0]] == pytest.approx([0.88, 0.4])
    assert "[soil] field has no effect" in said
