"""Size and dry stability of the aggregates under wetting, drying, frost and tillage (today's WEPS SOIL).

Both are kept scaled from 0 to 1 between the soil's bounds; frost takes them higher for a while.
"""

import math

import numpy as np

from geoerosion.land.soil import Soil
from geoerosion.land.state import Tilth
from geoerosion.numerics.jit import allocating_kernel, equation, kernel
from geoerosion.numerics.records import Array
from geoerosion.numerics.vector_math import clip

SMALLEST_MM = 0.01
LAYER_BOTTOMS_MM = (10.0, 100.0)
_CLASS_EDGES_MM = np.geomspace(0.005, 1000.0, 27)
_CLASS_SIZES_MM = np.sqrt(_CLASS_EDGES_MM[:-1] * _CLASS_EDGES_MM[1:])
_WAYS = np.array([[math.comb(source, target) for target in range(26)] for source in range(26)], np.float64)


@equation
def sand_to_clay(soil: Soil) -> float:
    """The ratio that several WEPS regressions use, held at 40 as in that program."""
    return min(40.0, soil.sand / max(soil.clay, 1e-6))


def mean_stability(clay: float) -> float:
    """Dry stability in ln(J/kg). It ranges 32 % to either side."""
    return 3.484 if clay > 0.6 else -16.73 - 46.629 * clay**2 + 23.514 * clay**3 + 17.519 * math.exp(clay)


def size_bounds_mm(soil: Soil) -> tuple[float, float]:
    """Least and greatest geometric mean diameter, from the mean and spread of the fraction below 0.84 mm."""
    sandiness = (0.01 if soil.sand >= 0.15 and soil.clay <= 0.25 else 0.0033) * sand_to_clay(soil)
    binding = 4.66 * min(soil.organic_matter, 0.03) / 1.724 + 0.95 * min(soil.carbonate, 0.2)
    erodible = 0.2909 + 0.31 * soil.sand + 0.17 * soil.silt + sandiness - binding
    spread = (0.41 - 0.22 * soil.sand) * erodible
    finest, coarsest = (min(max(math.exp(3.44 - 7.21 * (erodible + 2 * side * spread)), 0.025), 31) for side in (1, -1))
    return finest, max(coarsest, 1.01 * finest)


def starting_size_mm(soil: Soil, depth_mm: float) -> float:
    """Geometric mean diameter from texture, as WEPS soil files start."""
    texture = 1.343 - 2.235 * soil.sand - 1.226 * soil.silt - 0.0238 * sand_to_clay(soil)
    binding = 33.6 * min(soil.organic_matter, 0.05) + 6.85 * min(soil.carbonate, 0.2)
    return math.exp(texture + binding) * (1.0 + 0.006 * depth_mm)


@equation
def size_mm(soil: Soil, scaled: float) -> float:
    """Geometric mean diameter."""
    return soil.finest_mm + scaled * (soil.coarsest_mm - soil.finest_mm)


@equation
def scaled_size(soil: Soil, mean_mm: float) -> float:
    """The inverse of `size_mm`, within the bounds of unfrozen soil."""
    return clip((mean_mm - soil.finest_mm) / (soil.coarsest_mm - soil.finest_mm), 0.0, 1.0)


@equation
def stability_ln_j_kg(soil: Soil, scaled: float) -> float:
    return soil.mean_stability * (0.68 + 0.64 * scaled)


@equation
def spread_of(mean_mm: float) -> float:
    """Geometric standard deviation of size."""
    return 1.0 + 1.0 / (0.012448 + 0.002463 * mean_mm + 0.093467 / math.sqrt(mean_mm))


@equation
def largest_mm(mean_mm: float, spread: float) -> float:
    """Upper end of the size distribution."""
    return mean_mm * spread ** (1.52 * mean_mm**-0.449)


@equation
def _stretched_mm(diameter_mm: float, smallest: float, largest: float) -> float:
    return (diameter_mm - smallest) * (largest - smallest) / (largest - diameter_mm)


@equation
def mass_finer(diameter_mm: float, mean_mm: float, spread: float, smallest: float, largest: float) -> float:
    """Mass fraction finer than a diameter, in the modified lognormal distribution (WEPS E-12, E-13); all in mm."""
    if diameter_mm <= smallest:
        return 0.0
    if diameter_mm >= largest:
        return 1.0
    deviations = math.log(_stretched_mm(diameter_mm, smallest, largest) / mean_mm) / math.log(spread)
    return 0.5 + 0.5 * math.erf(deviations / math.sqrt(2.0))


@kernel
def sieve(soil: Soil, tilth: Tilth) -> None:
    """Work out the surface's fine fractions from its mean size."""
    mean_mm = size_mm(soil, tilth.coarseness[0])
    spread = spread_of(mean_mm)
    largest = largest_mm(mean_mm, spread)
    for index, diameter_mm in enumerate((0.1, 0.84, 2.0)):
        tilth.finer[index] = mass_finer(diameter_mm, mean_mm, spread, SMALLEST_MM, largest)
    # The distribution ends at 0.01 mm, so for finer dust it is carried on to the end of WEPS's size classes.
    tilth.dust_share = mass_finer(SMALLEST_MM, mean_mm, spread, _CLASS_EDGES_MM[0], largest)
    tilth.sieved_size = tilth.coarseness[0]


