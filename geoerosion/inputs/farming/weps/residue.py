"""WEPS's processes on residue, as the fields of operations."""

from typing import Any

import numpy as np

from geoerosion.inputs.farming.weps.implements import burial_factor, depth_mm, topsoil_share
from geoerosion.inputs.farming.weps.steps import Step, WepsFile
from geoerosion.land.field_work.operations import (
    ADD_RESIDUE,
    BURIED,
    BURY,
    FLAT,
    FLATTEN,
    LOOSEN_STALKS,
    REMOVE,
    RESURFACE,
    STANDING,
)
from geoerosion.land.plants.residue import TOPSOIL_MM

Row = dict[str, Any]  # the fields of an `Operation`
_CROP_POOL, _YOUNGEST_POOL = 1, 2  # bits of WEPS's pools; the higher ones are older residue


def reaches_crop(step: Step) -> bool:
    pools = int(step.process["pools"])
    return not pools or bool(pools & _CROP_POOL)


def reaches_residue(step: Step, file: WepsFile) -> bool:
    """All residue is in one pool here, which stands for WEPS's youngest."""
    pools = int(step.process.values.get("pools", 0))
    if pools > _CROP_POOL and not pools & _YOUNGEST_POOL:
        file.note(step.process, "is not honoured for the older residue that it picks, as residue is not kept by age")
    return not pools or bool(pools & _YOUNGEST_POOL)


def on_its_area(step: Step, factor: float = 1.0) -> np.ndarray:
    """The process's shares by toughness, as shares of the whole field's."""
    return np.minimum(1.0, np.array(step.process["shares"]) * factor) * step.area_share


def flattening(step: Step, file: WepsFile) -> list[Row]:
    return [{"action": FLATTEN, "by_toughness": on_its_area(step)}] if reaches_residue(step, file) else []


def stalk_fall(step: Step, file: WepsFile) -> list[Row]:
    if step.process["pools"] == _CROP_POOL:
        file.skip(step.process, "only stalks that are already dead can be loosened")
    rates, waits = (1 + step.area_share * (np.array(step.process[key]) - 1) for key in ("rate_factors", "wait_factors"))
    row = {"action": LOOSEN_STALKS, "by_toughness": rates, "wait_factors": waits}
    return [row] if reaches_residue(step, file) else []


def burial(step: Step, file: WepsFile) -> list[Row]:
    factor = burial_factor(step.operation.head, step.tillage) if step.tillage else 1.0
    if (shallow := topsoil_share(step.process["pattern"], _depth_mm(step, file))) is None:
        file.skip(step.process, "its pattern is unknown")
        return []
    return [{"action": BURY, "by_toughness": on_its_area(step, factor), "topsoil_share": shallow}]


def resurfacing(step: Step, file: WepsFile) -> list[Row]:
    return [{"action": RESURFACE, "by_toughness": on_its_area(step), "depth_mm": _depth_mm(step, file)}]


def _depth_mm(step: Step, file: WepsFile) -> float:
    if not step.tillage:
        file.note(step.process, f"has no tillage group to give it a depth; {TOPSOIL_MM:g} mm is used")
    return depth_mm(step.tillage) if step.tillage else TOPSOIL_MM


def addition(step: Step, file: WepsFile) -> list[Row]:
    """Residue that is set (P 50) or added, or manure. What is below ground lies evenly down to its depth."""
    record = step.process
    manure_kg_m2, buried_share = record.values.get("manure_kg_m2", 0.0), record.values.get("buried_share", 0.0)
    if "manure_kg_m2" in record.values:
        file.note(record, "is honoured as residue, without nitrogen or phosphorus")
    masses = [record["standing_kg_m2"], record["flat_kg_m2"] + manure_kg_m2 * (1 - buried_share)]
    for mass_kg_m2, down_to_mm in (
        (record["buried_kg_m2"] + manure_kg_m2 * buried_share, record["buried_mm"]),
        (record["roots_kg_m2"], record["roots_mm"]),
    ):
        shallow = TOPSOIL_MM / max(down_to_mm, TOPSOIL_MM)
        masses += [mass_kg_m2 * shallow, mass_kg_m2 * (1 - shallow)]
    clearing = {"action": REMOVE, "places": STANDING | FLAT | BURIED, "parts": 1.0}
    adding = {
        "action": ADD_RESIDUE,
        "crop": file.crops[record.line],
        "added_kg_m2": masses,
        "height_m": record["height_m"],
        "stem_area_index": record["stems_m2"] * record["height_m"] * record["stem_diameter_m"],
    }
    return [clearing, adding] if record.code == 50 else [adding]
