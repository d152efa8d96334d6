"""Whole runs: the keys of [nutrients], and the paths by which chemicals reach the outlet."""

import zipfile
from pathlib import Path

import numpy as np
import pytest
from builders import edit, faults_of, run, warnings_of

import geoerosion
from geoerosion.land.chemistry import pools

CORN = [
    {"on": "May 1", "do": "plant", "crop": "corn"},
    {"on": "May 2", "do": "spray", "pesticide": "atrazine", "rate_kg_ha": 1},
    {"on": "Oct 10", "do": "harvest"},
]


def budget(result, chemical, part="fields"):
    """Per hectare."""
    terms = result.summary["chemical_budgets_kg_yr"][chemical][part]
    return {term: kg / result.summary["area_ha"] for term, kg in terms.items()}


def farm(project, *operations, **keys):
    project.managements, project.land.management = {"farm": {"operations": [*CORN, *operations], **keys}}, "farm"
    return project


@pytest.mark.parametrize("balance", ["standard", "annagnps", "weps", "wepp"])
@pytest.mark.parametrize("prescribed", [False, True])
def test_every_balance_and_cover_gives_budgets_that_add_up(project, balance, prescribed):
    project.soil.water_balance, project.baseflow.deep_loss_share = balance, 0.2
    project.land = {"management": "corn-soybean", "prescribed_cover": prescribed}
    result = run(project)
    for chemical in pools.NUTRIENTS:
        for part in ("fields", "groundwater", "water"):
            terms = budget(result, chemical, part)
            gains = {"leached"} if part == "groundwater" else {*pools.GAINS, *(t for t in terms if "from_" in t)}
            assert sum(kg if term in gains else -kg for term, kg in terms.items()) == pytest.approx(0, abs=1e-6)
            assert all(kg >= 0 for term, kg in terms.items() if term != "stored")
    assert 40 < budget(result, "nitrogen")["harvested"] < 250
    assert abs(budget(result, "carbon")["stored"]) < 1500  # of two years, which differ from the mean


@pytest.mark.parametrize(("path", "drained"), [("baseflow", False), ("drainage", True)])
@pytest.mark.parametrize("chemical", ["nitrogen", "phosphorus", "atrazine"])
def test_seeping_water_carries_its_load_to_every_table(project, chemical, path, drained):
    result = run(farm(project, tile_drained=drained))
    area_ha, water, fields = result.summary["area_ha"], budget(result, chemical, "water"), budget(result, chemical)
    sources = result.sources().groupby("process")[f"{chemical}_kg_yr"].sum() / area_ha
    assert sources[path] == pytest.approx(water[f"from_{path}"]) and sources[path] > 0
    assert result.outlet[f"{chemical}_kg"].sum() / result.summary["years"] / area_ha == pytest.approx(water["outlet"])
    lost_kg_ha = np.average(result.land_units[f"{chemical}_loss_kg_ha_yr"], weights=result.land_units["area_ha"])
    assert lost_kg_ha == pytest.approx(fields["in_runoff"] + fields["on_sediment"] + sources[path])


def test_rain_on_land_that_uses_none_leaves_with_its_nitrogen(project):
    project.nutrients = {"rain_nitrogen_mg_l": 2, "dry_nitrogen_kg_ha_yr": 5}
    result = run(project)
    assert budget(result, "nitrogen")["from_air"] == pytest.approx(0.02 * result.summary["precipitation_mm_yr"] + 5)
    project.land.management = "water"
    days = run(project).outlet.query("runoff_mm > 0")
    assert (1000 * days["nitrogen_kg"] / (86400 * days["flow_m3_s"])).to_numpy() == pytest.approx(2)


def test_dissolved_phosphorus_follows_the_soil_test(project):
    def runoff_mg_l(**keys):
        project.nutrients = keys
        result = run(project)
        return 100 * budget(result, "phosphorus")["in_runoff"] / result.summary["runoff_mm_yr"]

    # Vadas and others (2005) find about 0.002 mg/L for each mg/kg by Mehlich-3 (recalled).
    rich = runoff_mg_l(soil_test_phosphorus_mg_kg=200)
    assert 0.2 < rich < 0.8
    assert rich == pytest.approx(5 * runoff_mg_l(soil_test_phosphorus_mg_kg=40), rel=0.15)
    assert runoff_mg_l(soil_test_phosphorus_mg_kg=100, soil_test="Olsen") == rich


