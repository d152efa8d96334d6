"""Every gain and loss of each chemical in a run."""

from typing import Any

from geoerosion.engine.setup.sources import by_chemical
from geoerosion.engine.simulation import Simulation
from geoerosion.water.loads import FORMS


def chemical_budgets(simulation: Simulation, years: float) -> dict[str, Any]:
    """For the fields of the basin, the groundwater under them, and the water that leaves them.

    Point sources, drainage and baseflow pass the channels unchanged, but for what dry beds take.
    """
    chemistry, area_ha = simulation.chemistry, simulation.model.unit_area_ha
    parts = {
        part: {term: area_ha @ kg_ha for term, kg_ha in (gains | losses | {"stored": stored}).items()}
        for part, (gains, losses, stored) in chemistry.accounts().items()
    }
    gains, losses = simulation.water.chemical_terms_kg(chemistry.stores.ledger)
    steady = {
        "from_drainage": parts["fields"]["in_drainage"],
        "from_baseflow": parts["groundwater"]["in_baseflow"],
        "from_point_sources": by_chemical(simulation.model.sources.point_loads[:, FORMS:].sum(axis=0))
        * simulation.days,
    }
    parts["water"] = gains | steady | losses | {"outlet": losses["outlet"] + sum(steady.values())}
    return {
        name: {part: {term: float(kg[chemical] / years) for term, kg in terms.items()} for part, terms in parts.items()}
        for chemical, name in enumerate(chemistry.names)
    }
