"""Chooses at most one option for each field, given what each would cost and cut. Arrays are by [field, option]."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import optimize, sparse, spatial

from geoerosion.numerics.records import Array

_NEIGHBOURS = 32
_SOLVER = {"mip_rel_gap": 1e-4, "presolve": False}  # presolve is slow on thousands of fields


def best_plans(cuts: Array, cost: Array, budget: float, count: int = 1) -> list[Array]:
    """The best within the budget, and the runners-up: a knapsack problem, solved exactly."""
    field, option = np.nonzero((cuts > 0) & (cost <= budget))
    if not len(field):
        return [np.zeros(len(cuts), np.int64)]
    once = sparse.csr_array((np.ones(len(field)), (field, np.arange(len(field)))))
    rules = [optimize.LinearConstraint(cost[field, option], ub=budget), optimize.LinearConstraint(once, ub=1)]
    plans: list[Array] = []
    while len(plans) < count:
        gains = cuts[field, option] / cuts[field, option].max()
        with _quietly():
            found = optimize.milp(-gains, integrality=1, bounds=(0, 1), constraints=rules, options=_SOLVER)
        if found.x is None:
            break
        taken = found.x > 0.5
        plans.append(np.bincount(field[taken], option[taken], len(cuts)).astype(np.int64))
        rules.append(optimize.LinearConstraint(np.where(taken, 1, -1), ub=taken.sum() - 1))
    return plans


@contextlib.contextmanager
def _quietly() -> Iterator[None]:
    """HiGHS prints debugging notes past `sys.stdout`, whatever its options."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):  # a windowed program has no standard output
            stack.callback(os.close, stdout := os.dup(1))
            stack.callback(os.dup2, stdout, 1)
            os.dup2(stack.enter_context(Path(os.devnull).open("wb")).fileno(), 1)
        yield


def worst_first(toll_per_ha: Array, cuts: Array, cost: Array, budget: float) -> Array:
    """The usual way: from the worst field down, each gets the practice that does most and can still be paid."""
    plan = np.zeros(len(cuts), np.int64)
    for field in np.argsort(-toll_per_ha, kind="stable"):
        plan[field] = np.where(cost[field] <= budget, cuts[field], -np.inf).argmax()
        budget -= cost[field, plan[field]]
    return plan


def scattered_groups(centres: Array, groups: int) -> Array:
    """A group for each field, such that the fields of one group lie far apart."""
    group = np.full(len(centres), -1)
    distances, neighbours = spatial.KDTree(centres).query(centres, [*range(1, min(_NEIGHBOURS, len(centres)) + 1)])
    for field in np.lexsort(centres.T):
        nearest, placed = np.full(groups, np.inf), group[neighbours[field]] >= 0
        np.minimum.at(nearest, group[neighbours[field]][placed], distances[field][placed])
        group[field] = nearest.argmax()
    return group
