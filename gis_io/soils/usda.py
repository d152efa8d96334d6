"""The soil files of WEPS (.ifc) and WEPP (.sol)."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from gis_io.errors import input_error
from gis_io.soils.profiles import T_HA_PER_TON_ACRE, Profile, surveyed_profiles
from gis_io.tables import sheet_of
from gis_io.text import key_of

# Our name, the start of the comment above its line, and its scale
_IFC = {
    "depth_mm": ("layer thickness", 1),
    "sand": (r"sand fraction\s*$", 1),
    "silt": ("silt fraction", 1),
    "clay": ("clay fraction", 1),
    "very_fine_sand": ("sand fraction very fine", 1),
    "rock": ("rock fragments", 1),
    "bulk_density_t_m3": (r"bulk density \(1/3", 1),
    "organic_matter": ("organic matter", 1),
    "carbonate": ("calcium carbonate", 1),
    "cec_cmol_kg": ("cation exchange", 1),
    "porosity": ("saturation soil water", 1),
    "field_capacity": ("field capacity water", 1),
    "wilting_point": ("wilting point water", 1),
    "campbell_b": ("soil cb value", 1),
    "air_entry_j_kg": ("air entry potential", 1),
    "conductivity_mm_h": ("saturated hydraulic conductivity", 3.6e6),
    "albedo": ("dry soil albedo", 1),
    "tolerance_t_ha_yr": ("soil loss tolerance", T_HA_PER_TON_ACRE),
}
_IFC_OF_THE_WHOLE = ("albedo", "tolerance_t_ha_yr")
_SOL_PERCENTS = ("sand", "clay", "organic_matter", "rock")
_SOL_TEXTURE = ["sand", "clay", "organic_matter", "cec_cmol_kg", "rock"]
_SOL_HYDRAULICS = [
    "depth_mm",
    "bulk_density_t_m3",
    "conductivity_mm_h",
    "anisotropy",
    "field_capacity",
    "wilting_point",
]
_SOL_SOIL = re.compile(
    r"""\s*(['"])(?P<name>.*?)\1[\s,]+(['"]).*?\3[\s,]+(?P<layers>[0-9]{1,2})[\s,]+(?P<albedo>[^\s,]+)"""
)


def is_ifc(text: str) -> bool:
    return re.search(r"^#\s*layer thickness", text, re.IGNORECASE | re.MULTILINE) is not None


def read_ifc(path: Path, text: str) -> dict[str, Profile]:
    """One soil, known by the name of its file. Its aggregates, crust and roughness are simulated, and so not read."""
    lines, values = text.split("\n"), {}
    for name, (label, scale) in _IFC.items():
        at = next(
            (row + 1 for row, line in enumerate(lines[:-1]) if re.match(rf"#\s*{label}", line, re.IGNORECASE)), None
        )
        if at is not None:
            values[name] = (
                sheet_of(path, [(at, [name]), *((at + 1, [cell]) for cell in lines[at].split())]).numbers(name) * scale
            )
            if len(values[name]) != (1 if name in _IFC_OF_THE_WHOLE else len(values.get("depth_mm", []))):
                raise input_error(path, f"line {at + 1}", "it does not have one value for each layer", "Mend the line.")
    if "depth_mm" not in values:
        raise input_error(path, "", "the file ends before its layers", "Export it again.")
    rows = pd.DataFrame({name: np.resize(column, len(values["depth_mm"])) for name, column in values.items()})
    return surveyed_profiles(
        path, rows.assign(depth_mm=rows["depth_mm"].cumsum(), key=key_of(path.stem), name=path.stem, line=1)
    )


def is_sol(text: str) -> bool:
    return re.match(r"(\s*#.*\n)*\s*\d{2,4}(\.\d+)?\s*\n", text) is not None and any(
        map(_SOL_SOIL.match, text.split("\n"))
    )


def read_sol(path: Path, text: str) -> dict[str, Profile]:
    """Versions 95.7 to 9005. One soil is known by the name of its file, several by their own."""
    lines = [
        (number, line)
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip() and not line.lstrip().startswith("#")
    ]
    version = float(lines[0][1])
    names = (
        ["depth_mm"] if version < 7777 else [name for name in _SOL_HYDRAULICS if name != "anisotropy" or version > 7777]
    )
    names += _SOL_TEXTURE
    soils: dict[str, pd.DataFrame] = {}
    for row, (number, line) in enumerate(lines):
        if soil := _SOL_SOIL.match(line):
            cells = [
                (at, layer.replace(",", " ").split()) for at, layer in lines[row + 1 : row + 1 + int(soil["layers"])]
            ]
            if len(cells) < int(soil["layers"]) or any(
                len(one) < len(names) or (version < 7777 and len(one) > len(names)) for _, one in cells
            ):
                problem = f"version {version:g} needs {soil['layers']} lines of {len(names)} values below it"
                raise input_error(path, f"line {number}", problem, "Save the soil again with WEPP 95.7 or later.")
            sheet = sheet_of(
                path, [(number, ["albedo", *names]), *((at, [soil["albedo"], *one[: len(names)]]) for at, one in cells)]
            )
            layers = pd.DataFrame(
                {name: sheet.numbers(name) / (100 if name in _SOL_PERCENTS else 1) for name in sheet.columns}
            )
            soils.setdefault(
                key_of(soil["name"]), layers.assign(name=soil["name"].strip() or path.stem, line=sheet.lines)
            )
    if not soils:
        raise input_error(path, "", "it holds no soil", "Save it again from WEPP.")
    keys = [key_of(path.stem)] if len(soils) == 1 else list(soils)
    return surveyed_profiles(
        path,
        pd.concat(layers.assign(key=key, alias=name) for key, (name, layers) in zip(keys, soils.items(), strict=True)),
    )
