"""How far each kind of figure can be trusted, by the scoreboard."""

import functools
import tomllib
from collections.abc import Iterable
from typing import Any, NamedTuple

from geoerosion.data import FOLDER
from geoerosion.reports.units import Units
from geoerosion.results.numbers import RunNumbers
from gis_io.display.pages import Markup, Page, element

# A word in the name of a map, chart, column or label, and the kinds of figure behind it. The first that fits counts.
_KINDS_BY_WORD = {
    "gull": ["gullies"],
    "tillage": ["tillage"],
    "net_water": ["deposition"],
    **{word: ["sediment"] for word in ("sediment", "top_cells")},
    **{word: ["wind"] for word in ("wind_", "wind,", "pm10")},
    **{word: ["runoff"] for word in ("runoff", "hydrograph")},
    "water": ["water"],
    **{word: ["water", "wind"] for word in ("before_(t", "after_(t", "best_(t")},
    **{
        word: ["water", "wind"]
        for word in ("erosion", "loss", "fifth", "above", "ratio", "agent", "months", "calendar", "managements")
    },
}


class Trust(NamedTuple):
    what: str
    level: str
    brief: str
    why: str


@functools.cache
def entries() -> dict[str, dict[str, Any]]:
    return tomllib.loads((FOLDER / "trust.toml").read_text(encoding="utf-8"))


def trust_in(kind: str) -> Trust:
    entry = entries()[kind]
    scores = [score.replace(" ", "") for score in entry.get("scores", {}).values()]
    return Trust(entry["what"], entry["level"], entry["brief"].format(*scores), entry["why"].format(*scores))


def kinds_of(name: str, with_wind: bool = True) -> list[str]:
    words = f"_{name.lower().replace(' ', '_')}_"
    kinds = next((kinds for word, kinds in _KINDS_BY_WORD.items() if f"_{word}" in words), [])
    return [kind for kind in kinds if with_wind or kind != "wind"]


def kinds_in(numbers: RunNumbers) -> list[str]:
    """Those of which a result has figures."""
    has = {
        "wind": numbers.summary.get("wind_erosion_t_ha_yr") is not None,
        "deposition": numbers.has("net_water_erosion"),
        "tillage": numbers.has("tillage_erosion"),
        "gullies": "gullies" in numbers.layers or bool(numbers.summary.get("gully_erosion_t_ha_yr")),
        "indices": bool(numbers.summary.get("fields")) and "storm" not in numbers.summary,
    }
    return [kind for kind in entries() if has.get(kind, True)]


def badge(kind: str) -> Markup:
    """One word, which leads to the reasons."""
    trust = trust_in(kind)
    return element("a", trust.level, kind=f"trust {trust.level}", title=f"{trust.what}: {trust.brief}", href="#trust")


def badges(names: Iterable[str], with_wind: bool = True) -> dict[str, Markup]:
    """For those that the model computes. A sum of water and wind takes the badge of water, which was measured."""
    return {name: badge(kinds[0]) for name in names if (kinds := kinds_of(name, with_wind))}


def caption(name: str, with_wind: bool) -> Markup:
    kinds = kinds_of(name, with_wind)
    lines = (
        element("div", badge(kind), f" {kind.capitalize()}: " if len(kinds) > 1 else " ", trust_in(kind).brief)
        for kind in kinds
    )
    return Markup("".join(lines))


def add_trust(page: Page, kinds: Iterable[str], units: Units) -> None:
    page.add(element("h2", "How far to trust the figures", id="trust"))
    page.paragraph(
        "They come from a model. They are better for comparing fields and practices than for counting soil. This is "
        "how the model has done in its tests, without calibration."
    )
    rows = (
        element("li", element("b", one.what, " "), badge(kind), " ", units.sentence(one.why))
        for kind in kinds
        for one in [trust_in(kind)]
    )
    page.add(element("ul", *rows))
