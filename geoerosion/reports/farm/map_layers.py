"""What the report's map can show: coloured maps, and the shapes over them."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from geoerosion.numerics.records import Array
from geoerosion.reports import trust
from geoerosion.reports.farm.fields import Farm, field_name, figure
from geoerosion.reports.styling import BARRIER_COLOUR, GULLY_COLOUR, WATER_COLOUR
from geoerosion.results.canvas import Canvas
from geoerosion.results.numbers import RunNumbers
from geoerosion.results.registry import MapOutput
from gis_io.display import web_maps
from gis_io.grid import Grid

_MOST_SHAPES = 4000
_BACKDROPS = {
    "total_erosion": "Soil loss",
    "tolerance_ratio": "Loss against tolerance",
    "water_erosion": "Loss by water",
    "wind_erosion": "Loss by wind",
    "net_water_erosion": "Net loss and deposition",
    "tillage_erosion": "Tillage erosion",
}
_UNVALIDATED = "Its place is unvalidated. Look in the field."


class Overlay(NamedTuple):
    label: str
    form: str  # line, dashes, area or point
    colour: str
    title: str  # of one shape
    facts: dict[str, tuple[str, str]]  # by column less its "_yr", a label and a unit; the first ranks the shapes
    shown: bool = True
    note: str = ""


_DRAINS = {"drainage_area_ha": ("Drains", "ha")}
_TRAPS = {"trapped_t": ("Traps", "t{}"), "inflow_t": ("Receives", "t{}")}
_OVERLAYS = {
    "strips": Overlay("Strips", "area", BARRIER_COLOUR, "Strip", {"area_ha": ("Takes", "ha"), **_TRAPS}),
    "reaches": Overlay("Streams", "line", WATER_COLOUR, "Stream", {**_DRAINS, "sediment_t": ("Carries", "t{}")}),
    "waterway_sites": Overlay(
        "Sites for waterways",
        "dashes",
        "#1f9d3a",
        "Site for a grassed waterway",
        {**_DRAINS, "length_m": ("Length", "m"), "width_m": ("Width", "m")},
        False,
        _UNVALIDATED,
    ),
    "gullies": Overlay(
        "Gullies (unvalidated)",
        "line",
        GULLY_COLOUR,
        "Gully",
        {"erosion_t": ("Loses", "t{}"), "length_m": ("Length", "m")},
        note="Its loss is counted apart from sheet and rill erosion.",
    ),
    "barriers": Overlay("Windbreaks", "line", BARRIER_COLOUR, "Windbreak", {"height_m": ("Height", "m")}),
    "basin_sites": Overlay(
        "Sites for basins",
        "point",
        "#00a5c8",
        "Site for a sediment basin",
        {**_DRAINS, "dam_length_m": ("Dam", "m"), "storage_m3": ("Holds", "m³")},
        False,
        _UNVALIDATED,
    ),
    "impoundments": Overlay("Ponds and basins", "point", WATER_COLOUR, "Pond or basin", _TRAPS),
}


def map_data(farm: Farm, canvas: Canvas) -> dict[str, Any]:
    grid, step = web_maps.thinned(canvas.grid)
    light, (rows, columns) = canvas.maps.get("hillshade"), grid.shape
    layers = (farm.plan.numbers if farm.plan else farm.numbers).layers
    drawn = {name: layers[name] for name in _OVERLAYS if name in layers and layers[name].geometry.notna().any()}
    return {
        "size": [columns * grid.pixel_m, rows * grid.pixel_m],
        "step": web_maps.step_m(grid),
        "first": 0 if not farm.plan else 2 if farm.plan.practice_map else 1,  # of the backdrops
        "us": farm.units.us,
        "shade": None if light is None else web_maps.shade_image(light[::step, ::step]),
        "backdrops": list(_backdrops(farm, step)),
        "fields": web_maps.paths_of(farm.numbers.fields.geometry.to_numpy(), grid) if farm.fields else [],
        "overlays": [_overlay(name, layer, farm, grid) for name, layer in drawn.items()],
    }


def _backdrops(farm: Farm, step: int) -> Iterator[dict[str, Any]]:
    """The first, and with a plan the second, are those of the fields' pages. A plan's third is its practices."""
    first, *others = (name for name in _BACKDROPS if farm.numbers.has(name))
    others = [name for name in others if farm.has_wind or name != "water_erosion"]

    def losses(numbers: RunNumbers, name: str, when: str = "") -> dict[str, Any]:
        values, _, output = numbers.described_map(name)
        kinds = trust.kinds_of(name, farm.has_wind)
        return _backdrop(_BACKDROPS[name] + when, *farm.units.map(values[::step, ::step], output), kinds)

    if not farm.plan:
        yield from (losses(farm.numbers, name) for name in (first, *others))
        return
    yield from (losses(farm.numbers, first, " now"), losses(farm.plan.numbers, first, " with the plan"))
    if practices := farm.plan.practice_map:
        yield _backdrop("Practices", practices[0][::step, ::step], practices[1], [])
    yield from (losses(farm.plan.numbers, name, ", after") for name in others)


def _backdrop(label: str, values: Array, output: MapOutput, kinds: list[str]) -> dict[str, Any]:
    """Its legend leaves out the classes beyond its values."""
    classes, least = output.classes._replace(unit=""), np.nanmin(values, initial=0)
    low, high = np.searchsorted(classes.breaks, [least, np.nanmax(values, initial=0)])
    high = max(high + 1, low + 3)
    names = output.categories or [text.replace("-", "−") for _, _, text in classes.ranges()]
    gains = low < np.searchsorted(classes.breaks, 0)
    return {
        "label": label,
        "unit": "" if output.categories else "times the tolerance" if output.unit == "1" else output.unit,
        "note": "" if output.categories else f"{output.description}.{' Below 0, soil builds up.' * bool(gains)}",
        "image": web_maps.classed_image(values, classes),
        "legend": list(zip(classes.colours, names, strict=True))[low:high],
        "breaks": None
        if output.categories
        else [f"{one:g}".replace("-", "−") for one in classes.breaks][low : high - 1],
        "trust": [trust.trust_in(kind)._asdict() | {"why": None} for kind in kinds],
    }


def _overlay(name: str, layer: gpd.GeoDataFrame, farm: Farm, grid: Grid) -> dict[str, Any]:
    overlay, rows = _OVERLAYS[name], pd.DataFrame(layer).rename(columns=lambda column: column.removesuffix("_yr"))
    rows = rows.loc[:, ~rows.columns.duplicated()]
    facts = {column: fact for column, fact in overlay.facts.items() if column in rows}
    if thinned := len(rows) > _MOST_SHAPES:
        rows = rows.nlargest(_MOST_SHAPES, next(iter(facts))) if facts else rows.head(_MOST_SHAPES)

    def popup(row: dict[str, Any]) -> list[str]:
        found = row.get("origin") == "found"
        title = overlay.title + (f": {row['name']}" if isinstance(row.get("name"), str) and not found else "")
        lines = [f"In {field_name(row['field_id'])}"] if pd.notna(row.get("field_id")) else []
        for column, (label, unit) in facts.items():
            value = farm.units.value(row[column], unit := unit.format(farm.per))
            lines.append(f"{label}: {figure(value)} {farm.units.name(unit)}")
        return [title, *lines, *filter(None, [overlay.note, _UNVALIDATED * found])]

    drained = rows["drainage_area_ha"] if name == "reaches" else None
    return {
        "name": name,
        "label": overlay.label + f", the largest {_MOST_SHAPES:,}" * thinned,
        **{key: getattr(overlay, key) for key in ("form", "colour", "shown")},
        "paths": web_maps.paths_of(rows[layer.geometry.name].to_numpy(), grid),
        "widths": None if drained is None else (1 + 2.5 * np.sqrt(drained / drained.max())).round(1).tolist(),
        "popups": list(map(popup, rows.to_dict("records"))),
    }
