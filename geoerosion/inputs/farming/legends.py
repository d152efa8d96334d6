"""What the built-in legends leave to a stand-in, and what they meant in version 0.1.0."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from geoerosion import data
from geoerosion.project.schema.project import LandSection
from gis_io.text import key_of


def stand_in_warning(legend_name: str, area_ha_by_code: Mapping[Any, float]) -> str | None:
    """Lists, from the largest down, the classes that have no management of their own. Leave out reclassified codes."""
    legend = legend_name.lower()
    codes = {key_of(code): code for code in data.stand_ins().get(legend, {})}
    found = [(ha, codes[key_of(code)]) for code, ha in area_ha_by_code.items() if ha > 0 and key_of(code) in codes]
    if not found:
        return None
    classes = "; ".join(
        f"{code} ({data.stand_ins()[legend][code]}, {f'{ha:,.0f}' if ha >= 10 else f'{ha:.2g}'} ha) "
        f"runs as {data.legends()[legend][code]}"
        for ha, code in sorted(found, reverse=True)
    )
    remedy = "a section such as [managements.{}]" if legend == "swat" else '[land] reclassify = {{ {} = "..." }}'
    return (
        f"Some {legend.upper()} classes have no management of their own, so another stands in: {classes}. "
        f"To choose your own, give {remedy.format(max(found)[1])}."
    )


def first_released_meanings(land: LandSection) -> dict[str, str]:
    """The management that version 0.1.0 gave each code of a built-in legend, where it has changed."""
    rows = pd.read_csv(data.FOLDER / "legends_0.1.csv", dtype=str)
    rows = rows[rows["legend"] == land.legend] if isinstance(land.legend, str) else rows[:0]
    kept = set(map(key_of, land.reclassify))
    return {code: name for _, name, codes in rows.to_numpy() for code in codes.split() if code not in kept}
