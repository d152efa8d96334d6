import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from wind_builders import GRASS, NODE_M, SAND, blow, channels_at, landscape, loss_kg, rimmed, surfaces

from geoerosion.numerics.records import table
from geoerosion.wind.airflow.course import EAST, NORTH, SOUTH, WEST
from geoerosion.wind.airflow.shelter import Segment, shelter_by_barriers
from geoerosion.wind.editions import EDITIONS
from geoerosion.wind.sweep import OUTSIDE

directions = st.floats(0, 360)
editions = st.sampled_from(list(EDITIONS.values()))


def patchwork(seed, shape=(70, 90)):
    """Random fields with holes, channels, barriers and overlapping regions."""
    random = np.random.default_rng(seed)
    fields = random.choice([SAND, GRASS, OUTSIDE], (shape[0] // 10, shape[1] // 10), p=[0.6, 0.3, 0.1])
    unit = rimmed(np.kron(fields, np.ones((10, 10))))
    sink = np.where(random.random(unit.shape) < 0.02, random.integers(0, 3, unit.shape), OUTSIDE)
    ends = {name: random.uniform(0, 800, 6) for name in ("east_0_m", "south_0_m", "east_1_m", "south_1_m")}
    barriers = table(Segment, 6, **ends, height_m=random.uniform(0.5, 12, 6), porosity=random.random(6), width_m=3)
    rows, columns = np.indices(unit.shape)
    discs = [np.hypot(rows - row, columns - column) < 20 for row, column in random.uniform(20, 50, (3, 2))]
    return unit, sink, barriers, [np.flatnonzero(disc & (unit >= 0)) for disc in discs]


@given(
    st.integers(0, 1000), directions, st.floats(12, 22), editions, st.sampled_from([NODE_M, 40.0]), st.integers(0, 15)
)
def test_mass_is_conserved_on_the_grid_and_in_every_region(seed, from_deg, wind_m_s, edition, node_m, day):
    unit, sink, barriers, regions = patchwork(seed)
    factor = np.ones(unit.shape, np.float32)
    shelter_by_barriers(edition, barriers, from_deg, (NODE_M, NODE_M), factor)
    land = landscape(unit, sink, factor, regions, channels_at(sink, 500.0), node_m, edition=edition)
    blown = blow(land, wind_m_s, from_deg, hours=1, day=day)
    moved_kg = np.abs(loss_kg(land, node_m)).sum()
    assert moved_kg > 0
    assert loss_kg(land, node_m).sum() == pytest.approx(
        blown.off_grid_kg + blown.to_reach_kg.sum(), abs=1e-10 * moved_kg
    )
    for account, nodes in zip(blown.accounts, regions, strict=True):
        net_kg = (account.loss - account.deposition)[:2].sum()
        exported_kg = (account.leaving - account.entering)[:, :2].sum() + account.into_channels
        assert (net_kg, exported_kg) == pytest.approx(
            [loss_kg(land, node_m).ravel()[nodes].sum()] * 2, abs=1e-10 * moved_kg
        )


def round_field_loss_kg(from_deg, frozen):
    rows, columns = np.indices((41, 41)) - 20
    land = landscape(rimmed(np.where(np.hypot(rows, columns) <= 20, SAND, OUTSIDE)), frozen=frozen)
    blow(land, 16.0, from_deg, hours=6)
    return loss_kg(land).sum()


@pytest.mark.parametrize("frozen", [True, False])
def test_a_round_field_loses_the_same_from_every_direction(frozen):
    losses_kg = [
        round_field_loss_kg(from_deg, frozen) for from_deg in [*np.arange(0, 360, 22.5), *np.arange(1.0, 90, 7)]
    ]
    assert max(losses_kg) / min(losses_kg) < 1.05


@given(directions)
def test_soil_moves_downwind(from_deg):
    unit = np.full((61, 61), GRASS)
    unit[26:35, 26:35] = SAND
    land = landscape(rimmed(unit))
    blow(land, from_deg=from_deg)
    rows, columns = np.indices((63, 63)) - 31
    deposit = land.total_kg_m2("deposition")
    bearing_deg = np.degrees(np.arctan2((deposit * columns).sum(), -(deposit * rows).sum()))
    assert (bearing_deg - from_deg) % 360 == pytest.approx(180, abs=6)


def test_saltation_stops_at_the_edge_of_grass_and_dust_settles_beyond():
    land = landscape(rimmed([[SAND] * 20 + [GRASS] * 30]))
    blown = blow(land)
    saltation, dust = land.total_kg_m2("saltation")[1, 1:-1], land.total_kg_m2("suspension")[1, 1:-1]
    assert -saltation[20] == pytest.approx(saltation[:20].sum())
    assert not saltation[21:].any()
    # Measured by Hagen and others (2007): 12 to 15 % within 10 m, 30 % within 50 m, and 34 to 43 % within 200 m.
    settled = -dust[20:].cumsum() / dust[:20].sum()
    assert 0.12 <= settled[0] <= 0.15
    assert settled[4] == pytest.approx(0.3, abs=0.02)
    assert 0.34 <= settled[19] <= 0.43
    assert blown.off_grid_kg == pytest.approx(dust.sum() * NODE_M**2)


@pytest.mark.parametrize("edition", EDITIONS.values())
def test_no_dust_stays_on_a_bare_crust_that_the_wind_sweeps(edition):
    bare_crust = {"stem_area_index": 0, "residue_cover": 0, "crust_cover": [0, 1], "crust_mm": [0, 5]}
    land = landscape(rimmed([[SAND] * 20 + [GRASS] * 30]), edition=edition)
    blow(land, 10.0, surface=surfaces(**bare_crust))
    dust = land.total_kg_m2("suspension")[1, 1:-1]
    assert dust[:20].min() > 0
    assert dust[20:].min() == 0


def field_loss_kg_m2(node_m, from_deg):
    nodes = round(480 / node_m)
    land = landscape(rimmed(np.full((nodes, nodes), SAND)), node_m=node_m)
    blow(land, 16.0, from_deg, hours=6)
    return loss_kg(land, node_m).sum() / 480**2


@pytest.mark.parametrize("node_m", [30.0, 60.0, 120.0])
@pytest.mark.parametrize(("from_deg", "tolerance"), [(270.0, 0.001), (240.0, 0.06)])
def test_coarse_nodes_lose_what_fine_ones_do(node_m, from_deg, tolerance):
    assert field_loss_kg_m2(node_m, from_deg) == pytest.approx(field_loss_kg_m2(15.0, from_deg), rel=tolerance)


def test_the_days_together_lay_an_even_drift_along_an_edge():
    land = landscape(rimmed([[SAND] * 5 + [GRASS] * 5] * 100), frozen=True)
    for day in range(16):
        blow(land, from_deg=10.0 + 180, hours=1, day=day)
    drift = -land.total_kg_m2("saltation")[10:50, 6]
    assert drift.min() > 0.6 * drift.max()


def test_a_compass_point_stands_for_its_sector_only_in_a_record_of_sectors():
    unit = rimmed(np.full((30, 30), SAND))

    def leaving_kg(**options):
        land = landscape(unit, regions=[np.flatnonzero(unit >= 0)], frozen=True, **options)
        return sum(blow(land, hours=1, day=day).accounts[0].leaving[:, 0] for day in range(16))

    assert np.flatnonzero(leaving_kg()).tolist() == [EAST]
    spread = leaving_kg(sectors_from_day=0.0)
    # Half the days veer to each side, by 5.6° on average.
    assert spread[[NORTH, SOUTH]] / spread[EAST] == pytest.approx([0.5 * np.tan(np.radians(5.625))] * 2, rel=0.2)


def test_a_channel_fills_and_runoff_clears_it():
    unit = rimmed(np.full((3, 20), SAND))
    sink = np.where((np.indices(unit.shape)[1] == 11) & (unit >= 0), 0, OUTSIDE)
    land, untrapped = landscape(unit, sink, channels=channels_at(sink, 1000.0)), landscape(unit)
    assert blow(land).to_reach_kg == pytest.approx([3000])
    full = blow(land)
    assert (full.to_reach_kg[0], full.off_grid_kg) == pytest.approx((0, blow(untrapped).off_grid_kg), abs=1e-6)
    blow(land, 0.0, surface=surfaces(runoff_mm=0.5))  # 5 m³ from the hectare, at 200 kg/m³
    assert blow(land).to_reach_kg == pytest.approx([1000])
    assert blow(land, surface=surfaces(runoff_mm=50)).to_reach_kg == pytest.approx([3000])


def test_open_water_catches_all_the_saltation_that_reaches_it():
    unit = rimmed(np.full((3, 20), SAND))
    sink = np.full_like(unit, OUTSIDE)
    sink[:, 11] = 1
    land = landscape(unit, sink)
    to_reach_kg = blow(land).to_reach_kg
    assert to_reach_kg == pytest.approx([0, land.total_kg_m2("saltation")[:, :11].sum() * NODE_M**2])
    assert to_reach_kg[1] > 0


@pytest.mark.parametrize(
    ("from_deg", "sides"), [(270, [EAST]), (0, [SOUTH]), (135, [NORTH, WEST]), (200, [NORTH, EAST])]
)
def test_soil_leaves_by_the_downwind_sides_and_enters_by_the_others(from_deg, sides):
    unit = rimmed(np.full((30, 30), SAND))
    middle = np.zeros(unit.shape, bool)
    middle[10:20, 10:20] = True
    account = blow(landscape(unit, regions=[np.flatnonzero(middle)]), from_deg=from_deg).accounts[0]
    assert np.flatnonzero(account.leaving[:, 0]).tolist() == sorted(sides)
    assert np.flatnonzero(account.entering[:, 0]).tolist() == sorted((side + 2) % 4 for side in sides)


def test_each_day_starts_from_the_surface_that_the_land_gives():
    land = landscape(rimmed(np.full((2, 10), SAND)))
    first, second = (blow(land, hours=12).off_grid_kg for _ in range(2))
    assert second == first > 0


def test_a_change_of_direction_within_the_day_renews_nothing():
    turning = np.where(np.arange(24) < 12, 270.0, 270.001)
    steady, turned = (
        blow(landscape(rimmed(np.full((2, 10), SAND))), hours=24, from_deg=from_deg) for from_deg in (270.0, turning)
    )
    assert turned.off_grid_kg == pytest.approx(steady.off_grid_kg, rel=0.01)


def test_with_carry_over_nodes_remember_storms_until_the_surface_is_renewed():
    land = landscape(rimmed(np.full((2, 10), SAND)), carry_over=True)
    first, second = (blow(land, hours=12).off_grid_kg for _ in range(2))
    assert second < 0.2 * first
    assert blow(land, hours=12, surface=surfaces(renewals=1)).off_grid_kg == pytest.approx(first)


def test_each_hour_blows_from_its_own_direction():
    unit = rimmed(np.full((10, 10), SAND))
    land = landscape(unit, regions=[np.flatnonzero(unit >= 0)], frozen=True)
    leaving_kg = blow(land, hours=3, from_deg=np.array([270, 180, 180] + [0] * 21)).accounts[0].leaving[:, 0]
    assert leaving_kg / leaving_kg[EAST] == pytest.approx([2, 1, 0, 0])


@pytest.mark.parametrize(
    "protection", [{"snow_depth_mm": 21}, {"wetness": 2}, {"crust_cover": 1, "crust_mm": 5}, {"exposed": 0}]
)
def test_protected_soil_stays(protection):
    land = landscape(rimmed(np.full((2, 40), SAND)))
    blow(land, 16.0, surface=surfaces(**protection))
    assert not loss_kg(land).any()


def test_the_thread_count_changes_nothing():
    unit, sink, _, regions = patchwork(1, (150, 150))
    lands = [landscape(unit, sink, None, regions, channels_at(sink, 500.0), 30.0) for _ in range(2)]
    one, three = (blow(land, from_deg=200.0, threads=threads) for land, threads in zip(lands, (1, 3), strict=True))
    assert (loss_kg(lands[0]) == loss_kg(lands[1])).all()
    assert (one.off_grid_kg, one.accounts.tobytes()) == (three.off_grid_kg, three.accounts.tobytes())
