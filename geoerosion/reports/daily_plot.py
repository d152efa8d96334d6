"""Draws the daily state of a land unit."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from geoerosion.reports.map_plots import literal

_BLUE, _ORANGE, _GREEN, _BROWN, _GREY, _PURPLE = "#1b63a8", "#ee5f26", "#218542", "#b08850", "#777777", "#8856a7"
# The label of each panel's axis, and its (column, label, colour) lines
_PANELS = {
    "Soil lost so far (t/ha)": (("water_erosion_t_ha", "water", _BLUE), ("wind_erosion_t_ha", "wind", _ORANGE)),
    "Water (mm/day)": (
        ("precipitation_mm", "precipitation", "#9ecae1"),
        ("irrigation_mm", "irrigation", _GREEN),
        ("runoff_mm", "runoff", _BLUE),
    ),
    "Wind (m/s)": (("peak_wind_m_s", "windiest hour", _ORANGE), ("wind_threshold_m_s", "threshold", "black")),
    "Cover (share)": (
        ("canopy_cover", "canopy", _GREEN),
        ("residue_cover", "flat residue", _BROWN),
        ("soil_loss_ratio", "soil-loss ratio", _BLUE),
    ),
    "Soil (share)": (
        ("crust_cover", "crust", _BROWN),
        ("erodible_fraction", "finer than 0.84 mm", _ORANGE),
        ("available_water", "available water", _BLUE),
    ),
    "Relief (mm)": (("ridge_height_mm", "ridges", _BROWN), ("roughness_mm", "roughness", _GREY)),
    "Winter (mm)": (("snow_depth_mm", "snow", "#6aaed6"), ("frost_depth_mm", "frost", _PURPLE)),
}


def draw_daily_state(days: pd.DataFrame, title: str, figure: Figure) -> Figure:
    """A panel for erosion, and one for each of its causes. Those with nothing to show are left out."""
    days = days.assign(**days[["water_erosion_t_ha", "wind_erosion_t_ha"]].cumsum())
    panels = {
        label: [line for line in lines if days[line[0]].fillna(0).any() or line[0].endswith("t_ha")]
        for label, lines in _PANELS.items()
    }
    panels = {label: [line for line in lines if days[line[0]].notna().any()] for label, lines in panels.items()}
    panels = {label: lines for label, lines in panels.items() if lines}
    figure.set(size_inches=(11, 0.6 + 1.45 * len(panels)), layout_engine="constrained")
    figure.suptitle(literal(title))
    worked = days["date"][~days["operations"].isin(["", "graze"])]
    for axes, (label, lines) in zip(
        figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0], panels.items(), strict=True
    ):
        for column, name, colour in lines:
            style = "." if column == "wind_threshold_m_s" else "-"  # it jumps with every shower
            axes.plot(days["date"], days[column], style, color=colour, label=name, linewidth=0.9, markersize=1.5)
        if label.startswith("Wind"):
            axes.set_ylim(0, 1.5 * days["peak_wind_m_s"].max() + 1)
        if label.startswith("Cover") and len(worked):
            axes.plot(worked, [1.05] * len(worked), "v", color="black", markersize=3, label="operation")
        axes.set_ylim(bottom=None if "lost" in label else 0)
        axes.set_ylabel(label.replace(" (", "\n("))
        axes.margins(x=0)
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    return figure


def save_daily_state(days: pd.DataFrame, title: str, path: Path) -> None:
    """Needs no display."""
    draw_daily_state(days, title, Figure()).savefig(path, dpi=110)