def test_defaults_are_reported_and_faults_explained(project, project_file):
    assert "soil_test_phosphorus_mg_kg = 20, rain_nitrogen_mg_l = 1" in warnings_of(run(project))
    project.nutrients = {"soil_test_phosphorus_mg_kg": 20, "rain_nitrogen_mg_l": 1, "dry_nitrogen_kg_ha_yr": 3}
    assert "[nutrients]" not in warnings_of(run(project))
    edit(project_file, "[wind]", '[nutrients]\nsoil_test = "morgan"\n\n[wind]')
    assert "mehlich-3" in faults_of(project_file)


def test_urea_loses_ammonia_unless_it_is_worked_in(project):
    def lost_share(**depth):
        urea = {"on": "Jun 1", "do": "fertilize", "fertilizer": "urea", "rate_kg_ha": 200, **depth}
        nitrogen = budget(run(farm(project, urea)), "nitrogen")
        return nitrogen["as_ammonia"] / nitrogen["applied"]

    assert lost_share(depth_mm=100) < 0.02 and 0.05 < lost_share() < 0.3


def test_nitrate_can_decay_in_the_groundwater(project):
    kept = budget(run(project), "nitrogen", "groundwater")
    project.nutrients.groundwater_nitrate_half_life_days = 20
    decaying = budget(run(project), "nitrogen", "groundwater")
    assert kept["decayed"] == 0 < decaying["decayed"] and decaying["in_baseflow"] < 0.9 * kept["in_baseflow"]


def test_unenriched_sediment_has_its_soils_carbon_however_much_litter_lies_on_it(project):
    project.land.management, project.nutrients.enriched_humus = "pasture", False
    result = run(project)
    share = budget(result, "carbon")["on_sediment"] / (1000 * result.summary["water_erosion_t_ha_yr"])
    assert share == pytest.approx(0.015 / 1.724, rel=0.05)


def test_pavement_sheds_only_the_rains_nitrogen(project):
    project.managements, project.land.management = {"yard": {"based_on": "urban", "impervious_share": 1}}, "yard"
    result = run(project)
    assert budget(result, "nitrogen")["in_runoff"] == pytest.approx(0.01 * result.summary["runoff_mm_yr"], rel=1e-3)


def test_a_units_chemicals_do_not_depend_on_when_the_run_ends(project):
    whole = run(farm(project)).outlet
    assert run(project, until="2010-09-30").outlet["nitrogen_kg"].equals(whole["nitrogen_kg"][:273])


def test_a_state_of_format_1_resumes_with_closed_budgets_and_sane_pools(tmp_path):
    with zipfile.ZipFile(Path(__file__).parents[1] / "released/format-1.zip") as archive:
        archive.extractall(tmp_path)
    project = geoerosion.load_project(tmp_path)
    result = run(project, resume=tmp_path / "state.npz", save_state=tmp_path / "later.npz")
    assert max(result.summary["budget_error"].values()) < 1e-9
    with np.load(tmp_path / "later.npz") as later, np.load(tmp_path / "state.npz") as first:
        soil, ledger, old_ledger = later["chemicals.soil"][0], later["chemicals.ledger"], first["chemicals.ledger"]
    assert (soil >= 0).all() and (ledger[:, :, : old_ledger.shape[2]] >= old_ledger).all()
    humus = soil[pools.TILLED]
    carbon, nitrogen = humus[[pools.ACTIVE_C, pools.STABLE_C]].sum(), humus[[pools.ACTIVE_N, pools.STABLE_N]].sum()
    assert carbon / nitrogen == pytest.approx(10, rel=0.1)
    assert humus[pools.ACTIVE_C] / carbon == pytest.approx(0.02, rel=0.1)  # the least, as fallow leaves no litter


def test_a_management_can_have_its_own_soil_test(project):
    own = run(farm(project, soil_test_phosphorus_mg_kg=80))
    project.nutrients.soil_test_phosphorus_mg_kg = 80
    assert budget(own, "phosphorus") == budget(run(farm(project)), "phosphorus")
    project.nutrients.soil_test_phosphorus_mg_kg = 20
    assert budget(own, "phosphorus")["in_runoff"] > 2 * budget(run(project), "phosphorus")["in_runoff"]
