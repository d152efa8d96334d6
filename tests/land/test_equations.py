"""Check values are from errata.md, missing-equations.md and weps-current.md."""

import numpy as np
import pytest
from builders import printed
from scipy.integrate import solve_ivp

from geoerosion.land import curve_number, pedotransfer, snow, soil_surface, two_layers
from geoerosion.land.cover import Cover, daily_cover
from geoerosion.land.soil import Soil
from geoerosion.numerics.records import columns_of, table

LOAM = table(Soil, 1, sand=0.4, silt=0.4, clay=0.2, organic_matter=0.02)[0]


def test_brooks_corey():
    assert pedotransfer.pore_size_index(0.4, 0.2, 0.45) == printed("0.3214")
    assert pedotransfer.conductivity_exponent(0.4, 0.2, 0.45) == printed("9.223")


def test_saxton_rawls():
    expected = (printed("0.137"), printed("0.280"), printed("0.459"), printed("15.5"))
    assert pedotransfer.saxton_rawls(0.4, 0.2, 0.025) == expected


def test_erodibility_nomograph():
    assert pedotransfer.nomograph_erodibility(0.65, 0.30, 0.028, permeability=4) == printed("0.0409")


def test_curve_number_limits_and_weights():
    dry, wet = curve_number.dry_curve_number(80.0), curve_number.wet_curve_number(80.0)
    dry_mm, wet_mm = curve_number.retention_mm(dry), curve_number.retention_mm(wet)
    assert (dry, wet, dry_mm, wet_mm) == (printed("63.00"), printed("91.53"), printed("149.18"), printed("23.52"))
    assert curve_number.retention_weights(dry_mm, 63.5, wet_mm) == (printed("-0.3095"), printed("1.3665"))


@pytest.mark.parametrize(("filled", "expected_mm"), [(0.0, "149.18"), (0.5, "63.50"), (1.0, "23.52"), (2.0, "23.52")])
def test_retention_runs_from_wilting_point_to_field_capacity(filled, expected_mm):
    assert curve_number.moist_retention_mm(80.0, filled) == printed(expected_mm)


def test_runoff():
    assert curve_number.runoff_mm(100.0, 63.5) == printed("50.539")
    assert curve_number.runoff_mm(12.0, 63.5) == 0


def test_only_the_depth_reached_in_a_day_governs_runoff():
    soils = table(Soil, 2, thickness_mm=(200, 1000), porosity=0.4, conductivity_mm_h=[(1, 1), (10, 5)])
    assert curve_number.governing_depths_mm(soils[0]) == pytest.approx((60, 0))
    assert curve_number.governing_depths_mm(soils[1]) == pytest.approx((200, 300 * 2 / 3))


def test_percolation_equals_the_integrated_brooks_corey_rate():
    drained = solve_ivp(lambda _, water: -150 * (water / 80) ** 7.5, (0, 1), [70.0], rtol=1e-10, atol=1e-10)
    assert two_layers.percolation_mm(70.0, 80.0, 150.0, 7.5) == pytest.approx(70 - drained.y[0, -1])


def test_root_distribution_and_first_stage_of_evaporation():
    assert two_layers.root_share_above(100.0, 1000.0) == printed("0.2769")
    assert two_layers.root_share_above(500.0, 1000.0) == printed("0.8224")
    assert two_layers.stage_one_mm(LOAM) == printed("9.60")


def test_interception_is_greatest_in_dry_air():
    assert (two_layers.interception_mm(0.0), two_layers.interception_mm(1.0)) == (2.5, 1.0)


def test_snow():
    assert (snow.snowfall_mm(5.0, -0.1), snow.snowfall_mm(5.0, 0.0)) == (5, 0)
    assert [snow.snowmelt_mm(20.0, air_c) for air_c in (-3.0, 2.0, 10.0)] == pytest.approx([0, 9.14, 20])


def test_rain_wears_ridges_and_clods():
    assert soil_surface.worn_ridge_mm(100.0, 760.0, 50.0) == printed("81.0")
    assert soil_surface.worn_roughness_mm(20.0, LOAM, 50.0) == printed("15.5")


def test_crust():
    loose_kg_m2 = soil_surface.loose_on_crust_kg_m2(LOAM)
    assert (soil_surface.crust_thickness_mm(50.0, 0.2), soil_surface.crust_cover(50.0)) == (
        printed("4.22"),
        printed("0.895"),
    )
    assert (loose_kg_m2, soil_surface.loose_cover(loose_kg_m2, 10.0, 0.0)) == (printed("0.0861"), printed("0.0510"))


def test_aggregates_of_the_norfolk_soil():
    norfolk = table(Soil, 1, sand=0.792, silt=0.158, clay=0.05, organic_matter=0.0125)[0]
    mean_mm = soil_surface.mean_aggregate_mm(norfolk, 180.0)
    spread = soil_surface.aggregate_spread(mean_mm)
    assert (mean_mm, spread) == (printed("1.167"), printed("9.819"))
    assert soil_surface.largest_aggregate_mm(mean_mm, spread) == printed("29.78")
    assert soil_surface.typical_stability(0.05) == printed("1.555")
    assert soil_surface.mass_finer(0.84, 2.0, 12.98, 0.01, 34.7) == printed("0.369")


def test_cover_is_interpolated_around_the_year_and_jumps_at_an_operation():
    rows = table(Cover, 3)
    for column in columns_of(rows).values():
        column[:] = np.nan
    rows["canopy_cover"], rows["residue_cover"] = [0, 1, 0.2], [0.1, np.nan, np.nan]
    cover = daily_cover(np.array([100, 200, 265]), rows, np.array([False, False, True]), years=1)
    assert cover["canopy_cover"][[150, 264, 265, 0]] == pytest.approx([0.5, 1, 0.2, 0.1])
    assert cover["residue_cover"] == pytest.approx(np.full(365, 0.1))
