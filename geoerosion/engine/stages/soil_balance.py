"""Brings the soil's pools into balance with each unit's farming, before the run begins."""

import numpy as np

from geoerosion.engine.setup.land import build_erodibility
from geoerosion.engine.stages.land import LandStage
from geoerosion.engine.stages.units import NOT_KEPT, Block, State, step_units
from geoerosion.inputs.loading import Inputs
from geoerosion.land.chemistry import start
from geoerosion.land.chemistry.pools import FIRST_PESTICIDE, FIRST_PESTICIDE_FORM, Chemicals, Runoff, Stores
from geoerosion.land.model import Days, Land, part_of
from geoerosion.land.plants.cover import DAYS_IN_YEAR
from geoerosion.land.start import first_columns
from geoerosion.land.surface import Surface
from geoerosion.land.tallies import no_tallies
from geoerosion.numerics.records import Array, table
from geoerosion.water.erosion import Erodibility, Factors, Losses, Shed, UnitTotals

_LEAD_YEARS = 2  # in which plants and litter build up
_MOISTURE_STEPS = 1  # enough for a year's growth
_BLOCK_DAYS = 73  # a fifth of a year


def balance_soils(inputs: Inputs, land: Land, stage: LandStage, chemicals: Chemicals, solution_p_mg_kg: Array) -> None:
    """Take each rotation round under one year's weather, to learn how much humus it makes and how fast that decays.

    That sets the share of the humus that is active. Litter, plants, nitrate and groundwater stay as those years
    leave them. A unit runs only its own rotation's years, so it does not depend on the others.
    """
    days, first_day = stage.first_year, int(stage.days.calendar_day[0])
    unread = build_erodibility(inputs, np.ones(len(land.units)))
    for years in np.unique(land.units["rotation_years"]):
        chosen = land.units["rotation_years"] == years
        own_land, stores = part_of(land, chosen), Stores._make(part[chosen] for part in chemicals.stores)
        own_land.units["moisture_steps"] = _MOISTURE_STEPS
        own = chemicals._replace(ground=chemicals.ground[chosen], stores=stores)
        day, held = first_day - (_LEAD_YEARS + years) * DAYS_IN_YEAR, stores.pools
        state = _first_state(own_land, own, day)
        for year in range(_LEAD_YEARS + years):
            if year in (1, _LEAD_YEARS):
                held["humified_kg_ha"] = held["turnovers"] = 0
            _step_year(own_land, unread, state, days, day + year * DAYS_IN_YEAR)
            steady_kg_ha = held["humified_kg_ha"] / np.maximum(held["turnovers"], 1e-12)
            start.restore_humus(held, own_land.soils, own.ground, steady_kg_ha)
        start.restore_phosphorus(held, own.ground, solution_p_mg_kg[chosen])
        chemicals.stores.pools[chosen] = held
        chemicals.stores.groundwater[chosen, :FIRST_PESTICIDE] = stores.groundwater[:, :FIRST_PESTICIDE]


def _first_state(land: Land, chemicals: Chemicals, calendar_day: int) -> State:
    units = len(land.units)
    unread = Losses(table(UnitTotals, units), np.zeros((12, units)), table(Factors, units))
    return State(first_columns(land, calendar_day), no_tallies(units, len(land.toolshed.crops)), unread, chemicals)


def _step_year(land: Land, erodibility: Erodibility, state: State, days: Days, calendar_day: int) -> None:
    """Nothing erodes."""
    shape, forms = (_BLOCK_DAYS, len(land.units)), FIRST_PESTICIDE_FORM + len(state.chemicals.pesticides)
    days = days._replace(calendar_day=calendar_day + np.arange(DAYS_IN_YEAR), repeated=np.zeros(DAYS_IN_YEAR, bool))
    unread = (
        np.zeros(_BLOCK_DAYS, np.int64),
        table(Shed, *shape),
        np.zeros(shape),
        Runoff(*[np.zeros((*shape, forms))] * 3),
        table(Surface, _BLOCK_DAYS, 0),
        np.full(len(land.units), NOT_KEPT),
    )
    for first in range(0, DAYS_IN_YEAR, _BLOCK_DAYS):
        some = Days._make(part[first : first + _BLOCK_DAYS] for part in days)
        step_units(0, 1, land, erodibility, state, Block(some, *unread, erodes=False, with_chemicals=True))
