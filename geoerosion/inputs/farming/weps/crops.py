"""WEPS's crop and residue records as crops. The nearest built-in crop supplies what a record lacks."""

import re
from typing import Any

from pydantic import ValidationError

from geoerosion.inputs.farming.weps.steps import ADDED_RESIDUE, CUTS, PLANTING, REMOVALS, THINNINGS, Step, WepsFile
from geoerosion.land.plants.crop import TOUGHNESS
from geoerosion.numerics.units import T_HA_PER_KG_M2
from geoerosion.project.schema.farming import CropSection
from gis_io.errors import Report, listed
from gis_io.programs.weps_layouts import TEXT
from gis_io.programs.weps_management import Entry
from gis_io.text import key_of

# WEPS's potato is one of its biennials (7), and is grown for one season.
_KIND_OF_TYPE = {2: "winter annual", 5: "winter annual", 3: "perennial", 6: "perennial", 8: "perennial"}
_FORAGE_FLAGS, _ROOT_FLAG = (2, 3, 4), 5  # what the yield is: the shoot, its leaves or its stems; or storage roots
_LEGUMES = r"soy|bean|\bpea|chickpea|cowpea|lentil|vetch|lupin|clover|alfalfa|lucerne|trefoil"
_ANNUALS = {
    "corn": r"corn|maize",
    "soybean": _LEGUMES,
    "sorghum": r"sorghum|milo|sudan|millet",
    "cotton": r"cotton",
    "spring wheat": r"wheat|barley|\boat|\brye|triticale|\bweed",
}
_PERENNIALS = {"alfalfa": _LEGUMES, "rangeland": r"\brange|native", "pasture": r"grass|pasture"}
_SAME_KEYS = ("light_extinction", "base_c", "optimum_c", "max_height_m", "max_root_depth_m")
_RESIDUE_KEYS = ("decay_1_day", "cover_m2_kg", "fall_1_day", "days_to_fall")
# Set by judgement
_WIDE_ROWS_MM, _BROADCAST_ROWS_MM, _TREE_M = 500.0, 10.0, 5.0
_GROWN_STEMS_KG_M2 = 0.35  # at which a silhouette that is not proportional to mass is read
_ROOT_HARVEST_INDEX = 0.8


def yields_roots(planting: Entry) -> bool:
    return bool(planting["yield_flag"] == _ROOT_FLAG)


def yield_share_taken(step: Step, planting: Entry) -> float:
    """The share of a crop's grain, or of its storage roots, that a step takes off the field."""
    if step.burns or step.code not in (*CUTS, *REMOVALS):
        return 0.0
    return float(step.process.values.get("storage_share" if yields_roots(planting) else "grain_share", 0.0))


