"""Finds the cell of each gully, feedlot and point source, and completes its keys."""

from collections.abc import Sequence
from typing import Any, Generic, NamedTuple, TypeVar

from geoerosion.inputs.features import Feature, load_features
from geoerosion.inputs.terrain.basin import Basin
from geoerosion.numerics.units import M2_PER_HA
from geoerosion.project.places import Blame
from geoerosion.project.schema.project import Project
from geoerosion.project.schema.sources import FeedlotSection, GullySection, InCellSection, PointSourceSection
from geoerosion.terrain.attributes import LEAST_SLOPE
from gis_io.errors import Report, listed

InCell = TypeVar("InCell", bound=InCellSection)


class Located(NamedTuple, Generic[InCell]):
    settings: InCell  # with a name, and every key that its kind needs
    cell: int
    pixel: int | None  # flat index, if it was placed by coordinates
    shape: Any  # as drawn, or None


class Sources(NamedTuple):
    gullies: list[Located[GullySection]]
    feedlots: list[Located[FeedlotSection]]
    points: list[Located[PointSourceSection]]


def load_sources(project: Project, basin: Basin, blame: Blame, report: Report) -> Sources:
    """Those outside the basin are left out, with a warning."""
    return Sources(
        _located("gullies", "gully", project.gullies, basin, blame, report),
        _located("feedlots", "feedlot", project.feedlots, basin, blame, report),
        _located("point_sources", "point source", project.point_sources, basin, blame, report),
    )


def _located(
    kind: str, noun: str, sections: Sequence[InCell], basin: Basin, blame: Blame, report: Report
) -> list[Located[InCell]]:
    located, outside = [], []
    defaulted: dict[str, list[str]] = {}
    for number, feature in enumerate(load_features(kind, sections, basin.canvas_dem, blame, report), 1):
        settings = feature.settings.model_copy(update={"name": feature.settings.name or f"{noun} {number}"})
        with report.collecting():
            if settings.cell is not None:
                pixel, cell = None, basin.index_of("cell", settings.cell, feature.blame)
            elif feature.point is None:
                raise feature.blame(("location",), "it is missing", "Give its [x, y], or its cell.")
            elif (pixel := basin.pixel_at(feature.point)) is None:
                outside.append(settings.name)
                continue
            else:
                cell = int(basin.watershed.cell_index.flat[pixel])
            for default in _complete(settings, feature, basin, cell):
                defaulted.setdefault(default, []).append(str(settings.name))
            located.append(Located(settings, cell, pixel, feature.shape))
    if outside:
        report.alert(f"Outside the basin, and left out: {listed(outside)}.")
    for default, names in defaulted.items():
        report.warn(f"{default} stands in for {listed(names)}.")
    return located


def _complete(settings: InCellSection, feature: Feature[InCell], basin: Basin, cell: int) -> list[str]:
    """Fill in the keys that the drawing or the cell can give, and say which are defaults."""
    drawn, cells, defaults, needed = feature.shape, basin.watershed.cells, [], ""
    if isinstance(settings, GullySection):
        needed = "length_m" if settings.kind == "ephemeral" else "coefficient_t_ha"
        settings.length_m = settings.length_m or (drawn.length if drawn and drawn.geom_type == "LineString" else None)
        defaults += ["The area of its cell, as drainage_area_ha,"] * (settings.drainage_area_ha is None)
        defaults += ["The slope of its cell's flow path"] * (settings.slope is None and settings.kind == "ephemeral")
        settings.drainage_area_ha = settings.drainage_area_ha or float(cells["area_ha"][cell])
        settings.slope = settings.slope or min(max(float(cells["concentrated_slope"][cell]), LEAST_SLOPE), 1)
    elif isinstance(settings, FeedlotSection):
        needed, settings.area_ha = "area_ha", settings.area_ha or (drawn and drawn.area / M2_PER_HA) or None
        unset = [
            name
            for name in type(settings).model_fields
            if name.endswith(("_day", "_l")) and name not in feature.settings.model_fields_set
        ]
        defaults += [f"The default {listed(unset)}"] * bool(unset)
    elif isinstance(settings, PointSourceSection):
        needed = "flow_m3_s"
    if getattr(settings, needed) is None:
        raise feature.blame((needed,), "it is missing", f"Give {type(settings).model_fields[needed].description}.")
    return defaults
