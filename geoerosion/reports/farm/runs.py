"""The fields of a study other than a plan: their loss in each run, or its spread."""

import pandas as pd

from geoerosion.reports import trust
from geoerosion.reports.units import Units
from gis_io.display.pages import Page

_MOST_ROWS = 30
_SPREAD = {
    "soil_loss_t_ha_yr": "As it stands (t/ha/yr)",
    "p05_t_ha_yr": "Low, 5% (t/ha/yr)",
    "p50_t_ha_yr": "Median (t/ha/yr)",
    "p95_t_ha_yr": "High, 95% (t/ha/yr)",
    "exceedance": "Members above tolerance (%)",
}


def add_fields_of_runs(page: Page, fields: pd.DataFrame, units: Units) -> None:
    """From a study's table `fields`. Those that lose most against their tolerance in the first run are shown."""
    if "run" in fields:
        runs = {name: rows.set_index("field_id") for name, rows in fields.groupby("run", sort=False)}
        first = next(iter(runs.values()))
        losses = {f"Loss: {name} (t/ha/yr)": rows["soil_loss_t_ha_yr"] for name, rows in runs.items()}
    else:
        first = fields.set_index("field_id").assign(exceedance=lambda rows: 100 * rows["exceedance"])
        losses = {label: first[name] for name, label in _SPREAD.items()}
    worst = (first["soil_loss_t_ha_yr"] / first["tolerance_t_ha_yr"]).nlargest(_MOST_ROWS).index
    rows = pd.DataFrame({"Tolerance (t/ha/yr)": first["tolerance_t_ha_yr"], **losses}).loc[worst]
    rows = units.table(rows.rename_axis("Field").reset_index())
    page.heading("Soil loss, field by field")
    if len(first) > len(rows):
        page.paragraph(f"These are the worst {len(rows)} of {len(first):,}; fields.csv has them all.", kind="quiet")
    page.table(rows, notes=dict.fromkeys(rows.columns[2:], trust.badge("water")))
