"""How fast the channels' beds take water, and the default that the climate gives."""

import numpy as np

from geoerosion import data
from geoerosion.engine.setup.dryness import aridity_index, dryness
from geoerosion.inputs.loading import Inputs
from geoerosion.numerics.records import Array, Table
from geoerosion.numerics.units import SECONDS_PER_HOUR
from geoerosion.routing.hydraulics import Channel
from geoerosion.routing.network import Link, concentration_times
from geoerosion.routing.seepage import STRETCHES, Beds
from geoerosion.water import peak_flow

_ALLUVIUM_MM_H = 50.0  # the middle of Lane's (1983) 25 to 76, for sand and gravel with little silt and clay
_SWALE_HA, _ALLUVIAL_HA = 100.0, 1000.0  # our own: a field's waterway has a bed of soil


def build_beds(inputs: Inputs, links: Table[Link], channels: Table[Channel], cell_h: Array) -> Beds:
    """Each stretch's size follows the area drained so far. `cell_h` is the cells' time of concentration."""
    reaches, cells_ha = inputs.basin.watershed.reaches, np.append(0, inputs.basin.watershed.cells["area_ha"].cumsum())
    banks_ha = cells_ha[links["end_cell"]] - cells_ha[links["first_bank"]]
    below_middle = 1 - (np.arange(STRETCHES)[:, None] + 0.5) / STRETCHES
    drained_ha = np.maximum(reaches["drainage_area_ha"] - below_middle * banks_ha, 1e-6)
    intake_m3_s = _intake_m3_s(inputs, drained_ha)
    times_h = _concentration_h(inputs, links, channels, cell_h, drained_ha) if intake_m3_s.any() else np.zeros(0)
    curves = peak_flow.unit_peak_curves(data.peak_coefficients(), inputs.weather.storm_type, times_h.T.ravel())
    return Beds(np.ascontiguousarray(intake_m3_s.T), curves)


def _concentration_h(
    inputs: Inputs, links: Table[Link], channels: Table[Channel], cell_h: Array, drained_ha: Array
) -> Array:
    """At the middle of each [stretch, reach]. The banks feed a reach from its top, wherever that is put."""
    settings, fed_from_top = inputs.project.channels, links.copy()
    fed_from_top["first_bank"] = links["end_cell"]
    depth_m = inputs.basin.given("depth_m", settings.depth_at_1_ha_m * drained_ha**settings.depth_exponent)
    travel_h = peak_flow.channel_flow_h(
        channels["roughness_n"], channels["length_m"] / STRETCHES, channels["slope"], depth_m
    )
    inlet_h = np.zeros(len(links))
    concentration_times(fed_from_top, cell_h, travel_h.sum(axis=0), inlet_h, np.zeros(len(links)))
    return inlet_h + travel_h.cumsum(axis=0) - travel_h / 2


def _intake_m3_s(inputs: Inputs, drained_ha: Array) -> Array:
    basin, settings, reaches = inputs.basin, inputs.project.channels, inputs.basin.watershed.reaches
    width_m = basin.given("width_m", settings.width_at_1_ha_m * drained_ha**settings.width_exponent)
    stated = "bed_conductivity_mm_h" in settings.model_fields_set
    conductivity_mm_h = basin.given("bed_conductivity_mm_h", settings.bed_conductivity_mm_h if stated else np.nan)
    unstated = np.isnan(conductivity_mm_h)
    usual_mm_h = _usual_conductivity_mm_h(inputs, drained_ha * (unstated & (reaches["length_m"] > 0)))
    intake_m_s = np.where(unstated, usual_mm_h, conductivity_mm_h) / 1000 / SECONDS_PER_HOUR
    return intake_m_s * width_m * reaches["length_m"] / STRETCHES


def _usual_conductivity_mm_h(inputs: Inputs, drained_ha: Array) -> Array:
    """Only in a dry climate does the water table lie below the bed."""
    size = np.log(np.maximum(drained_ha, _SWALE_HA) / _SWALE_HA) / np.log(_ALLUVIAL_HA / _SWALE_HA)
    conductivity_mm_h = dryness(inputs) * _ALLUVIUM_MM_H * np.minimum(size, 1)
    if conductivity_mm_h.any():
        index = aridity_index(inputs.weather.climate, inputs.basin.centre_deg()[1])
        inputs.warn(
            f"The climate is dry (precipitation is {index:.2f} of potential evapotranspiration), so channels that "
            f"drain over {_SWALE_HA:g} ha lose water to their beds, at up to {conductivity_mm_h.max():.3g} mm/h. "
            "Set [channels] bed_conductivity_mm_h if you know it, or to 0 if groundwater feeds the stream."
        )
    return conductivity_mm_h
