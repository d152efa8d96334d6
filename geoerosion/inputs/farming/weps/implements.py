"""WEPS's tillage groups as implements, and how their speed and depth change what they bury."""

import math
from typing import Any

from geoerosion.inputs.farming import stir
from geoerosion.inputs.farming.weps.steps import Step, WepsFile
from geoerosion.land.field_work.tillage import ALWAYS, NEVER, ON_LEVEL_GROUND, UNLESS_OUTLASTED, Implement, buried_above
from geoerosion.land.plants.residue import TOPSOIL_MM
from geoerosion.numerics.records import Table, table
from gis_io.programs.weps_management import Entry

SOIL_PROCESSES = (1, 2, 5, 11, 12, 13, 14)
_RIDGING = {0: ON_LEVEL_GROUND, 1: ALWAYS, 2: UNLESS_OUTLASTED}
_INVERTING_PATTERN, _POWER_OF_PATTERN = 3, {0: 1.0, 1: 0.5, 2: 0.3, 4: 0.5, 5: 0.3}
_SHALLOWEST_MM = 1.0
_BURIAL = 25
_MODIFIER_OF_PATTERN = {2: stir.MIXING, _INVERTING_PATTERN: stir.INVERSION, 4: stir.LIFTING, 5: stir.ROLLING}


def depth_mm(group: Entry) -> float:
    return max(group["depth_mm"], _SHALLOWEST_MM)


def stir_of_group(step: Step, group: Entry, file: WepsFile) -> float:
    """The pattern in which a pass buries residue tells its kind."""
    patterns = (other.process["pattern"] for other in file.steps if other.code == _BURIAL and other.tillage is group)
    modifier = _MODIFIER_OF_PATTERN.get(next(patterns, 0), stir.MIXING_AND_INVERSION)
    speed_m_s = step.operation.head.values.get("speed_m_s") or stir.USUAL_SPEED_M_S
    return stir.stir_of_pass(speed_m_s, modifier, group["depth_mm"], group["area_share"])


def add_implements(file: WepsFile, tools: list[Table[Implement]], first_row: int) -> None:
    """Append a row for each tillage group. It works only the soil: residue has processes of its own."""
    passes: dict[int, list[Step]] = {}
    for step in file.steps:
        if step.code in SOIL_PROCESSES and step.tillage:
            passes.setdefault(step.tillage.line, []).append(step)
    for line, steps in passes.items():
        keys: dict[str, Any] = {"keeps_crust": True, "keeps_roughness": True, "ridging": NEVER}
        for index, step in enumerate(steps):
            if any(later.code == step.code for later in steps[index + 1 :]):
                file.skip(step.process, "its group repeats it, and only the last counts")
            else:
                keys |= _keys_of(step.process, file)
        if group := steps[0].tillage:
            keys |= {"depth_mm": depth_mm(group), "tilled_share": group["area_share"]}
            file.implements[line] = first_row + len(tools)
            tools.append(table(Implement, 1, intensity=group["intensity_share"], keeps_stalks_firm=True, **keys))


def _keys_of(process: Entry, file: WepsFile) -> dict[str, Any]:
    match process.code:
        case 1:
            return {"keeps_crust": False}
        case 2 if process["flag"] in range(4):
            return {
                "keeps_roughness": False,
                "roughness_mm": process["roughness_mm"],
                "ignores_texture": process["flag"] not in (1, 2),
                "ignores_binding": process["flag"] not in (1, 3),
            }
        case 5 if process["flag"] in _RIDGING:
            if process["dike_height_mm"]:
                file.note(process, "is honoured without its dikes")
            return {
                "ridging": _RIDGING[process["flag"]],
                "ridge_height_mm": process["height_mm"] if process["spacing_mm"] else 0.0,
                "ridge_spacing_mm": process["spacing_mm"],
            }
        case 11 if process["alpha"] >= process["beta"] and process["alpha"] > 0:
            return {"crushing": (process["alpha"], process["beta"])}
        case 12:
            return {"loosening": process["loosened_share"]}
        case 13:
            return {"mixing": process["mixed_share"]}
        case 14:
            return {"inverts": True}
    file.skip(process, "α is 0 or below β" if process.code == 11 else "its flag is unknown")
    return {}


def burial_factor(operation: Entry, group: Entry) -> float:
    """Burial / that at the implement's usual speed and depth (WEPS MANAGEMENT)."""

    def at_speed(key: str) -> float:
        greatest_m_s = operation.values.get("greatest_speed_m_s")
        return 0.6 + 0.4 * math.sqrt(min(1.0, operation[key] / greatest_m_s)) if greatest_m_s else 1.0

    def at_depth(key: str) -> float:
        greatest_mm = group["greatest_depth_mm"]
        return 1 - (1 - min(1.0, group[key] / greatest_mm)) ** 2.7 if greatest_mm and group["usual_depth_mm"] else 1.0

    return at_speed("speed_m_s") / at_speed("usual_speed_m_s") * at_depth("depth_mm") / at_depth("usual_depth_mm")


def topsoil_share(pattern: int, tillage_mm: float) -> float | None:
    """Of the residue that is buried, the share that ends in the top 100 mm; None for an unknown pattern."""
    relative_depth = min(1.0, TOPSOIL_MM / tillage_mm)
    if pattern == _INVERTING_PATTERN:
        return buried_above(relative_depth, True)
    return relative_depth ** _POWER_OF_PATTERN[pattern] if pattern in _POWER_OF_PATTERN else None