@equation
def _drying_gain(depth_mm: float) -> float:
    return min(1.0, 0.6 * (1.0 + 0.00333 * depth_mm))


@equation
def wetted_or_dried(stability: float, before: float, after: float, depth_mm: float) -> float:
    """Stability after the moisture, from wilting point (0) to saturation (1), has changed."""
    if after > before:
        return stability * (1.0001 - after) / (1.0001 - before)
    return stability + _drying_gain(depth_mm) * (before - after)


@equation
def frozen(stability: float, moisture: float) -> float:
    """Ice breaks the aggregates, and binds them while it lasts."""
    return max(0.0, stability * (1.0001 - 1.4 * moisture) / (1.0001 - moisture)) + 5.95 * moisture + 0.5


@equation
def thawed(stability: float, moisture: float, depth_mm: float) -> float:
    """Very wet soil puddles as it thaws."""
    gain = min(0.667, 0.4 * (1.0 + 0.00333 * depth_mm)) * moisture
    return 0.999 - gain if 1.4 * moisture > 1.0 else max(0.0, stability - 5.95 * moisture - 0.5) + 0.4 * gain


@equation
def changed_while_frozen(stability: float, before: float, after: float) -> float:
    """Freeze-drying leaves the aggregates weaker than thawing would."""
    return stability + (5.95 if after > before else 7.112) * (after - before)


@equation
def _settled_size(stability: float) -> float:
    return 1.0 - math.exp(-((stability / 0.6) ** 2))


@equation
def followed_size(size: float, before: float, after: float) -> float:
    """Size follows the stability that the aggregates would have if dry."""
    if before == after:
        weight = 0.5 if after == 1.0 else 0.2
        return (1.0 - weight) * size + weight * _settled_size(after)
    return 0.5 * size + _settled_size(after) - 0.5 * _settled_size(before)


@kernel
def weather_layer(tilth: Tilth, layer: int, moisture: float, lowest_c: float, highest_c: float) -> None:
    """A day's change in one layer. Dry soil that is not frozen does not change."""
    before, old, was_frozen = tilth.moisture[layer], tilth.stability[layer], tilth.frozen[layer] > 0.0
    depth_mm, stays_frozen = LAYER_BOTTOMS_MM[layer], highest_c < 0.0
    if before + moisture <= 0.0 and not was_frozen:
        return
    tilth.moisture[layer], tilth.frozen[layer] = moisture, stays_frozen
    if was_frozen and stays_frozen:
        tilth.stability[layer] = clip(changed_while_frozen(old, before, moisture), 0.01, 10.0)
        return
    thaws = not stays_frozen and (was_frozen or lowest_c < 0.0)
    new = thawed(old if was_frozen else frozen(old, before), before, depth_mm) if thaws else old
    new = clip(wetted_or_dried(new, before, moisture, depth_mm), 0.01, 1.0)
    gain = _drying_gain(depth_mm)
    if stays_frozen:
        new = min(frozen(new, moisture), 10.0)
        tilth.coarseness[layer] += new
    elif was_frozen:  # a night's frost does not reset the size
        tilth.coarseness[layer] = _settled_size(min(1.0, new + gain * moisture))
    else:
        size = followed_size(tilth.coarseness[layer], min(1.0, old + gain * before), min(1.0, new + gain * moisture))
        tilth.coarseness[layer] = clip(size, 0.0, 1.0)
    tilth.stability[layer] = new


@equation
def crushing_shares(alpha: float, beta: float, source: int, shares: Array) -> None:
    """Fill in the share of size class `source` that an implement moves to each class up to it, counted from 0."""
    intact = 1.0 - math.exp(-alpha + beta * _CLASS_SIZES_MM[source] / _CLASS_SIZES_MM[-1])
    kept = broken = 1.0
    for target in range(source + 1):
        shares[target], kept = _WAYS[source, target] * kept, kept * intact
    for target in range(source, -1, -1):
        shares[target], broken = shares[target] * broken, broken * (1.0 - intact)


@allocating_kernel
def crushed_mm(mean_mm: float, alpha: float, beta: float) -> float:
    """Geometric mean diameter after crushing.

    It moves by the change of the classes' log mean, so that the coarseness of the classes cancels.
    """
    spread = spread_of(mean_mm)
    largest, shift, below = largest_mm(mean_mm, spread), 0.0, 0.0
    logs, shares = np.empty(len(_CLASS_SIZES_MM)), np.empty(len(_CLASS_SIZES_MM))
    for source in range(len(logs)):
        logs[source] = math.log(
            _stretched_mm(clip(_CLASS_SIZES_MM[source], 1.1 * SMALLEST_MM, 0.9 * largest), SMALLEST_MM, largest)
        )
        mass = mass_finer(_CLASS_EDGES_MM[source + 1], mean_mm, spread, SMALLEST_MM, largest) - below
        below += mass
        if mass > 1e-9:
            crushing_shares(alpha, beta, source, shares)
            for target in range(source):
                shift += mass * shares[target] * (logs[target] - logs[source])
    return mean_mm * math.exp(shift)
