"""Searches for the cheapest practices that bring each field to its tolerance."""

import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from geoerosion.engine.simulation import Simulation
from geoerosion.numerics.records import Array
from geoerosion.numerics.threads import available_cores
from geoerosion.numerics.units import DAYS_PER_YEAR
from geoerosion.progress import Progress
from geoerosion.results.maps import run_maps
from geoerosion.studies.executor import Pool
from geoerosion.studies.place.candidates import Candidates
from geoerosion.studies.place.selection import scattered_groups
from geoerosion.studies.runs import inputs_of, simulated

_MOST_COMBINED, _TRIMMED_GROUPS = 5, 4
_HOPELESS = 2.0  # a combination is not run where its parts promise no better than this multiple of the tolerance


class Losses(NamedTuple):
    """By field."""

    by_agent_t_ha: Array  # [field, water or wind]
    tolerance_t_ha: Array

    @property
    def total_t_ha(self) -> Array:
        return self.by_agent_t_ha.sum(axis=1)

    @property
    def exceeding(self) -> Array:
        return self.total_t_ha > self.tolerance_t_ha


class Outcome(NamedTuple):
    choice: Array
    simulation: Simulation  # the full run of that choice
    before: Losses
    after: Losses
    best_choice: Array  # of all that were run, what left each field the least loss
    best_t_ha: Array
    runs: int


def losses_of(simulation: Simulation, candidates: Candidates) -> Losses:
    """As in the table of fields."""
    inputs, fields = simulation.inputs, candidates.fields
    maps = run_maps(simulation, simulation.days / DAYS_PER_YEAR)
    water_t_ha = fields.means(maps["water_erosion"])
    wind_t_ha = np.maximum(fields.means(maps["wind_erosion"]), 0) if "wind_erosion" in maps else 0 * water_t_ha
    tolerance_t_ha = fields.means(inputs.tolerance_t_ha_yr[inputs.landscape.pixel_unit])
    return Losses(np.column_stack([water_t_ha, wind_t_ha]), tolerance_t_ha)


@dataclass(frozen=True)
class _Trial:
    candidates: Candidates
    threads: int

    def run(self, choice: Array) -> Simulation:
        return simulated(inputs_of(self.candidates.project_with(choice)), self.threads)

    def __call__(self, choice: Array) -> Losses:
        return losses_of(self.run(choice), self.candidates)


def combinations_of(candidates: Candidates) -> Array:
    """By [combination, option], starting with none. Strips and waterways hardly cut a loss, so they stand alone."""
    usable = {
        option: practice
        for option, practice in enumerate(candidates.practices.values(), 1)
        if np.isfinite(candidates.cost[:, option]).any()
    }
    joinable = [option for option, practice in usable.items() if not practice.grassed_width_m]
    sets = [(), *((option,) for option in usable)] + [
        options
        for size in range(2, _MOST_COMBINED + 1)
        for options in itertools.combinations(joinable, size)
        if not any(usable[one].settings & usable[other].settings for one, other in itertools.combinations(options, 2))
    ]
    return np.array([np.isin(np.arange(candidates.cost.shape[1]), options) for options in sets])


def plan_to_tolerance(baseline: Simulation, candidates: Candidates, pool: Pool, shown: Progress) -> Outcome:
    """Each field that exceeds moves on to its next dearer combination, until a full run leaves none that can.

    Wind ties the fields together, so treating one can push the next over; that one then joins in.
    """
    before, combinations = losses_of(baseline, candidates), combinations_of(candidates)
    usable = np.isfinite(candidates.cost)
    cost = np.where(~usable @ combinations.T, np.inf, np.where(usable, candidates.cost, 0) @ combinations.T)
    promised_t_ha, runs = _promised(before, combinations, candidates, pool, shown)
    is_measured = (combinations.sum(axis=1) == 1) & (baseline.wind is None)
    limit_t_ha = before.tolerance_t_ha[:, None] * np.where(is_measured, 1, _HOPELESS)
    promised_t_ha, fields = np.where(np.isfinite(cost), promised_t_ha, np.inf), np.arange(len(cost))
    untried = promised_t_ha <= limit_t_ha
    untried[fields, promised_t_ha.argmin(axis=1)] = True  # so that no field is given up on an estimate
    untried[:, 0] = False

    trial, simulation, after = _Trial(candidates, available_cores()), baseline, before
    current, best, best_t_ha = np.zeros(len(cost), np.int64), np.zeros(len(cost), np.int64), before.total_t_ha
    while True:
        following = np.where(after.exceeding, np.where(untried, cost, np.inf).argmin(axis=1), current)
        following[after.exceeding & ~untried.any(axis=1)] = 0  # money that does not get there is not spent
        if np.array_equal(following, current):
            found = Outcome(combinations[current], simulation, before, after, combinations[best], best_t_ha, runs)
            return _trimmed(found, trial, shown) if baseline.wind and current.any() else found
        current, untried[fields, following] = following, False
        shown.say(f"{after.exceeding.sum()} fields exceed their tolerance; running the next plan")
        after, runs = losses_of(simulation := trial.run(combinations[current]), candidates), runs + 1
        best, best_t_ha = np.where(after.total_t_ha < best_t_ha, current, best), np.minimum(after.total_t_ha, best_t_ha)


def _trimmed(found: Outcome, trial: _Trial, shown: Progress) -> Outcome:
    """Without practices that the neighbours' have made needless. Each field tries to do without its dearest."""
    candidates, treated = trial.candidates, np.flatnonzero(found.choice.any(axis=1))
    field_at, runs = candidates.fields.field_at, found.runs
    group = scattered_groups(
        np.array(ndimage.center_of_mass(field_at >= 0, field_at + 1, treated + 1)), _TRIMMED_GROUPS
    )
    shown.say("Trying to do without some of the practices")
    for fields in (treated[group == number] for number in range(_TRIMMED_GROUPS)):
        while len(fields):
            choice, runs = found.choice.copy(), runs + 1
            choice[fields, np.where(choice, candidates.cost, -1).argmax(axis=1)[fields]] = False
            after = losses_of(simulation := trial.run(choice), candidates)
            if not (after.exceeding & ~found.after.exceeding).any():
                found = found._replace(choice=choice, simulation=simulation, after=after)
                break
            fields = fields[~after.exceeding[fields]] if after.exceeding[fields].any() else fields[:0]
    return found._replace(runs=runs)


def _promised(
    before: Losses, combinations: Array, candidates: Candidates, pool: Pool, shown: Progress
) -> tuple[Array, int]:
    """Each field's loss under each combination, if its practices' shares multiplied; and the runs that this took."""
    options = np.flatnonzero((np.isfinite(candidates.cost) & before.exceeding[:, None])[:, 1:].any(axis=0)) + 1
    choices = [
        candidates.choice_of(np.where(np.isfinite(candidates.cost[:, option]) & before.exceeding, option, 0))
        for option in options
    ]
    log_share = np.zeros((*before.by_agent_t_ha.shape, combinations.shape[1]))
    with shown.bar(f"Trying each practice on each field: {len(choices)} runs", len(choices)) as advance:
        for option, after in zip(options, pool.map(_Trial(candidates, pool.threads), choices, advance), strict=True):
            log_share[:, :, option] = np.log((after.by_agent_t_ha + 1e-9) / (before.by_agent_t_ha + 1e-9))
    by_agent_t_ha = (before.by_agent_t_ha + 1e-9)[:, :, None] * np.exp(log_share @ combinations.T)
    return np.where(before.exceeding[:, None], by_agent_t_ha.sum(axis=1), 0), len(choices)
