"""Runs the wind over the landscape, block by block."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from geoerosion.engine.budget import Budgets
from geoerosion.engine.setup.wind_terrain import wind_terrain
from geoerosion.inputs.landscape.land_units import WindGrid
from geoerosion.inputs.loading import Inputs
from geoerosion.land.surface import Surface
from geoerosion.numerics.records import Array, Table, columns_of, table
from geoerosion.numerics.threads import Threads
from geoerosion.numerics.units import T_HA_PER_KG_M2
from geoerosion.weather.dates import month_index
from geoerosion.weather.windgen import SECTOR_DEG, HourlyWind
from geoerosion.wind.editions import EDITIONS
from geoerosion.wind.exposure import Exposure, exposure_rasters, tally_exposure
from geoerosion.wind.landscape import Hours, Options, WindLandscape
from geoerosion.wind.regions import Account


def _sectors_from_day(wind: HourlyWind) -> float:
    """The first day with a direction such as 22.5°, which shows that the record has only 16.

    No later day has a say, so that a run that is stopped early equals the start of a longer one.
    """
    days = np.flatnonzero((wind.from_deg % (2 * SECTOR_DEG) == SECTOR_DEG).any(axis=1))
    return float(days[0]) if len(days) else math.inf


class WindStage:
    """The wind grid of a run, and the soil that has left it."""

    def __init__(self, inputs: Inputs, nodes: WindGrid, wind: HourlyWind) -> None:
        self.nodes, self._wind, self._soils = nodes, wind, inputs.soils
        self._reaches = len(inputs.basin.watershed.reaches)
        settings = inputs.project.wind
        self._edition = EDITIONS[settings.equations]
        self.terrain = wind_terrain(inputs, nodes, self._edition)
        options = Options(
            self._edition,
            inputs.weather.climate.annual_precipitation_mm,
            step_refinement=settings.step_refinement,
            carry_over=settings.carry_over,
            sectors_from_day=_sectors_from_day(wind),
        )
        self.landscape = WindLandscape(self.terrain, inputs.soils, options)
        self.storm_accounts: dict[int, Table[Account]] = {}  # by day of the period
        self.unit_nodes = np.bincount(nodes.unit[nodes.unit >= 0], minlength=len(inputs.soils))
        self.unit_area_ha = self.unit_nodes * nodes.grid.pixel_ha
        self._exposure = table(Exposure, len(inputs.soils))
        self.storm_losses: dict[int, Array] = {}  # likewise: `Blown.unit_loss_kg_m2`
        self._left_kg = np.zeros(2)  # off the grid, and into reaches
        self._months = month_index(inputs.weather.dates[inputs.weather.warmup_days :])
        self._month_kg_m2 = np.zeros((12, len(inputs.soils)))  # of the months that have ended
        covered = nodes.pixels_covered(inputs.basin.inside).ravel()
        self._in_basin = np.flatnonzero((covered > 0) & (nodes.unit.ravel() >= 0))
        self._basin_unit = nodes.unit.ravel()[self._in_basin]
        self.unit_pixels = np.bincount(self._basin_unit, covered[self._in_basin], len(inputs.soils))
        self._basin_weight = covered[self._in_basin] / self.unit_pixels[self._basin_unit]

    def memory(self) -> dict[str, Array]:
        """The arrays that carry over from day to day, to read or to fill."""
        exposure = {f"exposure.{name}": values for name, values in columns_of(self._exposure).items()}
        own = {"left_kg": self._left_kg, "month_kg_m2": self._month_kg_m2}
        return {f"wind.{name}": values for name, values in (self.landscape.memory() | exposure | own).items()}

    def accounts(self) -> Table[Account]:
        """By [storm, region]."""
        accounts = table(Account, len(self.storm_accounts), len(self.terrain.regions))
        for storm, day_accounts in enumerate(self.storm_accounts.values()):
            accounts[storm] = day_accounts
        return accounts

    def storms(self) -> dict[str, Array]:
        """The record of the storms so far, as arrays."""
        return {
            "storms.day": np.array(list(self.storm_accounts), np.int64),
            "storms.unit_loss_kg_m2": np.reshape(list(self.storm_losses.values()), (-1, len(self._soils))),
            **{f"storms.{name}": values for name, values in columns_of(self.accounts()).items()},
        }

    def recall_storms(self, storms: dict[str, Array]) -> None:
        """The inverse of `storms`."""
        days = storms["storms.day"].tolist()
        columns = {name: storms[f"storms.{name}"] for name in columns_of(table(Account, 0))}
        accounts = table(Account, len(days), len(self.terrain.regions), **columns)
        self.storm_accounts = dict(zip(days, np.asarray(accounts), strict=True))
        self.storm_losses = dict(zip(days, storms["storms.unit_loss_kg_m2"], strict=True))

    def blow(
        self, first_day: int, surface: Table[Surface], threads: Threads, advance: Callable[[int], None]
    ) -> tuple[Array, Array]:
        """Run `surface[day, unit]`. Returns by day the soil dropped in each reach, t, and each unit's loss, t/ha."""
        wind = HourlyWind(*(np.array(hours[first_day : first_day + len(surface)], order="C") for hours in self._wind))
        threads.run(
            tally_exposure, self._edition, self._soils, surface, wind, table(Surface, threads.count), self._exposure
        )
        drift_t, loss_kg_m2 = np.zeros((len(surface), self._reaches)), np.zeros(surface.shape)
        months = self._months[max(first_day - 1, 0) : first_day + len(surface)]
        new_months = np.flatnonzero(np.diff(months)) + (first_day == 0)
        for start, stop in itertools.pairwise(sorted({0, *new_months.tolist(), len(surface)})):
            if start in new_months:
                self._month_kg_m2[:] = self.by_month_kg_m2(self._months[first_day + start - 1])
            hours = Hours(wind.speed_m_s[start:stop], wind.from_deg[start:stop], first_day=first_day + start)
            for day, blown in self.landscape.blow_days(surface[start:stop], hours, threads).items():
                drift_t[start + day, : len(blown.to_reach_kg)] = blown.to_reach_kg / 1000
                loss_kg_m2[start + day] = blown.unit_loss_kg_m2
                self._left_kg += blown.off_grid_kg, blown.to_reach_kg.sum()
                assert blown.accounts is not None
                self.storm_accounts[first_day + start + day] = blown.accounts
                self.storm_losses[first_day + start + day] = blown.unit_loss_kg_m2.astype(np.float32)
            advance(stop - start)
        return drift_t, loss_kg_m2 * T_HA_PER_KG_M2 / np.maximum(self.unit_nodes, 1)

    def unit_means_kg_m2(self, name: str) -> Array:
        """A field of `NodeTotals` over each unit's part of the basin; NaN if it has none."""
        return np.where(self.unit_pixels > 0, self._unit_means(self.landscape.total_kg_m2(name)), np.nan)

    def _unit_means(self, raster: Array) -> Array:
        return np.bincount(self._basin_unit, raster.reshape(-1)[self._in_basin] * self._basin_weight, len(self._soils))

    def by_month_kg_m2(self, current: int) -> Array:
        """The net loss in the basin by [calendar month, unit], with what is not yet counted put in the `current`."""
        months = self._month_kg_m2.copy()
        so_far = self._unit_means(self.landscape.total_kg_m2("saltation") + self.landscape.total_kg_m2("suspension"))
        months[current] += so_far - months.sum(axis=0)
        return months

    def exposure(self) -> dict[str, Array]:
        """See `exposure_rasters`."""
        return exposure_rasters(self._exposure, self.nodes.unit, self.terrain.speed_factor)

    def check_budget(self, budgets: Budgets, when: str) -> None:
        node_m2 = self.nodes.grid.pixel_m**2
        saltation, suspension, deposited = (
            self.landscape.total_kg_m2(name).sum() * node_m2 for name in ("saltation", "suspension", "deposition")
        )
        budgets.check(
            "wind",
            lambda _: f"the wind grid, {when}",
            inflows={"eroded_kg": saltation + suspension + deposited},
            outflows={"off_grid_kg": self._left_kg[0], "into_channels_kg": self._left_kg[1]},
            stored={"deposited_kg": deposited},
        )
