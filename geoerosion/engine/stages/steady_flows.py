"""Drainage, baseflow and point sources on their way to the sites, and what dry beds take of them."""

from typing import NamedTuple

import numpy as np

from geoerosion.engine.budget import Budgets
from geoerosion.engine.setup.model import Model
from geoerosion.engine.setup.sources import by_chemical
from geoerosion.inputs.loading import Inputs
from geoerosion.numerics.records import Array, Table
from geoerosion.numerics.units import M3_PER_MM_HA
from geoerosion.routing.seepage import STRETCHES
from geoerosion.routing.steady import BASEFLOW, DRAINAGE, POINTS, STEADY_FORMS, Springs, SteadyLosses, route_steady_days
from geoerosion.water.erosion import Shed
from geoerosion.water.land_above import SiteDay
from geoerosion.water.loads import FORMS, WATER

_ROUNDING = 1e-10


class AboveSites(NamedTuple):
    """What the land above each site gives."""

    area_ha: Array
    days: Table[SiteDay]  # [day, site]
    drained_kg: Array  # [day, site, form]


class SteadyFlows:
    """Amounts are by the parts of `routing.steady`. Where no bed takes water, nothing need be routed."""

    def __init__(self, inputs: Inputs, model: Model, above: AboveSites) -> None:
        self._network, self._above, sources = model.network, above, model.sources
        (days, sites, forms), cells = above.drained_kg.shape, sources.site_cells.shape[1]
        self._leaks, parts = bool(model.network.beds.intake_m3_s.any()), STEADY_FORMS + forms
        piped = np.zeros((cells, parts))
        np.add.at(
            piped[:, POINTS:],
            np.array([point.cell for point in inputs.sources.points], np.int64),
            sources.point_loads[:, [WATER, *range(FORMS, FORMS + forms)]],
        )
        self._springs = Springs(model.hillslopes.first_patch, model.hillslopes.patches, piped, sources.site_cells)
        shapes = ((days, sites, parts), (sites, cells, parts), (sites, cells), days, len(model.network.links))
        self.losses = SteadyLosses(*map(np.zeros, shapes))

    def per_ha(self, shed: Table[Shed], drained_kg_ha: Array) -> Array:
        """What `route` needs of a block, as a copy that the next block will not write over."""
        if not self._leaks:
            return np.zeros((0, 0, 0))
        drainage_m3, baseflow_m3 = shed["drainage_mm"] * M3_PER_MM_HA, shed["baseflow_mm"] * M3_PER_MM_HA
        return np.dstack([drainage_m3, baseflow_m3, np.zeros(shed.shape), drained_kg_ha])

    def route(self, first_day: int, per_ha: Array, event_days: Array) -> Array:
        """See `route_steady_days`."""
        if not self._leaks:
            return np.zeros((len(event_days), 0, STRETCHES))
        return route_steady_days(self._network, self._springs, first_day, per_ha, event_days, self.losses)

    def given(self, site: int, days: slice = slice(None)) -> Array:
        """What sets out for a site, by [day, part]."""
        above, springs = self._above, self._springs
        means, m3_per_mm = above.days[days, site], above.area_ha[site] * M3_PER_MM_HA
        water_m3 = (means["drainage_mm"] * m3_per_mm, means["baseflow_mm"] * m3_per_mm, np.zeros(len(means)))
        piped = springs.piped[springs.site_cells[site]].sum(axis=0)
        return np.column_stack([*water_m3, above.drained_kg[days, site]]) + piped

    def arriving(self, site: int, days: slice = slice(None)) -> Array:
        """What gets there, likewise."""
        return self.given(site, days) * (1 - self.losses.share[days, site])

    def left_of_cells(self, site: int, drainage: Array, baseflow: Array) -> tuple[Array, Array]:
        """What gets to a site of the period's two flows, each by [cell above it, quantity] with chemicals for forms.

        A cell's chemicals are routed as one load, so both flows lose the same share of them.
        """
        lost = self.losses.from_land[site, self._springs.site_cells[site]]
        given_kg, lost_kg = (drainage + baseflow)[:, FORMS:], by_chemical(lost[:, STEADY_FORMS:])
        left = np.ones((2, *drainage.shape))
        left[:, :, FORMS:] = _share_left(given_kg, lost_kg)
        left[:, :, WATER] = _share_left(np.array([drainage, baseflow])[:, :, WATER], lost[:, [DRAINAGE, BASEFLOW]].T)
        return drainage * left[0], baseflow * left[1]

    def arriving_days(self, site: int, cells: list[int]) -> Array:
        """The days' worth of a constant flow from each of these cells that gets to a site, as a column."""
        return len(self.losses.daily_m3) - self.losses.days[site, cells, None]

    @property
    def lost_kg(self) -> Array:
        """By form, in the whole basin so far."""
        return (self.losses.from_land[0].sum(axis=0) + self.losses.days[0] @ self._springs.piped)[STEADY_FORMS:]

    def check_budgets(self, budgets: Budgets, block: slice, dates: Array, when: str, chemicals: list[str]) -> None:
        """`dates` are those of the block."""
        if not self._leaks:
            return
        given, arrived = self.given(0, slice(block.stop)), self.arriving(0, slice(block.stop))
        given_m3, arrived_m3 = (parts[block, :STEADY_FORMS].sum(axis=1) for parts in (given, arrived))
        budgets.check(
            "water",
            lambda day: f"the steady flows on {dates[day]}",
            inflows={"steady_m3": given_m3},
            outflows={"outlet_m3": arrived_m3, "channel_loss_m3": self.losses.daily_m3[block]},
            stored={},
        )
        given_kg, arrived_kg = (by_chemical(parts[:, STEADY_FORMS:].sum(axis=0)) for parts in (given, arrived))
        for name, steady, outlet, lost in zip(chemicals, given_kg, arrived_kg, by_chemical(self.lost_kg), strict=True):
            outflows = {"outlet": outlet, "seeped_into_channel_beds": lost}
            budgets.check(name, lambda _: f"the steady flows, {when}", {"steady": steady}, outflows, {})


def _share_left(given: Array, lost: Array) -> Array:
    """The two are summed in different orders, so a total loss may leave a trace, which is dropped."""
    left = 1 - np.divide(lost, given, out=np.zeros_like(lost), where=given > 0)
    return np.where(left > _ROUNDING, left, 0)
