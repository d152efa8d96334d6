"""Check values are from errata.md, missing-equations.md and weps-current.md."""

import numpy as np
import pytest
from builders import printed
from scipy.integrate import solve_ivp

from geoerosion.land import pedotransfer
from geoerosion.land.field_work import tillage
from geoerosion.land.field_work.tillage import Implement
from geoerosion.land.plants import crop, residue
from geoerosion.land.plants.cover import Cover, daily_cover
from geoerosion.land.plants.crop import Crop
from geoerosion.land.soil import Soil
from geoerosion.land.soil_water import curve_number, drains, layers, percolation, recharge, two_layers, wepp, weps
from geoerosion.land.start import derive_constants
from geoerosion.land.state import LEAF, STEM, Residue, Unit, Water
from geoerosion.land.surface import Surface
from geoerosion.land.topsoil import aggregates, density, erodibility, soil_surface
from geoerosion.land.winter import heat, snow
from geoerosion.numerics.records import columns_of, table
from geoerosion.weather.daily import Forcing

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
    soils = table(Soil, 2, layers=2, field_capacity=0.3, porosity=0.4)
    soils["thickness_mm"][:, :2], soils["conductivity_mm_h"][:, :2] = (200, 1000), [(1, 1), (10, 5)]
    water = table(Water, 1, conductivity_factor=1)[0]
    water.soil_mm[0] = 60  # the top layer at field capacity, over a dry one
    assert curve_number.governing_soil(soils[0], water) == pytest.approx((60, 1))
    assert curve_number.governing_soil(soils[1], water) == pytest.approx((400, 0.5))


def test_percolation_equals_the_integrated_brooks_corey_rate():
    drained = solve_ivp(lambda _, water: -150 * (water / 80) ** 7.5, (0, 1), [70.0], rtol=1e-10, atol=1e-10)
    percolation.describe(buffer := np.ones(percolation.BUFFER_SIZE, np.float32), 3, 80.0, 150.0, 7.5)
    percolation.fill(buffer, 3, 70.0)
    percolation.drain_all(buffer)
    assert 70 * percolation.drained_share(buffer, 3) == pytest.approx(70 - drained.y[0, -1])


def test_root_distribution_and_first_stage_of_evaporation():
    assert layers.root_share_above(100.0, 1000.0) == printed("0.2769")
    assert layers.root_share_above(500.0, 1000.0) == printed("0.8224")
    assert layers.stage_one_mm(LOAM) == printed("9.60")


def test_interception_is_greatest_in_dry_air():
    assert (two_layers.interception_mm(0.0), two_layers.interception_mm(1.0)) == (2.5, 1.0)


def test_sleet_is_part_snow_and_annagnps_has_none():
    assert [snow.snow_share(air_c, -0.7, 4.0) for air_c in (-3.0, -0.7, 0.3, 1.4)] == pytest.approx([1, 0.5, 0.25, 0])
    assert [snow.snow_share(air_c, 0.0, 0.0) for air_c in (-0.1, 0.0)] == [1, 0]


def test_snow_melts_by_degree_days():
    water, today = table(Water, 1, snow_water_mm=20, snow_depth_mm=60)[0], table(Surface, 1)[0]
    snow.step_snow(table(Unit, 1, melt_mm_c_day=2, thaw_c=-1)[0], water, today, table(Forcing, 1, tmax_c=4)[0], 0.0)
    assert (today.snowmelt_mm, water.snow_water_mm) == pytest.approx((6, 14))


def test_soil_evaporation_falls_as_in_epic():
    assert [two_layers.evaporating_share(filled) for filled in (0.0, 0.6, 1.2)] == pytest.approx(
        np.exp([-2.5, -1, 0]), rel=1e-5
    )


def test_wet_soil_passes_water_on_and_dry_soil_keeps_it():
    """With an exponent of 1, the room that is left shrinks by the same share with each part."""
    assert recharge.bypass_mm(40.0, 200.0, 200.0, 10.0) == pytest.approx(40)
    assert recharge.bypass_mm(10.0, 160.0, 200.0, 10.0) == pytest.approx(10 * 0.8**10, rel=1e-4)
    assert recharge.bypass_mm(45.0, 100.0, 200.0, 1.0) == pytest.approx(45 - 100 * (1 - (1 - 15 / 200) ** 3), rel=1e-4)


