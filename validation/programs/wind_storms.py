"""Single storms against USDA's SWEEP: with its own grid and time step, and with the scheme that `run` uses."""

from pathlib import Path

import numpy as np
import pandas as pd

import geoerosion
from geoerosion.inputs.wind_cases import read_cases
from geoerosion.wind.landscape import Options
from geoerosion.wind.one_field.field import loss_on_own_grid
from gis_io.errors import Report
from validation.reference_data import WIND_CASES
from validation.scores import Figure, Scores, at_most, share_within

OUTPUTS = ("total", "salt_creep", "suspension", "pm10")
# The greatest error allowed in any storm and output, by (frozen, oblique)
WORST_ERRORS = {(True, False): 0.0035, (False, False): 0.028, (True, True): 0.0001, (False, True): 0.0001}
_SHOWN_STORMS = {
    "bare_L100_u16": "Bare sand, 100 m, 16 m/s",
    "bare_L400_u16": "Bare sand, 16 m/s",
    "bare_L400_u20": "Bare sand, 20 m/s",
    "crust50_u16": "Half crusted, 16 m/s",
    "ridge100_across_u16": "Ridges across the wind, 16 m/s",
    "flat30_u16": "30 % flat residue, 16 m/s",
    "crop_lai03_u16": "Young crop, 16 m/s",
    "barrier5m_u16": "Barrier, 16 m/s",
    "loam_u20": "Loam, 20 m/s",
}
_FINE = "Fine grid"
# By how much each divides the node spacing and the time step
_REFINEMENTS = {"Default": (1, 1), "Half the spacing": (2, 1), "Half the step": (1, 2), _FINE: (8, 32)}


def score(folder: Path) -> Scores:
    cases = pd.read_csv(WIND_CASES)
    refined = _refined_totals().assign(SWEEP=cases.set_index("case")["total_default"])
    figures = [*_on_usda_grid(cases), *_with_our_scheme(cases), *_convergence(refined)]
    return Scores(figures, {"convergence": _shown(refined, 2), "equations": _shown(_by_equations(cases), 1)})


def worst_errors(cases: pd.DataFrame, frozen: bool) -> pd.Series:
    """With USDA's grid, in any storm and output: for winds along an axis (False), and oblique ones (True)."""
    ours = geoerosion.wind_event(cases, grid="weps", frozen=frozen, progress=False)[list(OUTPUTS)]
    theirs = cases[[f"{output}_{'frozen' if frozen else 'default'}" for output in OUTPUTS]].to_numpy()
    errors = ((ours - theirs).abs() / np.maximum(theirs, 1e-6)).max(axis=1, skipna=False)
    return errors.groupby(cases["wind_dir_deg"] % 90 != 0).agg(lambda group: group.max(skipna=False))


def _on_usda_grid(cases: pd.DataFrame) -> list[Figure]:
    return [
        Figure(
            f"Worst error with USDA's grid, {'frozen' if frozen else 'changing'} surface, "
            f"{'oblique wind' if oblique else 'wind along an axis'}",
            error,
            at_most(WORST_ERRORS[frozen, oblique]),
            style=".2%",
        )
        for frozen in (True, False)
        for oblique, error in worst_errors(cases, frozen).items()
    ]


def _with_our_scheme(cases: pd.DataFrame) -> list[Figure]:
    eroding = cases[cases["total_default"] > 0].reset_index(drop=True)
    ratio = geoerosion.wind_event(eroding, progress=False)["total"] / eroding["total_default"]
    return [
        Figure("Median loss / SWEEP's with the scheme that `run` uses", ratio.median()),
        Figure("The least of those ratios", ratio.min()),
        Figure("The greatest of those ratios", ratio.max()),
        Figure(
            "Eroding storms within a factor of 1.5 of SWEEP with that scheme", share_within(ratio, 1.5), style=".0%"
        ),
    ]


def _refined_totals() -> pd.DataFrame:
    """Of the storms from the west that erode. `wind_event` has no such refinement, so this calls what it calls."""
    totals = {
        label: {
            # Along an axis every row is alike, so a narrow field will do.
            name: sum(loss_on_own_grid(storm._replace(length_y_m=20.0), Options(step_refinement=steps), nodes)[:2])
            for name, (nodes, steps) in _REFINEMENTS.items()
        }
        for label, storm in zip(*read_cases(WIND_CASES, Report()), strict=True)
        if storm.wind_from_deg == 270
    }
    return pd.DataFrame(totals).T.query("Default > 0")


def _convergence(totals: pd.DataFrame) -> list[Figure]:
    ours, sweeps = ((totals[name] / totals[_FINE] - 1).abs() for name in ("Default", "SWEEP"))
    return [
        Figure(
            f"That scheme's departure from the fine grid, {name}",
            ours.quantile(q),
            None,
            sweeps.quantile(q),
            "SWEEP",
            ".1%",
        )
        for name, q in (("median", 0.5), ("not passed in nine storms of ten", 0.9), ("worst", 1.0))
    ]


def _by_equations(cases: pd.DataFrame) -> pd.DataFrame:
    shown = cases[cases["case"].isin(_SHOWN_STORMS)]
    return pd.DataFrame(
        {
            f"{name}, {'frozen' if frozen else 'changing'}": geoerosion.wind_event(
                shown, grid="weps", frozen=frozen, equations=equations, progress=False
            ).set_index("case")["total"]
            for frozen in (True, False)
            for name, equations in (("Today's", "current"), ("1995", "1995"))
        }
    )


def _shown(totals_kg_m2: pd.DataFrame, decimals: int) -> pd.DataFrame:
    shown = totals_kg_m2.loc[list(_SHOWN_STORMS)].rename(_SHOWN_STORMS).map(f"{{:.{decimals}f}}".format)
    return shown.rename_axis("Total loss, kg/m²").reset_index()
