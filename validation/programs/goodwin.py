"""The Goodwin Creek project, imported and run unedited, beside AnnAGNPS v6's own results at each stage."""

import io
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import geoerosion
from geoerosion import Result
from validation.reference_data import GOODWIN, GOODWIN_AREA_HA, GOODWIN_TC_H, goodwin_events, goodwin_peaks
from validation.scores import Figure, Range, Scores, at_least, nse, share_within

RUNOFF_MM_YR, OUTLET_SEDIMENT_T_HA_YR = 611.9, 6.462
_CHEMICALS = ("nitrogen", "carbon", "phosphorus")  # in the order of AnnAGNPS's tables
_DAYS_WITH_EVENTS = 5 * 365 + 1
_TENTH, _HALF_AGAIN = (0.9, 1.1), (1 / 1.5, 1.5)
# Each stage's name, its unit, and the target for ours / AnnAGNPS's
_STAGES: dict[str, tuple[str, str, Range]] = {
    "runoff_mm_yr": ("Direct runoff", "mm/yr", _TENTH),
    "tc_h": ("Time of concentration", "h", _TENTH),
    "erosion_t_ha_yr": ("Gross erosion", "t/ha/yr", _HALF_AGAIN),
    "delivery_pct": ("Share of that delivered to the channels", "%", _TENTH),
    "channel_deposition_pct": ("Share of that deposited in the channels", "%", _HALF_AGAIN),
    "sediment_t_ha_yr": ("Outlet sediment", "t/ha/yr", _HALF_AGAIN),
    **{f"{name}_kg_ha_yr": (name.title(), "kg/ha/yr", _HALF_AGAIN) for name in _CHEMICALS},
}


def simulate(folder: Path) -> Result:
    command = [sys.executable, "-m", "geoerosion", "import", "annagnps", str(GOODWIN), "--out", str(folder)]
    subprocess.run(command, check=True, capture_output=True)
    return geoerosion.run(folder, progress=False)


def reference_cells() -> pd.DataFrame:
    """Mean annual amounts per hectare, from the tables of AnnAGNPS_AA.csv in their order."""
    tables: list[list[str]] = []
    for line in (GOODWIN / "AnnAGNPS_AA.csv").read_text().splitlines():
        if line.startswith("Cell ID"):
            tables.append([line])
        elif tables and re.match(r"[1-9]\d,", line) and (",Source," not in tables[-1][0] or "Subtotal" in line):
            tables[-1].append(line.rstrip(","))
    names = ("runoff_mm_yr", "water_erosion_t_ha_yr", "sediment_yield_t_ha_yr", *_CHEMICALS)
    frames = [pd.read_csv(io.StringIO("\n".join(lines)), index_col=0) for lines in tables[: len(names)]]
    cells = pd.DataFrame({name: frame.iloc[:, -1] for name, frame in zip(names, frames, strict=True)})
    cells["delivery_ratio"] = cells["sediment_yield_t_ha_yr"] / cells["water_erosion_t_ha_yr"]
    return cells.assign(area_ha=frames[0].iloc[:, 1])


def cells(result: Result) -> pd.DataFrame:
    """Ours / theirs, for each cell."""
    theirs = reference_cells()[["runoff_mm_yr", "water_erosion_t_ha_yr", "delivery_ratio"]]
    return result.cells.set_index(result.cells["cell_id"].astype(int))[theirs.columns] / theirs


def _sediment(by_cell: pd.DataFrame, outlet_t_ha_yr: float) -> dict[str, float]:
    eroded, delivered = (
        np.average(by_cell[name], weights=by_cell["area_ha"])
        for name in ("water_erosion_t_ha_yr", "sediment_yield_t_ha_yr")
    )
    return {
        "erosion_t_ha_yr": eroded,
        "delivery_pct": 100 * delivered / eroded,
        "channel_deposition_pct": 100 * (1 - outlet_t_ha_yr / delivered),  # neither program scours here
        "sediment_t_ha_yr": outlet_t_ha_yr,
    }


def stages(result: Result) -> pd.DataFrame:
    """Ours, theirs and their ratio, in the order in which water and soil pass the stages."""
    reference, per_ha_yr = reference_cells(), result.outlet.mean(numeric_only=True) * 365.25 / GOODWIN_AREA_HA
    ours = {"runoff_mm_yr": result.summary["runoff_mm_yr"], "tc_h": result.summary["outlet_tc_h"]}
    ours |= _sediment(result.cells, per_ha_yr["sediment_t"])
    theirs = {"runoff_mm_yr": RUNOFF_MM_YR, "tc_h": GOODWIN_TC_H} | _sediment(reference, OUTLET_SEDIMENT_T_HA_YR)
    for name in _CHEMICALS:
        ours[f"{name}_kg_ha_yr"] = per_ha_yr[f"{name}_kg"]
        theirs[f"{name}_kg_ha_yr"] = np.average(reference[name], weights=reference["area_ha"])
    table = pd.DataFrame({"ours": ours, "theirs": theirs})
    return table.assign(ratio=table["ours"] / table["theirs"])


def _days(result: Result) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Ours and theirs, on every day of the five years that the event table covers."""
    events = goodwin_events().set_index("Gregorian Day").select_dtypes("number")
    events = events.reindex(range(1, _DAYS_WITH_EVENTS + 1), fill_value=0)
    names = {"runoff_mm": "runoff", "peak_m3_s": "peak", "sediment_t": "sediment", "precip_mm": "rain"}
    theirs = {
        "runoff": events["Direct Runoff [Mg]"] / (10 * GOODWIN_AREA_HA),
        "peak": events["Event-Peak Discharge [cms]"],
        "sediment": events["Sediment: All: Total [Mg]"],
    }
    return result.outlet.iloc[:_DAYS_WITH_EVENTS][list(names)].rename(columns=names), pd.DataFrame(theirs)


def daily_nse(result: Result) -> dict[str, float]:
    ours, theirs = _days(result)
    return {name: nse(ours[name], theirs[name]) for name in theirs.columns}


def score(folder: Path) -> Scores:
    result = simulate(folder)
    table, efficiency, (ours, theirs) = stages(result), daily_nse(result), _days(result)

    def daily(name: str, what: str, least: float) -> Figure:
        from_rain = ours["rain"] * theirs[name].sum() / ours["rain"].sum()
        rival = nse(from_rain, theirs[name]), "in proportion to the rain"
        return Figure(f"Daily NSE of {what}", efficiency[name], at_least(least), *rival)

    their_peaks, our_peaks = goodwin_peaks()
    alike = share_within(our_peaks / their_peaks, 1.01)
    figures = [
        *(Figure(f"{name} / AnnAGNPS's", table["ratio"][key], target) for key, (name, _, target) in _STAGES.items()),
        daily("runoff", "runoff", 0.95),
        daily("peak", "peak discharge", 0.95),
        daily("sediment", "outlet sediment", 0.9),
        Figure("Peaks within 1 % of AnnAGNPS's, given its runoff and Tc", alike, at_least(0.9), style=".0%"),
    ]
    amounts = {
        "Stage": [f"{name}, {unit}" for name, unit, _ in _STAGES.values()],
        "geoerosion": table["ours"][list(_STAGES)].map("{:.3g}".format).to_numpy(),
        "AnnAGNPS": table["theirs"][list(_STAGES)].map("{:.3g}".format).to_numpy(),
    }
    return Scores(figures, {"stages": pd.DataFrame(amounts)})
