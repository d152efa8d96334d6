"""Check values are from errata.md."""

import numpy as np
import pytest
from builders import printed

from geoerosion.numerics.records import table
from geoerosion.weather import evaporation, precipitation, radiation, van_bavel, wepp_demand
from geoerosion.weather.daily import Observed, Site, forcing_from
from geoerosion.weather.dates import common_day_index, same_season_in


@pytest.mark.parametrize(("years", "variate"), [(2, "0.366513"), (10, "2.250367"), (100, "4.600149")])
def test_gumbel_variate(years, variate):
    assert precipitation.gumbel_variate(years) == printed(variate)


def test_gumbel_fit_keeps_the_largest_days_of_the_record():
    daily_mm = np.full(1826, 3.0)
    daily_mm[[10, 11, 700, 701, 1500]] = [50, 60, 70, 80, 90]
    assert precipitation.design_rain_mm(daily_mm, 2) == printed("67.40")
    assert precipitation.design_rain_mm(daily_mm, 100) == printed("119.62")


def test_precipitation_follows_two_lines_through_the_station():
    factor = precipitation.elevation_factor(np.array([0, 300, 500, 750, 1500]), 500, [(100, 0.8), (1000, 1.5)])
    assert factor == pytest.approx([0.75, 0.9, 1, 1.25, 2])


def test_a_point_at_the_station_overrules_its_factor_of_one():
    assert precipitation.elevation_factor(np.array([500, 750]), 500, [(500, 1.2), (1000, 1.4)]) == pytest.approx(
        [1.2, 1.3]
    )


def test_radiation_terms():
    sun = radiation.sun(np.array(180), 35, 100)
    atmosphere, cloud = radiation.atmosphere_factor(sun.air_mass, 15.0), radiation.cloud_factor(0.3)
    longwave = radiation.net_longwave_w_m2(25.0, evaporation.saturation_kpa(15.0), 0.3)
    assert sun.extraterrestrial_w_m2 == printed("480.8")
    assert (atmosphere, cloud, longwave) == (printed("0.7724"), printed("0.9284"), printed("-67.8"))
    assert 0.8 * atmosphere * cloud * sun.extraterrestrial_w_m2 + longwave == printed("208.0")


def one_day(**known):
    observed = table(Observed, 1, dewpoint_c=np.nan, humidity_pct=np.nan, solar_mj_m2=np.nan, sky_cover_pct=np.nan)
    wind_10m_m_s = 2 * np.log(10 / 0.025) / np.log(2 / 0.025)
    for name, value in {"tmax_c": 30, "tmin_c": 20, "wind_m_s": wind_10m_m_s, **known}.items():
        observed[name] = value
    return forcing_from(np.array(["2001-06-29"], "datetime64[D]"), observed, Site(35, 0, 100))


def test_penman_from_a_whole_record():
    forcing, estimates = one_day(dewpoint_c=15, sky_cover_pct=30)
    assert forcing[0].potential_et_mm == printed("7.487")
    assert estimates == {}


def test_radiation_and_humidity_stand_in_for_sky_cover_and_dew_point():
    forcing, _ = one_day(humidity_pct=53.8, solar_mj_m2=480.8 * 0.7724 * 0.9284 * 0.0864)
    assert forcing[0].potential_et_mm == pytest.approx(7.487, abs=0.01)


def test_estimates_are_counted():
    assert list(one_day(wind_m_s=np.nan)[1].values()) == [1, 1, 1]


def test_polar_night_and_day():
    night, day = radiation.sun(np.array([355, 172]), 80, 0).extraterrestrial_w_m2
    assert night == 0
    assert day == pytest.approx(1367 * 0.967 * np.sin(np.radians(80)) * np.sin(0.40928), rel=0.005)


def test_leap_days_do_not_shift_the_seasons():
    dates = np.array(["2004-02-28", "2004-02-29", "2004-03-01", "0100-03-01", "2004-12-31"], "datetime64[D]")
    assert common_day_index(dates).tolist() == [58, 58, 59, 59, 364]


def test_other_years_cycle_through_a_record():
    record = np.arange("0003-01-01", "0006-01-01", dtype="datetime64[D]")
    dates = np.array(["0004-02-29", "0006-07-04", "0007-07-04", "0007-02-28", "0009-07-04"], "datetime64[D]")
    found = record[same_season_in(dates, record)].astype(str).tolist()
    assert found == ["0004-02-29", "0003-07-04", "0004-07-04", "0004-02-28", "0003-07-04"]


def test_van_bavels_terms():
    air_c = np.array(20.0)
    assert (van_bavel.slope_ratio(air_c), van_bavel.saturation_kpa(air_c)) == (printed("2.137"), printed("2.337"))
    assert van_bavel.pressure_kpa(1169) == printed("88.10")


def test_sunrise_at_bushland():
    assert van_bavel.equation_of_time_min(np.array(213)) == printed("-6.03")
    assert van_bavel.sunrise_h(np.array(213), 35.2, 90 - 102.1) == printed("6.02")


def test_wepp_potential_evapotranspiration():
    air_c = np.array(20.0)
    assert wepp_demand.slope_kpa_c(air_c) == printed("0.1450")
    assert wepp_demand.penman_mm(np.array(15.0), air_c, np.array(10.0), np.array(2.0), 0) == printed("6.077")
    assert wepp_demand.priestley_taylor_mm(np.array(500 * 0.04184 * 0.77), air_c, 0) == printed("5.791")
