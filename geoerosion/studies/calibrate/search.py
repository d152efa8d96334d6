"""Finds the least sum of squares in the unit cube, within a number of runs."""

import contextlib
from collections.abc import Callable, Sequence

import numpy as np
from scipy import optimize
from scipy.stats import qmc

from geoerosion.numerics.records import Array

_FIRST_DESCENT_SHARE, _GLOBAL_SHARE = 0.4, 0.6  # of the runs, and of those that are then left
_MEMBERS_PER_PARAMETER, _LEAST_MEMBERS = 5, 8
_STEP = 2e-3  # for slopes; wide enough to step over the model's small jumps
_MOST_DESCENT_STEPS = 25


class _OutOfRuns(Exception):
    pass


class Search:
    """A Gauss-Newton descent, differential evolution, and descents from its best members.

    `evaluate` takes points in bulk.
    """

    def __init__(self, evaluate: Callable[[Sequence[Array]], list[Array]], runs: int) -> None:
        self._evaluate, self._runs = evaluate, runs
        self.points: list[Array] = []
        self.misfits: list[float] = []
        self._last: tuple[Array, Array] = (np.zeros(0), np.zeros(0))

    def best(self, start: Array, seed: int) -> Array:
        """`start` is tried first, so the result is no worse."""
        with contextlib.suppress(_OutOfRuns):
            self._descend(start, max(1, int(_FIRST_DESCENT_SHARE * self._runs) // (len(start) + 1)))
            left = self._runs - len(self.points)
            members = max(_LEAST_MEMBERS, min(_MEMBERS_PER_PARAMETER * len(start), left // 8))
            spread = qmc.LatinHypercube(len(start), seed=seed).random(members - 1)
            population = np.vstack([self.points[int(np.argmin(self.misfits))], spread])
            evolved = optimize.differential_evolution(
                lambda points: np.square(self._residuals(points.T)).sum(axis=1),
                [(0, 1)] * len(start),
                maxiter=max(0, int(_GLOBAL_SHARE * left) // members - 1),
                init=population,
                seed=seed,
                tol=0,
                polish=False,
                updating="deferred",
                vectorized=True,
            )
            for member in np.argsort(evolved.population_energies):
                self._descend(evolved.population[member], _MOST_DESCENT_STEPS)
        return self.points[int(np.argmin(self.misfits))]

    def nearest_best(self, start: Array) -> Array:
        """By one descent."""
        with contextlib.suppress(_OutOfRuns):
            self._descend(start, _MOST_DESCENT_STEPS)
        return self.points[int(np.argmin(self.misfits))]

    def _descend(self, start: Array, steps: int) -> None:
        optimize.least_squares(self._at, start, self._slopes, bounds=(0, 1), max_nfev=min(steps, _MOST_DESCENT_STEPS))

    def _residuals(self, points: Array) -> Array:
        allowed = np.clip(points[: self._runs - len(self.points)], 0, 1)
        residuals = self._evaluate(list(allowed))
        self.points += list(allowed)
        self.misfits += [float(one @ one) for one in residuals]
        if len(allowed) < len(points):
            raise _OutOfRuns
        return np.array(residuals)

    def _at(self, point: Array) -> Array:
        if not np.array_equal(point, self._last[0]):
            self._last = (point.copy(), self._residuals(point[None])[0])
        return self._last[1]

    def _slopes(self, point: Array) -> Array:
        steps = np.where(point > 0.5, -_STEP, _STEP)
        return (self._residuals(point + np.diag(steps)) - self._at(point)).T / steps
