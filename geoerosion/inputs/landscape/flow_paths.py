"""What runoff meets on its way down the pixels of each cell: permanent cover, strips, and gullies."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geoerosion.inputs.farming.disturbance import is_tilled
from geoerosion.inputs.farming.managements import Management
from geoerosion.inputs.landscape.changes import LandChanges
from geoerosion.inputs.landscape.land_units import Landscape
from geoerosion.inputs.landscape.strips import Crossings, Strip, cover_of, crossings_of, has_permanent_cover
from geoerosion.inputs.terrain.basin import Basin
from geoerosion.numerics.records import Array
from geoerosion.project.schema.sources import EphemeralGulliesSection
from geoerosion.terrain.attributes import LEAST_SLOPE
from geoerosion.terrain.flow import NOWHERE, Flow, step_pixels
from geoerosion.terrain.gully_lines import Lines, gully_pixels, lines_of, receivers_among, starts_gully
from geoerosion.terrain.watershed import DEFAULT_SOURCE_AREA_HA
from geoerosion.water.deposition import UNDER_PERMANENT_COVER, Slopes, capacity_scales, delivered_at, relative_capacity

# Only the cut in delivery is taken from these, and it hardly depends on them.
_USUAL_DELIVERY, _USUAL_LOSS_UNDER_COVER = 0.5, 0.03


class FoundGullies(NamedTuple):
    """Each lies in one cell, land unit and field."""

    lines: Lines
    foot: Array  # flat index of its last pixel
    length_m: Array
    slope: Array
    drainage_area_ha: Array  # the mean along it


@dataclass(frozen=True)
class FlowPaths:
    """Arrays are flat over the basin's grid, unless they say otherwise."""

    flow: Flow
    slope: Array
    channel: Array
    open_land: Array  # tilled, and with neither terraces nor a strip
    strips: list[Strip]
    crossings: Crossings | None
    slopes: Slopes  # in the flow's order, with nothing held or trapped
    past_cover: Array  # per cell, the share of HUSLE's delivery that new permanent cover lets by
    gullies: FoundGullies


def load_flow_paths(
    basin: Basin,
    landscape: Landscape,
    managements: list[Management],
    changes: LandChanges,
    field_at: Array | None,
    settings: EphemeralGulliesSection,
) -> FlowPaths:
    """`managements` are by land unit."""
    watershed, pixel_m, unit = basin.watershed, basin.grid.pixel_m, landscape.pixel_unit.ravel()
    flow, channel, cell = watershed.flow(), watershed.channel_mask(), watershed.cell_index.ravel()
    slope = basin.slope_on(basin.grid).astype(np.float32).ravel()
    by_name = {one.name: one for one in managements}
    kinds = {
        name: (is_tilled(one) and not one.settings.terrace_spacing_m, has_permanent_cover(one))
        for name, one in by_name.items()
    }
    tilled, permanent = np.array([kinds[one.name] for one in managements]).T
    open_land, crossings = tilled[unit] & (unit >= 0), None
    protected = np.zeros(len(unit), bool) if changes.new_cover is None else changes.new_cover.ravel()
    if strips := changes.strips:
        cover = cover_of(strips, len(unit))
        crossings = crossings_of(cover, flow, channel, cell, pixel_m)
        open_land, protected = open_land & (cover < 0.5), protected & (cover == 0)  # a strip has its own equation
        open_land[np.concatenate([strip.along for strip in strips])] = False

    order = flow.order
    below = np.where(channel[order] | channel[flow.receiver[order]], NOWHERE, receivers_among(flow, order))
    capacity = relative_capacity(flow.upslope_pixels[order] * np.float32(pixel_m), slope[order]).astype(np.float32)
    whole = np.ones(len(order), np.float32)
    slopes = Slopes(below.astype(np.int32), cell[order], np.where(channel[order], np.inf, capacity), whole, whole)
    loss = landscape.ls_factor.ravel()[order] * np.where(permanent[unit[order]], _USUAL_LOSS_UNDER_COVER, 1)
    covered = slopes._replace(capacity=slopes.capacity * np.where(protected[order], UNDER_PERMANENT_COVER, whole))
    zones = (cell, unit) if field_at is None else (cell, unit, field_at.ravel())
    gullies = _gullies(flow, slope, open_land & settings.find, zones, basin, settings)
    past_cover = _past_cover(slopes, covered, loss, protected[order], len(watershed.cells))
    return FlowPaths(flow, slope, channel, open_land, strips, crossings, covered, past_cover, gullies)


def _past_cover(bare: Slopes, covered: Slopes, loss: Array, protected: Array, cells: int) -> Array:
    """Cover that a change lays below a field cuts the cell's yield.

    That of the land map does not, as the basins to which HUSLE was fitted had their own meadows and woods.
    """
    eroded, eroded_under_cover = (np.bincount(bare.cell, loss * weight, cells) for weight in (1, protected))
    mixed = (eroded_under_cover > 0) & (eroded_under_cover < eroded * (1 - 1e-9))
    if not mixed.any():
        return np.ones(cells)
    own_share = np.where(np.isinf(bare.capacity), _USUAL_DELIVERY, bare.own_share)
    bare, covered = (slopes._replace(own_share=own_share) for slopes in (bare, covered))
    scale = capacity_scales(bare, loss, _USUAL_DELIVERY * eroded * mixed)
    mean_capacity = 1 - (1 - UNDER_PERMANENT_COVER) * eroded_under_cover / np.where(mixed, eroded, np.inf)
    with_cover, without = delivered_at(covered, loss, scale / mean_capacity), delivered_at(bare, loss, scale)
    return np.minimum(np.divide(with_cover, without, out=np.ones(cells), where=mixed & (without > 0)), 1)


def _gullies(
    flow: Flow, slope: Array, possible: Array, zones: tuple[Array, ...], basin: Basin, settings: EphemeralGulliesSection
) -> FoundGullies:
    """They end at a fixed area, so that the critical source area does not move them."""
    grid = basin.grid
    least, most = (area_ha / grid.pixel_ha for area_ha in (settings.least_area_ha, DEFAULT_SOURCE_AREA_HA))
    possible = possible & (flow.upslope_pixels >= least) & (flow.upslope_pixels < max(most, 2 * least))
    pixels = flow.order[possible[flow.order]]
    starts = starts_gully(flow.upslope_pixels[pixels] * grid.pixel_ha, slope[pixels], settings.threshold)
    step_m = step_pixels(flow.direction[pixels]) * grid.pixel_m
    pixels = gully_pixels(flow, pixels, starts, slope[pixels] >= settings.end_slope, step_m)
    lines, step_m = lines_of(flow, pixels, *zones), step_pixels(flow.direction[pixels]) * grid.pixel_m
    length_m, drop_m, area_ha_m = (
        np.bincount(lines.line, step_m * values).astype(np.float64)
        for values in (1, slope[pixels], flow.upslope_pixels[pixels] * grid.pixel_ha)
    )
    bed_slope = np.clip(drop_m / length_m, LEAST_SLOPE, 1)
    return FoundGullies(lines, pixels[lines.lasts()], length_m, bed_slope, area_ha_m / length_m)
