"""Scales the growth of each crop that has a stated yield, on each land unit, by running that land alone."""

import dataclasses

import numpy as np

from geoerosion.engine.stages.land import LandStage
from geoerosion.inputs.loading import Inputs
from geoerosion.land.field_work.operations import PLANT
from geoerosion.land.model import Land, part_of
from geoerosion.land.plants.cover import DAYS_IN_YEAR
from geoerosion.land.plants.crop import PERENNIAL
from geoerosion.numerics.records import Array
from geoerosion.numerics.threads import Threads
from gis_io.errors import listed

_MOST_YEARS, _MOST_ROUNDS = 30, 6
_LEAST_FERTILITY, _GREATEST_FERTILITY = 0.05, 5.0
_CLOSE_ENOUGH, _TOO_FAR = 0.01, 0.1


def fit_fertility(land: Land, inputs: Inputs) -> None:
    """Fill in `land.fertility`. Each unit is fitted by itself, so other land changes nothing on it."""
    stated_t_ha = land.toolshed.crops["yield_t_ha"]
    if not stated_t_ha.any():
        return
    wanted_t_ha = stated_t_ha * _grows(inputs)
    ratio, unsettled = np.ones(wanted_t_ha.shape), np.flatnonzero(wanted_t_ha.any(axis=1))
    step = np.zeros(ratio.shape)  # the last, in the logarithm of fertility
    for _ in range(_MOST_ROUNDS):
        if not len(unsettled):
            break
        found_t_ha = _yields_t_ha(part_of(land, unsettled)._replace(weathers_aggregates=False), inputs)
        before = ratio.copy()
        ratio[unsettled] = np.where(wanted_t_ha[unsettled] > 0, wanted_t_ha[unsettled] / found_t_ha, 1)
        unsettled = np.flatnonzero((np.abs(ratio - 1) > _CLOSE_ENOUGH).any(axis=1))
        # The secant method: fewer leaves and more mulch make the yield answer out of proportion.
        response = np.divide(np.log(before / ratio), step, out=np.ones(step.shape), where=np.abs(step) > _CLOSE_ENOUGH)
        wished = land.fertility * np.nan_to_num(ratio ** (1 / response.clip(0.5, 3)), nan=1)
        fertility = wished.clip(_LEAST_FERTILITY, _GREATEST_FERTILITY)
        step, land.fertility[unsettled] = np.log(fertility / land.fertility), fertility[unsettled]
    for crop in np.flatnonzero((missed := ~(np.abs(ratio - 1) <= _TOO_FAR)).any(axis=0)):
        inputs.warn(
            f"The yield_t_ha of {inputs.catalogue.crop_names[crop]} is not met under "
            f"{listed(dict.fromkeys(np.array(inputs.unit_names)[missed[:, crop]]))}. It is not harvested there "
            "within the period, or the weather cannot give that yield; check that it is in dry t/ha."
        )


def _grows(inputs: Inputs) -> Array:
    """Whether each [unit, crop] is sown or established."""
    grows = np.zeros((len(inputs.managements), len(inputs.catalogue.crop_names) + 1), bool)  # and NO_CROP
    for unit, management in enumerate(inputs.managements):
        operations = management.rotation.operations
        grows[unit, np.append(operations["crop"][operations["action"] == PLANT], management.established_crop)] = True
    return grows[:, :-1]


def _yields_t_ha(land: Land, inputs: Inputs) -> Array:
    """By [unit, crop]: an annual's mean harvest, and a perennial's yearly hay or, if it is not cut, its shoots.

    It is NaN for an annual that is never harvested. The whole period counts, even where a run stops early.
    """
    weather = inputs.whole_weather.first_days(inputs.whole_weather.warmup_days + _MOST_YEARS * DAYS_IN_YEAR)
    stage = LandStage(land, dataclasses.replace(inputs, weather=weather), [""] * len(land.units))
    harvests, days = stage.tallies.harvests, len(weather.dates) - weather.warmup_days
    with Threads(1) as threads:
        stage.settle(threads)
        stage.step(slice(weather.warmup_days), threads)
        harvests[:] = 0
        for first in range(weather.warmup_days, len(weather.dates), DAYS_IN_YEAR):
            stage.step(slice(first, first + DAYS_IN_YEAR), threads)
    cut = harvests["count"] > 0
    stood_years = np.maximum(harvests["days"], 1) / DAYS_IN_YEAR if days >= DAYS_IN_YEAR else np.nan
    of_perennial = np.where(cut, harvests["total_kg_ha"], harvests["grown_kg_ha"]) / stood_years
    of_annual = harvests["total_kg_ha"] / np.where(cut, harvests["count"], np.nan)
    return np.maximum(np.where(land.toolshed.crops["kind"] >= PERENNIAL, of_perennial, of_annual), 1) / 1000
