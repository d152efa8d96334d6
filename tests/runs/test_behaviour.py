"""Whole runs on small projects."""

import numpy as np
import pandas as pd
import pytest
import shapely
from builders import (
    SHAPE,
    rough_terrain,
    run,
    small_project,
    valley,
    warnings_of,
    weather,
    write_layer,
    write_raster,
    xy,
)
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import geoerosion
from geoerosion import data
from geoerosion.engine import simulation
from geoerosion.engine.budget import BudgetError
from geoerosion.engine.stages import land
from geoerosion.inputs.farming.catalogue import built_in
from geoerosion.project.schema.farming import ManagementSection

MANAGEMENTS = list(built_in("managements", ManagementSection))


def use_weather(project, **columns):
    days = weather().assign(**columns)
    days.to_csv(project.weather.daily, index=False)
    return days


@settings(max_examples=20, phases=[Phase.generate])  # shrinking whole runs takes minutes
@given(
    seed=st.integers(0, 10_000),
    relief_m=st.sampled_from([0.2, 3.0, 30.0]),
    climate=st.tuples(st.floats(0.02, 0.8), st.floats(1, 60), st.floats(-12, 30), st.floats(3, 10)),
    channels=st.sampled_from([{}, {"valley_width_ratio": 8}, {"side_slope": 3, "scour": ["clay", "large_aggregates"]}]),
    balance=st.sampled_from(["annagnps", "weps", "wepp"]),
    pond=st.sampled_from([{}, {"kind": "dry", "outlet": "pressure"}, {"area_ha": 0.01, "clean_out_years": 0.3}]),
)
def test_budgets_close_on_random_terrain_and_weather(
    tmp_path_factory, seed, relief_m, climate, channels, balance, pond
):
    folder, random = tmp_path_factory.mktemp("random"), np.random.default_rng(seed)
    project = geoerosion.load_project(small_project(folder))
    write_raster(folder / "dem.tif", rough_terrain(seed, relief_m=relief_m))
    weather(seed, "2010-01-01", 400, *climate).to_csv(folder / "weather.csv", index=False)
    for section, names in ((project.soil, list(data.texture_classes())), (project.land, MANAGEMENTS)):
        patches = np.kron(random.integers(1, len(names) + 1, (5, 6)), np.ones((10, 10))).astype(np.uint8)
        section.map, section.legend = (write_raster(folder / f"{names[0]}.tif", patches), dict(enumerate(names, 1)))
    project.terrain.critical_source_area_ha, project.channels, project.soil.water_balance = 1, channels, balance
    project.managements = {
        "sorghum": {"tile_spacing_m": 20, "terrace_spacing_m": 40, "contoured": True},
        "alfalfa": {
            "operations": [{"on": "May 1", "until": "Sep 1", "every_days": 9, "do": "irrigate", "system": "furrow"}]
        },
    }
    project.impoundments = [{"location": xy(row, column), **pond} for row, column in random.integers(0, 41, (6, 2))]
    result = run(project)

    summary, sediment = result.summary, result.summary["sediment_budget_t_yr"]
    assert set(summary["budget_error"]) == {"water", "sediment", "wind", "nitrogen", "phosphorus", "carbon", "sources"}
    assert max(summary["budget_error"].values()) < 1e-6
    sources_t = sum(
        sediment.pop(name) for name in ("sheet_and_rill", "irrigation_furrows", "gullies", "bed_and_bank", "wind_drift")
    )
    assert sum(sediment.values()) == pytest.approx(sources_t, rel=1e-6)
    daily = result.outlet.drop(columns="date")
    assert (np.isfinite(daily) & (daily >= 0)).all().all()
    assert np.average(result.cells["runoff_mm_yr"], weights=result.cells["area_ha"]) == pytest.approx(
        summary["runoff_mm_yr"]
    )


