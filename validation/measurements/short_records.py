"""Two real basins, from their own maps, against their short gauge records."""

from pathlib import Path

import pandas as pd

import geoerosion
from validation import reference_data
from validation.scores import Scores

_CALIBRATION_RUNS = 150


def score(_: Path) -> Scores:
    cases = {
        "Youwuzhen": (reference_data.youwuzhen_project(), reference_data.youwuzhen_observations()),
        "Willow River": (
            reference_data.gauged_willow_project(),
            reference_data.WILLOW / "observed/observed_Q_2010-2011.csv",
        ),
    }
    rows = []
    for name, (project, observed) in cases.items():
        study = geoerosion.calibrate(project, observed, runs=_CALIBRATION_RUNS, workers=1, progress=False)
        for variable, scores in study.table.groupby("variable"):
            before, after = (scores[scores["run"] == run].set_index("period") for run in ("before", "after"))
            rows.append(
                {
                    "Record": f"{name}, {variable}",
                    "Days": before["observations"]["all"],
                    "NSE, uncalibrated": f"{before['nse']['all']:.1f}",
                    "Bias, uncalibrated": f"{before['bias_pct']['all']:+.0f} %",
                    "NSE, calibrated": f"{after['nse']['all']:.1f}",
                    "NSE of the days kept back": f"{after['nse']['validation']:.1f}",
                }
            )
    return Scores([], {"scores": pd.DataFrame(rows).replace("-(?=[0-9])", "−", regex=True)})