class CropShelf:
    """Adds the crops of WEPS's files to the project's. Records that differ get rows and names of their own."""

    def __init__(self, crops: dict[str, CropSection], own: dict[str, CropSection], built_in: list[str]) -> None:
        self.crops, self._built_in = crops, {key_of(name): name for name in built_in}
        self._bases = {key_of(name): crop for name, crop in crops.items()}
        self._own = {key_of(name): crop for name, crop in own.items()}
        self._variants: dict[str, list[str]] = {}

    def add(self, file: WepsFile, report: Report) -> None:
        ridges = [step.process for step in file.steps if step.code == 5]
        ridge_spacing_mm = ridges[-1]["spacing_mm"] if ridges else 0.0
        for step in file.steps:
            if step.code == 5:
                ridge_spacing_mm = step.process["spacing_mm"]
            elif step.code == PLANTING:
                crop, story = self._sown(step, ridge_spacing_mm, file)
                if name := self._shelve(crop, step, file):
                    report.warn(f"{file.path.name}, line {step.process.line}: the crop '{name}' {story}")
            elif step.code in ADDED_RESIDUE:
                base = self._bases["spring wheat"]
                self._shelve(base.model_copy(update=_usable(_residue_keys(step.process), step, file)), step, file)

    def _shelve(self, crop: CropSection, step: Step, file: WepsFile) -> str | None:
        """Returns the crop's name, if it is new."""
        variants = self._variants.setdefault(key_of(step.subject), [])
        name = next((name for name in variants if self.crops[name].model_dump() == crop.model_dump()), None)
        if is_new := name is None:
            taken = set(map(key_of, self.crops))
            names = (
                f"{step.subject} ({file.path.name}{f', {turn}' * (turn > 1)})" for turn in range(1, len(taken) + 2)
            )
            name = next(name for name in (step.subject, *names) if key_of(name) not in taken)
            self.crops[name] = crop
            variants.append(name)
        file.crops[step.process.line] = list(self.crops).index(str(name))
        return name if is_new else None

    def _sown(self, step: Step, ridge_spacing_mm: float, file: WepsFile) -> tuple[CropSection, str]:
        """The crop, and the end of a sentence on where its values come from."""
        record, own = step.process, self._own.get(key_of(step.subject), CropSection())
        rows_mm = {1: ridge_spacing_mm, 2: record["row_spacing_mm"]}.get(record["row_flag"], 0.0)
        chosen = self._built_in.get(key_of(own.based_on or step.subject))
        base_name = chosen or _nearest(step.subject, record, rows_mm)
        base, kind = self._bases[key_of(base_name)], _KIND_OF_TYPE.get(record["crop_type"], "annual")
        of_base, of_name = _set_keys(self._own.get(key_of(base_name), CropSection())), _set_keys(own)
        fits_yield = _yield_can_be_fitted(step, kind, file)
        if not (fits_yield and (chosen or _is_same_crop(step.subject, base_name))):
            of_base.pop("yield_t_ha", None)
        keys = _growth_keys(record, rows_mm, kind, base) | _residue_keys(record)
        keys["legume"] = base.legume if chosen else bool(re.match(rf"[^,]*({_LEGUMES})", step.subject.lower()))
        target_t_ha, wanted = _target_t_ha(record), bool(record["calibrates"])
        keys["yield_t_ha"] = target_t_ha if wanted and fits_yield else None
        keys |= _harvest_keys(record, (of_base | of_name).get("yield_t_ha") or target_t_ha)
        crop = base.model_copy(update=_usable(keys, step, file) | of_base | of_name)
        story = f"is based on the built-in {base_name} for what WEPS's record lacks. "
        if of_base := {key: value for key, value in of_base.items() if key not in of_name}:
            story += f"It takes {listed(of_base, 30)} from [crops.{_quoted(base_name)}]. "
        if "yield_t_ha" in of_base | of_name and crop.yield_t_ha:
            story += f"Its yield is the project's {crop.yield_t_ha:.3g} dry t/ha."
        elif crop.yield_t_ha:
            story += f"Its yield is the record's target of {record['target_yield']:g} {record[TEXT]}, "
            story += f"which is {crop.yield_t_ha:.3g} dry t/ha."
        else:
            story += "Its growth follows the weather alone"
            story += "; its target yield is not used, as no harvest here measures it." if wanted else "."
        if record["transplanted"]:
            file.note(record, "grows its transplants from seed")
        if record["yield_residue_factor"] not in (0, 1):
            file.note(record, "is honoured without its factor on yield / residue")
        return crop, story


def _is_same_crop(name: str, base_name: str) -> bool:
    """A potato may be based on sorghum, but must not take its yield."""
    return base_name.split()[-1] in name.lower().replace("maize", "corn").replace("milo", "sorghum")


def _quoted(name: str) -> str:
    return f'"{name}"' if " " in name else name


def _set_keys(section: CropSection) -> dict[str, Any]:
    return {key: value for key, value in section if key in section.model_fields_set and key != "based_on"}


def _nearest(name: str, record: Entry, rows_mm: float) -> str:
    """By the first crop that the name mentions, and failing that by the record."""
    kind = _KIND_OF_TYPE.get(record["crop_type"])
    if kind == "winter annual":
        return "winter wheat"
    patterns = _PERENNIALS if kind else _ANNUALS
    found = {base: match.start() for base, words in patterns.items() if (match := re.search(words, name.lower()))}
    if found:
        return min(found, key=found.__getitem__)
    if kind:
        return "forest" if record["max_height_m"] > _TREE_M else "pasture"
    return "sorghum" if rows_mm >= _WIDE_ROWS_MM else "spring wheat"


