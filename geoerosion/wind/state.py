"""What the wind equations read and write at one node. Every field is a float, so nodes fill vector lanes."""

from typing import NamedTuple

from geoerosion.numerics.jit import equation


class Ground(NamedTuple):
    """What a storm cannot change: a land unit's soil and plants, as this wind direction sees them."""

    ridge_path_mm: float = 0.0  # ridge spacing along the wind
    canopy_keeps_roughness: float = 0.0  # canopy roughness = this × the soil's + canopy_roughness_mm
    canopy_roughness_mm: float = 0.0
    canopy_shelter: float = 0.0  # share of the friction velocity that reaches the soil
    flat_cover: float = 0.0
    cover_threshold_m_s: float = 0.0
    cover_emission: float = 0.0  # share of emission that flat cover lets through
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
    fresh_f84: float = 0.0
    fresh_rock: float = 0.0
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


class Relief(NamedTuple):
    """What follows from a node's roughness and ridges alone. It is costly, and changes slowly."""

    roughness_mm: float = 0.0  # the values that it was computed for
    ridge_height_mm: float = 0.0
    friction_per_wind: float = 0.0  # friction velocity at the soil / wind at 10 m
    threshold_offset: float = 0.0  # the two terms in the exponent of the bare threshold
    threshold_slope: float = 0.0
    trapping_threshold_m_s: float = 0.0
    sheltered: float = 0.0  # share of the surface with a shelter angle above 12°


class Rates(NamedTuple):
    """The coefficients of one node in one step."""

    friction_ratio: float  # friction velocity / static threshold
    capacity: float  # for saltation, kg/(m·s)
    trapping_capacity: float
    supply_kg_m2: float  # loose soil within reach of this wind
    exhausted: float  # 1 if the aggregates hold no more of it
    emission_1_m: float
    emitted_suspension: float  # share of emitted soil
    abrasion_1_m: float
    exposure: float  # share of saltation that strikes soil, not residue or rock
    trapping: float  # coefficient, in the edition's own unit


class Flux(NamedTuple):
    """Discharge in kg/(m·s), in classes that do not overlap. Suspension is the last three together."""

    saltation: float = 0.0  # with creep
    dust: float = 0.0  # the coarse part, which settles near its source
    haze: float = 0.0  # the fine part, which travels far
    pm10: float = 0.0


class Step(NamedTuple):
    """One time step at one node."""

    wind_m_s: float  # at 10 m, times any shelter or hill factor
    wet_threshold_m_s: float  # what the hour's wetness adds to the threshold
    path_m: float
    duration_s: float


class Scheme(NamedTuple):
    """How a step changes the surface."""

    frozen: bool  # not at all
    usda: bool  # as in USDA's program; see `transported`
    abraded_by_inflow: bool = False  # rather than by the mean saltation across the node


GROUND, NODE, RELIEF, FLUX, RATES = Ground(), Node(), Relief(), Flux(), Rates(*[0.0] * len(Rates._fields))
GROUND_FIELDS, NODE_FIELDS, RELIEF_FIELDS, FLUX_FIELDS = len(GROUND), len(NODE), len(RELIEF), len(FLUX)


@equation
def suspension(flux: Flux) -> float:
    return flux.dust + flux.haze + flux.pm10


@equation
def plus(total: Flux, other: Flux, factor: float) -> Flux:
    """total + factor × other."""
    return Flux(
        total.saltation + factor * other.saltation,
        total.dust + factor * other.dust,
        total.haze + factor * other.haze,
        total.pm10 + factor * other.pm10,
    )


@equation
def times(flux: Flux, shares: Flux) -> Flux:
    """Each class times its own share."""
    return Flux(
        flux.saltation * shares.saltation, flux.dust * shares.dust, flux.haze * shares.haze, flux.pm10 * shares.pm10
    )
