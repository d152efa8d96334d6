"""The Goodwin Creek project, imported and run unedited, beside AnnAGNPS v6's own results."""

import io
import re
import subprocess
import sys

import pandas as pd

import geoerosion
from validation.reference_data import GOODWIN, GOODWIN_AREA_HA, GOODWIN_TC_H, goodwin_events

RUNOFF_MM_YR, OUTLET_SEDIMENT_T_HA_YR = 611.9, 6.462


def simulate(folder):
    command = [sys.executable, "-m", "geoerosion", "import", "annagnps", GOODWIN, "--out", folder]
    subprocess.run(command, check=True, capture_output=True)
    return geoerosion.run(folder, progress=False)


def reference_cells():
    """Mean annual amounts per hectare, from the tables of AnnAGNPS_AA.csv in their order."""
    tables = []
    for line in (GOODWIN / "AnnAGNPS_AA.csv").read_text().splitlines():
        if line.startswith("Cell ID"):
            tables.append([line])
        elif tables and re.match(r"[1-9]\d,", line) and (",Source," not in tables[-1][0] or "Subtotal" in line):
            tables[-1].append(line.rstrip(","))
    names = ("runoff_mm_yr", "water_erosion_t_ha_yr", "sediment_yield_t_ha_yr", "nitrogen", "carbon", "phosphorus")
    frames = [pd.read_csv(io.StringIO("\n".join(lines)), index_col=0) for lines in tables[: len(names)]]
    cells = pd.DataFrame({name: frame.iloc[:, -1] for name, frame in zip(names, frames, strict=True)})
    cells["delivery_ratio"] = cells["sediment_yield_t_ha_yr"] / cells["water_erosion_t_ha_yr"]
    return cells.assign(area_ha=frames[0].iloc[:, 1])


def cells(result):
    """Ours / theirs, for each cell."""
    theirs = reference_cells()[["runoff_mm_yr", "water_erosion_t_ha_yr", "delivery_ratio"]]
    return result.cells.set_index(result.cells["cell_id"].astype(int))[theirs.columns] / theirs


def totals(result):
    theirs, summary = reference_cells(), result.summary
    mean = theirs.mul(theirs["area_ha"], axis=0).sum() / GOODWIN_AREA_HA
    rows = {
        "tc_h": (result.reaches["tc_h"].max(), GOODWIN_TC_H),
        "runoff_mm_yr": (summary["runoff_mm_yr"], RUNOFF_MM_YR),
        "erosion_t_ha_yr": (summary["water_erosion_t_ha_yr"], mean["water_erosion_t_ha_yr"]),
        "sediment_t_ha_yr": (result.outlet["sediment_t"].mean() * 365.25 / GOODWIN_AREA_HA, OUTLET_SEDIMENT_T_HA_YR),
    }
    for name in ("nitrogen", "phosphorus", "carbon"):
        rows[f"{name}_kg_ha_yr"] = (result.outlet[f"{name}_kg"].mean() * 365.25 / GOODWIN_AREA_HA, mean[name])
    table = pd.DataFrame(rows, index=["ours", "theirs"]).T
    return table.assign(error=table["ours"] / table["theirs"] - 1)


def daily_nse(result):
    """Over every day of the five years that the event table covers."""
    events = goodwin_events().set_index("Gregorian Day")
    ours = result.outlet.reset_index(drop=True).iloc[: 5 * 365 + 1]
    theirs = events[["Direct Runoff [Mg]", "Sediment: All: Total [Mg]"]].reindex(ours.index + 1, fill_value=0)
    pairs = {
        "runoff": (ours["runoff_mm"].to_numpy() * GOODWIN_AREA_HA * 10, theirs.iloc[:, 0].to_numpy()),
        "sediment": (ours["sediment_t"].to_numpy(), theirs.iloc[:, 1].to_numpy()),
    }
    return {name: 1 - ((a - b) ** 2).mean() / b.var() for name, (a, b) in pairs.items()}
