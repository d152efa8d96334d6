"""STIR, tillage transport and the mean residue."""

import datetime
import math

import numpy as np
import pytest
from farm_builders import farm, loaded
from weps_builders import WHOLE_FIELD, man_text, operation, residue, tillage, use_man

from geoerosion.engine.saved_state import resume_from, save_state
from geoerosion.engine.setup.model import build_model
from geoerosion.engine.simulation import Simulation
from geoerosion.inputs.farming import stir
from geoerosion.inputs.farming.disturbance import is_tilled, stir_of, tillage_transport_kg_m_yr
from geoerosion.inputs.loading import load_inputs
from geoerosion.numerics.threads import Threads
from geoerosion.results.land_units import mean_residue_kg_m2
from gis_io.errors import Report
from gis_io.text import key_of

PLOUGH = {"on": "Nov 1", "do": "till", "implement": "moldboard plow"}


def test_eight_inches_of_plough_at_five_miles_an_hour_rate_65():
    assert stir.stir_of_pass(2.2352, stir.INVERSION, 203.2, 1) == pytest.approx(65)
    assert stir_of(farm(operations=[PLOUGH | {"depth_mm": 203.2}])) == pytest.approx(65, abs=0.1)
    assert stir_of(farm(operations=[PLOUGH | {"depth_mm": 203.2}], years=2)) == pytest.approx(32.5, abs=0.1)


@pytest.mark.parametrize("keys", [{"based_on": "moldboard plow"}, {"inverts": True}, {"stir": 65}])
def test_the_users_implement_is_rated_by_its_depth_and_kind(keys):
    mine = {"farm": {"operations": [PLOUGH | {"implement": "mine"}]}}
    managements, *_ = loaded(implements={"mine": keys | {"depth_mm": 203.2}}, managements=mine)
    assert stir_of(managements["farm"]) == pytest.approx(65, abs=0.1)


@pytest.mark.parametrize(("pattern", "rating"), [(3, 65), (1, 52), (4, 26)])
def test_a_weps_pass_is_rated_by_its_speed_depth_and_pattern_of_burial(tmp_path, pattern, rating):
    records = (tillage(203.2), ("P 13 Mix", "0.3"), ("P 25 Bury", f"{pattern} 0.9 0.9 0.9 0.9 0.9"))
    (tmp_path / "a.man").write_text(man_text(operation("01/11/01", "Plow", *records, speeds="2.2352 0 2.2 1 3")))
    assert stir_of(farm(rotation=tmp_path / "a.man")) == pytest.approx(rating)


@pytest.mark.parametrize("prescribed", [False, True])
def test_the_built_in_managements_fall_in_their_classes(prescribed):
    managements, *_ = loaded(land={"prescribed_cover": prescribed})
    ploughed, no_till = managements[key_of("corn-soybean")], managements[key_of("corn-soybean-no-till")]
    assert stir_of(no_till) < 20 < 80 < stir_of(ploughed)  # NRCS's limits for no-till and reduced tillage
    assert 400 < tillage_transport_kg_m_yr(ploughed) < 800  # Van Oost and others 2006
    assert is_tilled(ploughed) and is_tilled(no_till) and is_tilled(managements["fallow"])
    for name in ("alfalfa", "pasture", "forest", "urban", "water"):
        assert not is_tilled(managements[name])
        assert tillage_transport_kg_m_yr(managements[name]) == 0


def test_a_cover_table_tells_of_neither_unless_a_transport_is_given(tmp_path):
    (cover := tmp_path / "cover.csv").write_text("month,day,curve_number,tilled_share\n4,1,80,1\n")
    assert is_tilled(farm(cover=cover))
    assert math.isnan(stir_of(farm(cover=cover))) and math.isnan(tillage_transport_kg_m_yr(farm(cover=cover)))
    assert tillage_transport_kg_m_yr(farm(cover=cover, tillage_transport_kg_m_yr=600)) == 600


def simulated(project, until=None, resume=None):
    inputs = load_inputs(project, Report(), lambda _: None)
    inputs = inputs.until(until) if until else inputs
    simulation = Simulation(inputs, build_model(inputs))
    if resume:
        resume_from(simulation, resume)
    with Threads(1) as threads:
        simulation.warm_up(threads, lambda _: None)
        simulation.run_period(threads, lambda _: None)
    return simulation


def test_the_mean_residue_is_that_which_never_rots_and_survives_a_stop(project, tmp_path):
    lying = residue(standing=0.1, flat=0.2, buried=0.4, buried_mm=200)
    use_man(project, operation("01/01/01", "Mulch", WHOLE_FIELD, lying))
    save_state(simulated(project, until=datetime.date(2010, 7, 1)), state := tmp_path / "state.npz")
    assert mean_residue_kg_m2(simulated(project, resume=state)) == pytest.approx(0.5)
    with np.load(state) as arrays:
        earlier = {name: arrays[name] for name in arrays if not name.endswith(("residue_kg_m2_days", "fruit"))}
    np.savez(state, **earlier)
    assert np.isnan(mean_residue_kg_m2(simulated(project, resume=state))).all()
