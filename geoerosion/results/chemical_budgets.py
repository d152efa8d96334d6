"""Every gain and loss of each chemical in a run."""

from typing import Any

import numpy as np

from geoerosion.engine.simulation import Simulation
from geoerosion.engine.source_model import by_chemical
from geoerosion.land.chemistry import pools
from geoerosion.water.loads import FORMS


def chemical_budgets(simulation: Simulation, years: float) -> dict[str, Any]:
    """For the fields of the basin, and for the water that leaves them. Point sources and drainage pass unchanged."""
    chemistry, area_ha = simulation.chemistry, simulation.model.unit_area_ha
    fields = dict(zip((*pools.GAINS, *pools.LOSSES), np.tensordot(area_ha, chemistry.stores.ledger, 1).T, strict=True))
    fields["stored"] = area_ha @ (pools.stored_kg_ha(chemistry.stores) - chemistry.opening_kg_ha)
    gains, losses = simulation.water.chemical_terms_kg(chemistry.stores.ledger)
    points = by_chemical(simulation.model.sources.point_loads[:, FORMS:].sum(axis=0)) * simulation.days
    water = gains | {"from_drainage": fields["in_drainage"], "from_point_sources": points} | losses
    water["outlet"] = water["outlet"] + fields["in_drainage"] + points
    return {
        name: {
            part: {term: float(kg[chemical] / years) for term, kg in terms.items()}
            for part, terms in (("fields", fields), ("water", water))
        }
        for chemical, name in enumerate(chemistry.names)
    }
