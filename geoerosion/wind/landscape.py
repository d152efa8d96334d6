"""Wind erosion over a grid of land units, day after day."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from geoerosion.land.soil import Soil
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import allocating_kernel, equation, kernel
from geoerosion.numerics.lanes import store
from geoerosion.numerics.records import Array, Table, columns_of, table
from geoerosion.numerics.threads import Threads
from geoerosion.numerics.units import SECONDS_PER_HOUR
from geoerosion.weather.windgen import SECTOR_DEG
from geoerosion.wind.airflow.course import Course, course_of
from geoerosion.wind.batch import LANES
from geoerosion.wind.common import LEAST_ERODING_WIND_M_S, fresh_node
from geoerosion.wind.editions import Current, Edition, ground_of, wet_threshold_m_s
from geoerosion.wind.node import onset_wind_m_s
from geoerosion.wind.regions import Account, regions_of
from geoerosion.wind.state import GROUND_FIELDS, NODE_FIELDS, Node
from geoerosion.wind.sweep import Exports, Grid, NodeTotals, Storm, Units, sweep
from geoerosion.wind.traps import Channels, clear_channels

_ONE_STEP_AN_HOUR_M_S = 8.0
_MOST_STEPS_AN_HOUR = 360
_ONE_THREAD = Threads()
# Days differ in where their tubes step aside, and in their place within a sector; else the maps would show both.
_KINDS_OF_DAY = 16


class Options(NamedTuple):
    edition: Edition = Current()
    annual_precipitation_mm: float = 300.0  # affects PM10 only
    frozen: bool = False
    step_refinement: int = 1  # divides every time step
    carry_over: bool = False  # whether a node keeps what a storm did to it beyond the day
    sectors_from_day: float = math.inf  # from which a direction that is a compass point stands for its whole sector


class Terrain(NamedTuple):
    """Rasters of the nodes, whose rim must be OUTSIDE in `unit`. Wind directions are true bearings."""

    unit: Array
    sink: Array  # see `Grid`
    node_m: tuple[float, float]  # height and width
    speed_factor: Callable[[float], Array]  # for a wind direction; contiguous float32
    greatest_factor: float = 1.0
    regions: Sequence[Array] = ()  # the flat indices of each one's nodes
    channels: Channels | None = None  # the sinks that can fill; any other is open water
    grid_bearing_deg: Callable[[float], float] = float  # of a true bearing


class Hours(NamedTuple):
    """The 24 hours of wind at 10 m, of one day or of several."""

    wind_m_s: Array
    from_deg: Array
    duration_s: Array = np.full(24, float(SECONDS_PER_HOUR))
    first_day: int = 0  # of the period


class Blown(NamedTuple):
    """Where a day's soil went, kg."""

    off_grid_kg: float
    to_reach_kg: Array
    accounts: Table[Account] | None  # per region; None if no storm blew
    unit_loss_kg_m2: Array  # net, summed over each unit's nodes


