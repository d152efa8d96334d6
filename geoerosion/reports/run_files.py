"""Writes the tables, maps, plots and report of a run."""

from pathlib import Path

from geoerosion.reports.drawing import figure_of
from geoerosion.reports.gis_files import in_groups, write_layers, write_maps, write_qgis
from geoerosion.reports.report import report_of
from geoerosion.reports.styling import layer_renderers
from geoerosion.results.folder import REPORT_FILE
from geoerosion.results.numbers import RunNumbers
from gis_io.display.pages import png_of
from gis_io.display.qgis_project import ProjectLayer
from gis_io.tables import write_table


def write_run(numbers: RunNumbers, draft: Path, folder: Path) -> None:
    """Into an empty `draft`, whose files are bound for `folder`."""
    shown, canvas = write_layers(draft, numbers.layers, layer_renderers(numbers.layers)), numbers.canvas
    for name, rows in numbers.saved_tables().items():
        write_table(draft / name, rows)
    if canvas:
        shown += in_groups(write_maps(draft, numbers.saved_maps(canvas), canvas.grid))
    else:
        shown = [ProjectLayer(name.capitalize(), f"{name}.csv", None) for name in ("cells", "reaches")]
    write_qgis(draft, folder, "Soil loss", shown, canvas.grid if canvas else None)
    if "storm" in numbers.summary:
        (draft / "hydrograph.png").write_bytes(png_of(figure_of(numbers, "hydrograph")))
    else:
        _write_daily_states(numbers, draft)
    (draft / REPORT_FILE).write_text(report_of(numbers), encoding="utf-8")


def _write_daily_states(numbers: RunNumbers, folder: Path) -> None:
    from geoerosion.reports.daily_plot import save_daily_state

    states = numbers.states()
    for index in states.wanted:
        days = states.table(index)
        write_table(folder / f"daily_state_{index + 1}.csv", days)
        save_daily_state(days, states.title(index), folder / f"daily_state_{index + 1}.png")
