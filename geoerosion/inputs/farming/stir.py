"""NRCS's Soil Tillage Intensity Rating of one pass."""

from geoerosion.project.schema.farming import ImplementSection

INVERSION, MIXING_AND_INVERSION, MIXING, LIFTING, ROLLING = 1.0, 0.8, 0.7, 0.4, 0.15  # the modifier of each kind
_M_S_PER_MPH, _MM_PER_INCH = 0.44704, 25.4
USUAL_SPEED_M_S = 5 * _M_S_PER_MPH
# What NRCS counts for a pass that only drives over the field (recalled)
STIR_OF_WHEELS = {"plant": 0.15, "harvest": 0.15, "mow": 0.15, "kill": 0.15, "spray": 0.15, "fertilize": 0.06}


def stir_of_pass(speed_m_s: float, modifier: float, depth_mm: float, tilled_share: float) -> float:
    """As in RUSLE2 and WEPS."""
    return 0.5 * speed_m_s / _M_S_PER_MPH * 3.25 * modifier * depth_mm / _MM_PER_INCH * tilled_share


def stir_of_implement(implement: ImplementSection) -> float:
    """At its usual depth. If it is not given, it follows from what the implement does."""
    if implement.stir is not None:
        return implement.stir
    modifier = MIXING_AND_INVERSION if implement.mixing else LIFTING if implement.loosening else ROLLING
    return stir_of_pass(
        USUAL_SPEED_M_S, INVERSION if implement.inverts else modifier, implement.depth_mm, implement.tilled_share
    )