def test_a_leak_stops_the_run_and_is_named(project, monkeypatch):
    stored = land.stored_water_mm
    monkeypatch.setattr(land, "stored_water_mm", lambda units, water: 0.9 * stored(units, water))
    with pytest.raises(BudgetError, match=r"water budget leaks .* in fallow on sandy loam, in the warm-up"):
        run(project)


def test_results_do_not_depend_on_threads_or_on_the_length_of_a_block(sample_folder, monkeypatch):
    project = geoerosion.load_project(sample_folder)
    project.period.end = "2001-05-31"
    one, three = run(project, threads=1), run(project, threads=3)
    assert one.summary == three.summary
    assert one.outlet.equals(three.outlet)
    assert np.array_equal(one.map("total_erosion"), three.map("total_erosion"), equal_nan=True)
    monkeypatch.setattr(simulation, "_LONGEST_BLOCK_DAYS", 17)
    assert run(project).outlet.equals(one.outlet)


@pytest.mark.parametrize(("balance", "carried"), [("annagnps", 1), ("standard", 31.75 / 50.14)])
def test_one_storm_by_hand(project, tmp_path, balance, carried):
    """Bare, smooth, freshly tilled soil at CN 80, halfway to field capacity, under 76.2 mm of type II rain.

    Wet fallow of group A has CN 89.9, and would shed 50.1 mm.
    """
    (tmp_path / "bare.csv").write_text("month,day,curve_number,tilled_share,roughness_mm\n1,1,80,1,2\n")
    (tmp_path / "soils.csv").write_text("id,texture,k_factor\n1,sand,0.04\n")
    project.managements = {"bare": {"cover": tmp_path / "bare.csv", "support_practice_factor": 0.5}}
    project.land.management, project.soil = "bare", {"table": tmp_path / "soils.csv"}
    project.soil.water_balance, project.weather.storm_type = balance, "II"
    result = geoerosion.storm(project, rain_mm=76.2, date="2011-01-01", progress=False)
    assert result.outlet["runoff_mm"][0] == pytest.approx((76.2 - 12.7) ** 2 / (76.2 + 50.8), rel=1e-5)
    eroded_t_ha = 895.9 * 0.04 * result.summary["mean_ls_factor"] * 0.951 * 0.5 * carried
    assert result.summary["water_erosion_t_ha"] == pytest.approx(eroded_t_ha, rel=2e-3)


def test_snow_waits_for_the_thaw(project):
    day = np.arange(730)
    use_weather(
        project, precip_mm=10.0 * (day < 20), tmax_c=np.where(day < 50, -5, 15), tmin_c=np.where(day < 50, -15, 5)
    )
    runoff_mm = run(project).outlet["runoff_mm"]
    assert runoff_mm[:50].sum() == 0
    assert runoff_mm[50:56].sum() > 20


def test_baseflow_recedes_at_its_time_constant(project, tmp_path):
    (tmp_path / "soils.csv").write_text("id,texture,depth_mm\n1,sand,50\n")
    project.soil, project.baseflow.recession_days = {"table": tmp_path / "soils.csv"}, 20
    use_weather(project, precip_mm=30.0 * (np.arange(730) < 10), tmax_c=30, tmin_c=15)
    result = run(project)
    flow = result.outlet["flow_m3_s"]
    assert flow[60] / flow[40] == pytest.approx(np.exp(-1), rel=0.01)  # the soil still drips a little
    assert result.summary["streamflow_mm_yr"] * result.summary["years"] == pytest.approx(flow.sum() * 86400 / 984)


def test_precipitation_changes_with_elevation(project):
    plain = run(project).summary["precipitation_mm_yr"]
    project.weather.station_elevation_m, project.weather.precipitation_by_elevation = 80, [(180, 2.0)]
    result = run(project)
    assert result.summary["precipitation_mm_yr"] / plain == pytest.approx(1 + (valley().mean() - 80) / 100)
    assert result.map("runoff")[0, 0] > 1.3 * result.map("runoff")[20, 59]


