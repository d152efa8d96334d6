"""Runs the wind over the landscape, block by block."""

from collections.abc import Callable

import numpy as np
import shapely

from geoerosion.engine.budget import Budgets
from geoerosion.land.surface import Surface
from geoerosion.numerics.records import Array, Table
from geoerosion.numerics.threads import Threads
from geoerosion.numerics.units import DAYS_PER_YEAR, M2_PER_HA
from geoerosion.project.inputs import Inputs
from geoerosion.project.landscape import WindGrid
from geoerosion.weather.windgen import HourlyWind
from geoerosion.wind.landscape import WindLandscape
from gis_io.vectors import rasterize


class WindStage:
    """The wind grid of a run, and the soil that has left it."""

    def __init__(self, inputs: Inputs, nodes: WindGrid, wind: HourlyWind) -> None:
        self.nodes, self._wind = nodes, wind
        self._reaches = len(inputs.basin.watershed.reaches)
        annual_mm = inputs.weather.forcing["precipitation_mm"].mean() * DAYS_PER_YEAR
        node_m = nodes.grid.pixel_m
        self.landscape = WindLandscape(nodes.unit, _sinks(inputs, nodes), (node_m, node_m), inputs.soils, annual_mm)
        self._off_grid_kg = self._to_reaches_kg = 0.0

    def blow(self, first_day: int, surface: Table[Surface], threads: Threads, advance: Callable[[int], None]) -> Array:
        """Run the days of `surface[day, unit]`. Returns the soil dropped in channels and ponds, t by [day, reach]."""
        drift_t = np.zeros((len(surface), self._reaches))
        for day, today in enumerate(np.asarray(surface), first_day):
            blown = self.landscape.blow_day(today, self._wind.speed_m_s[day], self._wind.from_deg[day], threads)
            drift_t[day - first_day, : len(blown.to_reach_kg)] = blown.to_reach_kg / 1000
            self._off_grid_kg += blown.off_grid_kg
            self._to_reaches_kg += blown.to_reach_kg.sum()
            advance(1)
        return drift_t

    def check_budget(self, budgets: Budgets, when: str) -> None:
        node_m2 = self.nodes.grid.pixel_m**2
        saltation, suspension, deposited = (
            self.landscape.total_kg_m2(name).sum() * node_m2 for name in ("saltation", "suspension", "deposition")
        )
        budgets.check(
            "wind",
            lambda _: f"the wind grid {when}",
            inflows={"eroded_kg": saltation + suspension + deposited},
            outflows={"off_grid_kg": self._off_grid_kg, "into_channels_kg": self._to_reaches_kg},
            stored={"deposited_kg": deposited},
        )


def _sinks(inputs: Inputs, nodes: WindGrid) -> Array:
    """The reach that catches saltation at each node. A wet pond is taken as a disc around its dam."""
    basin = inputs.basin
    wet = np.array([dam.settings.kind == "wet" for dam in basin.dams], bool)
    radii_m = np.sqrt(np.array([dam.area_ha for dam in basin.dams]) * M2_PER_HA / np.pi)
    pools = shapely.buffer(shapely.points(basin.grid.centres(basin.dam_pixels)), radii_m)[wet]
    reaches = np.append(np.arange(len(basin.watershed.reaches)), basin.dam_reach_ids[wet] - 1)
    # Every node that a line touches, or a tube could slip diagonally between two of them.
    return rasterize(np.append(basin.reach_lines(), pools), reaches, nodes.grid, all_touched=True)