@pytest.mark.parametrize(("sand", "clay", "us_units"), [(0.25, 0.5, (0.28, 0.36)), (0.2, 0.15, (0.32, 0.49))])
def test_erodibility_from_texture_is_that_of_houston_black_clay_and_of_loess(sand, clay, us_units):
    assert us_units[0] <= pedotransfer.texture_erodibility(sand, clay) / 0.1317 <= us_units[1]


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
    assert aggregates.starting_size_mm(norfolk, 180.0) == printed("1.167")


def test_aggregate_size_distribution():
    spread = aggregates.spread_of(2.0)
    assert (spread, aggregates.largest_mm(2.0, spread)) == (printed("12.98"), printed("34.7"))
    assert aggregates.mass_finer(0.84, 2.0, 12.98, 0.01, 34.7) == printed("0.369")
    assert aggregates.size_bounds_mm(LOAM) == (printed("0.153"), printed("9.86"))


def test_aggregate_stability_and_its_bounds():
    soil = table(Soil, 1, mean_stability=aggregates.mean_stability(0.2))[0]
    stabilities = [aggregates.stability_ln_j_kg(soil, scaled) for scaled in (0.0, 0.5, 1.0)]
    assert stabilities == [printed("2.034"), printed("2.991"), printed("3.948")]


def test_aggregates_under_wetting_drying_and_frost():
    assert aggregates.wetted_or_dried(0.5, 0.2, 0.5, 10.0) == printed("0.313")
    assert aggregates.wetted_or_dried(0.5, 0.5, 0.2, 10.0) == printed("0.686")
    assert aggregates.frozen(0.5, 0.4) == printed("3.247")
    assert aggregates.thawed(3.247, 0.4, 10.0) == printed("0.433")
    assert aggregates.changed_while_frozen(3.2467, 0.4, 0.2) == printed("1.824")
    assert aggregates.changed_while_frozen(3.247, 0.4, 0.5) == printed("3.842")
    assert aggregates.followed_size(0.5, 0.5, 0.3) == printed("0.221")


def test_crushing():
    aggregates.crushing_shares(2.8, 0.0, 10, shares := np.zeros(21))
    assert shares[10] == printed("0.534")
    aggregates.crushing_shares(2.8, 1.0, 20, shares)
    assert shares.sum() == pytest.approx(1)
    assert aggregates.crushed_mm(5.0, 1.5, 0.0) < aggregates.crushed_mm(5.0, 3.0, 0.0) < 5


def test_tillage():
    assert tillage.tilled_roughness_mm(15.24, LOAM, 0.002) == printed("12.25")
    assert density.loosened_kg_m3(1400.0, 1400.0, 0.8) == printed("1027")
    assert [tillage.buried_above(0.25, inverts) for inverts in (False, True)] == [printed("0.500"), printed("0.162")]
    assert tillage.burial_at_depth(0.5) == printed("0.857")


def _tilled(depth_mm, **tool):
    dead = table(Residue, 1, standing=[1, 1], lying=[2, 1], buried=[[4, 0], [2, 0]], roots=1, fall_1_day=0.1)[0]
    dead.days_to_fall, dead.toughness = 20, 1
    tillage.work_residue(dead, table(Implement, 1, depth_mm=depth_mm, **tool)[0], depth_mm)
    return dead


def test_tillage_loses_no_residue():
    dead = _tilled(180, tilled_share=1, flattens=0.4, buries=0.7, resurfaces=0.1, mixing=0.3, inverts=True)
    assert sum(pool.sum() for pool in (dead.standing, dead.lying, dead.buried, dead.roots)) == pytest.approx(13)


def test_tillage_brings_back_only_the_residue_that_it_reaches_and_loosens_stalks():
    dead = _tilled(50, tilled_share=0.5, resurfaces=0.2)
    assert dead.lying.sum() == pytest.approx(3 + 0.2 * 0.5 * 0.5 * (4 + 1))
    assert (dead.fall_1_day, dead.days_to_fall) == pytest.approx((0.1 * 1.75, 20 * 0.8))


def test_wepp_roughness_and_loosening():
    tilled_mm = tillage.wepp_roughness_mm(43.0, 10.0, 0.93)
    assert (tilled_mm, tilled_mm * soil_surface.wepp_relief_left(0.4, 50.0)) == (printed("40.69"), printed("25.69"))
    assert density.loosened_kg_m3(1400.0, 1400.0, 0.93) == printed("966.4")


