"""Small wind grids for tests."""

import numpy as np

from geoerosion.land.soil import Soil
from geoerosion.land.surface import Surface
from geoerosion.numerics.records import table
from geoerosion.numerics.threads import Threads
from geoerosion.wind.landscape import Hours, Options, Terrain, WindLandscape
from geoerosion.wind.sweep import OUTSIDE
from geoerosion.wind.traps import Channels

SAND, GRASS = 0, 1
NODE_M = 10.0


def soils():
    return table(Soil, 2, sand=0.9, very_fine_sand=0.15, silt=0.07, clay=0.03)


def surfaces(**changes):
    """Bare loose sand, and the same under grass."""
    both = {"exposed": 1, "roughness_mm": 1.5, "f10": 0.23, "f84": 0.81, "f200": 0.94}
    grass = {"stem_area_index": [0, 0.5], "plant_height_m": [0, 0.3], "residue_cover": [0, 0.9]}
    return table(Surface, 2, **{**both, **grass, "aggregate_stability": 1, "crust_stability": 1, **changes})


def rimmed(unit):
    return np.pad(np.asarray(unit, np.int32), 1, constant_values=OUTSIDE)


def landscape(unit, sink=None, factor=None, regions=(), channels=None, node_m=NODE_M, **options):
    """`unit`, `sink` and `factor` include the rim."""
    factor = np.ones(unit.shape, np.float32) if factor is None else factor
    sink = np.full_like(unit, OUTSIDE) if sink is None else sink
    terrain = Terrain(unit, sink, (node_m, node_m), lambda _: factor, float(factor.max()), regions, channels)
    return WindLandscape(terrain, soils(), Options(**options))


def channels_at(sink, capacity_kg):
    """Every node of `sink` can hold that much. Reach 0 is the outlet's, and 1 ha of sand drains into each reach."""
    nodes, reaches = np.flatnonzero(sink != OUTSIDE), np.arange(sink.max() + 1)
    above_kg = capacity_kg * np.bincount(sink.ravel()[nodes])[::-1].cumsum()[::-1]
    patches = (reaches, np.full_like(reaches, SAND), np.full(len(reaches), 1e4))
    return Channels(nodes, np.full(len(nodes), capacity_kg), reaches - 1, above_kg, *patches)


def blow(land, wind_m_s=14.0, from_deg=270.0, hours=2, surface=None, threads=1, day=0):
    speeds = np.where(np.arange(24) < hours, wind_m_s, 0.0)
    with Threads(threads) as pool:
        wind = Hours(speeds, np.zeros(24) + from_deg, first_day=day)
        return land.blow_day(surfaces() if surface is None else surface, wind, pool)


def loss_kg(land, node_m=NODE_M):
    return (land.total_kg_m2("saltation") + land.total_kg_m2("suspension")) * node_m**2