def _yield_can_be_fitted(planting: Step, kind: str, file: WepsFile) -> bool:
    """Growth is scaled to what is harvested: an annual's grain, roots or forage, and a perennial's forage."""
    record, life = planting.process, file.life_of(planting)
    if record["yield_flag"] not in _FORAGE_FLAGS:
        return kind != "perennial" and any(yield_share_taken(step, record) for step in life)
    taking = [step.process.values for step in life if step.code in (*CUTS, *THINNINGS, *REMOVALS) and not step.burns]
    return kind == "perennial" or any(one.get(key) for one in taking for key in ("crop_share", "leaf_share"))


def _target_t_ha(record: Entry) -> float | None:
    """Dry."""
    dry_yield, per_kg_m2 = record["target_yield"] * (1 - record["moisture_pct"] / 100), record["yield_units_per_kg_m2"]
    return T_HA_PER_KG_M2 * dry_yield / per_kg_m2 if dry_yield > 0 and per_kg_m2 else None


def _growth_keys(record: Entry, rows_mm: float, kind: str, base: CropSection) -> dict[str, Any]:
    keys = {key: record[key] for key in _SAME_KEYS}
    stem_kg = _GROWN_STEMS_KG_M2 / record["plants_m2"]
    keys |= {
        "kind": "tree" if kind == "perennial" and base.kind == "tree" else kind,
        "radiation_use_kg_ha_per_mj_m2": record["radiation_use"] * (record["growth_factor"] or 1),
        "stem_area_m2_kg": record["silhouette_factor"] * stem_kg ** (min(record["silhouette_power"], 3) - 1),
        "row_spacing_mm": max(rows_mm, _BROADCAST_ROWS_MM),
        "sown_in_furrows": bool(rows_mm and not record["on_ridge"]),
    }
    if kind != "perennial":  # whose maturity here is a share of the year, rather than of one cut's growth
        keys |= {"senescence_at": min(record["senescence_at"], 0.99), "half_height_at": record["half_height_at"]}
    return keys


def _residue_keys(record: Entry) -> dict[str, Any]:
    classes = dict(enumerate(TOUGHNESS, 1))
    toughness = classes.get(record["residue_class"], f"of class {record['residue_class']:g}")
    return {"residue": toughness, **{key: record[key] for key in _RESIDUE_KEYS}}


def _harvest_keys(record: Entry, yield_t_ha: float | None) -> dict[str, Any]:
    """The harvest index that leaves the residue which the record's line gives at that yield.

    The line already holds the greater share of residue in a poor crop, so drought must not lower the index again.
    """
    if record["yield_flag"] in _FORAGE_FLAGS:
        index = 0.0
    elif record["residue_slope"] and yield_t_ha:
        per_yield = record["residue_slope"] + record["residue_intercept_kg_m2"] * T_HA_PER_KG_M2 / yield_t_ha
        index = min(0.95, 1 / (1 + max(0.0, per_yield)))
    elif yields_roots(record):
        index = _ROOT_HARVEST_INDEX
    else:
        return {}
    return {"harvest_index": index, "drought_harvest_index": index}


def _usable(keys: dict[str, Any], step: Step, file: WepsFile) -> dict[str, Any]:
    """Without the values that a project could not give either."""
    try:
        CropSection(**keys)
        refused = []
    except ValidationError as invalid:
        refused = [str(error["loc"][0]) for error in invalid.errors()]
    if "base_c" in keys and (keys["optimum_c"] <= keys["base_c"] or {"base_c", "optimum_c"} & set(refused)):
        refused = list(dict.fromkeys([*refused, "base_c", "optimum_c"]))
    if refused:
        values = listed((f"{key} {keys[key]}" for key in refused), 30)
        file.note(step.process, f"has values that cannot be used ({values}), so a built-in crop's stand in")
    return {key: value for key, value in keys.items() if key not in refused}
