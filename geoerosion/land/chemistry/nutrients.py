"""The rates at which nitrogen, phosphorus and carbon turn over in the soil. They are SWAT's unless they say not."""

import math

from geoerosion.land.chemistry.pools import HUMUS_C_TO_N
from geoerosion.numerics.jit import equation
from geoerosion.numerics.vector_math import clip, quick_exp, quick_power

HUMIFIED_SHARE = 0.33  # of the carbon that rots; fitted, within the 0.1 to 0.35 of field studies (recalled)
SUBSOIL_PACE = 0.5  # its humus's rate of decay / the topsoil's
STABLE_PACE = 0.022  # the stable humus's rate of decay / the active's, as EPIC's passive and slow pools (recalled)
AMMONIA_SHARE = 0.15  # of ammonium or urea that stays on the surface (IPCC 2019, for urea; recalled)
NITRIFIED_GAS_SHARE = 0.02  # escapes on the way to nitrate (DayCent; recalled)
_ANOXIC_FROM = 0.62  # share of the pores that hold water
_POOREST_C_TO_N, _RICHEST_C_TO_N, _AMPLE_NITRATE_KG_HA = 20.0, HUMUS_C_TO_N, 20.0


@equation
def warmth_factor(soil_c: float) -> float:
    return 0.1 + 0.9 * soil_c / (soil_c + quick_exp(9.93 - 0.312 * soil_c))


@equation
def moisture_factor(filled: float) -> float:
    """For soil `filled` from wilting point (0) to field capacity (1). Wetter soil is no more active."""
    return 0.1 + 0.9 * math.sqrt(clip(filled, 0.0, 1.0))


@equation
def humus_decay_1_day(activity: float) -> float:
    """Of the active humus, at EPIC's rate for slow humus (recalled). `activity` is √(warmth × moisture factor)."""
    return 0.000548 * activity


@equation
def residue_decay_1_day(activity: float, carbon_to_n: float, carbon_to_p: float) -> float:
    """The poorest litter rots at a quarter of the full rate."""
    poverty = max((carbon_to_n - 25.0) / 25.0, (carbon_to_p - 200.0) / 200.0)
    return 0.05 * activity * quick_exp(-0.693 * clip(poverty, 0.0, 2.0))


@equation
def new_humus_carbon_to_n(nitrate_kg_ha: float) -> float:
    """Humus that forms in poor soil goes short of nitrogen, as Century's slow pool does (recalled)."""
    return _POOREST_C_TO_N + (_RICHEST_C_TO_N - _POOREST_C_TO_N) * min(1.0, nitrate_kg_ha / _AMPLE_NITRATE_KG_HA)


@equation
def nitrified_share(soil_c: float) -> float:
    return 1.0 - quick_exp(-0.041 * max(0.0, soil_c - 5.0))


@equation
def anoxic_share(saturation: float) -> float:
    """From the share of the pores that hold water, by the curve of NEMIS (Hénault and Germon 2000; recalled)."""
    return quick_power(clip((saturation - _ANOXIC_FROM) / (1.0 - _ANOXIC_FROM), 1e-9, 1.0), 1.74)


@equation
def denitrified_share(warmth: float, carbon_share: float) -> float:
    """Of the nitrate in anoxic soil, in a day. As in SWAT+, the carbon is a mass fraction and not a percentage."""
    rate = 1.4 * warmth * carbon_share
    return rate / (1.0 + 0.5 * rate)  # 1 - exp(-rate), without the cancellation


@equation
def sorbed_p_kg_ha(solution: float, active: float) -> float:
    """A day's move from solution to the active pool."""
    excess = solution - active * 2.0 / 3.0
    return excess * (0.1 if excess > 0.0 else 0.6)


@equation
def fixed_p_kg_ha(active: float, stable: float) -> float:
    """A day's move from the active pool to the stable one."""
    fixing = 0.0006 * (4.0 * active - stable)
    return fixing if fixing > 0.0 else 0.1 * fixing
