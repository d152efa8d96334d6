import geopandas as gpd
import numpy as np
import pytest
from builders import CRS, edit, faults_of, run, warnings_of, weather, xy
from shapely import box

import geoerosion


def storm(project, **options):
    return geoerosion.storm(project, progress=False, **options)


def test_a_storm_follows_the_curve_number_and_its_hydrograph_holds_its_runoff(project_file):
    edit(project_file, '"fallow"', '"paved"')
    project_file.write_text(project_file.read_text() + '[managements.paved]\nbased_on = "fallow"\ncurve_number = 80\n')
    result = storm(project_file, rain_mm=127, date="2010-07-01")
    day, hydrograph = result.outlet.iloc[-1], result.hydrograph
    assert day["runoff_mm"] == pytest.approx(2.89 * 25.4, rel=0.03)  # TR-55, Table 2-1
    volume_m3 = np.trapezoid(hydrograph["runoff_m3_s"], hydrograph["time_h"]) * 3600
    assert volume_m3 == pytest.approx(day["runoff_mm"] * result.summary["area_ha"] * 10, rel=0.01)
    assert np.nanmin(result.map("water_erosion")) > 0
    assert result.plot("hydrograph").get_ylim()[1] >= hydrograph["runoff_m3_s"].max()


def test_rarer_storms_and_wetter_soil_give_more(project_file):
    def runoff_mm(years, moisture):
        return storm(project_file, return_period_yr=years, moisture=moisture).outlet["runoff_mm"].iloc[-1]

    assert runoff_mm(2, "dry") < runoff_mm(2, "wet") < runoff_mm(50, "wet")


@pytest.mark.parametrize(
    "options", [{}, {"rain_mm": -1}, {"rain_mm": 5, "return_period_yr": 2}, {"rain_mm": 5, "date": "1990-01-01"}]
)
def test_a_storm_that_cannot_be_is_refused(project_file, options):
    with pytest.raises(geoerosion.InputError):
        storm(project_file, **options)


@pytest.fixture
def two_stations(project_file):
    """It never rains at the second."""
    weather().assign(precip_mm=0.0).to_csv(project_file.parent / "dry.csv", index=False)
    station = f'[[weather.stations]]\nname = "dry"\ndaily = "dry.csv"\nlocation = {list(xy(39, 30))}'
    edit(
        project_file,
        "[wind]",
        f"location = {list(xy(0, 30))}\n\n{station}\n\n[wind]\nenabled = false",
    )
    return project_file


def test_land_takes_the_nearest_station(two_stations):
    runoff = run(two_stations).map("runoff")
    assert np.nanmin(runoff[:19]) > 0
    assert np.nanmax(runoff[21:]) == 0


def test_a_zone_map_overrules_distance(two_stations):
    zones = [box(*xy(45, -5), *xy(-5, 29.5)), box(*xy(45, 29.5), *xy(-5, 65))]
    gpd.GeoDataFrame({"gauge": ["dry", "main"]}, geometry=zones, crs=CRS).to_file(two_stations.parent / "zones.gpkg")
    edit(two_stations, "[weather]", '[weather]\nzones = "zones.gpkg"')
    runoff = run(two_stations).map("runoff")
    assert np.nanmax(runoff[:, :29]) == 0
    assert np.nanmin(runoff[:, 31:]) > 0


def test_a_stations_gaps_are_filled_and_reported(two_stations):
    weather().assign(precip_mm=0.0)[:600].to_csv(two_stations.parent / "dry.csv", index=False)
    assert "dry" in warnings_of(run(two_stations))


def test_a_station_needs_a_place(two_stations):
    edit(two_stations, f"location = {list(xy(39, 30))}", "")
    assert "location" in faults_of(two_stations)
