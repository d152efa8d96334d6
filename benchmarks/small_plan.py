"""A placement on the sample that is small enough to try every plan, each written out as a user would."""

import functools
import itertools

import geopandas as gpd
import pandas as pd

import geoerosion

PRACTICES = {
    "no-till": {"management": "wheat-fallow-no-till", "cost_per_ha": 120},
    "windbreak": {"windbreak_height_m": 8, "windbreak_faces_deg": [180], "cost_per_m": 0.8},
}
COTTON_FIELDS = (20, 22, 24, 52, 59, 75)  # the first two touch, and so do the last two


def small_case(folder, fields):
    """The sample on a coarse wind grid for two years, and a file of some of its rectangular fields."""
    project = geoerosion.load_sample(folder)
    project.wind.node_spacing_m, project.period.end = 40, "2002-12-31"
    gpd.read_file(folder / "fields.gpkg", fid_as_index=True).loc[list(fields)].to_file(
        folder / "candidates.gpkg", index=False
    )
    return project, folder / "candidates.gpkg"


def tolls_t_yr(result):
    summary = result.summary
    per_ha = {
        "soil-loss": summary["water_erosion_t_ha_yr"] + summary["wind_gross_erosion_t_ha_yr"],
        "sediment": summary["sediment_yield_t_ha_yr"],
        "pm10": summary["pm10_t_ha_yr"],
    }
    return {name: value * summary["area_ha"] for name, value in per_ha.items()}


def run_plan(project, fields, plan):
    project, plan = project.model_copy(deep=True), dict(zip(fields.geometry, plan, strict=True))
    project.land.changes = [
        {"where": list(field.exterior.coords), "management": "wheat-fallow-no-till"}
        for field in plan
        if plan[field] == "no-till"
    ]
    south_edges = [
        [field.bounds[:2], (field.bounds[2], field.bounds[1])] for field in plan if plan[field] == "windbreak"
    ]
    project.windbreaks = [{"line": edge, "height_m": 8} for edge in south_edges]
    return tolls_t_yr(geoerosion.run(project, threads=1, progress=False))


def every_plan(project, path, budget, mapper=map):
    """The cost of each plan within the budget, and its cut in each objective. The first does nothing."""
    fields = gpd.read_file(path)
    prices = pd.DataFrame(
        {"": 0, "no-till": 120 * fields.area / 1e4, "windbreak": 0.8 * fields.bounds.eval("maxx - minx")}
    )
    costs = {
        plan: sum(prices[practice][field] for field, practice in enumerate(plan))
        for plan in itertools.product(prices, repeat=len(fields))
    }
    plans = [plan for plan, cost in costs.items() if cost <= budget]
    tolls = pd.DataFrame(mapper(functools.partial(run_plan, project, fields), plans))
    return (tolls.iloc[0] - tolls).assign(cost=[costs[plan] for plan in plans])
