"""Runs the chemicals of the fields, block by block."""

import numpy as np

from geoerosion.engine.budget import Budgets
from geoerosion.engine.model import Model
from geoerosion.land.chemistry import pools
from geoerosion.land.chemistry.fields import Erosion, step_chemicals
from geoerosion.land.surface import Surface
from geoerosion.numerics.records import Array, Table, columns_of
from geoerosion.numerics.threads import Threads
from geoerosion.project.inputs import Inputs


class ChemistryStage:
    """What every land unit holds, and its ledger."""

    def __init__(self, inputs: Inputs, model: Model) -> None:
        self._land, self._pesticides, self._unit_names = model.land, inputs.pesticides, inputs.unit_names
        self.names = [*pools.NUTRIENTS, *inputs.pesticide_names]
        self.stores = pools.first_stores(model.land.soils, len(inputs.pesticides))
        self.opening_kg_ha = pools.stored_kg_ha(self.stores)
        self._runoff = np.zeros((3, 0, len(model.land.units), pools.FIRST_PESTICIDE_FORM + len(inputs.pesticides)))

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

    def step(self, surface: Table[Surface], erosion: Erosion, threads: Threads) -> tuple[pools.Runoff, Array]:
        """Returns what the water took, until the next step, and the blown soil's content in kg/t by [day, form]."""
        if self._runoff.shape[1] < len(surface):
            self._runoff = np.zeros((3, len(surface), *self._runoff.shape[2:]))
        runoff = pools.Runoff(*(part[: len(surface)] for part in self._runoff))
        dust_kg_t = np.zeros((len(surface), self._runoff.shape[3]))
        threads = Threads() if len(erosion.wind_t_ha) else threads
        threads.run(step_chemicals, self._land, self._pesticides, surface, erosion, self.stores, runoff, dust_kg_t)
        return runoff, dust_kg_t

    def check_budgets(self, budgets: Budgets, when: str) -> None:
        gained_kg_ha = pools.stored_kg_ha(self.stores) - self.opening_kg_ha
        for chemical, name in enumerate(self.names):
            terms = dict(zip((*pools.GAINS, *pools.LOSSES), self.stores.ledger[:, chemical].T, strict=True))
            budgets.check(
                name,
                lambda unit: f"{self._unit_names[unit]} {when}",
                inflows={term: terms[term] for term in pools.GAINS},
                outflows={term: terms[term] for term in pools.LOSSES},
                stored={"stored_kg_ha": gained_kg_ha[:, chemical]},
            )
