"""EI30, in MJ·mm/(ha·h), from the course of rain within the day (Agriculture Handbook 703, appendix B)."""

import numpy as np
from scipy import special

from geoerosion.numerics.records import Array

_MOST_ENERGY_MJ_HA_MM, _DRIZZLE_DEFICIT, _ENERGY_RATE_H_MM = 0.29, 0.72, 0.05
_PAUSE_H, _PAUSE_MM = 6.0, 1.27
_EROSIVE_MM, _EROSIVE_QUARTER_HOUR_MM = 12.7, 6.35
_HOURLY_FACTOR = 1.73  # Yin and others (2007), Catena 70:306
_CLIGEN_FACTOR = 0.621  # Yu (2002), Trans. ASAE 45:1019 (recalled)
_ROUNDING_MM = 1e-6


def energy_mj_ha_mm(intensity_mm_h: Array) -> Array:
    """Kinetic energy of rain (Brown and Foster 1987)."""
    return _MOST_ENERGY_MJ_HA_MM * (1 - _DRIZZLE_DEFICIT * np.exp(-_ENERGY_RATE_H_MM * intensity_mm_h))


def decaying_energy_mj_ha_mm(peak_mm_h: Array, last_mm_h: Array | float) -> Array:
    """Its mean over a storm whose intensity decays exponentially, and so falls evenly with the depth."""
    fall = _ENERGY_RATE_H_MM * (peak_mm_h - last_mm_h)
    return _MOST_ENERGY_MJ_HA_MM - (_MOST_ENERGY_MJ_HA_MM - energy_mj_ha_mm(np.asarray(last_mm_h))) * special.exprel(
        -fall
    )


def interval_erosivity(start_h: Array, duration_h: Array, depth_mm: Array) -> Array:
    """Each interval's share, by energy, of its storm's EI30. The intervals are wet, in order, and do not overlap.

    A storm counts if it brings 12.7 mm, or 6.35 mm in 15 minutes.
    """
    if not len(depth_mm):
        return np.zeros(0)
    end_h, total_mm = start_h + duration_h, np.cumsum(depth_mm)
    knots_h = np.maximum.accumulate(np.column_stack([start_h, end_h]).ravel())
    knots_mm = np.column_stack([total_mm - depth_mm, total_mm]).ravel()

    def fallen_mm(from_h: Array, hours: float) -> Array:
        return np.interp(from_h + hours, knots_h, knots_mm) - np.interp(from_h, knots_h, knots_mm)

    ends_storm = _ends_storm(np.append(start_h[1:] - end_h[:-1], np.inf), fallen_mm(end_h, _PAUSE_H) < _PAUSE_MM)
    storm = np.cumsum(ends_storm) - ends_storm
    firsts = np.flatnonzero(np.diff(storm, prepend=-1))

    def most_mm(hours: float) -> Array:
        """The wettest span starts or ends with an interval."""
        return np.maximum.reduceat(np.maximum(fallen_mm(start_h, hours), fallen_mm(end_h - hours, hours)), firsts)

    erosive = (np.bincount(storm, depth_mm) >= _EROSIVE_MM - _ROUNDING_MM) | (
        most_mm(0.25) >= _EROSIVE_QUARTER_HOUR_MM - _ROUNDING_MM
    )
    return depth_mm * energy_mj_ha_mm(depth_mm / duration_h) * (2 * most_mm(0.5) * erosive)[storm]


def _ends_storm(dry_after_h: Array, quiet_after: Array) -> Array:
    """Six hours with under 1.27 mm part two storms, at their longest dry spell."""
    quiet = np.flatnonzero(quiet_after)
    pause = np.cumsum(~quiet_after)[quiet]
    longest = quiet[np.lexsort((dry_after_h[quiet], pause))][np.diff(pause, append=-1) != 0]
    return (dry_after_h >= _PAUSE_H) | np.isin(np.arange(len(dry_after_h)), longest)


def coarse_step_factor(step_h: Array) -> Array:
    """Makes up for the peaks that steps of over half an hour hide. NaN beyond an hour, which tells too little."""
    return np.interp(step_h, [0.5, 1.0, 1.01], [1.0, _HOURLY_FACTOR, _HOURLY_FACTOR], right=np.nan)


def double_exponential_erosivity(depth_mm: Array, duration_h: Array, peak_ratio: Array) -> Array:
    """EI30 of storms that rise and fall exponentially. `peak_ratio` is the peak intensity over the mean."""
    ratio = np.clip(peak_ratio, 1.001, 100)
    # The decay over the whole storm, b, solves ratio·(1 - exp(-b)) = b. When the peak comes does not matter.
    decay = ratio + special.lambertw(-ratio * np.exp(-ratio)).real
    peak_mm_h = ratio * depth_mm / duration_h
    half_hour_mm = depth_mm * np.expm1(-decay * np.minimum(0.5 / duration_h, 1)) / np.expm1(-decay)
    return depth_mm * decaying_energy_mj_ha_mm(peak_mm_h, peak_mm_h * np.exp(-decay)) * 2 * half_hour_mm


def cligen_erosivity(depth_mm: Array, duration_h: Array, peak_ratio: Array) -> Array:
    """EI30 of CLIGEN's storms, which are more intense than gauged ones. NaN for rain without a duration or peak."""
    shaped = (duration_h > 0) & (peak_ratio > 0)
    erosivity = double_exponential_erosivity(depth_mm, np.where(shaped, duration_h, 1.0), peak_ratio)
    return np.where(shaped | (depth_mm == 0), _CLIGEN_FACTOR * erosivity, np.nan)
