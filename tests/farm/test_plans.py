import itertools
import json

import numpy as np
import pandas as pd
import pytest
from builders import PIXEL_M, run, weather, write_layer, write_raster
from farm_layouts import box

import geoerosion
from geoerosion.project.variants import overridden, project_text
from geoerosion.studies import registry

PRACTICES = {
    "half": {"support_practice_factor": 0.5, "cost_per_ha": 10},
    "no-till": {"tillage": "no-till", "cost_per_ha": 35},
    "terraces": {"terrace_spacing_m": 30, "cost_per_ha": 20},
}


def place(project, practices=None, **options):
    return geoerosion.place(project, practices, **{"workers": 1, "progress": False, **options})


@pytest.fixture
def farm(project, tmp_path):
    """Five fields of cotton, each steeper than the last."""
    rows, columns = np.indices((20, 60))
    slope = np.interp(columns, [5, 17, 29, 41, 53], [0.005, 0.04, 0.08, 0.15, 0.5])
    write_raster(project.terrain.dem, 100 + PIXEL_M * slope * (20 - rows))
    shapes = [box(12 * field, 0, 12 * field + 12, 20) for field in range(5)]
    project.fields.map = write_layer(tmp_path / "fields.gpkg", shapes, name=list("ABCDE"))
    project.land.management, project.terrain.extent, project.soil.tolerance_t_ha_yr = "cotton", "fields", 8
    return project


def test_the_plan_to_tolerance_is_the_cheapest_of_all_combinations(farm):
    farm.soil.tolerance_t_ha_yr = 4
    study, cheapest = place(farm, PRACTICES, to_tolerance=True), {}
    for names in itertools.chain.from_iterable(itertools.combinations(PRACTICES, size) for size in range(4)):
        changes = [{key: value for key, value in PRACTICES[name].items() if key != "cost_per_ha"} for name in names]
        fields = run(overridden(farm, {"land": {"changes": changes}}, "test")).fields
        cost = sum(PRACTICES[name]["cost_per_ha"] for name in names) * fields["area_ha"][0]
        for field in fields["field_id"][fields["tolerance_ratio"] <= 1]:
            cheapest[field] = min(cheapest.get(field, np.inf), cost)
    plan = study.table.set_index("field_id")
    assert plan["cost"].to_dict() == pytest.approx({field: cost for field, cost in cheapest.items() if cost}, abs=0.02)
    assert cheapest["A"] == 0 and plan["practice"].str.contains(r"\+").any()
    assert study.summary["unreachable_fields"] == sorted(set("ABCDE") - set(cheapest)) == ["E"]
    assert study.tables["unreachable"]["best_practice"][0] == "half + no-till + terraces"
    assert list(study.table)[:-1] == [*registry.TABLES["plan"], *registry.TABLES["tolerance_columns"]]
    assert list(study.tables["unreachable"]) == list(registry.TABLES["unreachable"])
    assert "No practice brings field E" in "".join(study.summary["warnings"])


def test_a_first_plan_needs_no_file_of_practices_and_its_project_confirms_it(farm, command, tmp_path):
    (tmp_path / "farm.toml").write_text(project_text(farm, tmp_path, "A farm"))
    code, _, warnings = command(
        "place", tmp_path / "farm.toml", "--to-tolerance", "--workers", 1, "--out", out := tmp_path / "plan"
    )
    assert code == 0 and "costs are rough" in warnings
    assert (run(out).fields["tolerance_ratio"] <= 1).all()
    summary = json.loads((out / "study.json").read_text())
    assert (
        summary["cost"] == pytest.approx(pd.read_csv(out / "plan.csv")["cost"].sum())
        and summary["fields_above_before"] == 4
    )
    assert place(farm, out / "practices.toml", budget=200).summary["cost"] <= 200


def test_a_farm_within_its_tolerance_needs_no_plan(farm, tmp_path):
    farm.soil.tolerance_t_ha_yr = 1000
    study = place(farm, to_tolerance=True)
    study.save(tmp_path / "plan")
    assert (len(study.table), study.summary["runs"], "nothing need be done" in repr(study)) == (0, 1, True)


