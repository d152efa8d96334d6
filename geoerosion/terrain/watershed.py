"""Delineation from end to end."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from geoerosion.numerics.records import Array, Table
from geoerosion.numerics.units import M2_PER_HA
from geoerosion.terrain.attributes import Cell, Reach, cell_table, reach_table, trace_flow_paths
from geoerosion.terrain.channels import Channels, cell_ids, channels_of
from geoerosion.terrain.flow import NOWHERE, Flow, flow_of, longest_paths, step_pixels
from geoerosion.terrain.many_outlets import edges_of, gathered, land_above, open_edges
from geoerosion.terrain.outlet import basin_above, snap
from geoerosion.terrain.pysheds_adapter import NO_DIRECTION, condition
from geoerosion.terrain.slope import LsMethod, gradient, ls_factor

DEFAULT_SOURCE_AREA_HA = 10.0
_BURN_DEPTH_M = 10.0
_PLAUSIBLE_SHARE = 0.05
_NEARBY_M = 200.0  # as far as a strip beside a stream is likely to reach


class OutletError(ValueError):
    """The outlet gives no usable basin. The arguments are the problem and the remedy."""


class Request(NamedTuple):
    """What to delineate. Points are fractional (row, column) pairs on the DEM."""

    outlet: tuple[float, float] | None = None  # None: the largest basin
    dams: tuple[tuple[float, float] | None, ...] = ()  # None: off the DEM
    snap_radius_m: float = 150.0
    source_area_ha: float | None = None  # None: the default, or a tenth of a small basin
    shortest_source_m: float = 100.0
    longest_slope_m: float = 122.0
    snap_outlet: bool = True
    ls_method: LsMethod = "desmet-govers"
    dam_radii_m: tuple[float | None, ...] = ()  # per dam, in place of snap_radius_m


class Watershed(NamedTuple):
    """A basin on a window of the DEM. Pixel indices are flat within that window."""

    corner: Array  # row and column of the window on the DEM
    cell_index: Array  # raster of rows of `cells`; -1 outside the basin
    ls_factor: Array  # rasters, NaN outside the basin
    fill_depth_m: Array
    cells: Table[Cell]
    reaches: Table[Reach]
    channel_pixels: Array  # each before its receiver
    channel_receivers: Array
    channel_reach_ids: Array
    channel_area_ha: Array  # that drains to each
    dam_pixels: Array  # per requested dam; -1 if it is outside the basin
    edge_pixels: Array  # basin pixels on the edge of the DEM's data
    source_area_ha: Array  # the value used, as a 0-d array
    slope_segments_m: Array | None = None  # two rasters: the length of slope above each pixel, and its own
    direction: Array = np.zeros(0, np.int8)  # raster of D8 directions
    reach_feet: Array = np.zeros(0, np.int64)  # the last pixel of each reach
    outer_streams: Array = np.zeros((0, 2), np.int64)  # steps of streams beside the land, as flat indices on the DEM

    @property
    def has_many_outlets(self) -> bool:
        """Then reach 1 only gathers them."""
        return len(self.reach_feet) > 0 and bool(self.reaches["length_m"][0] == 0)

    def flow(self) -> Flow:
        return flow_of(self.direction, self.cell_index >= 0)

    def channel_mask(self) -> Array:
        """Flat."""
        return np.bincount(self.channel_pixels, minlength=self.cell_index.size) > 0


def delineate(
    elevation_m: Array, pixel_m: float, request: Request, streams: Array | None = None, wanted: Array | None = None
) -> Watershed:
    """Cut a north-up DEM (NaN without data) into cells and reaches. `streams` marks pixels to burn in.

    `wanted` marks land to take, with all that drains into it, in place of the basin of one outlet.
    """
    filled_m, direction = _conditioned(elevation_m, streams)
    if wanted is not None:
        open_edges(direction, filled_m)
    land = ~np.isnan(filled_m)
    whole = flow_of(direction, land)
    upslope_pixels = whole.upslope_pixels.reshape(land.shape)
    if wanted is None:
        outlet = _outlet_pixel(upslope_pixels, pixel_m, request)
        basin = basin_above(whole, outlet[0] * land.shape[1] + outlet[1]).reshape(land.shape)
        direction[outlet], outer_streams = NO_DIRECTION, np.zeros((0, 2), np.int64)
    else:
        basin = land_above(whole, wanted).reshape(land.shape)
        outer_streams = _streams_beside(whole, basin, pixel_m, request)
    dams = [
        dam
        and snap(upslope_pixels, dam[0], dam[1], (request.snap_radius_m if radius_m is None else radius_m) / pixel_m)
        for dam, radius_m in itertools.zip_longest(request.dams, request.dam_radii_m)
    ]
    del whole, upslope_pixels

    # One pixel beyond the basin, for the slopes on its divide.
    rows, columns = (slice(max(0, s.start - 1), s.stop + 1) for s in ndimage.find_objects(basin.view(np.int8))[0])
    width = basin[rows, columns].shape[1]
    dam_pixels = [(d[0] - rows.start) * width + d[1] - columns.start if d and basin[d] else -1 for d in dams]
    on_edge = basin & ~ndimage.binary_erosion(land, np.ones((3, 3)))
    rasters = (raster[rows, columns] for raster in (basin, direction, elevation_m, filled_m, on_edge))
    window = _Window(np.array([rows.start, columns.start]), wanted is not None, *rasters)
    return _subdivide(window, pixel_m, request, np.array(dam_pixels, np.int64))._replace(outer_streams=outer_streams)


def _streams_beside(flow: Flow, basin: Array, pixel_m: float, request: Request) -> Array:
    """A field may drain to a stream that is not part of the land."""
    source_pixels = (request.source_area_ha or DEFAULT_SOURCE_AREA_HA) * M2_PER_HA / pixel_m**2
    near = ndimage.maximum_filter(basin, 2 * math.ceil(_NEARBY_M / pixel_m) + 1) & ~basin
    pixels = np.flatnonzero(near.ravel() & (flow.upslope_pixels >= source_pixels) & (flow.receiver != NOWHERE))
    return np.column_stack([pixels, flow.receiver[pixels]])


def _conditioned(elevation_m: Array, streams: Array | None) -> tuple[Array, Array]:
    """Burning steers the flow only; slopes keep the true heights."""
    filled_m, direction = condition(elevation_m)
    return filled_m, direction if streams is None else condition(elevation_m - _BURN_DEPTH_M * streams)[1]


def outlet_pixels(elevation_m: Array, least_pixels: float, streams: Array | None) -> Array:
    """Flat indices of where each basin of at least that size ends, the largest first."""
    filled_m, direction = _conditioned(elevation_m, streams)
    flow = flow_of(direction, ~np.isnan(filled_m))
    ends = np.flatnonzero((flow.receiver == NOWHERE) & (flow.upslope_pixels >= max(least_pixels, 1)))
    return ends[np.argsort(-flow.upslope_pixels[ends].astype(np.int64), kind="stable")]


class _Window(NamedTuple):
    corner: Array
    many_outlets: bool
    basin: Array
    direction: Array
    elevation_m: Array
    filled_m: Array
    on_edge: Array


def _outlet_pixel(upslope_pixels: Array, pixel_m: float, request: Request) -> tuple[int, int]:
    largest = divmod(int(upslope_pixels.argmax()), upslope_pixels.shape[1])
    radius_pixels = request.snap_radius_m / pixel_m if request.snap_outlet else 0.0
    outlet = snap(upslope_pixels, *request.outlet, radius_pixels) if request.outlet else largest
    if outlet is None:
        raise OutletError("the DEM has no data at the outlet", "Move the outlet onto the DEM.")
    area_ha, largest_ha = (upslope_pixels[pixel] * pixel_m**2 / M2_PER_HA for pixel in (outlet, largest))
    if area_ha < min(request.source_area_ha or DEFAULT_SOURCE_AREA_HA, _PLAUSIBLE_SHARE * largest_ha):
        raise OutletError(
            f"only {area_ha:.3g} ha drain to the outlet, and no stream is within {request.snap_radius_m:g} m of it",
            "Move the outlet onto the stream, raise snap_radius_m, or lower critical_source_area_ha.",
        )
    if request.source_area_ha and area_ha < request.source_area_ha:
        raise OutletError(
            f"the basin has {area_ha:.4g} ha, less than the critical source area of {request.source_area_ha:g} ha",
            "Lower critical_source_area_ha, or choose an outlet further downstream.",
        )
    return outlet


def _subdivide(window: _Window, pixel_m: float, request: Request, dam_pixels: Array) -> Watershed:
    basin, pixel_ha, filled_m = window.basin, pixel_m**2 / M2_PER_HA, window.filled_m.ravel()
    flow = flow_of(window.direction, basin)
    step_m = step_pixels(flow.direction) * pixel_m
    most_ha = math.inf if window.many_outlets else basin.sum() * pixel_ha / 10  # a basin needs a channel
    source_pixels = max(2.0, (request.source_area_ha or min(DEFAULT_SOURCE_AREA_HA, most_ha)) / pixel_ha)
    ends = np.append(dam_pixels[dam_pixels >= 0], flow.order[:0] if window.many_outlets else flow.order[-1])
    channels = channels_of(flow, step_m, source_pixels, request.shortest_source_m, ends)
    reaches, feet = reach_table(flow, channels, step_m, filled_m, pixel_m)
    edges = edges_of(flow, channels, basin.shape[1], window.corner, source_pixels)
    if window.many_outlets:
        reaches, feet = gathered(reaches, feet, edges, flow, filled_m, pixel_ha)
        channels.reach[channels.pixels] += 1
    cell_id = cell_ids(flow, channels, edges.pixels, len(reaches) - len(edges.mouths) + 1 + edges.group)
    ids = np.flatnonzero(np.bincount(cell_id[basin.ravel()]))
    cell_index = np.where(basin, np.searchsorted(ids, cell_id).reshape(basin.shape), -1).astype(np.int32)

    surface_m = np.where(np.isnan(window.elevation_m), window.filled_m, window.elevation_m)
    east, north = (rise[basin] for rise in gradient(surface_m, pixel_m))
    top_m, own_m = _upslope_m(flow, channels, step_m, pixel_m, request.ls_method), step_m.astype(np.float32)
    ls, inside = np.full(basin.shape, np.nan), basin.ravel()
    segments = top_m[inside].astype(np.float64), own_m[inside].astype(np.float64)
    ls[basin] = ls_factor(np.hypot(east, north), *segments, request.longest_slope_m, request.ls_method)
    cells = cell_table(ids, cell_index[basin], pixel_m, surface_m[basin], (east, north), ls[basin])
    trace_flow_paths(cells, cell_id, flow, channels, step_m, filled_m)
    return Watershed(
        corner=window.corner,
        cell_index=cell_index,
        ls_factor=ls,
        fill_depth_m=np.where(basin, np.maximum(window.filled_m - surface_m, 0), np.nan).astype(np.float32),
        cells=cells,
        reaches=reaches,
        channel_pixels=channels.pixels,
        channel_receivers=flow.receiver[channels.pixels],
        channel_reach_ids=channels.reach[channels.pixels],
        channel_area_ha=flow.upslope_pixels[channels.pixels] * pixel_ha,
        dam_pixels=dam_pixels,
        edge_pixels=np.flatnonzero(window.on_edge),
        source_area_ha=np.array(source_pixels * pixel_ha),
        slope_segments_m=np.stack([top_m, own_m]).reshape(2, *basin.shape),
        direction=flow.direction.reshape(basin.shape),
        reach_feet=feet,
    )


def _upslope_m(flow: Flow, channels: Channels, step_m: Array, pixel_m: float, method: LsMethod) -> Array:
    """The length of slope above each pixel. Flow in a channel is no sheet or rill, so a channel pixel has none."""
    if method == "topagnps":
        length_m = np.zeros(len(step_m))
        longest_paths(flow.receiver, flow.order, step_m, length_m, np.full(len(step_m), NOWHERE, np.int32))
    else:
        # Diagonal flow lines lie closer together. Desmet and Govers's |sin| + |cos| suits only flow that spreads.
        contour_width_m = pixel_m**2 / step_m
        length_m = (flow.upslope_pixels - 1) * pixel_m**2 / contour_width_m
    return (length_m * (channels.reach == 0)).astype(np.float32)
