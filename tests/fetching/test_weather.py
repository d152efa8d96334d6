import numpy as np
import pandas as pd
import pytest
from fetching import world
from fetching.world import Station

from geoerosion.fetching.area import Place
from geoerosion.fetching.services import ghcn_daily, ghcn_hourly, open_meteo, power
from geoerosion.fetching.weather import nearby
from geoerosion.fetching.weather.correction import corrected, erosive_power
from geoerosion.fetching.weather.daily import fetch_days
from geoerosion.fetching.weather.wind import fetch_wind
from geoerosion.progress import Progress
from gis_io.errors import InputError

KANSAS, PAMPAS = Place(*world.KANSAS, 300), Place(*world.PAMPAS, 300)
YEAR, TWO_YEARS = range(2021, 2022), range(2021, 2023)
QUIET = Progress(False)


def airport(years, **changes):
    return world.STATIONS[0]._replace(years=years, **changes)


def notes(fetched):
    return " ".join(credit.note for credit in fetched.credits).strip()


def test_a_gauge_gives_rain_and_temperature_and_the_reanalysis_the_rest(web):
    days, truth = fetch_days(web, KANSAS, YEAR, QUIET), world.days(2021)
    sound = truth.index != "2021-07-04"
    np.testing.assert_allclose(days.table[truth.columns][sound], truth[sound], atol=1e-6)
    assert days.table["precip_mm"]["2021-07-04"] < 100
    assert "USW00099901 (MADE-UP AIRPORT), 11 km" in days.credits[0].source
    assert notes(days) == ""


def test_a_gauges_missing_years_have_storms_as_heavy_as_its_own(mirror, web):
    mirror.services.stations = [airport(range(2015, 2021))]
    days = fetch_days(web, KANSAS, range(2015, 2025), QUIET)
    filled = days.table["2021":]
    truth, raw = (pd.concat(map(of, range(2021, 2025))) for of in (world.days, world.modelled_days))
    power_of = lambda table: (table["precip_mm"] ** 1.8).sum()  # noqa: E731
    assert power_of(raw) < 0.5 * power_of(truth)
    assert power_of(filled) == pytest.approx(power_of(truth), rel=0.15)
    np.testing.assert_allclose(filled["tmax_c"], truth["tmax_c"], atol=0.01)
    assert "lacks 40% of the days" in notes(days)


def test_a_total_of_several_days_is_kept(mirror, web):
    lines = mirror.services.gauge({}, "USW00099901").splitlines()
    start = "USW00099901202103"
    lines = [line[:21] + "-9999   " * 3 + line[45:] if line.startswith(f"{start}PRCP") else line for line in lines]
    lines += [
        f"{start}{name}{'-9999   ' * 2}{value:5}  7{'-9999   ' * 28}" for name, value in (("MDPR", 777), ("DAPR", 3))
    ]
    mirror.fail(r"\.dly", "\n".join(lines).encode())
    assert fetch_days(web, KANSAS, YEAR, QUIET).table["precip_mm"]["2021-03-01":"2021-03-03"].sum() == pytest.approx(
        77.7
    )


def test_a_station_like_the_fields_is_preferred_and_an_unlike_one_doubted(mirror, web):
    summit = Station("USW00099903", -97.15, 39.23, "SUMMIT", elevation_m=1500)
    mirror.services.stations = [summit, world.STATIONS[0]]
    assert "AIRPORT" in fetch_days(web, KANSAS, YEAR, QUIET).credits[0].source
    days = fetch_days(web, KANSAS._replace(elevation_m=-200), YEAR, QUIET)
    assert "500 m above the fields" in notes(days)
    np.testing.assert_allclose(days.table["tmax_c"], world.modelled_days(2021)["tmax_c"])


def test_a_station_across_180_degrees_is_near():
    stations = pd.DataFrame({"longitude": [-179.9, 0.0], "latitude": [0.0, 0.0]})
    assert nearby.within(stations, Place(179.9, 0), 50)["distance_km"].tolist() == pytest.approx([22.26], abs=0.01)


@pytest.mark.parametrize("fault", [None, "page", "cut unseen", 404, 422])
def test_gridded_rain_is_an_alert_from_either_reanalysis(mirror, web, fault):
    if fault:
        mirror.fail("power", fault)
    days = fetch_days(web, PAMPAS, YEAR, QUIET)
    truth = world.modelled_days(2021, southern=True)
    np.testing.assert_allclose(days.table[truth.columns], truth)
    assert days.credits[0].alert
    assert "15 to 40 %" in notes(days)
    assert ("NASA POWER was not used" in notes(days), "non-commercial" in notes(days)) == (bool(fault),) * 2


def test_a_gauge_serves_alone_if_it_must(mirror, web):
    mirror.fail("power|meteo", 503)
    assert list(fetch_days(web, KANSAS, YEAR, QUIET).table) == ["precip_mm", "tmax_c", "tmin_c"]
    with pytest.raises(InputError, match="--skip weather"):
        fetch_days(web, PAMPAS, YEAR, QUIET)


