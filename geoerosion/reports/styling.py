"""How the layers and maps look in QGIS."""

from xml.etree.ElementTree import Element

import numpy as np

from geoerosion.results.layers import Layers
from geoerosion.results.registry import MAPS, MapOutput
from gis_io.display.styles import Classes, graduated_renderer, grey_renderer, plain_renderer, raster_renderer

WATER_COLOUR, BARRIER_COLOUR = "#14508c", "#00803c"
FIELD_COLOUR, GULLY_COLOUR = "#444444", "#7a1fa2"
_AGAINST_TOLERANCE = Classes([1], [FIELD_COLOUR, "#b0001e"], "", ["within tolerance", "above tolerance"])


def map_renderer(name: str, output: MapOutput) -> Element:
    """The hillshade is pale, as it darkens the maps below it."""
    return grey_renderer(-1.2, 0.85) if name == "hillshade" else raster_renderer(output.classes)


def field_fill() -> Element:
    classes = MAPS["tolerance_ratio"].classes._replace(unit="× tolerance")
    return graduated_renderer("fill", "tolerance_ratio", classes, [0.1] * len(classes.colours))


def layer_renderers(layers: Layers) -> dict[str, Element]:
    """Cells by erosion and reaches by load, or, before a run, plainly and by drainage area."""
    per = "" if "total_erosion_t_ha" in layers["cells"] else "_yr"  # a storm's results are not per year
    has_results, erosion = (
        f"total_erosion_t_ha{per}" in layers["cells"],
        MAPS["total_erosion"].classes._replace(unit=f"t/ha{per}".replace("_", "/")),
    )
    field, unit = (f"sediment_t{per}", f"t{per}".replace("_", "/")) if has_results else ("drainage_area_ha", "ha")
    top = np.floor(np.log10(max(layers["reaches"][field].max(), 1e-3)))
    loads = Classes((10.0 ** (top + np.arange(-2, 1))).tolist(), [WATER_COLOUR] * 4, unit)
    renderers = {
        "boundary": plain_renderer("outline", "#222222", 0.5),
        "outlet": plain_renderer("marker", "#000000", 3.5),
        "cells": graduated_renderer("fill", f"total_erosion_t_ha{per}", erosion, [0.1] * len(erosion.colours))
        if has_results
        else plain_renderer("fill", "#e9e4d0", 0.1),
        "reaches": graduated_renderer("line", field, loads, (0.2, 0.4, 0.8, 1.3)),
        "impoundments": plain_renderer("marker", WATER_COLOUR, 3.5),
        "barriers": plain_renderer("line", BARRIER_COLOUR, 0.9),
        "wind_regions": plain_renderer("outline", "#6a3d9a", 0.4),
        "fields": plain_renderer("outline", FIELD_COLOUR, 0.2)
        if not per
        else graduated_renderer("outline", "tolerance_ratio", _AGAINST_TOLERANCE, (0.15, 0.8)),
        "gullies": plain_renderer("line", GULLY_COLOUR, 0.6),
        "strips": plain_renderer("fill", BARRIER_COLOUR, 0.05),
        "waterway_sites": plain_renderer("line", "#39b54a", 1.2),
        "basin_sites": plain_renderer("marker", "#00a5c8", 2.2),
    }
    return {name: renderers[name] for name in layers}
