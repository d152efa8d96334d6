"""Check values are from errata.md and missing-equations.md."""

import numpy as np
import pytest
from builders import printed
from hypothesis import given
from hypothesis import strategies as st

from geoerosion import data
from geoerosion.land.soil import Soil
from geoerosion.numerics.records import table
from geoerosion.water import particles, peak_flow, practices, rusle, seasonal_k
from geoerosion.water.hillslopes import detached_from
from geoerosion.weather.erosivity import storm_erosivity
from geoerosion.weather.storm_types import STORM_TYPES


def curves(storm_type, *concentration_h):
    index = STORM_TYPES.index(storm_type)
    return peak_flow.unit_peak_curves(data.peak_coefficients(), index, np.array(concentration_h, float))


def test_travel_times():
    assert peak_flow.sheet_flow_h(0.15, 50.0, 0.02, 80.0) == printed("0.2412")
    assert peak_flow.shallow_flow_h(50.0, np.array([0.01, 0.25])) * 3600 == pytest.approx([50 / 0.49178, 50 / 0.61])
    assert peak_flow.channel_flow_h(0.04, 9000.0, 0.01, 1.0) == pytest.approx(1)  # Manning: 2.5 m/s


def test_initial_abstraction_from_runoff():
    assert 100 * peak_flow.abstraction_ratio(0.50539) == printed("12.700")


def test_peak_discharge_and_base_time():
    runoff_m3 = 1000 * 90**2 / 140  # 100 mm on 100 ha, with Ia = 10 mm
    peak = peak_flow.peak_m3_s(curves("II", 1), 0, 100_000.0, 0.0, runoff_m3)
    assert peak_flow.unit_peak_1_h(curves("II", 1), 0, 0.10, 0.0) == printed("0.33503")
    assert (peak, peak_flow.base_time_s(runoff_m3, peak)) == (printed("9.306"), printed("12434"))


def test_the_misprinted_rows_are_interpolated():
    assert peak_flow.unit_peak_1_h(curves("IIa65", 1), 0, 0.35, 0.0) == printed("0.10941")


@pytest.mark.parametrize("storm_type", STORM_TYPES)
def test_unit_peaks_are_positive_and_fall_with_abstraction(storm_type):
    peaks = curves(storm_type, *np.linspace(0, 100, 401))[:, :, 0].T
    assert (peaks[:, :-1] > 0).all()
    assert (np.diff(peaks, axis=1) < 0).all()


def test_snowmelt_has_the_uniform_distribution():
    melt = peak_flow.unit_peak_1_h(curves("II", 1), 0, 0.1, 1.0)
    assert melt == pytest.approx(peak_flow.unit_peak_1_h(curves("uniform", 1), 0, 0.1, 0.0))
    assert melt < 1 / 24


def test_delivery_ratio():
    peak, instant = (peak_flow.unit_peak_1_h(curves("II", 1, 0), place, 0.10, 0.0) for place in (0, 1))
    assert peak_flow.delivery_ratio(peak, instant) == printed("0.3277")


def test_storm_erosivity():
    erosivity = storm_erosivity(76.2, STORM_TYPES.index("II"))
    assert (erosivity / 17.02, erosivity) == (printed("52.64"), printed("895.9"))
    of_an_inch = [storm_erosivity(25.4, STORM_TYPES.index(name)) / 17.02 for name in ("I", "III", "II")]
    assert of_an_inch == [printed("2.39"), printed("3.30"), printed("4.81")]


def test_soil_loss_subfactors():
    assert rusle.canopy_subfactor(0.5, 1.0) == printed("0.640")
    assert rusle.ground_cover_subfactor(0.3, 15.0, 0.035) == printed("0.376")
    assert rusle.roughness_subfactor(15.0) == printed("0.793")
    assert rusle.prior_use_subfactor(1.0, 200 * 4.41, 500 * 4.41) == printed("0.519")
    assert (rusle.consolidation(0.0), rusle.consolidation(7 * 365.0)) == (printed("1.000"), printed("0.470"))


def test_deposition_rates_of_table_6_4():
    assert particles.DEPOSITION_RATE.tolist() == pytest.approx(
        [0.000091, 0.002401, 0.691528, 0.007747, 0.298233], abs=1e-6
    )


def test_field_deposition_of_table_6_5():
    delivered = np.empty(5)
    particles.deliver(np.full(5, 0.2), 0.2, delivered)
    assert delivered == pytest.approx([0.192670, 0.007330, 0, 0, 0], abs=1e-6)


def test_the_classes_of_an_eroded_loam():
    loam = detached_from(table(Soil, 1, sand=0.4, silt=0.4, clay=0.2))[0]
    assert loam.shares == pytest.approx([0.052, 0.099, 0.131, 0.301, 0.417], abs=0.001)
    assert loam.primary_shares[particles.LARGE_AGGREGATES] == pytest.approx([0.114, 0.241, 0.645], abs=0.001)


@given(st.floats(0, 1), st.floats(0, 1), st.floats(0, 1))
def test_detachment_and_delivery_conserve_every_primary_particle(sand, clay_of_rest, ratio):
    clay = (1 - sand) * clay_of_rest
    soil = detached_from(table(Soil, 1, sand=sand, silt=1 - sand - clay, clay=clay))[0]
    assert (soil.shares >= 0).all()
    assert soil.shares @ soil.primary_shares == pytest.approx([clay, 1 - sand - clay, sand], abs=1e-6)
    delivered = np.empty(5)
    particles.deliver(soil.shares, ratio, delivered)
    assert delivered.sum() == pytest.approx(ratio, abs=1e-12)
    assert (delivered >= 0).all()


def test_contouring():
    base_mm, inch_mm = 3.72 * 25.4, 25.4
    assert practices.design_rain_mm(100 * 17.02) / inch_mm == printed("5.38")
    assert practices.contour_factor(90.0, 0.10, base_mm) == printed("0.513")
    assert practices.contour_factor(90.0, 0.10, 2 * inch_mm) == printed("0.328")
    assert practices.off_grade(0.328, 0.01, 0.10) == printed("0.541")
    assert practices.critical_length_m(0.014, 0.07, base_mm) == printed("61")
    assert [
        practices.contour_factor(*ridge_and_slope, base_mm)
        for ridge_and_slope in ((90.0, 0.0), (90.0, 0.21), (0.0, 0.07))
    ] == [1, 1, 1]


def test_terraces():
    assert (practices.terrace_delivery(0.004), practices.terrace_factor(30, 0.004)) == (
        printed("0.261"),
        printed("0.631"),
    )
    assert practices.terrace_factor(100, 0.004) == practices.terrace_factor(30, 0.01) == 1


def test_seasonal_k():
    erodibility = 0.30 * seasonal_k.seasonal_factors(125 * 17.02, 170, np.zeros(365))
    assert (erodibility.max(), erodibility.min()) == (printed("0.713"), printed("0.114"))
    assert (erodibility.argmax() + 1, erodibility[179]) == (99, printed("0.298"))
    assert [seasonal_k.thawing_factor(saturation) for saturation in (0.3, 1.0)] == pytest.approx(
        [1, 1 + 14 * (1 - np.exp(-2))]
    )