@pytest.mark.parametrize(
    ("practice", "length_m", "outlay"),
    [
        ({"strip_width_m": 10, "cost_per_m": 2, "rent_per_ha": 500}, 2 * 190, 2 * 2 * 190),
        ({"waterway_width_m": 10, "cost_per_ha": 1000, "rent_per_ha": 500}, 700, 700),
        ({"basin": True, "cost_per_piece": 5000}, 0, 5000),
    ],
)
def test_structures_are_laid_out_costed_by_the_year_and_cut_sediment(project, tmp_path, practice, length_m, outlay):
    rows, columns = np.indices((5, 40))
    write_raster(project.terrain.dem, 200 + PIXEL_M * (0.2 * np.abs(rows - 2) - 0.06 * columns))
    shapes = [box(0, 0, 40, 5)]
    if "strip_width_m" in practice:  # two fields on a plane that falls to the south
        write_raster(project.terrain.dem, 200 - 0.05 * PIXEL_M * rows)
        shapes = [box(0, 0, 10, 5), box(20, 0, 30, 5)]
    project.fields.map, project.terrain.extent = write_layer(tmp_path / "fields.gpkg", shapes), "fields"
    study = place(
        project, {"it": practice | {"life_years": 10, "upkeep_share": 0.02}}, budget=1e4, objective="sediment"
    )
    assert study.table["strip_m"].sum() == pytest.approx(length_m, rel=0.01)
    assert study.summary["cost"] == pytest.approx(outlay * (0.1233 + 0.02) + length_m * 10 / 1e4 * 500, rel=0.01)
    (tmp_path / "plan.toml").write_text(project_text(study.project, tmp_path, "The plan"))
    before, after = (run(one).summary["sediment_budget_t_yr"]["outlet"] for one in (project, tmp_path / "plan.toml"))
    assert study.summary["confirmed_cut_t_yr"] == pytest.approx(before - after) and after < 0.95 * before


@pytest.mark.parametrize(
    ("practices", "options", "message"),
    [
        (PRACTICES, {}, "Give either --budget or --to-tolerance"),
        (PRACTICES, {"budget": 5, "to_tolerance": True}, "Give either"),
        (PRACTICES, {"to_tolerance": True, "objective": "sediment"}, "a tolerance is for soil loss"),
        ({"a": {"cover_crop": "ryee", "cost_per_ha": 1}}, {"budget": 5}, "Did you mean 'rye'"),
        ({"a": {"basin": True, "strip_width_m": 5, "cost_per_m": 1}}, {"budget": 5}, "Make two practices"),
        ({"a": {"contoured": True, "cost_per_piece": 1}}, {"budget": 5}, "there is no basin"),
    ],
)
def test_what_cannot_be_planned_is_explained(project, practices, options, message):
    with pytest.raises(geoerosion.InputError, match=message):
        place(project, practices, **options)


def test_a_field_that_its_neighbours_windbreak_protects_is_not_treated(project, tmp_path):
    """The small field lies in the lee of the large one's windward edge."""
    weather(wet_share=0.02).assign(wind_dir_deg=270).to_csv(project.weather.daily, index=False)
    project.soil.texture, project.soil.tolerance_t_ha_yr = "loamy sand", 20
    project.wind = {"node_spacing_m": 20, "margin_m": 0, "hills": False}
    project.fields.map = write_layer(
        tmp_path / "f.gpkg", [box(5, 5, 9, 15), box(9, 7, 11, 13)], name=["large", "small"]
    )
    project.terrain.extent = write_layer(tmp_path / "land.gpkg", [box(5, 5, 11, 15)])
    study = place(project, {"trees": {"windbreak_height_m": 15, "cost_per_m": 1}}, to_tolerance=True)
    assert (study.summary["fields_above_before"], study.summary["fields_above_after"]) == (2, 0)
    assert study.table["field_id"].tolist() == ["large"]
