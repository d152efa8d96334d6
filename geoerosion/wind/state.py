"""What the wind equations read and write at one node. Every field is a float, so nodes fill vector lanes."""

from typing import NamedTuple

from geoerosion.numerics.jit import equation


class Ground(NamedTuple):
    """What a storm cannot change: a land unit's soil, plants and wetness, as this wind direction sees them."""

    ridge_path_mm: float = 0.0  # ridge spacing along the wind
    canopy_keeps_roughness: float = 0.0  # canopy roughness = this × the soil's + canopy_roughness_mm
    canopy_roughness_mm: float = 0.0
    canopy_shelter: float = 0.0  # share of the friction velocity that reaches the soil
    flat_cover: float = 0.0
    cover_threshold_m_s: float = 0.0
    cover_emission: float = 0.0  # share of emission that flat cover lets through
    added_threshold_m_s: float = 0.0  # from wetness and aggregate density
    aggregate_abrasion_1_m: float = 0.0
    crust_abrasion_1_m: float = 0.0
    breakage_1_m: float = 0.0
    interception_1_m: float = 0.0
    suspension_escape: float = 0.0  # share of new suspension that passes the stems
    abraded_suspension: float = 0.0  # share of abraded soil of suspension size
    emitted_pm10: float = 0.0  # PM10 shares of the suspension from each source
    abraded_pm10: float = 0.0
    broken_pm10: float = 0.0
    fresh_f10: float = 0.0  # the surface before any storm
    fresh_rock: float = 0.0
    fresh_f84: float = 0.0
    reservoir_kg_m2: float = 0.0  # loose soil that the strongest wind can remove
    mixing_layer_kg_m2: float = 0.0
    smooth_threshold_m_s: float = 0.0


class Node(NamedTuple):
    """What storms change. f10, f84 and f200 are the mass fractions finer than 0.1, 0.84 and 2 mm."""

    f10: float = 0.0
    f84: float = 0.0
    f200: float = 0.0
    rock: float = 0.0
    crust_cover: float = 0.0
    crust_mm: float = 0.0
    loose_cover: float = 0.0  # share of the crust
    loose_kg_m2: float = 0.0
    aggregate_gain_kg_m2: float = 0.0  # loose soil gained among the aggregates
    roughness_mm: float = 0.0
    ridge_height_mm: float = 0.0


class Flux(NamedTuple):
    """Discharge in kg/(m·s). PM10 is part of suspension; saltation includes creep."""

    saltation: float = 0.0
    suspension: float = 0.0
    pm10: float = 0.0


class Step(NamedTuple):
    """One time step at one node."""

    wind_m_s: float = 0.0  # at 10 m, times any shelter or hill factor
    path_m: float = 0.0
    duration_s: float = 0.0


GROUND, NODE, FLUX = Ground(), Node(), Flux()
GROUND_FIELDS, NODE_FIELDS, FLUX_FIELDS = len(GROUND), len(NODE), len(FLUX)


@equation
def plus(total: Flux, other: Flux, factor: float) -> Flux:
    """total + factor × other."""
    return Flux(
        total.saltation + factor * other.saltation,
        total.suspension + factor * other.suspension,
        total.pm10 + factor * other.pm10,
    )


@equation
def times(flux: Flux, shares: Flux) -> Flux:
    """Each size class times its own share."""
    return Flux(flux.saltation * shares.saltation, flux.suspension * shares.suspension, flux.pm10 * shares.pm10)
