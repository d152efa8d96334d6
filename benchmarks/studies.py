"""Prints the figures on placement, and the time of a calibration: python -m benchmarks.studies [PART...]"""

import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

import geoerosion
from benchmarks import small_plan
from geoerosion.studies.executor import Pool
from validation import reference_data


def calibration(_):
    project = reference_data.youwuzhen_project()
    geoerosion.run(project, progress=False)  # compiles and delineates
    start = time.perf_counter()
    study = geoerosion.calibrate(project, reference_data.youwuzhen_observations(), progress=False)
    print(f"Youwuzhen: {study.summary['runs']} runs in {time.perf_counter() - start:.0f} s")


def exhaustive(folder):
    project, fields = small_plan.small_case(folder, small_plan.COTTON_FIELDS)
    budgets, rows = (1500, 3000, 5000), []
    geoerosion.run(project, progress=False)
    with Pool(None, None, print) as pool:
        plans = small_plan.every_plan(project, fields, max(budgets), lambda work, tasks: pool.map(work, tasks, int))
    for objective in ("soil-loss", "sediment", "pm10"):
        for budget in budgets:
            options = {"budget": budget, "objective": objective, "fields": fields, "progress": False}
            summary = geoerosion.place(project, small_plan.PRACTICES, **options).summary
            best = plans[objective][plans["cost"] <= budget]
            shares = (summary[f"{name}_cut_t_yr"] / best.max() for name in ("confirmed", "worst_first"))
            rows.append((objective, budget, len(best), summary["runs"], *shares))
    print(pd.DataFrame(rows, columns=["objective", "budget", "plans", "runs", "ours / best", "worst first / best"]))


def placement(folder):
    project = geoerosion.load_sample(folder)
    for objective in ("soil-loss", "sediment"):
        start = time.perf_counter()
        study = geoerosion.place(project, folder / "practices.toml", budget=10_000, objective=objective, progress=False)
        print(
            f"{time.perf_counter() - start:.0f} s",
            {k: v for k, v in study.summary.items() if k.endswith(("yr", "cost", "runs"))},
        )


if __name__ == "__main__":
    for part in sys.argv[1:] or ("calibration", "exhaustive", "placement"):
        with tempfile.TemporaryDirectory() as scratch:
            globals()[part](Path(scratch))
