"""Places on tilled land that suit a grassed waterway or a sediment basin, after ACPF (Porter and others 2018)."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy import ndimage

from geoerosion.inputs.landscape.flow_paths import FlowPaths
from geoerosion.inputs.terrain.basin import Basin
from geoerosion.numerics.records import Array
from geoerosion.numerics.units import M2_PER_HA
from geoerosion.project.schema.sources import ImpoundmentSection
from geoerosion.terrain.flow import NOWHERE, Flow, longest_paths, step_pixels
from geoerosion.terrain.gully_lines import Lines, gully_pixels, lines_of, receivers_among
from geoerosion.terrain.pysheds_adapter import COLUMN_STEPS, ROW_STEPS
from gis_io.grid import Grid

DAM_HEIGHT_M = 1.5
_LARGEST_WATERWAY_HA = 200.0  # our own: more than that feeds a stream
_BASIN_AREAS_HA, _BASIN_SPACING_M, _LONGEST_DAM_M = (0.8, 20.0), 60.0, 100.0
_LEAST_FLOOR_SLOPE = 0.01


class BasinSites(NamedTuple):
    pixel: Array
    dam_length_m: Array
    storage_m3: Array

    @property
    def area_ha(self) -> Array:
        """The water surface of a full impoundment with that storage."""
        return ImpoundmentSection().storage_exponent * self.storage_m3 / DAM_HEIGHT_M / M2_PER_HA


def waterway_sites(paths: FlowPaths, grid: Grid, field_at: Array | None) -> Lines:
    """The gullies, and the flow paths below them for as long as the land is tilled. Each line lies in one field."""
    flow = paths.flow
    pixels = flow.order[(paths.open_land & (flow.upslope_pixels * grid.pixel_ha <= _LARGEST_WATERWAY_HA))[flow.order]]
    starts, step_m = np.isin(pixels, paths.gullies.lines.pixels), step_pixels(flow.direction[pixels]) * grid.pixel_m
    pixels = gully_pixels(flow, pixels, starts, np.ones(len(pixels), bool), step_m)
    return lines_of(flow, pixels, *([] if field_at is None else [field_at.ravel()]))


def shapes_of(lines: Lines, flow: Flow, grid: Grid) -> Array:
    """Each runs on to the centre of the next pixel, so that they join."""
    feet = lines.pixels[lines.lasts()]
    direction = flow.direction[feet]
    ends = grid.centres(feet) + np.column_stack([COLUMN_STEPS[direction], -ROW_STEPS[direction]]) * grid.pixel_m
    ends[direction < 0] = grid.centres(feet[direction < 0]) + grid.pixel_m / 100
    points, line = np.vstack([grid.centres(lines.pixels), ends]), np.append(lines.line, np.arange(len(feet)))
    order = np.argsort(line, kind="stable")
    return shapely.linestrings(points[order], indices=line[order]) if len(feet) else np.zeros(0, object)


def basin_sites(paths: FlowPaths, basin: Basin) -> BasinSites:
    """Every 60 m along the flow paths, where both ends of a low dam would meet higher ground."""
    flow, grid = paths.flow, basin.grid
    least, most = (area_ha / grid.pixel_ha for area_ha in _BASIN_AREAS_HA)
    fits = paths.open_land & (flow.upslope_pixels >= least) & (flow.upslope_pixels <= most) & (flow.direction >= 0)
    pixels = flow.order[fits[flow.order]]
    step_m, length_m = step_pixels(flow.direction[pixels]) * grid.pixel_m, np.zeros(len(pixels))
    below = receivers_among(flow, pixels)
    longest_paths(below, np.arange(len(pixels), dtype=np.int32), step_m, length_m, np.zeros(len(pixels), np.int32))
    pixels = pixels[((length_m + step_m) // _BASIN_SPACING_M > length_m // _BASIN_SPACING_M) | (below == NOWHERE)]

    depth_m, spacing_m = _depths_across(pixels, flow.direction[pixels], basin)
    wet = np.logical_and.accumulate(~(depth_m <= 0), axis=2)  # out to the first ground as high as the dam
    closed = ~wet[:, :, -1].any(axis=1)
    section_m2 = np.where(wet, np.nan_to_num(depth_m), 0).sum(axis=(1, 2)) * spacing_m
    # Behind a parabolic section, on an even floor, a pool holds 0.4 of section × length.
    storage_m3 = 0.4 * section_m2 * DAM_HEIGHT_M / np.maximum(paths.slope[pixels], _LEAST_FLOOR_SLOPE)
    return BasinSites(pixels[closed], wet.sum(axis=(1, 2))[closed] * spacing_m, storage_m3[closed])


def _depths_across(pixels: Array, direction: Array, basin: Basin) -> tuple[Array, float]:
    """The water behind a dam, by [site, side, step outward], and the length of a step. NaN beyond the DEM."""
    pixel_m, heights_m, steps = basin.grid.pixel_m, basin.dem.elevation_m, 20
    spacing_m = _LONGEST_DAM_M / 2 / steps
    outward = np.outer([1, -1], np.arange(steps) + 0.5) * spacing_m / pixel_m / step_pixels(direction)[:, None, None]
    rows, columns = np.array(np.divmod(pixels, basin.grid.shape[1])) + basin.watershed.corner[:, None]
    across = [
        rows[:, None, None] + outward * COLUMN_STEPS[direction][:, None, None],
        columns[:, None, None] - outward * ROW_STEPS[direction][:, None, None],
    ]
    ground_m = ndimage.map_coordinates(heights_m, across, order=1, cval=np.nan)
    return heights_m[rows, columns][:, None, None] + DAM_HEIGHT_M - ground_m, spacing_m
