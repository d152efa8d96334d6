"""The columns of the studies' tables. Reports and docs/outputs.md draw on it."""

import pandas as pd

from geoerosion.results.registry import SUMMARY, Output

FIGURE_LABELS = {
    "runoff_mm_yr": "Runoff",
    "water_erosion_t_ha_yr": "Water erosion",
    "wind_gross_erosion_t_ha_yr": "Gross wind erosion",
    "wind_erosion_t_ha_yr": "Net wind erosion",
    "pm10_t_ha_yr": "PM10",
    "sediment_yield_t_ha_yr": "Outlet sediment",
    "above_tolerance_ha": "Above tolerance",
    "nitrogen_kg_ha_yr": "Outlet nitrogen",
    "phosphorus_kg_ha_yr": "Outlet phosphorus",
}
SUMMARY_FIGURES = {name: SUMMARY[name] for name in FIGURE_LABELS if name in SUMMARY}
FIGURES = {
    **SUMMARY_FIGURES,
    **{
        f"{name}_kg_ha_yr": Output("kg/ha/yr", f"{name.capitalize()} at the outlet")
        for name in ("nitrogen", "phosphorus")
    },
}
_FIGURE = {"FIGURE": Output("", "Each of the figures of a run")}

TABLES = {
    "comparison": {
        "scenario": Output("", "The baseline, then each scenario"),
        **_FIGURE,
        "FIGURE_change_pct": Output("%", "Its change from the baseline"),
    },
    "scores": {
        "variable": Output("", "flow or sediment"),
        "period": Output("", "calibration, validation or all"),
        "run": Output("", "before or after"),
        "observations": Output("", "Their number"),
        "nse": Output("1", "Nash-Sutcliffe efficiency"),
        "kge": Output("1", "Kling-Gupta efficiency (2009)"),
        "bias_pct": Output("%", "Simulated less observed, as a share of the observed"),
        "nse_rating": Output("", "By Moriasi et al. (2007)"),
        "bias_rating": Output("", "Likewise"),
        "reach": Output("", "Where the gauge stands: outlet, or a reach's id"),
    },
    "parameters": {
        "parameter": Output("", "Its key in the project file"),
        "before": Output("", "The project's value"),
        "fitted": Output("", "The best value found"),
        "low": Output("", "Lower bound of the search"),
        "high": Output("", "Upper bound"),
        "near_best_low": Output("", "Its least value in the runs whose misfit is within 0.02 of the best"),
        "near_best_high": Output("", "Its greatest. A wide range means that the record does not fix it."),
    },
    "series": {
        "date": Output("", "The day, or the first day of the month"),
        "period": Output("", "calibration or validation"),
        "reach": Output("", "Where the gauge stands"),
        "RUN_flow_m3_s": Output("m³/s", "Mean flow; RUN is observed, before or after"),
        "RUN_sediment_t": Output("t", "Sediment, likewise"),
    },
    "trials": {
        "PARAMETER": Output("", "Each parameter's value in each run of the search"),
        "misfit": Output("1", "What the search minimises"),
    },
    "percentiles": {
        "figure": Output("", "One of the figures of a run"),
        "baseline": Output("", "The project as it stands"),
        "p05": Output("", "5th percentile of the members"),
        "p50": Output("", "Their median"),
        "p95": Output("", "95th percentile"),
    },
    "sensitivity": {
        "figure": Output("", "One of the figures of a run"),
        "cause": Output("", "A parameter; or the rest, which is weather and interactions"),
        "share_of_variance": Output("1", "Of the figure's ranks; a figure's shares add up to 1"),
        "rank_coefficient": Output("1", "Standardised rank regression coefficient; its sign is that of the effect"),
        "p_value": Output("1", "Above 0.05, the effect may be chance"),
    },
    "members": {
        "member": Output("", "From 1"),
        "weather_seed": Output("", "[weather] seed, if the weather was generated"),
        "PARAMETER": Output("", "Each parameter's value"),
        **_FIGURE,
    },
    "plan": {
        "field": Output("", "The polygon's feature id, or the cell's id. The best buy comes first."),
        "field_id": Output("", "Your id of it"),
        "management": Output("", "What most of the treated land has now"),
        "practice": Output("", "What it gets; several are joined by +"),
        "treated_ha": Output("ha", "The area that the practice applies to"),
        "windbreak_m": Output("m", "Length of new windbreak"),
        "strip_m": Output("m", "Length of new strip or waterway"),
        "cost": Output("", "In the money of the practices; for a year, where they have a life"),
        "cut_t_yr": Output("t/yr", "The estimated cut that is owed to this field"),
        "cost_per_t_yr": Output("", "Cost / cut"),
    },
    "tolerance_columns": {
        "before_t_ha_yr": Output("t/ha/yr", "The field's soil loss now"),
        "after_t_ha_yr": Output("t/ha/yr", "Its loss in the full run of the plan"),
        "tolerance_t_ha_yr": Output("t/ha/yr", "Its tolerance"),
    },
    "unreachable": {
        "field_id": Output("", "A field that no practice brings to its tolerance, and that is left as it is"),
        "after_t_ha_yr": Output("t/ha/yr", "Its loss in the full run of the plan"),
        "tolerance_t_ha_yr": Output("t/ha/yr", "Its tolerance"),
        "best_practice": Output("", "What came nearest"),
        "best_t_ha_yr": Output("t/ha/yr", "Its loss with that"),
    },
    "field_spread": {
        "field_id": Output("", "Your id"),
        "tolerance_t_ha_yr": Output("t/ha/yr", "Its tolerance"),
        "soil_loss_t_ha_yr": Output("t/ha/yr", "Its soil loss in the project as it stands"),
        "pNN_t_ha_yr": Output("t/ha/yr", "The 5th, 50th and 95th percentile of the members"),
        "exceedance": Output("1", "The share of the members in which it exceeds its tolerance"),
    },
    "curve": {
        "budget": Output("", "A budget"),
        "cost": Output("", "What the best plan for it costs"),
        "fields": Output("", "How many fields that treats"),
        "estimated_cut_t_yr": Output("t/yr", "The sum of its fields' separate cuts"),
        "confirmed_cut_t_yr": Output("t/yr", "Its cut in a full run; empty if it was not run"),
        "worst_first_cut_t_yr": Output("t/yr", "The estimated cut from treating the worst fields first"),
    },
}
_LABELS = {
    "field_id": "Field",
    "cost_per_t_yr": "Cost per t/yr",
    "nse": "NSE",
    "kge": "KGE",
    "nse_rating": "NSE rating",
    "p05": "5 %",
    "p50": "Median",
    "p95": "95 %",
}
_UNITS = {name: output.unit for columns in (FIGURES, *TABLES.values()) for name, output in columns.items()}


def label_of(name: str) -> str:
    """A column's name for reading, with its unit."""
    unit = _UNITS.get(name, "")
    ending = "_" + unit.replace("/", "_").replace("%", "pct")
    words = (FIGURE_LABELS | _LABELS).get(name) or name.removesuffix(ending).replace("_", " ").capitalize()
    return words + f" ({unit})" * (unit not in ("", "1"))


def labelled(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.assign(figure=rows["figure"].map(label_of)) if "figure" in rows else rows
    return rows.rename(columns=label_of)
