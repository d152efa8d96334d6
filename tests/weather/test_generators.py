import numpy as np
import pytest
from builders import printed
from scipy import linalg, special

from geoerosion.inputs.weather.files import read_weather_files
from geoerosion.inputs.weather.hourly_wind import statistics_of
from geoerosion.numerics.records import table
from geoerosion.project.schema.weather import WeatherSection
from geoerosion.weather import generator, windgen
from geoerosion.weather.dates import month_index
from gis_io.errors import Report

CENTURIES = np.arange("0001-01-01", "0301-01-01", dtype="datetime64[D]")
CLIMATE = {
    "wet_after_dry": 0.26,
    "wet_after_wet": 0.43,
    "wet_day_mean_mm": 10.0,
    "wet_day_sd_mm": 13.0,
    "tmax_mean_c": 24.0,
    "tmax_sd_c": 4.0,
    "tmin_mean_c": 8.0,
    "tmin_sd_c": 3.0,
    "wet_day_cooling_c": 3.0,
    "solar_mean_mj_m2": 16.0,
    "dewpoint_mean_c": 5.0,
}


@pytest.fixture(scope="module")
def lubbock(sample_folder):
    return statistics_of(
        read_weather_files(WeatherSection(wind=sample_folder / "lubbock_wind.csv"), None, Report()).wind_table, Report()
    )


def test_check_values_of_the_richardson_scheme():
    assert generator.wet_share(0.26, 0.43) == printed("0.313")
    covariance = linalg.solve_discrete_lyapunov(generator.PERSISTENCE, generator.NOISE @ generator.NOISE.T)
    assert np.diag(covariance) == pytest.approx([1, 1, 1], abs=0.01)
    assert covariance[0, 1] == printed("0.634")


def test_generated_weather_has_the_statistics_it_was_given():
    days = generator.generate_daily(table(generator.Month, 12, **CLIMATE), CENTURIES, 0.0, seed=1)
    fitted = generator.fit_daily(CENTURIES, days)
    for name, given in CLIMATE.items():
        assert fitted[name].mean() == pytest.approx(given, rel=0.03), name
    tmin_c = days["tmin_c"]
    assert np.corrcoef(tmin_c[1:], tmin_c[:-1])[0, 1] == pytest.approx(0.253 * 0.634 + 0.504, abs=0.03)


def test_a_seed_fixes_the_weather_whatever_its_length():
    def rain(days, seed):
        return generator.generate_daily(table(generator.Month, 12, **CLIMATE), CENTURIES[:days], 0.0, seed)["precip_mm"]

    assert (rain(400, 1) == rain(800, 1)[:400]).all()
    assert (rain(400, 1) != rain(400, 2)).any()


def test_diurnal_curve_of_figure_w2():
    hours = windgen.diurnal_m_s(np.array([13.7]), np.array([9.8]), np.array([12.0]))[0]
    assert hours[[0, 1, 5, 11, 23]] == pytest.approx([9.87, 10.06, 11.75, 13.70, 9.80], abs=0.005)


def test_a_daily_mean_keeps_its_mean_and_ratio():
    hours = windgen.spread_over_day(np.array([8.0]), np.array([1.6]), np.array([15.0]))[0]
    assert (hours.mean(), hours.max() / hours.min(), hours.argmax() + 1) == pytest.approx((8, 1.6, 15))


def test_the_strongest_draw_is_held_at_the_999th_permille():
    assert windgen.weibull_m_s(np.array(1.0), 2.0, 8.0) == pytest.approx(8 * np.sqrt(np.log(1000)))


def test_generated_wind_follows_the_lubbock_tables(lubbock):
    wind = windgen.generate_wind(lubbock, CENTURIES, seed=3)
    january = month_index(CENTURIES) == 0
    mean_m_s, from_deg = wind.speed_m_s[january].mean(axis=1), wind.from_deg[january, 0]
    # Tables W-3 to W-5, January: 2.7 % calm (drawn once, not twice); 12.3 % westerly with k 2.1 and c 6.7.
    assert (mean_m_s == 0).mean() == pytest.approx(0.027, abs=0.005)
    assert (from_deg == 270).mean() == pytest.approx(0.123, abs=0.01)
    assert mean_m_s[from_deg == 270].mean() == pytest.approx(6.7 * special.gamma(1 + 1 / 2.1), rel=0.04)
    assert lubbock.peak_hour[:3].tolist() == [13.5, 12, 15]  # January's is missing, between December's and February's


def test_fitting_an_hourly_record_recovers_its_distribution():
    random, dates = np.random.default_rng(0), CENTURIES[:3650]
    westerly = random.random((3650, 24)) < 0.7
    speed_m_s = np.where(westerly, 9 * random.weibull(2.5, westerly.shape), 5 * random.weibull(2.0, westerly.shape))
    speed_m_s *= random.random(westerly.shape) > 0.1
    fitted = windgen.fit_wind(dates, windgen.HourlyWind(speed_m_s, np.where(westerly, 272.0, 355.0)))
    assert fitted.calm.mean() == pytest.approx(0.1, abs=0.01)
    assert fitted.frequency.mean(axis=0)[[12, 0]] == pytest.approx([0.63, 0.27], abs=0.01)
    assert fitted.shape.mean(axis=0)[[12, 0]] == pytest.approx([2.5, 2.0], rel=0.03)
    assert fitted.scale_m_s.mean(axis=0)[[12, 0]] == pytest.approx([9, 5], rel=0.02)


def test_fitting_finds_the_diurnal_curve(lubbock):
    dates = CENTURIES[:3650]
    fitted = windgen.fit_wind(dates, windgen.generate_wind(lubbock, dates, seed=0))
    assert fitted.peak_hour[[1, 2, 5]].tolist() == [12, 15, 18]
    assert fitted.max_min_ratio[[1, 2, 7]] == pytest.approx([1.5, 1.6, 1.7])


def test_wind_generated_from_a_record_has_the_records_power(lubbock):
    record = windgen.generate_wind(lubbock, CENTURIES[:7300], seed=0)
    again = windgen.generate_wind(windgen.fit_wind(CENTURIES[:7300], record), CENTURIES, seed=1)
    power = [np.mean(wind.speed_m_s**2 * np.maximum(wind.speed_m_s - 8, 0)) for wind in (again, record)]
    assert power[0] == pytest.approx(power[1], rel=0.1)
