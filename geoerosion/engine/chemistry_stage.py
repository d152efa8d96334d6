"""Runs the chemicals of the fields, block by block."""

import numpy as np

from geoerosion.engine.budget import Budgets
from geoerosion.engine.units import Block
from geoerosion.land.chemistry import pools
from geoerosion.land.chemistry.fields import Blowing, Chemicals, step_in_the_wind, workspace
from geoerosion.land.model import Land
from geoerosion.numerics.records import Array, columns_of
from geoerosion.project.inputs import Inputs


class ChemistryStage:
    """What every land unit holds, and its ledger."""

    def __init__(self, inputs: Inputs, land: Land) -> None:
        self._land, self._unit_names = land, inputs.unit_names
        self.names = [*pools.NUTRIENTS, *inputs.pesticide_names]
        self.stores = pools.first_stores(land.soils, len(inputs.pesticides))
        self.opening_kg_ha = pools.stored_kg_ha(self.stores)
        self.chemicals = Chemicals(inputs.pesticides, self.stores)
        self.forms = pools.FIRST_PESTICIDE_FORM + len(self.chemicals.pesticides)

    def memory(self) -> dict[str, Array]:
        """The arrays that carry over from day to day, to read or to fill."""
        arrays = {
            "pesticides": self.stores.pesticides,
            "ledger": self.stores.ledger,
            "opening_kg_ha": self.opening_kg_ha,
        }
        return {f"chemicals.{name}": values for name, values in (arrays | columns_of(self.stores.pools)).items()}

    def open_ledger(self) -> None:
        """Count from here."""
        self.stores.ledger[:], self.opening_kg_ha[:] = 0, pools.stored_kg_ha(self.stores)

    def step_in_the_wind(self, block: Block, loss_t_ha: Array, area_ha: Array) -> Array:
        """Fill in the block's `runoff`. Returns the content of the soil that blew, in kg/t by [day, form]."""
        blowing = Blowing(loss_t_ha, area_ha, np.zeros((len(loss_t_ha), self.forms)))
        work = workspace(self.chemicals)
        step_in_the_wind(self._land, self.chemicals, block.surface, block.eroded_t_ha, blowing, block.runoff, work)
        return blowing.dust_kg_t

    def check_budgets(self, budgets: Budgets, when: str) -> None:
        gained_kg_ha = pools.stored_kg_ha(self.stores) - self.opening_kg_ha
        for chemical, name in enumerate(self.names):
            terms = dict(zip((*pools.GAINS, *pools.LOSSES), self.stores.ledger[:, chemical].T, strict=True))
            budgets.check(
                name,
                lambda unit: f"{self._unit_names[unit]}, {when}",
                inflows={term: terms[term] for term in pools.GAINS},
                outflows={term: terms[term] for term in pools.LOSSES},
                stored={"stored_kg_ha": gained_kg_ha[:, chemical]},
            )
