"""Draws the chart of a calibration."""

import pandas as pd
from matplotlib.axes import Axes

from geoerosion.reports.charts import label_dates
from geoerosion.reports.styling import WATER_COLOUR
from geoerosion.studies.calibrate.observations import COLUMNS, place_of
from geoerosion.studies.chart_style import BESIDE, GREY


def draw_fit(series: pd.DataFrame, variable: str, axes: Axes) -> None:
    observed, before, after = (series[f"{run}_{COLUMNS[variable]}"] for run in ("observed", "before", "after"))
    axes.plot(series["date"], before, color=GREY, linewidth=0.8, label="before")
    axes.plot(series["date"], after, color=WATER_COLOUR, linewidth=1, label="after")
    axes.plot(series["date"], observed, ".", color="#d7301f", markersize=4, label="observed")
    if len(kept_back := series["date"][series["period"] == "validation"]):
        axes.axvspan(kept_back.iloc[0], kept_back.iloc[-1], color="#fee9a0", alpha=0.5, linewidth=0, label="validation")
    top = 1.2 * max(observed.max(), after.max()) or 1
    label = "Mean flow (m³/s)" if variable == "flow" else "Sediment (t)"
    axes.set(title=f"{variable.capitalize()} at {place_of(series['reach'].iloc[0])}", ylabel=label, ylim=(0, top))
    label_dates(axes)
    axes.legend(**BESIDE)
