"""Where a reach is cut is only a matter of bookkeeping."""

import pytest
from builders import run, xy

HOLDS_NOTHING = {"area_ha": 0.001, "depth_m": 0.1, "discharge_at_1_m_m3_s": 1000}


def outlet_t(project, columns=(), **pond):
    project.impoundments = [{"location": xy(20, column), **pond} for column in columns]
    return run(project).outlet[["sediment_t", "bed_and_bank_t"]].sum().tolist()


@pytest.mark.parametrize(("erodibility_factor", "scour_factor"), [(0, 1), (0, 0.5), (1, 1)])
def test_dams_that_hold_nothing_back_leave_the_sediment_as_it_was(project, erodibility_factor, scour_factor):
    project.adjustments = {"erodibility_factor": erodibility_factor, "scour_factor": scour_factor}
    whole_t = outlet_t(project)[0]
    assert whole_t > 0
    for columns in ([15], [50], [58], [15, 30, 45]):
        assert outlet_t(project, columns, **HOLDS_NOTHING)[0] == pytest.approx(whole_t, rel=0.03), columns


def test_a_pond_adds_no_scoured_sediment_to_the_outlet(project):
    project.adjustments = {"erodibility_factor": 0}
    assert 0 < outlet_t(project, [50], discharge_at_1_m_m3_s=0.3)[1] < 1.02 * outlet_t(project)[1]
