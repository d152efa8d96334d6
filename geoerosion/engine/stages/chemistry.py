"""Runs the chemicals of the fields, block by block."""

import math
from typing import NamedTuple

import numpy as np

from geoerosion.engine.budget import Budgets
from geoerosion.engine.stages.land import LandStage
from geoerosion.engine.stages.soil_balance import balance_soils
from geoerosion.engine.stages.units import Block
from geoerosion.inputs.loading import Inputs
from geoerosion.land.chemistry import pools, start
from geoerosion.land.chemistry.fields import Blowing, step_in_the_wind, workspace
from geoerosion.land.model import Land
from geoerosion.numerics.records import Array, columns_of
from geoerosion.numerics.units import DAYS_PER_YEAR
from geoerosion.project.schema.project import Project


class Account(NamedTuple):
    """Of one part of the land, in kg/ha by [unit, chemical]."""

    gains: dict[str, Array]
    losses: dict[str, Array]
    stored: Array  # since the period began


class ChemistryStage:
    """What every land unit holds, and its ledger."""

    def __init__(self, inputs: Inputs, land: Land, land_stage: LandStage) -> None:
        self._land, self._unit_names, nutrients = land, inputs.unit_names, inputs.project.nutrients
        self.names, ground = [*pools.NUTRIENTS, *inputs.pesticide_names], start.ground_of(land)
        tests_mg_kg = [one.settings.soil_test_phosphorus_mg_kg for one in inputs.managements]
        solution_p_mg_kg = np.array([nutrients.solution_phosphorus_mg_kg(one) for one in tests_mg_kg])
        self.stores = start.first_stores(land.soils, ground, solution_p_mg_kg, len(inputs.pesticides))
        self.chemicals = pools.Chemicals(inputs.pesticides, ground, _settings(inputs.project), self.stores)
        self.forms = pools.FIRST_PESTICIDE_FORM + len(self.chemicals.pesticides)
        balance_soils(inputs, land, land_stage, self.chemicals, solution_p_mg_kg)
        self._opening_kg_ha, self._opening_below_kg_ha = self._held_kg_ha()

    def memory(self) -> dict[str, Array]:
        """The arrays that carry over from day to day, to read or to fill."""
        arrays = {
            "pesticides": self.stores.pesticides,
            "ledger": self.stores.ledger,
            "groundwater": self.stores.groundwater,
            "opening_kg_ha": self._opening_kg_ha,
            "opening_below_kg_ha": self._opening_below_kg_ha,
        }
        return {f"chemicals.{name}": values for name, values in (arrays | columns_of(self.stores.pools)).items()}

    def open_ledger(self) -> None:
        """Count from here."""
        self.stores.ledger[:] = 0
        self._opening_kg_ha[:], self._opening_below_kg_ha[:] = self._held_kg_ha()

    def step_in_the_wind(self, block: Block, loss_t_ha: Array, area_ha: Array) -> Array:
        """Fill in the block's `runoff`. Returns the content of the soil that blew, in kg/t by [day, form]."""
        blowing = Blowing(loss_t_ha, area_ha, np.zeros((len(loss_t_ha), self.forms)))
        work = workspace(self.chemicals)
        step_in_the_wind(self._land, self.chemicals, block.surface, block.eroded_t_ha, blowing, block.runoff, work)
        return blowing.dust_kg_t

    def accounts(self) -> dict[str, Account]:
        """What leaches from the fields is the groundwater's gain."""
        in_fields, below = self._held_kg_ha()

        def terms(columns: dict[str, int]) -> dict[str, Array]:
            return {term: self.stores.ledger[:, :, column] for term, column in columns.items()}

        return {
            "fields": Account(terms(pools.GAINS), terms(pools.LOSSES), in_fields - self._opening_kg_ha),
            "groundwater": Account(
                terms(pools.GROUNDWATER_GAINS), terms(pools.GROUNDWATER_LOSSES), below - self._opening_below_kg_ha
            ),
        }

    def check_budgets(self, budgets: Budgets, when: str) -> None:
        for part, (gains, losses, stored) in self.accounts().items():
            places = [f"the {part} of {name}, {when}" for name in self._unit_names]
            for chemical, name in enumerate(self.names):
                inflows, outflows = ({term: kg[:, chemical] for term, kg in terms.items()} for terms in (gains, losses))
                budgets.check(name, places.__getitem__, inflows, outflows, {"stored_kg_ha": stored[:, chemical]})

    def _held_kg_ha(self) -> tuple[Array, Array]:
        """In the fields, and in the groundwater."""
        return pools.stored_kg_ha(self.stores), self.stores.groundwater.sum(axis=2)


def _settings(project: Project) -> pools.Settings:
    given = project.nutrients
    enriched = project.soil.water_balance != "annagnps" if given.enriched_humus is None else given.enriched_humus
    decay_1_day = -math.expm1(-math.log(2) / (given.groundwater_nitrate_half_life_days or math.inf))
    dry_kg_ha_day = given.dry_nitrogen_kg_ha_yr / DAYS_PER_YEAR
    return pools.Settings(0.01 * given.rain_nitrogen_mg_l, dry_kg_ha_day, enriched, decay_1_day)
