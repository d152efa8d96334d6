"""Brings the arrays of an older saved state up to today's format."""

from typing import Any

import numpy as np

from geoerosion.land.state import STEM
from geoerosion.numerics.records import Array

_MONTHLY = ("month_t_ha", "wind.month_kg_m2")  # the first states lack them, and so give no erosion by month
_EMPTY_IN_FORMAT_1 = ("water.quick_store_mm", "tilth.dust_share")
_UNCOUNTED_IN_FORMAT_1 = ("harvests.grown_kg_ha", "harvests.days")


def from_format_1(saved: dict[str, Any], fresh: dict[str, Array]) -> dict[str, Any]:
    """`fresh` holds the arrays of a simulation that has not begun."""
    state = {name: np.full_like(fresh[name], np.nan) for name in _MONTHLY if name in fresh} | saved
    state |= {name: np.zeros_like(fresh[name]) for name in _EMPTY_IN_FORMAT_1}
    state |= {name: array for name, array in fresh.items() if name.startswith(("seepage.", "reaches.seeped_m3"))}
    state |= {name: np.zeros_like(saved["harvests.count"]) for name in _UNCOUNTED_IN_FORMAT_1}
    for name in ("residue.standing", "residue.lying", "residue.buried"):  # it all decayed as stems do
        state[name] = np.zeros_like(fresh[name])
        state[name][..., STEM] = saved[name]
    state["tilth.final_roughness_mm"] = np.maximum(saved["tilth.final_roughness_mm"], fresh["tilth.final_roughness_mm"])
    state["tilth.sieved_size"] = np.full_like(fresh["tilth.sieved_size"], np.nan)  # so that the dust is sieved
    return state
