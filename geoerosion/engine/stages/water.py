"""Takes what the land sheds to the channels and down to the outlet, block by block."""

from typing import Any, NamedTuple

import numpy as np

from geoerosion.engine.budget import Budgets
from geoerosion.engine.setup.model import Model
from geoerosion.engine.setup.sources import DISSOLVED_FORMS, by_chemical
from geoerosion.engine.stages.steady_flows import AboveSites, SteadyFlows
from geoerosion.engine.stages.units import Block
from geoerosion.inputs.loading import Inputs
from geoerosion.land.chemistry import pools
from geoerosion.numerics.records import Array, columns_of, table
from geoerosion.numerics.threads import Threads
from geoerosion.numerics.units import M3_PER_MM_HA
from geoerosion.routing.accounting import Sites
from geoerosion.routing.impoundment import PondState
from geoerosion.routing.network import IN_BEDS, IN_CHANNELS, IN_PONDS, Drift, Flow, ReachState, Routed, route_days
from geoerosion.water.erosion import Factors, Losses, UnitTotals
from geoerosion.water.feedlots import wash_feedlots
from geoerosion.water.gullies import GullyState, erode_gullies
from geoerosion.water.hillslopes import CellTotals, Events, load_cells
from geoerosion.water.land_above import SiteDay, sum_above
from geoerosion.water.loads import FORMS, PROCESSES, SEDIMENT, WATER, Rainfall
from geoerosion.water.strips import CrossingState


class _Sums(NamedTuple):
    """The daily series of the same names, added up over days."""

    at_sites: Array
    from_features: Array
    drifted: Array


