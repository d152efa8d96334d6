"""Works out from several years of crop maps what is grown in each field, and on the land around."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from geoerosion.numerics.records import Array

UNKNOWN = -1
_UNIFORM_SHARE = 2 / 3  # of a field under its main crop, in the mean of the years
_MOST_HISTORIES = 12  # for the land that is not one field's; each costs a simulation for every soil
_LEAST_GAIN = 0.005  # a history that mends one year on less of the land than this is speckle


class Histories(NamedTuple):
    of_pixel: Array  # indices into `years`
    years: Array  # [history, year]: each year's class
    of_field: Array  # likewise; UNKNOWN for a field that holds several crops side by side
    field_classes: Array  # [field, year]: its main class
    field_shares: Array  # and the share of it under that


def histories(classes: Array, field_of_pixel: Array, fields: int) -> Histories:
    """From the classes by [year, pixel], and each pixel's field or UNKNOWN.

    A field has each year's main class all over, which removes the map's speckle. Other land is speckled into
    thousands of histories, so each pixel takes the most similar of the commonest few.
    """
    kinds, inside = int(classes.max()) + 2, field_of_pixel != UNKNOWN
    counts = np.stack(
        [np.bincount(field_of_pixel[inside] * kinds + year[inside] + 1, minlength=fields * kinds) for year in classes]
    ).reshape(len(classes), fields, kinds)[..., 1:]
    known = counts.sum(axis=2).T
    main, shares = np.where(known, counts.argmax(axis=2).T, UNKNOWN), counts.max(axis=2).T / np.maximum(known, 1)
    uniform = known.any(axis=1) & (shares.sum(axis=1) >= _UNIFORM_SHARE * (known > 0).sum(axis=1))
    whole = inside & uniform[field_of_pixel]

    shape = (kinds,) * len(classes)
    packed, which = np.unique(np.ravel_multi_index(tuple(classes[:, ~whole] + 1), shape), return_inverse=True)
    seen = np.array(np.unravel_index(packed, shape)).T - 1
    weights = np.bincount(which, np.where(inside[~whole], 10.0, 1.0), len(seen))  # the user's own land matters most
    common = seen[_representatives(seen, weights)]
    of_pixel = np.empty(len(field_of_pixel), np.int64)
    of_pixel[whole] = field_of_pixel[whole]
    if len(seen):
        of_pixel[~whole] = fields + _differences(seen, common).argmin(axis=1)[which]
    return Histories(of_pixel, np.vstack([main, common]), np.where(uniform, np.arange(fields), UNKNOWN), main, shares)


def _differences(histories: Array, others: Array) -> Array:
    return (histories[:, None, :] != others[None, :, :]).sum(axis=2)


def _representatives(seen: Array, weights: Array) -> list[int]:
    """Those that most cut the number of years that are misstated, so that a pond is kept before one more cornfield."""
    chosen: list[int] = []
    candidates = np.argsort(-weights, kind="stable")[:200]
    differences, misstated = _differences(seen, seen[candidates]), np.full(len(seen), seen.shape[1] + 1)
    while len(chosen) < min(_MOST_HISTORIES, len(candidates)):
        gains = weights @ np.maximum(misstated[:, None] - differences, 0)
        if gains.max() < _LEAST_GAIN * weights.sum():
            break
        chosen.append(int(candidates[gains.argmax()]))
        misstated = np.minimum(misstated, differences[:, gains.argmax()])
    return chosen


def rotation_of(years: Sequence[str | None], sown: Collection[str], between: Collection[str]) -> tuple[str, ...]:
    """The shortest rotation that gives these years, from the first on; one name for a lasting cover; or nothing.

    `sown` are the annual crops, and `between` what can take turns with them. Among those, a year of anything else,
    such as forest, is an error of the map.
    """
    known = [name for name in years if name]
    crops = [name if name in sown or name in between else None for name in years]
    if not any(name in sown for name in known) or 2 * sum(map(bool, crops)) <= len(known):
        lasting = [name for name in reversed(known) if name not in sown]  # of two as common, the later
        return tuple(name for name, _ in Counter(lasting).most_common(1))
    commonest = Counter(filter(None, crops)).most_common(1)[0][0]
    for length in range(1, len(years) + 1):
        turns = [set(filter(None, crops[year::length])) for year in range(length)]
        # One year that repeats proves no rotation, unless it is all that was seen.
        proven = length == len(years) or len(years) - length >= min(2, length)
        if proven and all(len(turn) <= 1 for turn in turns):
            return tuple(turn.pop() if turn else commonest for turn in turns)
    raise AssertionError("the whole history is always a rotation")


def in_phase(rotation: tuple[str, ...], first_year: int) -> tuple[str, ...]:
    """Turned so that a run grows each crop in the years in which it was seen. A run starts rotations in the year 1."""
    return tuple(rotation[(year - first_year) % len(rotation)] for year in range(1, len(rotation) + 1))