class WindLandscape:
    """The wind grid, with what storms have done to each node."""

    def __init__(self, terrain: Terrain, soils: Table[Soil], options: Options) -> None:
        self._terrain, self._soils, self._options = terrain, soils, options
        self._reaches = int(terrain.sink.max()) + 1
        nodes, units = terrain.unit.size, len(soils)
        capacity_kg = np.full(nodes, np.inf, np.float32)
        if terrain.channels:
            capacity_kg[terrain.channels.nodes] = terrain.channels.capacity_kg
        self._grid = Grid(
            unit=terrain.unit.astype(np.int32).ravel(),
            sink=terrain.sink.astype(np.int32).ravel(),
            capacity_kg=capacity_kg,
            drift_kg=np.zeros(nodes),
            regions=regions_of(terrain.regions, nodes),
            stormed_at=np.zeros(nodes, np.int32),
            surface=np.zeros((nodes, NODE_FIELDS)),
            totals=table(NodeTotals, nodes),
        )
        self._no_accounts = np.asarray(table(Account, len(terrain.regions)))
        self._units = Units(
            ground=np.zeros((units, GROUND_FIELDS)),
            fresh=np.zeros((units, NODE_FIELDS)),
            wet_threshold_m_s=np.zeros((units, 24)),
            driest_m_s=np.zeros(units),
            onset_m_s=np.zeros(units),
            least_onset_m_s=np.zeros(units),
            sweeping_m_s=np.zeros(units),
            stamp=np.zeros(units, np.int32),
            stormed_at=np.zeros(units, np.int32),
        )

    def total_kg_m2(self, name: str) -> Array:
        """One field of `NodeTotals` as a raster."""
        return self._grid.totals[name].reshape(self._terrain.unit.shape)

    def memory(self) -> dict[str, Array]:
        """The arrays that carry over from day to day, to read or to fill."""
        grid = self._grid
        return {
            "node_stormed_at": grid.stormed_at,
            "node_drift_kg": grid.drift_kg,
            "unit_stormed_at": self._units.stormed_at,
            **{f"node.{name}": grid.surface[:, index] for index, name in enumerate(Node._fields)},
            **{f"node_totals.{name}": values for name, values in columns_of(grid.totals).items()},
        }

    def blow_day(self, surface: Table[Surface], hours: Hours, threads: Threads) -> Blown:
        """Run a day's wind over the units' surfaces."""
        days = Hours(hours.wind_m_s[None], hours.from_deg[None], hours.duration_s, hours.first_day)
        calm = Blown(0.0, np.zeros(self._reaches), None, np.zeros(len(self._soils)))
        return self.blow_days(cast(Any, surface)[None], days, threads).get(0, calm)

    def blow_days(self, surface: Table[Surface], hours: Hours, threads: Threads) -> dict[int, Blown]:
        """Run the wind of `hours[day, hour]` over `surface[day, unit]`. Returns the days on which a storm blew."""
        winds = (hours.wind_m_s * self._terrain.greatest_factor, np.ascontiguousarray(hours.from_deg, np.float64))
        start, eroding, blown = 0, np.zeros(24, np.int64), dict[int, list[tuple[Any, ...]]]()
        cleared_days = 0
        while True:
            day, start, count = _next_storm(self._options, self._units, self._soils, surface, winds, start, eroding)
            if not count:
                self._clear_channels(surface[cleared_days:])
                return {day: self._total(storms) for day, storms in blown.items()}
            if day not in blown:
                self._clear_channels(surface[cleared_days : day + 1])
                cleared_days = day + 1
                if not self._options.carry_over:
                    self._grid.stormed_at.fill(0)
            blown.setdefault(day, []).append(self._blow_storm(hours, day, eroding[:count], threads))

    def _clear_channels(self, surface: Table[Surface]) -> None:
        if (channels := self._terrain.channels) and len(channels.nodes):
            clear_channels(channels, self._grid.sink, surface, np.empty(len(channels.receiver)), self._grid.drift_kg)

    def _course(self, from_deg: float, day: int) -> Course:
        terrain = self._terrain
        # Strides that share no factor with the number of kinds visit them all, and set consecutive days far apart.
        phase, place = ((stride * day + _KINDS_OF_DAY // 2) % _KINDS_OF_DAY / _KINDS_OF_DAY for stride in (3, 7))
        if day >= self._options.sectors_from_day and from_deg % SECTOR_DEG == 0:
            from_deg += SECTOR_DEG * (place + 0.5 / _KINDS_OF_DAY - 0.5)
        return course_of(terrain.grid_bearing_deg(from_deg), terrain.unit.shape, *terrain.node_m, phase)

    def _total(self, storms: list[tuple[Any, ...]]) -> Blown:
        off_grid_kg, to_reach_kg, accounts, unit_loss = (
            sum(parts[1:], parts[0]) for parts in zip(*storms, strict=True)
        )
        return Blown(off_grid_kg, to_reach_kg, accounts.view(self._no_accounts.dtype), unit_loss)

    def _blow_storm(self, hours: Hours, day: int, eroding: Array, threads: Threads) -> tuple[Any, ...]:
        """Its `Exports`, added up over the bands."""
        options, terrain, wind_m_s = self._options, self._terrain, np.ascontiguousarray(hours.wind_m_s[day], np.float64)
        from_deg = float(hours.from_deg[day, eroding[0]])
        course = self._course(from_deg, hours.first_day + day)
        steps = _steps(eroding, wind_m_s, hours.duration_s, 0 if options.frozen else options.step_refinement)
        factor = terrain.speed_factor(from_deg).ravel()
        storm = Storm(options.edition, options.frozen, course, *steps, factor)
        bands = -(-course.tubes // LANES)
        accounts = np.zeros((bands, self._no_accounts.nbytes // 8))
        exports = Exports(
            np.zeros(bands),
            np.zeros((bands, self._reaches)),
            cast(Any, accounts.view(self._no_accounts.dtype)),
            np.zeros((bands, len(self._soils))),
        )
        (threads if bands > 1 else _ONE_THREAD).run(sweep, storm, self._units, self._grid, exports)
        parts = (exports.off_grid, exports.to_reach, accounts, exports.unit_loss_kg_m2)
        return tuple(part.sum(axis=0) if bands > 1 else part[0] for part in parts)


@equation
def steps_per_hour(wind_m_s: float) -> int:
    """Discharge grows with the cube of the wind, so this moves a like mass in every step."""
    return min(max(math.ceil((wind_m_s / _ONE_STEP_AN_HOUR_M_S) ** 3 - 1e-9), 1), _MOST_STEPS_AN_HOUR)


@allocating_kernel
def _steps(hours: Array, wind_m_s: Array, duration_s: Array, refinement: int) -> tuple[Array, Array, Array, float]:
    """The hour, the wind and the length of each step, and the peak wind. With no `refinement`, an hour is one step."""
    total, peak_m_s = 0, 0.0
    for hour in hours:
        peak_m_s = max(peak_m_s, wind_m_s[hour])
        total += max(steps_per_hour(wind_m_s[hour]) * refinement, 1)
    steps, first = (np.empty(total, np.int64), np.empty(total), np.empty(total)), 0
    for hour in hours:
        count = max(steps_per_hour(wind_m_s[hour]) * refinement, 1)
        for step in range(first, first + count):
            steps[0][step], steps[1][step], steps[2][step] = hour, wind_m_s[hour], duration_s[hour] / count
        first += count
    return steps[0], steps[1], steps[2], peak_m_s


@kernel
def _next_storm(
    options: Options,
    units: Units,
    soils: Table[Soil],
    surface: Table[Surface],
    winds: tuple[Array, Array],
    start: int,
    eroding: Array,
) -> tuple[int, int, int]:
    """From an hour of the block, find a day's next windy hours from one direction in which soil can move.

    `winds` holds the strongest wind at any node, and its direction. The hours go into `eroding`. Returns their day,
    the hour of the block to go on from, and their number, which is 0 at the end.
    """
    strongest_m_s, from_deg = winds
    while start < strongest_m_s.size:
        (day, hour), count = divmod(start, 24), 0
        if hour == 0 and not options.carry_over:
            for unit in range(len(soils)):
                units.stormed_at[unit] = 0
        while hour < 24:
            if strongest_m_s[day, hour] >= LEAST_ERODING_WIND_M_S:
                if count and from_deg[day, hour] != from_deg[day, eroding[0]]:
                    break
                eroding[count], count = hour, count + 1
            hour += 1
        start, steady, count = 24 * day + hour, eroding[:count], 0
        if len(steady):
            least_m_s = _meet_storm(options, units, soils, surface[day, :], from_deg[day, steady[0]], steady)
            for windy in steady:
                # Once begun, a storm keeps its lulls, so that land elsewhere has no say in a node's hours.
                if count or strongest_m_s[day, windy] > least_m_s:
                    eroding[count], count = windy, count + 1
        if count:
            return day, start, count
    return 0, start, 0


@kernel
def _meet_storm(
    options: Options, units: Units, soils: Table[Soil], surface: Table[Surface], from_deg: float, hours: Array
) -> float:
    """Fill in `units` for some hours of wind from one direction. Returns the least wind that can move soil anywhere."""
    least_m_s, edition = np.inf, options.edition
    smooth_sand = Node(0.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for unit in range(len(soils)):
        ground = ground_of(edition, soils[unit], surface[unit], from_deg, options.annual_precipitation_mm)
        fresh, driest_m_s = fresh_node(soils[unit], surface[unit]), np.inf
        store(ground, units.ground, unit * GROUND_FIELDS, 1)
        store(fresh, units.fresh, unit * NODE_FIELDS, 1)
        for hour in hours:
            units.wet_threshold_m_s[unit, hour] = wet_threshold_m_s(edition, surface[unit].wetness[hour])
            driest_m_s = min(driest_m_s, units.wet_threshold_m_s[unit, hour])
        units.driest_m_s[unit], units.stamp[unit] = driest_m_s, surface[unit].renewals + 1
        loose = Node(0.0, 1.0, 1.0, fresh.rock, 0.0, 0.0, 0.0, 0.0, 0.0, fresh.roughness_mm, fresh.ridge_height_mm)
        units.sweeping_m_s[unit] = onset_wind_m_s(edition, ground, loose, driest_m_s)
        onset_m_s = units.onset_m_s[unit] = onset_wind_m_s(edition, ground, fresh, driest_m_s)
        if units.stormed_at[unit] == units.stamp[unit]:
            onset_m_s = min(onset_m_s, onset_wind_m_s(edition, ground, smooth_sand, driest_m_s))
        units.least_onset_m_s[unit] = onset_m_s
        least_m_s = min(least_m_s, onset_m_s)
    return least_m_s
