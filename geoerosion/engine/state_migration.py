"""Brings the arrays of an older saved state up to today's format."""

from typing import Any

import numpy as np

from geoerosion.engine.setup.model import Model
from geoerosion.land.chemistry import pools
from geoerosion.land.state import STEM
from geoerosion.numerics.records import Array

_MONTHLY = ("month_t_ha", "wind.month_kg_m2")  # the first states lack them, and so give no erosion by month
_EMPTY_IN_FORMAT_1 = ("water.quick_store_mm", "tilth.dust_share", "wind.node_drift_kg")
_UNCOUNTED_IN_FORMAT_1 = ("harvests.grown_kg_ha", "harvests.days")
_KEPT_CHEMICALS = ("chemicals.pesticides", "chemicals.plant", "chemicals.living_kg_ha")
_MOST_NITRATE_KG_HA = 200.0  # in a layer; it could pile up without end in soil that did not drain


def with_later_fields(saved: dict[str, Any]) -> dict[str, Any]:
    """Earlier states have no fruit, and did not sum the residue, whose mean then stays unknown."""
    unknown = np.full(saved["harvests.count"].shape, np.nan)
    return {"plant.fruit": np.zeros_like(saved["plant.root"]), "harvests.residue_kg_m2_days": unknown} | saved


def from_format_1(saved: dict[str, Any], fresh: dict[str, Array], model: Model) -> dict[str, Any]:
    """`fresh` holds the arrays of a simulation that has not begun."""
    state = {name: np.full_like(fresh[name], np.nan) for name in _MONTHLY if name in fresh} | saved
    state |= {name: np.zeros_like(fresh[name]) for name in _EMPTY_IN_FORMAT_1 if name in fresh}
    state |= {name: array for name, array in fresh.items() if name.startswith(("seepage.", "reaches.seeped_m3"))}
    state |= {name: np.zeros_like(saved["harvests.count"]) for name in _UNCOUNTED_IN_FORMAT_1}
    for name in ("residue.standing", "residue.lying", "residue.buried"):  # it all decayed as stems do
        state[name] = np.zeros_like(fresh[name])
        state[name][..., STEM] = saved[name]
    state["tilth.final_roughness_mm"] = np.maximum(saved["tilth.final_roughness_mm"], fresh["tilth.final_roughness_mm"])
    state["tilth.sieved_size"] = np.full_like(fresh["tilth.sieved_size"], np.nan)  # so that the dust is sieved
    state["units.erosion_t_ha"] = _erosion_under_todays_ls(saved, model)
    return state | _chemicals_from_format_1(saved, fresh)


def _erosion_under_todays_ls(saved: dict[str, Any], model: Model) -> Array:
    """The units' losses are kept for an LS of 1, and LS has since been corrected. The tonnes must stay the same."""
    loss_t_ha, furrow_t_ha, ls_factor = (
        saved["units.erosion_t_ha"],
        saved["units.furrow_t_ha"],
        model.erodibility.mean_ls_factor,
    )
    if "month_t_ha" in saved and np.isfinite(saved["month_t_ha"]).all():
        by_unit_t_ha = np.maximum(saved["month_t_ha"].sum(axis=0) - furrow_t_ha, 0)
        loss_t_ha = np.divide(by_unit_t_ha, ls_factor, out=loss_t_ha.copy(), where=ls_factor > 0)
    then_t, now_t = (
        saved["cells.eroded_t"].sum() - furrow_t_ha @ model.unit_area_ha,
        loss_t_ha * ls_factor @ model.unit_area_ha,
    )
    return np.asarray(loss_t_ha * (then_t / now_t if now_t > 0 else 1.0))


def _chemicals_from_format_1(saved: dict[str, Any], fresh: dict[str, Array]) -> dict[str, Array]:
    """Its organic pools were far out of balance, so today's replace them. The accounts so far stay as they were."""
    state = {name: array.copy() for name, array in fresh.items() if name.startswith("chemicals.")}
    state |= {name: saved[name] for name in _KEPT_CHEMICALS}
    soil, old_soil, minerals = state["chemicals.soil"], saved["chemicals.soil"], list(pools.MINERAL_POOLS)
    soil[:, : pools.SUBSOIL, minerals] = old_soil[:, : pools.SUBSOIL, minerals]
    soil[:, :, pools.NITRATE] = np.minimum(old_soil[:, :, pools.NITRATE], _MOST_NITRATE_KG_HA)
    now, then = (
        pools.in_fields_kg_ha(held, saved["chemicals.plant"], saved["chemicals.pesticides"])
        for held in (soil, old_soil)
    )
    state["chemicals.opening_kg_ha"] = saved["chemicals.opening_kg_ha"] + now - then
    ledger, old_ledger = state["chemicals.ledger"], saved["chemicals.ledger"]
    ledger[:, :, : old_ledger.shape[2]] = old_ledger
    ledger[:, :, pools.DEEP_LOSS] = old_ledger[:, :, pools.LEACHED]  # none of it reached the stream
    return state
