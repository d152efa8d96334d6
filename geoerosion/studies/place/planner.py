"""Measures what each practice does on each field, and searches for the best plan."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from geoerosion.engine.simulation import Simulation
from geoerosion.numerics.records import Array
from geoerosion.progress import Progress
from geoerosion.studies.executor import Pool
from geoerosion.studies.place.candidates import UNTREATED, Candidates
from geoerosion.studies.place.objectives import PlanRun, toll_t_yr
from geoerosion.studies.place.selection import best_plans, scattered_groups, worst_first

_GROUPS = 8
_PLANS_TRIED = 4  # of the best by estimate, in each round
_NOISE = 1e-9  # as a share of the toll


class Planner:
    """Fields shelter, sandblast and silt up one another, so only fields far apart are changed in the same run."""

    def __init__(
        self, baseline: Simulation, candidates: Candidates, objective: str, pool: Pool, shown: Progress
    ) -> None:
        self._candidates, self._inside, self._pool, self._shown = candidates, baseline.inputs.basin.inside, pool, shown
        self._run, self.runs = PlanRun(candidates, objective, pool.threads), 0
        self.interacting = objective == "sediment" or bool(baseline.wind and baseline.wind.storm_accounts)
        self.untreated, baseline_t = np.full(len(candidates.cost), UNTREATED), toll_t_yr(baseline, objective)
        self._pixels_t = {self.untreated.tobytes(): baseline_t}  # of the plans that were confirmed
        by_field_t, area_ha = (
            np.bincount(candidates.fields.field_at[self._inside] + 1, values, len(self.untreated) + 1)[1:]
            for values in (baseline_t, baseline.inputs.basin.pixel_areas_ha)
        )
        self._toll_per_ha = by_field_t / area_ha

    def cut_t(self, plan: Array) -> float:
        """Of a plan that has been run."""
        return self.toll_t(self.untreated) - self.toll_t(plan)

    def toll_t(self, plan: Array) -> float:
        return float(self._pixels_t[plan.tobytes()].sum())

    def worst_first(self, cuts: Array, budget: float) -> Array:
        return worst_first(self._toll_per_ha, cuts, self._candidates.cost, budget)

    def confirm(self, plans: Sequence[Array], purpose: str) -> Array:
        """Run those that are new, and return the best; of equal ones, the cheapest."""
        new = list({plan.tobytes(): plan for plan in plans if plan.tobytes() not in self._pixels_t}.values())
        with self._shown.bar(f"{purpose}: {len(new)} runs", len(new)) as advance:
            for plan, pixels_t in zip(new, self._pool.map(self._run, new, advance), strict=True):
                self._pixels_t[plan.tobytes()] = pixels_t
        self.runs += len(new)
        return min(plans, key=lambda plan: (self.toll_t(plan), self._candidates.cost_of(plan)))

    def improved(self, plan: Array, cuts: Array, budget: float, *others: Array) -> Array:
        """The best of a plan, the `others`, and those that the estimated `cuts` favour."""
        plans = [plan, *best_plans(cuts, self._candidates.cost, budget, _PLANS_TRIED), *others]
        return self.confirm([one for one in plans if self._candidates.cost_of(one) <= budget], "Trying the best plans")

    def cuts_beside(self, plan: Array, purpose: str) -> Array:
        """What each option would cut on each field, by [field, option], while the other fields keep to a plan."""
        trials, cuts = self._trials(plan), np.zeros(self._candidates.cost.shape)
        with self._shown.bar(f"{purpose}: {len(trials)} runs", len(trials)) as advance:
            for index, pixels_t in self._pool.outcomes(self._run, trials):
                changed = np.flatnonzero(trials[index] != plan)
                cut_t = np.bincount(self._nearest(changed), self._pixels_t[plan.tobytes()] - pixels_t, len(plan))
                cuts[changed, trials[index][changed]] = cut_t[changed]
                advance(1)
        self.runs += len(trials)
        cuts = np.where(np.isfinite(self._candidates.cost), cuts - cuts[:, [UNTREATED]], 0)
        return np.where(np.abs(cuts) > _NOISE * self.toll_t(self.untreated), cuts, 0)

    def _trials(self, plan: Array) -> list[Array]:
        """Between them, they give every field every other option once."""
        others = np.isfinite(self._candidates.cost)
        others[np.arange(len(plan)), plan] = False
        turn, active = np.where(others, others.cumsum(axis=1), 0), np.flatnonzero(others.any(axis=1))
        field_at, group = self._candidates.fields.field_at, np.full(len(plan), -1)
        centres = np.array(ndimage.center_of_mass(field_at >= 0, field_at + 1, active + 1))
        group[active] = scattered_groups(centres, _GROUPS if self.interacting else 1)
        return [
            np.where(moving, (turn == number).argmax(axis=1), plan)
            for chosen in range(group.max() + 1)
            for number in range(1, turn.max() + 1)
            if (moving := (group == chosen) & (turn == number).any(axis=1)).any()
        ]

    def _nearest(self, fields: Array) -> Array:
        """For each pixel of the basin, the nearest of some fields."""
        elsewhere = ~np.isin(self._candidates.fields.field_at, fields)
        rows, columns = ndimage.distance_transform_edt(elsewhere, return_distances=False, return_indices=True)
        return self._candidates.fields.field_at[rows, columns][self._inside]
