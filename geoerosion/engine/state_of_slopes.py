"""Fits a saved state to the gullies and strips of the run that takes it up.

Gullies are found on tilled land, so they come and go when the future is farmed differently, and older states have none.
"""

from typing import Any

import numpy as np
import pandas as pd

from geoerosion.engine.simulation import Simulation
from geoerosion.numerics.records import Array

_FEET, _CELLS, _BY_SOURCE, _GONE = "found.feet", "found.cells", "sites.by_source", "gone_gullies_t"


def found_gullies(simulation: Simulation) -> dict[str, Array]:
    """What tells them apart: the last pixel of each, and the cell of each of their sources."""
    paths, model = simulation.inputs.paths, simulation.model.sources
    return {
        _FEET: paths.gullies.foot if paths else np.zeros(0, np.int64),
        _CELLS: model.sources["cell"][len(model.sources) - model.found_sources :],
    }


def fitted_to_slopes(saved: dict[str, Any], simulation: Simulation, end: str) -> dict[str, Any]:
    """`end` is the state's last day."""
    fresh, now, state = simulation.memory(), found_gullies(simulation), dict(saved)
    feet, cells = (saved.get(name, np.zeros(0, np.int64)) for name in (_FEET, _CELLS))
    placed, row = len(simulation.inputs.sources.gullies), pd.Index(now[_FEET]).get_indexer(feet)
    for name, array in fresh.items():
        if name.startswith("gullies."):
            state[name] = np.zeros_like(array)
            state[name][np.append(np.arange(placed), placed + row[row >= 0])] = np.delete(
                saved[name], placed + np.flatnonzero(row < 0)
            )
        elif name.startswith("crossings.") and not (name in saved and len(saved[name]) == len(array)):
            state[name] = array
    gone_t = [saved[f"gullies.{name}"][placed:][row < 0].sum() for name in ("eroded_t", "delivered_t")]
    state[_GONE] = saved.get(_GONE, fresh[_GONE]) + gone_t

    others, source = fresh[_BY_SOURCE].shape[1] - len(now[_CELLS]), pd.Index(now[_CELLS]).get_indexer(cells)
    state[_BY_SOURCE] = np.zeros_like(fresh[_BY_SOURCE])
    sources = np.append(np.arange(others), np.where(source >= 0, others + source, cells))  # or the cell's own
    np.add.at(state[_BY_SOURCE].swapaxes(0, 1), sources, saved[_BY_SOURCE].swapaxes(0, 1))
    if new := len(now[_FEET]) - int((row >= 0).sum()):
        simulation.inputs.warn(f"{new} gullies were not in the saved state, so they erode only after {end}.")
    if gone_t[0]:
        simulation.inputs.warn(
            f"Gullies that lost {gone_t[0]:.3g} t up to {end} are gone. That is in the budgets, but in no gully's row."
        )
    return state
