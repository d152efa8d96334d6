"""QGIS styles (QML)."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

_OUTLINE = "#606060"
_FAR = 1e30


class Classes(NamedTuple):
    """Ranges of a value. There is one colour more than there are breaks."""

    breaks: Sequence[float]
    colours: Sequence[str]
    unit: str
    names: Sequence[str] = ()  # of categories, to show in place of the ranges

    def ranges(self) -> list[tuple[float, float, str]]:
        """Lower limit, upper limit and label of each class."""
        limits = itertools.pairwise([-math.inf, *self.breaks, math.inf])
        return [
            (low, high, self.names[index] if self.names else f"{_span(low, high)} {self.unit}".strip())
            for index, (low, high) in enumerate(limits)
        ]


def _span(low: float, high: float) -> str:
    if math.isinf(low):
        return f"up to {high:g}"
    return f"over {low:g}" if math.isinf(high) else f"{low:g} to {high:g}"


def raster_renderer(classes: Classes) -> Element:
    """Colours a single band by class."""
    pipe = Element("pipe")
    limits = {"classificationMin": f"{classes.breaks[0]:g}", "classificationMax": f"{classes.breaks[-1]:g}"}
    renderer = SubElement(
        pipe, "rasterrenderer", limits, type="singlebandpseudocolor", band="1", opacity="1", alphaBand="-1"
    )
    shader = SubElement(SubElement(renderer, "rastershader"), "colorrampshader", colorRampType="DISCRETE", clip="0")
    for (_, high, label), colour in zip(classes.ranges(), classes.colours, strict=True):
        SubElement(shader, "item", value=f"{high:g}", label=label, color=colour, alpha="255")
    SubElement(shader, "rampLegendSettings", useContinuousLegend="0")
    return pipe


def grey_renderer(black: float, white: float) -> Element:
    """Stretches a single band between two values."""
    pipe = Element("pipe")
    renderer = SubElement(pipe, "rasterrenderer", type="singlebandgray", grayBand="1", gradient="BlackToWhite")
    renderer.attrib |= {"opacity": "1", "alphaBand": "-1"}
    stretch = SubElement(renderer, "contrastEnhancement")
    for tag, text in (("minValue", f"{black:g}"), ("maxValue", f"{white:g}"), ("algorithm", "StretchToMinimumMaximum")):
        SubElement(stretch, tag).text = text
    return pipe


def categorized_renderer(field: str, colours: Mapping[str, str]) -> Element:
    """Fills polygons by the text of an attribute. Those with any other are not drawn."""
    renderer = Element("renderer-v2", type="categorizedSymbol", attr=field)
    categories, symbols = SubElement(renderer, "categories"), SubElement(renderer, "symbols")
    for index, (value, colour) in enumerate(colours.items()):
        SubElement(categories, "category", value=value, label=value, symbol=str(index), render="true")
        symbols.append(_symbol(str(index), "fill", colour, 0.2))
    return renderer


def plain_renderer(shape: str, colour: str, size_mm: float) -> Element:
    """Draws every feature alike. `shape` is marker, line, fill or outline."""
    renderer = Element("renderer-v2", type="singleSymbol")
    SubElement(renderer, "symbols").append(_symbol("0", shape, colour, size_mm))
    return renderer


def graduated_renderer(shape: str, field: str, classes: Classes, sizes_mm: Sequence[float]) -> Element:
    """Draws features by the class of an attribute."""
    renderer = Element("renderer-v2", type="graduatedSymbol", attr=field, graduatedMethod="GraduatedColor")
    ranges, symbols = SubElement(renderer, "ranges"), SubElement(renderer, "symbols")
    for index, (low, high, label) in enumerate(classes.ranges()):
        limits = {"lower": f"{max(low, -_FAR):g}", "upper": f"{min(high, _FAR):g}"}
        SubElement(ranges, "range", limits, label=label, symbol=str(index), render="true")
        symbols.append(_symbol(str(index), shape, classes.colours[index], sizes_mm[index]))
    return renderer


def labelling(field: str) -> Element:
    """Writes an attribute, on a white ground, inside each polygon that has room for it."""
    root = Element("labeling", type="simple")
    settings = SubElement(root, "settings")
    style = SubElement(
        settings,
        "text-style",
        fieldName=field,
        fontSize="8",
        fontWeight="75",
        textColor="30,30,30,255",
        textOpacity="1",
    )
    SubElement(
        style, "text-buffer", bufferDraw="1", bufferSize="0.6", bufferColor="255,255,255,255", bufferOpacity="0.8"
    )
    SubElement(settings, "placement", placement="4", fitInPolygonOnly="1", polygonPlacementFlags="2")
    SubElement(settings, "rendering", drawLabels="1", obstacle="0")
    return root


def qml(renderer: Element) -> str:
    """A style document."""
    root = Element("qgis", version="3.22.0", styleCategories="Symbology")
    root.append(renderer)
    return document(root)


def document(root: Element) -> str:
    """XML cannot hold control characters, even escaped."""
    return "<!DOCTYPE qgis>\n" + re.sub(r"[\x00-\x08\x0b-\x1f]", " ", tostring(root, encoding="unicode")) + "\n"


def _symbol(name: str, shape: str, colour: str, size_mm: float) -> Element:
    size = f"{size_mm:g}"
    kind, layer_class, properties = {
        "marker": (
            "marker",
            "SimpleMarker",
            {"name": "circle", "color": colour, "outline_color": "#ffffff", "size": size},
        ),
        "line": (
            "line",
            "SimpleLine",
            {"line_color": colour, "line_width": size, "capstyle": "round", "joinstyle": "round"},
        ),
        "fill": ("fill", "SimpleFill", {"color": colour, "outline_color": _OUTLINE, "outline_width": size}),
        "outline": ("fill", "SimpleFill", {"style": "no", "outline_color": colour, "outline_width": size}),
    }[shape]
    symbol = Element("symbol", name=name, type=kind, alpha="1")
    layer = SubElement(symbol, "layer", {"class": layer_class, "enabled": "1", "pass": "0"})
    for key, value in properties.items():
        SubElement(layer, "prop", k=key, v=value)
    return symbol