def test_wepp_density_porosity_and_conductivity():
    soil = table(Soil, 1, sand=0.4, silt=0.4, clay=0.2, organic_matter=0.02, field_capacity=0.3)[0]
    soil.exchange_ratio = density.exchange_ratio(15, 0.02, 0.2, 0.1)
    derive_constants(soil, np.nan)
    assert (soil.exchange_ratio, soil.consolidated_kg_m3) == (printed("0.591"), printed("1429.3"))
    assert (density.oven_dry_kg_m3(soil), soil.residual_water) == (printed("1497.6"), printed("0.0621"))
    assert (soil.wettable_pores, density.texture_term(soil, 1429.3)) == (printed("0.9590"), printed("3.116"))
    assert soil.consolidated_conductivity == printed("5.02e-7")
    assert density.rock_mass_share(0.3457, 1400) == printed("0.500")


@pytest.mark.parametrize(
    ("sand", "clay", "expected"),
    [(0.4, 0.2, ("4.649e6", "0.005944", "3.39")), (0.2, 0.15, ("5.227e6", "0.013571", "3.50"))],
)
def test_wepp_baseline_erodibility(sand, clay, expected):
    soil = table(Soil, 1, sand=sand, very_fine_sand=sand / 4, clay=clay, organic_matter=0.02)[0]
    assert erodibility.cropland_baseline(soil) == tuple(map(printed, expected))


def test_roots_and_buried_residue_lower_wepp_erodibility():
    bare, bound = table(
        Surface, 2, root_kg_ha=[0, 1e4 / 1.5], buried_residue_kg_ha=[0, 2e4 / 1.5], bulk_density_kg_m3=1400
    )
    ratios = np.divide(erodibility.of_cropland(LOAM, bound), erodibility.of_cropland(LOAM, bare))
    assert ratios == pytest.approx(np.exp([-0.56, -1.12, 0]))
    assert erodibility.of_rangeland(LOAM, bare) == pytest.approx((653_860, 0.000772, 1.762))


def test_hooghoudt():
    equivalent_m = drains.equivalent_depth_m(2, 20, 0.05)
    assert (equivalent_m, drains.hooghoudt(500.0, equivalent_m, 0.5, 20.0)) == (printed("1.2513"), printed("7.506"))


def test_weps_curve_numbers():
    assert weps.sloped_curve_number(80.0, 0.1) == printed("82.15")
    assert (weps.wet_curve_number(80.0), weps.dry_curve_number(80.0)) == (printed("92.90"), printed("64.50"))
    assert (weps.frozen_retention_mm(63.5), weps.wet_curve_number(99.9)) == (printed("10.75"), 100)


def test_weps_surface_water():
    soil, water = table(Soil, 1, wilting_point=0.1)[0], table(Water, 1)[0]
    soil.thickness_mm[:3], water.soil_mm[:3] = (50, 100, 150), (5, 15, 27)
    assert weps.extrapolated_water(soil, water) == pytest.approx(1.8 * 0.2 - 0.25 + 0.2 * 0.28)
    assert list(map(weps.equivalent_wetness, (0.0, 0.5, 1.0))) == list(map(printed, ("0.2485", "1.1436", "1.6207")))
    assert sum(weps.hourly_share(hour, 6.02) for hour in range(1, 25)) == printed("0.9943")


def test_campbell_properties():
    assert weps.particle_sizes(0.4, 0.2) == (printed("0.01820"), printed("15.39"))
    assert weps.campbell_properties(0.4, 0.2, 1.4) == (printed("6.042"), printed("-2.001"))


def test_wepp_evaporation_and_percolation():
    assert (layers.transmissivity(LOAM), wepp.evaporating_depth_mm(LOAM)) == (printed("4.167"), printed("84.2"))
    assert wepp.conductivity_exponent(30.0, 50.0) == printed("11.968")
    routed_mm = [wepp.percolation_mm(40.0, 30.0, 50.0, 86.4, below) for below in (0.0, 0.5)]
    assert routed_mm == [printed("4.501"), printed("3.183")]


def test_soil_heat():
    assert heat.thermal_conductivity_w_m_c(1.3, 0.25, 0.2) == printed("0.9944")
    assert heat.damping_depth_m(1.3, 0.25, 0.2) == printed("0.1127")


