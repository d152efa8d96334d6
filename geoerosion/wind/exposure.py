"""Why soil blew or stayed: thresholds, hours above them, and what protects the soil.

The tallies are per land unit and wind sector, for the surface as the land gives it, before any storm. Nodes
differ from their unit only by their speed factor, which is applied at the end.
"""

import math
from collections.abc import Callable
from typing import Annotated

import numpy as np

from geoerosion.land.soil import Soil
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import allocating_kernel, equation, kernel
from geoerosion.numerics.records import Array, Record, Table
from geoerosion.numerics.vector_math import greatest
from geoerosion.weather.windgen import DIRECTIONS, SECTOR_DEG, HourlyWind
from geoerosion.wind.common import LEAST_ERODING_WIND_M_S, fresh_node
from geoerosion.wind.editions import Edition, ground_of, rates_of, relief_of, wet_threshold_m_s

PROTECTORS = ("cover", "wetness", "crust", "snow", "roughness", "shelter")
COVER, WETNESS, CRUST, SNOW, ROUGHNESS = range(5)
HIGHEST_THRESHOLD_M_S = 100.0
_ALL, _NONE = -2, -1
_FACTOR_STEP, _FACTOR_BINS = 0.01, 300
_SHELTER_KNOTS = 21  # speed factors from 0 to 1


class Exposure(Record):
    """Sums over the hours of a run. Power is u*²·(u* − threshold), to which transport capacity is proportional."""

    inverse_onset_s_m: Annotated[Array, DIRECTIONS]  # the greatest, not a sum
    hours: Annotated[Array, (DIRECTIONS, _FACTOR_BINS)]  # by the speed factor that would just start erosion
    bare_power: Annotated[Array, (DIRECTIONS, _SHELTER_KNOTS)]  # on smooth, dry, loose soil, by speed factor
    protected_power: Annotated[Array, 5]  # with one protector and no other


@equation
def _keep_only(surface: Surface, protector: int) -> None:
    if protector != COVER:
        surface.residue_cover = surface.leaf_area_index = surface.stem_area_index = 0.0
        surface.exposed = 1.0
    if protector != WETNESS:
        surface.wetness[:] = 0.0
    if protector != CRUST:
        surface.crust_cover = 0.0
    if protector != SNOW:
        surface.snow_depth_mm = 0.0
    if protector != ROUGHNESS:
        surface.roughness_mm, surface.ridge_height_mm = 1.5, 0.0


@kernel
def _response(edition: Edition, soil: Soil, surface: Surface, from_deg: float) -> tuple[float, float]:
    """Friction velocity per unit of wind, and the dry threshold friction velocity."""
    ground, node = ground_of(edition, soil, surface, from_deg, 0.0), fresh_node(soil, surface)
    relief = relief_of(edition, ground, node)
    if relief.friction_per_wind <= 0.0:
        return 0.0, math.inf
    return relief.friction_per_wind, relief.friction_per_wind / rates_of(
        edition, ground, relief, node, 1.0, 0.0
    ).friction_ratio


@equation
def _power(wind_m_s: float, friction_per_wind: float, threshold_m_s: float) -> float:
    friction_m_s = wind_m_s * friction_per_wind
    eroding = wind_m_s >= LEAST_ERODING_WIND_M_S and friction_m_s > threshold_m_s
    return friction_m_s * friction_m_s * (friction_m_s - threshold_m_s) if eroding else 0.0


