"""Wind erosion over a grid of land units, day after day."""

import itertools
from typing import NamedTuple

import numpy as np

from geoerosion.land.soil import Soil
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import kernel
from geoerosion.numerics.lanes import store
from geoerosion.numerics.records import Array, Table, table
from geoerosion.numerics.threads import Threads
from geoerosion.numerics.units import SECONDS_PER_HOUR
from geoerosion.wind.course import course_of
from geoerosion.wind.ground import fresh_node, ground_of
from geoerosion.wind.node import LANES
from geoerosion.wind.state import GROUND_FIELDS, NODE_FIELDS, Node
from geoerosion.wind.sweep import OUTSIDE, Exports, Grid, NodeTotals, Storm, Units, sweep
from geoerosion.wind.threshold import LEAST_ERODING_WIND_M_S, onset_wind_m_s

_ONE_STEP_AN_HOUR_M_S = 8.0
_MOST_STEPS_AN_HOUR = 360


class Blown(NamedTuple):
    """Soil that the wind took off the land, kg."""

    off_grid_kg: float
    to_reach_kg: Array


class WindLandscape:
    """The wind grid, with what storms have done to each node.

    `unit` and `sink` are north-up rasters as described in `Grid`; the rim of OUTSIDE nodes is added here.
    """

    def __init__(
        self,
        unit: Array,
        sink: Array,
        node_m: tuple[float, float],
        soils: Table[Soil],
        annual_precipitation_mm: float,
    ) -> None:
        self._shape = (unit.shape[0] + 2, unit.shape[1] + 2)
        self._node_m, self._soils = node_m, soils
        self._annual_precipitation_mm = float(annual_precipitation_mm)
        self._reaches = int(sink.max(initial=OUTSIDE)) + 1
        nodes, units = self._shape[0] * self._shape[1], len(soils)
        self._grid = Grid(
            unit=np.pad(unit, 1, constant_values=OUTSIDE).astype(np.int32).ravel(),
            sink=np.pad(sink, 1, constant_values=OUTSIDE).astype(np.int32).ravel(),
            stormed_at=np.zeros(nodes, np.int32),
            surface=np.zeros((nodes, NODE_FIELDS)),
            totals=table(NodeTotals, nodes),
        )
        self._units = Units(
            ground=np.zeros((units, GROUND_FIELDS)),
            fresh=np.zeros((units, NODE_FIELDS)),
            onset_m_s=np.zeros(units),
            least_onset_m_s=np.zeros(units),
            stamp=np.zeros(units, np.int32),
            stormed_at=np.zeros(units, np.int32),
        )
        self._speed_factor = np.ones(nodes, np.float32)

    def total_kg_m2(self, name: str) -> Array:
        """One field of `NodeTotals` as a raster."""
        return self._grid.totals[name].reshape(self._shape)[1:-1, 1:-1]

    def blow_day(self, surface: Table[Surface], wind_m_s: Array, wind_from_deg: Array, threads: Threads) -> Blown:
        """Run a day's hours of wind at 10 m over the units' surfaces."""
        off_grid_kg, to_reach_kg = 0.0, np.zeros(self._reaches)
        windy_hours = np.flatnonzero(wind_m_s >= LEAST_ERODING_WIND_M_S)
        for direction_deg, hours in itertools.groupby(windy_hours, lambda hour: float(wind_from_deg[hour])):
            least_m_s = _meet_storm(self._units, self._soils, surface, direction_deg, self._annual_precipitation_mm)
            hourly_m_s = wind_m_s[list(hours)]
            if hourly_m_s.max() > least_m_s:
                exports = self._blow_storm(hourly_m_s[hourly_m_s > least_m_s], direction_deg, threads)
                off_grid_kg += exports.off_grid.sum()
                to_reach_kg += exports.to_reach.sum(axis=0)
        return Blown(off_grid_kg, to_reach_kg)

    def _blow_storm(self, hourly_m_s: Array, wind_from_deg: float, threads: Threads) -> Exports:
        course = course_of(wind_from_deg, self._shape, *self._node_m)
        steps = steps_per_hour(hourly_m_s)
        storm = Storm(
            course, np.repeat(hourly_m_s, steps), np.repeat(SECONDS_PER_HOUR / steps, steps), self._speed_factor
        )
        bands = -(-course.tubes // LANES)
        exports = Exports(np.zeros(bands), np.zeros((bands, self._reaches)))
        threads.run(sweep, storm, self._units, self._grid, exports)
        return exports


def steps_per_hour(wind_m_s: Array) -> Array:
    """Discharge grows with the cube of the wind, so this moves a like mass in every step."""
    return np.clip(np.ceil((wind_m_s / _ONE_STEP_AN_HOUR_M_S) ** 3), 1, _MOST_STEPS_AN_HOUR).astype(np.int64)


@kernel
def _meet_storm(
    units: Units, soils: Table[Soil], surface: Table[Surface], wind_from_deg: float, annual_precipitation_mm: float
) -> float:
    """Fill in `units` for a wind direction. Returns the least wind that can move soil anywhere."""
    least_m_s = np.inf
    smooth_sand = Node(0.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.5, 0.0)
    for unit in range(len(soils)):
        ground = ground_of(soils[unit], surface[unit], wind_from_deg, annual_precipitation_mm)
        fresh = fresh_node(soils[unit], surface[unit])
        store(ground, units.ground, unit * GROUND_FIELDS, 1)
        store(fresh, units.fresh, unit * NODE_FIELDS, 1)
        units.stamp[unit] = surface[unit].renewals + 1
        units.onset_m_s[unit] = units.least_onset_m_s[unit] = onset_wind_m_s(ground, fresh)
        if units.stormed_at[unit] == units.stamp[unit]:
            units.least_onset_m_s[unit] = min(units.onset_m_s[unit], onset_wind_m_s(ground, smooth_sand))
        least_m_s = min(least_m_s, units.least_onset_m_s[unit])
    return least_m_s
