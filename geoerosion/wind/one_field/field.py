"""One steady storm on one uniform rectangular field."""

import math
from typing import NamedTuple

import numpy as np

from geoerosion.land.soil import Soil
from geoerosion.land.surface import Surface
from geoerosion.numerics.records import Array, Table, table
from geoerosion.numerics.threads import Threads
from geoerosion.numerics.units import SECONDS_PER_HOUR
from geoerosion.wind.airflow.shelter import Segment, shelter_by_barriers
from geoerosion.wind.common import fresh_node
from geoerosion.wind.editions import Current, ground_of, wet_threshold_m_s
from geoerosion.wind.landscape import Hours, Options, Terrain, WindLandscape
from geoerosion.wind.one_field.usda_grid import usda_cells, usda_shape, usda_storm
from geoerosion.wind.state import Scheme, Step, suspension
from geoerosion.wind.sweep import OUTSIDE

_NODE_SPACING_M = 15.0
_LEAST_NODES, _MOST_NODES = 20, 400  # along a side


class FieldStorm(NamedTuple):
    """`soil` and `surface` have one row. A barrier runs along the west edge, if its height is above 0."""

    soil: Table[Soil]
    surface: Table[Surface]
    length_x_m: float
    length_y_m: float
    wind_m_s: float
    wind_from_deg: float
    hours: float  # up to 24
    barrier_height_m: float = 0.0
    barrier_porosity: float = 0.0
    barrier_width_m: float = 0.0


class FieldLoss(NamedTuple):
    """Field means in kg/m². PM10 is part of suspension."""

    saltation: float
    suspension: float
    pm10: float


def loss_on_usda_grid(storm: FieldStorm, options: Options) -> FieldLoss:
    """With the grid and time step of USDA's program."""
    shape = usda_shape(storm.length_x_m, storm.length_y_m, storm.barrier_height_m)
    cell_m = (storm.length_y_m / shape[0], storm.length_x_m / shape[1])
    cells = usda_cells(_speed_factor(storm, options, shape, cell_m), *cell_m, storm.wind_from_deg)
    soil, surface, edition = storm.soil[0], storm.surface[0], options.edition
    ground = ground_of(edition, soil, surface, storm.wind_from_deg, options.annual_precipitation_mm)
    station = Step(storm.wind_m_s, wet_threshold_m_s(edition, surface.wetness[0]), 0.0, storm.hours * SECONDS_PER_HOUR)
    # The 1995 surface update tells emission from trapping, which takes the mean saltation.
    scheme = Scheme(options.frozen, usda=True, abraded_by_inflow=isinstance(edition, Current))
    loss = usda_storm(edition, scheme, ground, fresh_node(soil, surface), cells, station)
    return FieldLoss(loss.saltation, suspension(loss), loss.pm10)


def loss_on_own_grid(storm: FieldStorm, options: Options, node_refinement: int = 1) -> FieldLoss:
    """With the landscape's scheme. A small field or a low barrier gets closer nodes.

    `node_refinement` divides their spacing from west to east.
    """
    spacing_m = min(_NODE_SPACING_M, storm.barrier_height_m or math.inf)
    rows, columns = (
        int(np.clip(math.ceil(length_m / spacing_m), _LEAST_NODES, _MOST_NODES))
        for length_m in (storm.length_y_m, storm.length_x_m)
    )
    columns *= node_refinement
    node_m = (storm.length_y_m / rows, storm.length_x_m / columns)
    unit = np.pad(np.zeros((rows, columns), np.int32), 1, constant_values=OUTSIDE)
    factor = np.pad(_speed_factor(storm, options, (rows, columns), node_m), 1)
    landscape = WindLandscape(Terrain(unit, np.full_like(unit, OUTSIDE), node_m, lambda _: factor), storm.soil, options)
    duration_s = np.clip(storm.hours - np.arange(24), 0, 1) * SECONDS_PER_HOUR
    hours = Hours(storm.wind_m_s * (duration_s > 0), np.full(24, storm.wind_from_deg), duration_s)
    landscape.blow_day(storm.surface, hours, Threads())
    return FieldLoss(*(landscape.total_kg_m2(name).sum() / (rows * columns) for name in FieldLoss._fields))


def _speed_factor(storm: FieldStorm, options: Options, shape: tuple[int, int], node_m: tuple[float, float]) -> Array:
    factor = np.ones(shape, np.float32)
    if storm.barrier_height_m > 0:
        west_edge = table(
            Segment,
            1,
            south_1_m=storm.length_y_m,
            height_m=storm.barrier_height_m,
            porosity=storm.barrier_porosity,
            width_m=storm.barrier_width_m,
        )
        shelter_by_barriers(options.edition, west_edge, storm.wind_from_deg, node_m, factor)
    return factor