@kernel
def tally_exposure(
    part: int,
    parts: int,
    edition: Edition,
    soils: Table[Soil],
    surface: Table[Surface],
    wind: HourlyWind,
    scratch: Table[Surface],
    tallies: Table[Exposure],
) -> None:
    """Add the days of `surface[day, unit]` for one share of the units. `scratch` has a row per part."""
    for unit in range(part * len(soils) // parts, (part + 1) * len(soils) // parts):
        for day in range(len(surface)):
            first = 0
            for end in range(1, 25):
                if end == 24 or wind.from_deg[day, end] != wind.from_deg[day, first]:
                    speeds_m_s, from_deg = wind.speed_m_s[day, first:end], wind.from_deg[day, first]
                    _add(edition, soils[unit], surface[day, unit], _ALL, speeds_m_s, first, from_deg, tallies[unit])
                    for protector in range(_NONE, 5):
                        scratch[part] = surface[day, unit]
                        _keep_only(scratch[part], protector)
                        arguments = (scratch[part], protector, speeds_m_s, first, from_deg, tallies[unit])
                        if greatest(speeds_m_s) < LEAST_ERODING_WIND_M_S or not _add(edition, soils[unit], *arguments):
                            break  # what cannot move bare soil moves no other
                    first = end


@kernel
def _add(
    edition: Edition,
    soil: Soil,
    surface: Surface,
    protector: int,
    speeds_m_s: Array,
    first_hour: int,
    from_deg: float,
    tally: Exposure,
) -> bool:
    """Returns False if it finds that the wind has no power over unprotected soil."""
    powerless = protector == _NONE
    friction_per_wind, dry_m_s = _response(edition, soil, surface, from_deg)
    sector, wetness, threshold_m_s = int(from_deg / SECTOR_DEG + 0.5) % DIRECTIONS, -1.0, dry_m_s
    for hour, wind_m_s in enumerate(speeds_m_s, first_hour):
        if surface.wetness[hour] != wetness:
            wetness = surface.wetness[hour]
            threshold_m_s = dry_m_s + wet_threshold_m_s(edition, wetness)
        if protector == _ALL:
            inverse_onset = min(friction_per_wind / threshold_m_s, 1.0 / LEAST_ERODING_WIND_M_S)
            tally.inverse_onset_s_m[sector] = max(tally.inverse_onset_s_m[sector], inverse_onset)
            if wind_m_s * inverse_onset * _FACTOR_STEP * (_FACTOR_BINS - 1) > 1.0:
                tally.hours[sector, int(1.0 / (wind_m_s * inverse_onset * _FACTOR_STEP))] += 1.0
        elif protector == _NONE:
            for knot in range(_SHELTER_KNOTS - 1, 0, -1):
                power = _power(wind_m_s * (knot / (_SHELTER_KNOTS - 1)), friction_per_wind, threshold_m_s)
                if power <= 0.0:
                    break
                tally.bare_power[sector, knot] += power
                powerless = False
        else:
            tally.protected_power[protector] += _power(wind_m_s, friction_per_wind, threshold_m_s)
    return not powerless


@allocating_kernel
def daily_thresholds(edition: Edition, soil: Soil, surface: Table[Surface], wind: HourlyWind) -> Array:
    """For one unit's `surface[day]`, the threshold wind at 10 m in each day's windiest hour."""
    thresholds_m_s = np.full(len(surface), HIGHEST_THRESHOLD_M_S)
    for day in range(len(surface)):
        hour = wind.speed_m_s[day].argmax()
        friction_per_wind, dry_m_s = _response(edition, soil, surface[day], wind.from_deg[day, hour])
        onset_m_s = (dry_m_s + wet_threshold_m_s(edition, surface[day].wetness[hour])) / friction_per_wind
        thresholds_m_s[day] = min(max(onset_m_s, LEAST_ERODING_WIND_M_S), HIGHEST_THRESHOLD_M_S)
    return thresholds_m_s


def exposure_rasters(tallies: Table[Exposure], unit: Array, speed_factor: Callable[[float], Array]) -> dict[str, Array]:
    """Per node: the lowest threshold, the hours above the threshold, bare soil's power, and each protector's share."""
    inverse_onset, hours_above, sheltered_power = (np.zeros(unit.shape) for _ in range(3))
    for sector in range(DIRECTIONS):
        factor = speed_factor(sector * SECTOR_DEG)
        inverse_onset = np.maximum(inverse_onset, tallies["inverse_onset_s_m"][:, sector][unit] * factor)
        below = np.pad(tallies["hours"][:, sector].cumsum(axis=1), ((0, 0), (1, 0)))
        hours_above += _interpolated(below, unit, factor / _FACTOR_STEP)
        sheltered_power += _interpolated(tallies["bare_power"][:, sector], unit, factor * (_SHELTER_KNOTS - 1))
    bare_power = tallies["bare_power"][:, :, -1].sum(axis=1)[unit]
    powers = [*(tallies["protected_power"][:, protector][unit] for protector in range(5)), sheltered_power]
    return {
        "threshold_m_s": 1 / np.maximum(inverse_onset, 1 / HIGHEST_THRESHOLD_M_S),
        "hours_above": hours_above,
        "bare_power": bare_power,
        **{
            name: np.clip((bare_power - power) / np.maximum(bare_power, 1e-300), 0, 1)
            for name, power in zip(PROTECTORS, powers, strict=True)
        },
    }


def _interpolated(curves: Array, row: Array, position: Array) -> Array:
    """Each node's curve at a fractional column, held at its ends."""
    position = np.clip(position, 0, curves.shape[1] - 1)
    left = np.minimum(position.astype(np.int32), curves.shape[1] - 2)
    return curves[row, left] * (left + 1 - position) + curves[row, left + 1] * (position - left)
