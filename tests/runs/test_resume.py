import json

import numpy as np
import pytest
from builders import run, xy

import geoerosion


@pytest.fixture
def project(project_file):
    project = geoerosion.load_project(project_file)
    project.land.management, project.soil.texture = "cotton", "loamy sand"
    project.impoundments = [{"location": xy(20, 40), "area_ha": 0.05, "clean_out_years": 0.4}]
    return project


@pytest.mark.parametrize("balance", ["annagnps", "weps", "wepp"])
def test_a_run_stopped_twice_equals_an_unbroken_one(project, tmp_path, balance):
    project.soil.water_balance, state = balance, tmp_path / "state.npz"
    unbroken = run(project)
    assert len(run(project, until="2010-01-20", save_state=state).outlet) == 20
    run(project, until="2011-07-04", resume=state, save_state=state)
    resumed = run(project, resume=state)
    assert unbroken.summary["wind_erosion_t_ha_yr"] > 0
    for name in ("outlet", "cells", "reaches", "impoundments", "land_units"):
        assert getattr(resumed, name).equals(getattr(unbroken, name)), name
    assert resumed.wind_accounts("storm").equals(unbroken.wind_accounts("storm"))
    assert resumed.daily_state(1).equals(unbroken.daily_state(1))
    for name in ("total_erosion", "wind_hours", "wind_deposition", "c_factor"):
        assert np.array_equal(resumed.map(name), unbroken.map(name), equal_nan=True)
    assert resumed.summary | {"budget_error": 0} == unbroken.summary | {"budget_error": 0}


def test_a_period_can_be_extended_and_its_future_farmed_differently(project, tmp_path):
    unbroken, project.period.end = run(project), "2010-12-31"
    run(project, save_state=tmp_path / "state")
    project.period.end, project.crops = None, {"millet": {"based_on": "sorghum"}}
    assert run(project, resume=tmp_path / "state").outlet.equals(unbroken.outlet)
    project.managements = {"cotton": {"cover_factor": 0}}
    sediment_t = run(project, resume=tmp_path / "state").outlet["sheet_and_rill_t"]
    assert sediment_t[:365].equals(unbroken.outlet["sheet_and_rill_t"][:365])
    assert sediment_t[365:].sum() == 0 < unbroken.outlet["sheet_and_rill_t"][365:].sum()


def test_a_state_that_does_not_fit_is_refused(project, tmp_path):
    state = tmp_path / "state.npz"
    run(project, until="2010-06-01", save_state=state)

    def refusal(**options):
        with pytest.raises(geoerosion.InputError) as refused:
            run(project, **options)
        return str(refused.value)

    assert "it reaches 2010-06-01, after this run's end" in refusal(resume=state, until="2010-03-01")
    assert "outside the period" in refusal(until="2020-01-01")
    assert "is not a date" in refusal(until="June")
    assert "it exists and is not a saved state" in refusal(save_state=project.weather.daily)
    (tmp_path / "cut.npz").write_bytes(state.read_bytes()[:-100])
    assert "is damaged" in refusal(resume=tmp_path / "cut.npz")
    np.savez(tmp_path / "later.npz", header=json.dumps({"format": 3}))
    assert "Upgrade geoerosion" in refusal(resume=tmp_path / "later.npz")
    project.soil.texture = "clay"
    assert "differs in its land units" in refusal(resume=state)