def test_frost_in_a_uniform_soil_follows_stefans_solution():
    soil = table(Soil, 1, layers=8, thickness_mm=50, wilting_point=0.25)[0]
    stefan_mm = 1000 * np.sqrt(2 * 1.5 * 100 * 86_400 / (0.25 * 334e6))
    assert heat.front_depth_mm(soil, table(Water, 1)[0], 0.0, 100.0, 0.0, 1.5) == pytest.approx(stefan_mm)


def test_frost_under_snow():
    soil, water, snow_m2_c_w = (
        table(Soil, 1, layers=8, thickness_mm=100, wilting_point=0.25)[0],
        table(Water, 1)[0],
        heat.insulation_m2_c_w(100.0, 0.0),
    )
    assert heat.front_depth_mm(soil, water, 0.0, 51.5, snow_m2_c_w, 1.5) == printed("100")
    assert heat.front_depth_mm(soil, water, 0.0, 100.0, snow_m2_c_w, 1.5) == printed("184")


def test_snow_drifts_only_where_nothing_holds_it():
    water, today = table(Water, 2), table(Surface, 2, precipitation_mm=20)
    blizzard = table(Forcing, 1, tmax_c=-5, tmin_c=-15, wind_m_s=12)[0]
    for field, holding_mm in enumerate((0.0, 300.0)):
        snow.step_snow(table(Unit, 1)[0], water[field], today[field], blizzard, holding_mm)
    assert water["snow_water_mm"] + water["drifted_mm"] == pytest.approx([20, 20])
    assert water["drifted_mm"][0] > water["drifted_mm"][1] == 0


def test_crop_growth():
    corn = table(
        Crop,
        1,
        base_c=8,
        optimum_c=25,
        radiation_use_kg_ha_per_mj_m2=30,
        light_extinction=0.6,
        half_height_at=0.3293,
        leaf_curve=crop.leaf_curve_through((0.15, 0.15), (0.5, 0.95)),
        harvest_index=0.55,
        drought_harvest_index=0.3,
    )[0]
    assert (crop.heat_units(corn, 20.0, 4.0), crop.temperature_factor(corn, 16.5)) == (
        printed("4.87"),
        printed("0.917"),
    )
    assert crop.potential_growth_kg_ha(corn, 20.0, 3.0) == printed("250.4")
    assert (*corn.leaf_curve, crop.leaf_development(corn, 0.3)) == (
        printed("1.327"),
        printed("9.929"),
        printed("0.610"),
    )
    assert (crop.root_share(0.5), crop.relative_height(corn, 0.5)) == (printed("0.30"), printed("0.889"))
    assert crop.harvest_index(corn, 1.0, 0.6) == printed("0.525")


def test_residue_rots_and_falls():
    assert residue.warmth(20.0) == printed("0.629")
    lying, standing = [[0.1, 0.1], [0, 0]], [[0, 0], [1, 0]]
    rotting, falling = table(
        Residue, 2, lying=lying, standing=standing, decay_1_day=[0.0133, 0], fall_1_day=0.12, cover_m2_kg=5.228
    )
    assert residue.flat_cover(rotting) == printed("0.649")
    for dead, days in ((rotting, 100), (falling, 10)):
        for _ in range(days):
            residue.decompose(dead, 10.0, 0.5, 1.0, 0.5)
    assert rotting.lying[LEAF] / 0.1 == pytest.approx((1 - 3 * 0.0133 * 0.5) ** 100)
    assert (rotting.lying[STEM] / 0.1, falling.standing[STEM], falling.lying[STEM]) == (
        printed("0.513"),
        printed("0.539"),
        printed("0.461"),
    )


def test_cover_is_interpolated_around_the_year_and_jumps_at_an_operation():
    rows = table(Cover, 3)
    for column in columns_of(rows).values():
        column[:] = np.nan
    rows["canopy_cover"], rows["residue_cover"] = [0, 1, 0.2], [0.1, np.nan, np.nan]
    cover = daily_cover(np.array([100, 200, 265]), rows, np.array([False, False, True]), years=1)
    assert cover["canopy_cover"][[150, 264, 265, 0]] == pytest.approx([0.5, 1, 0.2, 0.1])
    assert cover["residue_cover"] == pytest.approx(np.full(365, 0.1))