class WaterStage:
    """The sums of the hillslopes and channels over the period. The outlet is site 0."""

    def __init__(self, inputs: Inputs, model: Model, days: int) -> None:
        self._inputs, self._model, network = inputs, model, model.network
        cells, reaches, sites, forms = (
            len(model.cell_concentration_h),
            len(network.links),
            len(inputs.sites),
            len(network.partition_l_kg),
        )
        self.site_unit_ha = np.array(
            (model.sources.cell_unit_ha.T @ model.sources.site_cells.T.astype(np.float64)).T, order="C"
        )
        self.site_days, self.drained_kg = table(SiteDay, days, sites), np.zeros((days, sites, forms))
        self.steady = SteadyFlows(
            inputs, model, AboveSites(self.site_unit_ha.sum(axis=1), self.site_days, self.drained_kg)
        )
        self.units, self.cells = table(UnitTotals, len(model.land.units)), table(CellTotals, cells)
        self.gullies, self._packs_kg = (
            table(GullyState, len(model.sources.gullies)),
            np.zeros((len(model.sources.feedlots), 3)),
        )
        self._gone_gullies_t = np.zeros(2)  # eroded and delivered, by those that only a saved state had
        self.crossings = table(CrossingState, len(model.hillslopes.crossings))
        self.month_t_ha = np.zeros((12, len(self.units)))  # soil loss by calendar month
        self.losses = Losses(self.units, self.month_t_ha, table(Factors, len(self.units)))
        self.field_settled_kg = np.zeros((cells, forms))
        # By [day, quantity]: what gullies and feedlots gave, and what the wind dropped (its soil under SEDIMENT)
        self.from_features, self.drifted = np.zeros((2, days, FORMS + forms))
        daily = np.zeros((days, sites, FORMS + forms))
        self._checked_days, self._checked = 0, _Sums(np.zeros(daily.shape[1:]), *np.zeros((2, FORMS + forms)))
        by_process, by_source = (
            np.zeros((days, sites, len(PROCESSES), FORMS + forms)),
            np.zeros((sites, len(network.sources), FORMS + forms)),
        )
        self.sites = Sites(
            inputs.sites, daily, np.zeros((days, sites)), np.zeros((days, sites, forms)), by_process, by_source
        )
        self.routed = Routed(
            table(ReachState, reaches),
            table(PondState, len(network.ponds)),
            np.zeros((reaches, forms)),
            np.zeros((3, forms)),
            self.sites,
            table(Flow, reaches),
            np.zeros(days),
        )

    @property
    def unit_erosion_t_ha(self) -> Array:
        """Each unit's soil loss by water so far, without gullies."""
        return self.units["erosion_t_ha"] * self._model.erodibility.mean_ls_factor + self.units["furrow_t_ha"]

    @property
    def gullies_t(self) -> Array:
        """What all the gullies have lost so far, and what they have delivered."""
        return self._gone_gullies_t + np.array([self.gullies[name].sum() for name in ("eroded_t", "delivered_t")])

    def memory(self) -> dict[str, Array]:
        """The arrays that carry over from day to day, to read or to fill."""
        tables: dict[str, Any] = {
            "site_days": self.site_days,
            "units": self.units,
            "cells": self.cells,
            "gullies": self.gullies,
            "crossings": self.crossings,
            "reaches": self.routed.reaches,
            "ponds": self.routed.ponds,
        }
        return {
            **{
                f"{name}.{field}": values for name, rows in tables.items() for field, values in columns_of(rows).items()
            },
            **{f"sites.{name}": values for name, values in self.sites._asdict().items()},
            "sites.drained_kg": self.drained_kg,
            **{f"seepage.{name}": values for name, values in self.steady.losses._asdict().items()},
            "seepage.runoff_m3": self.routed.seeped_m3,
            "feedlots.packs_kg": self._packs_kg,
            "cells.settled_kg": self.field_settled_kg,
            "reaches.drift_kg": self.routed.drift_kg,
            "reaches.settled_kg": self.routed.settled_kg,
            "gone_gullies_t": self._gone_gullies_t,
            "month_t_ha": self.month_t_ha,
            "from_features": self.from_features,
            "drifted": self.drifted,
        }

    def route(self, first_day: int, given: Block, drift: Drift, threads: Threads) -> None:
        """The channels are done only when `threads` have caught up."""
        model, shed, runoff, lots = self._model, given.shed, given.runoff, self._model.sources.feedlots
        block = slice(first_day, first_day + len(shed))
        threads.run(sum_above, self.site_unit_ha, shed, runoff.drained, self.site_days[block], self.drained_kg[block])
        washed = np.zeros((len(shed), len(lots), 5))
        if len(lots):
            wash_feedlots(lots, self._packs_kg, first_day, shed, washed)
        days = np.flatnonzero((self.site_days["runoff_mm"][block, 0] > 0) | washed[:, :, 1].any(axis=1))
        events = Events(
            days,
            table(Rainfall, len(days), len(self.cells)),
            np.zeros((len(days), *self.sites.by_source.shape[1:])),
            np.ones((len(days), len(self.crossings))),
        )
        sums = (self.cells, self.field_settled_kg, self.crossings)
        threads.run(load_cells, model.hillslopes, shed, runoff, events, *sums, items=len(self.cells))
        if len(self.gullies):
            erode_gullies(
                model.sources.gullies,
                self.gullies,
                model.hillslopes,
                model.land.soils,
                given.surface,
                given.kept_at,
                events,
            )
        np.add.at(events.rainfall["rain_m3"].T, lots["cell"], washed[days, :, 0].T)
        events.mass[:, lots["source"][:, None], [WATER, *np.add(FORMS, DISSOLVED_FORMS)]] = washed[days, :, 1:]
        self.from_features[first_day + days] = events.mass[
            :, np.union1d(model.sources.gullies["source"], lots["source"])
        ].sum(axis=1)
        self.drifted[block, SEDIMENT] = drift.soil_t.sum(axis=1)
        self.drifted[block, FORMS:] = self.drifted[block, SEDIMENT, None] * drift.content_kg_t
        threads.run_behind(self._route_channels, first_day, events, drift, self.steady.per_ha(shed, runoff.drained))

    def _route_channels(self, first_day: int, events: Events, drift: Drift, steady_per_ha: Array) -> None:
        steady_m3_s = self.steady.route(first_day, steady_per_ha, events.days)
        route_days(self._model.network, first_day, events, drift, steady_m3_s, self.routed)

    def check_budgets(self, budgets: Budgets, block: slice, when: str, chemicals: list[str], ledger: Array) -> None:
        """`ledger` is that of the fields' chemicals."""
        dates, area_ha = self._inputs.weather.dates[self._inputs.weather.warmup_days :][block], self._model.unit_area_ha
        reaches, ponds, outlet = self.routed.reaches, self.routed.ponds, self.sites.daily[:, 0]
        new = self._sums(slice(self._checked_days, block.stop))
        sums = self._checked = _Sums(*map(np.add, self._checked, new))
        self._checked_days = block.stop
        budgets.check(
            "water",
            lambda day: f"the channels on {dates[day]}",
            inflows={
                "runoff_m3": self.site_days["runoff_mm"][block, 0] * area_ha.sum() * M3_PER_MM_HA,
                "feedlots_m3": self.from_features[block, WATER],
            },
            outflows={"outlet_m3": outlet[block, WATER], "channel_loss_m3": self.routed.seeped_m3[block]},
            stored={},
        )
        self.steady.check_budgets(budgets, block, dates, when, chemicals)
        budgets.check(
            "sediment",
            lambda cell: f"cell {self._inputs.basin.labels_of('cell')[cell]}, {when}",
            inflows={"eroded_t": self.cells["eroded_t"]},
            outflows={"delivered_t": self.cells["delivered_t"]},
            stored={"deposited_t": self.cells["deposited_t"]},
        )
        budgets.check(
            "sediment",
            lambda _: f"the basin, {when}",
            inflows={
                "eroded_t": self.unit_erosion_t_ha @ area_ha,
                "gullies_t": self.gullies_t[1],
                "scoured_t": reaches["scoured_t"].sum(),
                "drifted_t": sums.drifted[SEDIMENT],
            },
            outflows={"outlet_t": sums.at_sites[0, SEDIMENT:FORMS].sum(), "cleaned_out_t": ponds["removed_t"].sum()},
            stored={
                "fields_t": self.cells["deposited_t"].sum(),
                "channels_t": reaches["deposited_t"].sum(),
                "waiting_drift_t": reaches["drift_t"].sum(),
                "ponds_t": ponds["sediment_t"].sum(),
            },
        )
        budgets.check(
            "sources",
            lambda index: (
                f"the shares of quantity {index % outlet.shape[1]} at site {index // outlet.shape[1]}, {when}"
            ),
            inflows={"shares": self.sites.by_source.sum(axis=1).ravel()},
            outflows={"routed": sums.at_sites.ravel()},
            stored={},
        )
        gains, losses = self._chemical_terms_kg(ledger, sums)
        for chemical, name in enumerate(chemicals):
            inflows, outflows = (
                {term: mass_kg[chemical] for term, mass_kg in terms.items()} for terms in (gains, losses)
            )
            budgets.check(name, lambda _: f"the channels, {when}", inflows, outflows, {})

    def chemical_terms_kg(self, ledger: Array) -> tuple[dict[str, Array], dict[str, Array]]:
        """By chemical, what has entered runoff, and where it has gone.

        The steady flows' loss is moved from the outlet to the beds, so their whole load is still to be added there.
        """
        gains, losses = self._chemical_terms_kg(ledger, self._sums(slice(None)))
        steady_kg = by_chemical(self.steady.lost_kg)
        losses["seeped_into_channel_beds"] += steady_kg
        losses["outlet"] -= steady_kg
        return gains, losses

    def _sums(self, days: slice) -> _Sums:
        return _Sums(*(series[days].sum(axis=0) for series in (self.sites.daily, self.from_features, self.drifted)))

    def _chemical_terms_kg(self, ledger: Array, sums: _Sums) -> tuple[dict[str, Array], dict[str, Array]]:
        gains = {
            "from_fields": self._model.unit_area_ha @ ledger[:, :, [pools.IN_RUNOFF, pools.ON_SEDIMENT]].sum(axis=2),
            "from_gullies_and_feedlots": by_chemical(sums.from_features[FORMS:]),
            "from_wind_drift": by_chemical(sums.drifted[FORMS:]),
        }
        losses = {
            "deposited_in_fields": self.field_settled_kg.sum(axis=0),
            "deposited_in_channels": self.routed.settled_kg[IN_CHANNELS] + self.routed.drift_kg.sum(axis=0),
            "trapped_in_impoundments": self.routed.settled_kg[IN_PONDS],
            "seeped_into_channel_beds": self.routed.settled_kg[IN_BEDS],
            "outlet": sums.at_sites[0, FORMS:],
        }
        return gains, {term: by_chemical(mass_kg) for term, mass_kg in losses.items()}