def test_years_that_a_reanalysis_lacks_shorten_the_period(mirror, web):
    mirror.fail("start=2022", 422)
    assert "only 2021-01-01 to 2021-12-31" in notes(fetch_days(web, PAMPAS, TWO_YEARS, QUIET))


@pytest.mark.parametrize("fault", [None, 404, "page"])
def test_a_stations_wind_is_in_local_time_without_its_failed_readings(mirror, web, fault):
    if fault:
        mirror.fail(r"\.psv", fault)
    wind = fetch_wind(web, KANSAS, YEAR, QUIET)
    error = (wind.table - world.hours("2021-01-01", "2021-12-31")).dropna()
    assert len(error) > 8750
    assert (error == 0).all(axis=1).mean() > 0.995
    assert wind.table["wind_m_s"].max() < 25
    assert ("access service" in wind.credits[0].source) == bool(fault)
    assert not wind.doubtful


def test_the_reanalysis_is_corrected_to_a_station_with_a_short_record(mirror, web):
    mirror.services.stations = [Station("USW00099903", -97.15, 39.23, "CLOSED", range(1950, 1960)), airport(YEAR)]
    wind = fetch_wind(web, KANSAS, TWO_YEARS, QUIET)
    truth = erosive_power(world.hours("2022-01-01", "2022-12-31")["wind_m_s"])
    assert erosive_power(world.modelled_hours("2022-01-01", "2022-12-31")["wind_m_s"]) < 0.3 * truth
    assert erosive_power(wind.table["wind_m_s"]["2022":]) == pytest.approx(truth, rel=0.03)
    assert "50% of the hours" in notes(wind)
    assert "left out of the fit" in notes(wind)


def test_a_short_record_that_nothing_completes_is_an_alert(mirror, web):
    mirror.services.stations = [airport(YEAR)]
    mirror.fail("power|meteo", 503)
    wind = fetch_wind(web, KANSAS, TWO_YEARS, QUIET)
    assert (wind.doubtful, wind.credits[0].alert, "50% of hours" in notes(wind)) == (True, True, True)


def test_the_correction_mends_a_reanalysis_that_is_noisy_and_too_even():
    truth = world.hours("2015-01-01", "2020-12-31")["wind_m_s"]
    modelled = (2.5 + 0.5 * truth + np.random.default_rng(1).normal(0, 0.8, len(truth))).clip(lower=0)
    assert modelled.mean() > truth.mean() * 0.95
    assert erosive_power(modelled) < 0.2 * erosive_power(truth)
    mended = corrected(modelled, truth[:"2017"])["2018":]
    assert erosive_power(mended) == pytest.approx(erosive_power(truth["2018":]), rel=0.15)


@pytest.mark.parametrize("fault", [None, 500])
def test_wind_with_no_station_is_an_alert_with_its_range(mirror, web, fault):
    if fault:
        mirror.fail("power", fault)
    wind = fetch_wind(web, PAMPAS, YEAR, QUIET)
    np.testing.assert_allclose(wind.table, world.modelled_hours("2021-01-01", "2021-12-31"))
    assert (wind.doubtful, wind.credits[0].alert, "wind-range.toml" in notes(wind)) == (True, True, True)


def test_without_any_hourly_wind_the_fetch_goes_on_and_alerts(mirror, web):
    mirror.fail("", 503)
    wind = fetch_wind(web, KANSAS, YEAR, QUIET)
    assert (wind.table, wind.credits[0].alert) == (None, True)


def test_open_meteos_summer_offset_is_undone(mirror, web):
    asked = {"longitude": "-97.15", "latitude": "39", "start_date": "2021-01-01", "end_date": "2021-12-31"}
    asked |= {"hourly": "wind_speed_10m,wind_direction_10m", "daily": "precipitation_sum", "timezone": "Etc/GMT+5"}
    mirror.fail("meteo", mirror.services.open_meteo(asked | {"models": "era5", "wind_speed_unit": "ms"}).encode())
    np.testing.assert_allclose(
        open_meteo.hours(web, KANSAS, 2021).loc["2021-06"], world.modelled_hours("2021-06-01", "2021-06-30")
    )


def test_the_recorded_replies_are_understood(mirror, web, reference):
    replies, formats = reference.DATA / "service_replies", reference.DATA / "weather_formats"
    mirror.fail(r"\.psv", next(replies.glob("ghcnh/*.psv")).read_bytes())
    mirror.fail("station-list", next(replies.glob("ghcnh/*.csv")).read_bytes())
    mirror.fail(r"\.dly", next(formats.glob("ghcn_dly/*.dly")).read_bytes())
    mirror.fail("power", next(formats.glob("nasa_power/*.csv")).read_bytes())
    assert ghcn_hourly.from_file(web, "USW00094789", 2025).loc["2025-01-01 00:51"].tolist() == [7.2, 90]
    stations = ghcn_hourly.stations(web)
    assert (len(stations), stations["likely"]["USW00000129"], stations["likely"]["USC00050109"]) == (215, True, False)
    assert ghcn_daily.days(web, "USC00368449", YEAR)["tmax_c"]["2000-01-01"] == pytest.approx(6.7)
    assert power.days(web, KANSAS, 2020).loc["2020-01-02"].tolist()[:3] == [0.03, 15.36, 5.61]
