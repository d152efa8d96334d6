"""Arranges the inputs as the kernels take them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geoerosion import data
from geoerosion.engine.setup.channel_beds import build_beds
from geoerosion.engine.setup.land import build_erodibility, build_land, setting
from geoerosion.engine.setup.sources import SourceModel, build_sources
from geoerosion.engine.setup.strips import crossing_table, grass_reaches
from geoerosion.inputs.loading import Inputs
from geoerosion.inputs.terrain.basin import Basin
from geoerosion.inputs.terrain.ponds import pond_table
from geoerosion.inputs.terrain.table_basin import TableBasin
from geoerosion.land.model import Land
from geoerosion.numerics.records import Array, Table, table
from geoerosion.project.schema.terrain import ChannelsSection
from geoerosion.routing.hydraulics import Channel
from geoerosion.routing.network import Link, Network, concentration_times
from geoerosion.terrain.channels import RIGHT, SOURCE
from geoerosion.water import peak_flow
from geoerosion.water.erosion import Erodibility
from geoerosion.water.hillslopes import Hillslopes, Patch, detached_from
from geoerosion.water.loads import BED_AND_BANK, NONE, WIND, Source
from geoerosion.water.particles import CLASSES
from geoerosion.water.practices import filter_strip_delivery


@dataclass(frozen=True)
class Model:
    """Everything that stays the same through a run."""

    land: Land
    erodibility: Erodibility
    hillslopes: Hillslopes
    sources: SourceModel
    network: Network
    unit_area_ha: Array  # within the basin
    cell_concentration_h: Array
    reach_concentration_h: Array  # at the downstream end


def build_model(inputs: Inputs) -> Model:
    watershed, settings = inputs.basin.watershed, inputs.project.channels
    cells, reaches = watershed.cells, watershed.reaches
    storm_type = inputs.weather.storm_type
    patches, patch_cell = _patches(inputs)

    def cell_mean(unit_values: Array) -> Array:
        return np.bincount(patch_cell, unit_values[patches["unit"]] * patches["area_ha"]) / cells["area_ha"]

    def curves(concentration_h: Array) -> Array:
        return peak_flow.unit_peak_curves(data.peak_coefficients(), storm_type, concentration_h)

    land = build_land(inputs)
    sources, given = build_sources(inputs, land, patches, patch_cell), inputs.basin.given
    overland_n, concentrated_n = (
        given("overland_n", cell_mean(setting(inputs, "overland_n"))),
        given("concentrated_n", settings.roughness_n),
    )
    depth_m, rain_mm = _bankfull_depth_m(settings, cells["area_ha"]), inputs.weather.two_year_rain_mm
    cell_h = given("tc_h", peak_flow.cell_concentration_h(cells, overland_n, concentrated_n, depth_m, rain_mm))
    links, channels = _links(inputs, sources.sources), channel_table(settings, inputs.basin)
    channels["scour_factor"] = inputs.project.adjustments.scour_factor
    grass_reaches(channels, inputs)
    for kind, name in enumerate(("clay", "silt", "sand")):
        links["drift_shares"][:, kind] = cell_mean(inputs.soils[name])[links["end_cell"] - 1]
    travel_h = peak_flow.channel_flow_h(
        channels["roughness_n"], reaches["length_m"], reaches["slope"], channels["depth_m"]
    )
    inlet_h, outlet_h = np.zeros(len(reaches)), np.zeros(len(reaches))
    concentration_times(links, cell_h, travel_h, inlet_h, outlet_h)

    first_patch = np.searchsorted(patch_cell, np.arange(len(cells) + 1))
    area_ha, ls_ha = (
        np.bincount(patches["unit"], patches["area_ha"] * weight, len(inputs.soils))
        for weight in (1, patches["ls_factor"])
    )
    mean_ls = np.divide(ls_ha, area_ha, out=np.ones(len(area_ha)), where=area_ha > 0)
    # Contours are judged on the typical slope, which a change to part of the unit does not move.
    typical_ls = np.where(np.isnan(inputs.landscape.typical_ls_factor), mean_ls, inputs.landscape.typical_ls_factor)
    erodibility = build_erodibility(inputs, typical_ls)._replace(mean_ls_factor=mean_ls)
    ponds, receivers = pond_table(inputs.basin.dams), links["receiver"].copy()
    return Model(
        land=land,
        erodibility=erodibility,
        hillslopes=Hillslopes(
            first_patch,
            patches,
            detached_from(inputs.soils),
            filter_strip_delivery(setting(inputs, "filter_strip_m")),
            erodibility.mean_ls_factor,
            curves(np.append(cell_h, 0.0)),
            sources.irrigation_sources,
            inputs.paths.past_cover if inputs.paths else np.ones(len(cells)),
            *crossing_table(inputs),
        ),
        sources=sources,
        network=Network(
            links,
            receivers,
            channels,
            ponds,
            curves(inlet_h),
            curves(outlet_h),
            sources.sources,
            sources.partition_l_kg,
            not isinstance(inputs.basin, TableBasin),
            build_beds(inputs, links, channels, cell_h),
        ),
        unit_area_ha=area_ha,
        cell_concentration_h=cell_h,
        reach_concentration_h=outlet_h,
    )


def channel_table(settings: ChannelsSection, basin: Basin) -> Table[Channel]:
    """Cross-sections from the drainage area, by the hydraulic geometry of the settings."""
    reaches = basin.watershed.reaches
    width_m = basin.given("width_m", settings.width_at_1_ha_m * reaches["drainage_area_ha"] ** settings.width_exponent)
    return table(
        Channel,
        len(reaches),
        length_m=reaches["length_m"],
        slope=reaches["slope"],
        roughness_n=basin.given("roughness_n", settings.roughness_n),
        width_m=width_m,
        depth_m=basin.given("depth_m", _bankfull_depth_m(settings, reaches["drainage_area_ha"])),
        side_slope=settings.side_slope,
        floodplain_width_m=np.maximum(
            basin.given("valley_width_m", width_m * settings.valley_width_ratio) - width_m, 0
        ),
        floodplain_n=basin.given("floodplain_n", settings.floodplain_n),
        in_bed=[name in settings.scour for name in CLASSES],
    )


def _bankfull_depth_m(settings: ChannelsSection, area_ha: Array) -> Array:
    return settings.depth_at_1_ha_m * area_ha**settings.depth_exponent


def _patches(inputs: Inputs) -> tuple[Table[Patch], Array]:
    """The patches in order of their cells, and the cell of each."""
    basin, units = inputs.basin, len(inputs.soils)
    inside = basin.inside
    pairs = basin.watershed.cell_index[inside].astype(np.int64) * units + inputs.landscape.pixel_unit[inside]
    crossings = inputs.paths and inputs.paths.crossings
    kinds = len(crossings.cell) + 1 if crossings else 1
    patch, keys = pd.factorize(pairs * kinds + (crossings.next_met[inside.ravel()] + 1 if crossings else 0), sort=True)
    pairs, crossing = np.divmod(keys, kinds)
    pixels = np.bincount(patch)
    ls_factor = np.bincount(patch, inputs.landscape.ls_factor[inside]) / pixels
    area_ha = np.bincount(patch, basin.pixel_areas_ha)
    patches = table(Patch, len(pairs), unit=pairs % units, area_ha=area_ha, ls_factor=ls_factor, crossing=crossing - 1)
    return patches, pairs // units


def _links(inputs: Inputs, sources: Table[Source]) -> Table[Link]:
    cell_ids, reaches = inputs.basin.watershed.cells["id"], inputs.basin.watershed.reaches
    links = table(
        Link,
        len(reaches),
        receiver=reaches["receiver_id"] - 1,
        pond=NONE,
        site=NONE,
        scour_source=np.flatnonzero(sources["process"] == BED_AND_BANK),
        drift_source=np.flatnonzero(sources["process"] == WIND),
        first_cell=np.searchsorted(cell_ids, 10 * reaches["id"] + SOURCE),
        first_bank=np.searchsorted(cell_ids, 10 * reaches["id"] + RIGHT),
        end_cell=np.searchsorted(cell_ids, 10 * (reaches["id"] + 1)),
    )
    links["pond"][inputs.basin.dam_reach_ids - 1] = np.arange(len(inputs.basin.dams))
    links["site"][inputs.sites] = np.arange(len(inputs.sites))
    return links
