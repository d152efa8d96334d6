"""Awkward inputs, each beside a clean twin, judged by the rule in the README of ../shared/data/failing_inputs."""

import csv
import functools
import re

import pytest

import geoerosion
from validation.reference_data import DATA

CASES = DATA / "failing_inputs"
FIGURES = [
    "area_ha",
    "precipitation_mm_yr",
    "evapotranspiration_mm_yr",
    "runoff_mm_yr",
    "water_erosion_t_ha_yr",
    "wind_gross_erosion_t_ha_yr",
    "sediment_yield_t_ha_yr",
]


def cases():
    if not CASES.is_dir():
        return [pytest.param(None, marks=pytest.mark.skip("../shared/data is absent"))]
    with (CASES / "cases.csv").open(encoding="utf-8") as file:
        return [pytest.param(row, id=row["case"]) for row in csv.DictReader(file)]


@functools.cache
def summary_of(project):
    return geoerosion.run(project, threads=1, progress=False).summary


def differences(odd, clean, tolerance):
    return {
        name: (odd[name], clean[name])
        for name in FIGURES
        if (odd[name] or 0) != pytest.approx(clean[name] or 0, rel=tolerance, abs=1e-9)
    }


@pytest.mark.slow
@pytest.mark.parametrize("case", cases())
def test_an_awkward_input_is_read_rightly_or_its_cause_is_named(case):
    folder, says = CASES / "cases" / case["case"], re.compile(case["says"], re.IGNORECASE)
    try:
        odd = summary_of(folder / "project.toml")
    except geoerosion.InputError as refusal:
        assert case["want"] in ("flag", "refuse"), str(refusal)
        assert says.search(str(refusal).replace(str(folder), "")), str(refusal)  # the folder is named for the cause
        return
    assert case["want"] != "refuse", "it ran"
    if case["want"] == "run":
        assert odd["area_ha"] > 0
        return
    clean = summary_of(folder / "clean.toml")
    new_warnings = [text.replace(str(folder), "") for text in odd["warnings"] if text not in clean["warnings"]]
    flagged = case["want"] == "flag" and any(map(says.search, new_warnings))
    assert flagged or not differences(odd, clean, float(case["tolerance"])), new_warnings