def test_cover_orders_the_managements(project):
    project.wind.enabled = True
    losses = []
    for project.land.management in ("fallow", "wheat-fallow", "wheat-fallow-no-till", "forest"):
        summary = run(project).summary
        losses.append((summary["water_erosion_t_ha_yr"], summary["wind_erosion_t_ha_yr"]))
    water, wind = np.array(losses).T
    assert (np.diff(water) < 0).all()
    assert wind[0] > wind[1] > wind[2] >= wind[3] == 0


def test_calendars_run_half_a_year_later_south_of_the_equator(project):
    def most_erosive_month(crs):
        write_raster(project.terrain.dem, valley(), crs=crs)
        daily = run(project).outlet
        return daily["sediment_t"].groupby(daily["date"].dt.month).sum().idxmax()

    project.land.management = "sorghum"
    use_weather(project, precip_mm=50.0 * (np.arange(730) % 5 == 0), tmax_c=25, tmin_c=15)
    assert most_erosive_month("EPSG:32614") in (5, 6)
    assert most_erosive_month("EPSG:32714") in (11, 12)


def test_a_pond_passes_the_water_and_cuts_the_peak_and_the_sediment(project, tmp_path):
    without = run(project).outlet
    points = [shapely.Point(xy(20, 50)), shapely.Point(0, 0)]
    write_layer(tmp_path / "ponds.gpkg", points, name=["Lower", "Elsewhere"], area_ha=[3.0, None])
    project.impoundments = [{"location": tmp_path / "ponds.gpkg", "depth_m": 3, "discharge_at_1_m_m3_s": 1}]
    result = run(project)
    assert result.outlet["runoff_mm"].to_numpy() == pytest.approx(without["runoff_mm"].to_numpy())
    assert result.outlet["peak_m3_s"].max() < 0.5 * without["peak_m3_s"].max()
    assert result.outlet["sediment_t"].sum() < 0.7 * without["sediment_t"].sum()
    assert result.impoundments[["name", "area_ha", "depth_m"]].to_numpy().tolist() == [["Lower", 3, 3]]
    assert "outside the basin are left out: Elsewhere" in warnings_of(result)


def test_clean_outs_keep_a_small_pond_working(project):
    def trapped_t_yr(**keys):
        project.impoundments = [{"location": xy(20, 50), "area_ha": 0.05, "depth_m": 1, **keys}]
        return run(project).impoundments["trapped_t_yr"][0]

    assert trapped_t_yr() < trapped_t_yr(clean_out_years=0.25) < trapped_t_yr(fills=False)


def test_only_the_classes_named_are_scoured(project):
    project.land.management, project.channels.scour = "water", ["small_aggregates"]
    totals_t = run(project).outlet.drop(columns="date").sum()
    assert totals_t["sediment_t"] == totals_t["small_aggregates_t"] == totals_t["bed_and_bank_t"] > 0


def test_without_wind_data_wind_erosion_is_not_computed_rather_than_zero(project):
    project.wind.enabled = True
    weather().drop(columns=["wind_m_s", "wind_dir_deg"]).to_csv(project.weather.daily, index=False)
    result = run(project)
    assert result.summary["wind_erosion_t_ha_yr"] is result.summary["pm10_t_ha_yr"] is None
    assert pd.isna(result.cells["wind_erosion_t_ha_yr"]).all()
    assert "wind erosion is not computed" in warnings_of(result)
    with pytest.raises(ValueError, match="not computed"):
        result.map("wind_erosion")


def test_a_year_without_rain_gives_zeros(project, tmp_path):
    use_weather(project, precip_mm=0.0)
    result = run(project)
    result.save(tmp_path / "out")
    assert result.summary["sediment_yield_t_ha_yr"] == result.summary["runoff_mm_yr"] == 0
    assert (result.map("water_erosion") == np.zeros(SHAPE)).all()
