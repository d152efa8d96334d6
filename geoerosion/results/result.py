"""What `run` and `delineate` return."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import geopandas as gpd
import numpy as np
import pandas as pd

from geoerosion.numerics.records import Array
from geoerosion.results import report
from geoerosion.results.canvas import Canvas
from geoerosion.results.folder import (
    HYDROGRAPH_FILE,
    MONTHS_FILE,
    REPORT_FILE,
    SUMMARY_FILE,
    UNITS_FILE,
    claim_folder,
    site_prefix,
    wind_file,
)
from geoerosion.results.gis_files import in_groups, write_layers, write_maps, write_qgis
from geoerosion.results.layers import Layers
from geoerosion.results.registry import CHARTS, MAPS, MapOutput, land_unit_output, source_output
from geoerosion.results.sources import Site, by_cell, load_column, ranking
from geoerosion.results.styling import layer_renderers
from geoerosion.results.wind_accounts import PERIODS
from gis_io.errors import suggestion
from gis_io.folders import files_in, publishing
from gis_io.pages import png_of
from gis_io.qgis_project import ProjectLayer
from gis_io.tables import write_table
from gis_io.text import key_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from geoerosion.results.daily_state import DailyStates
    from geoerosion.results.loading import SavedStates

_MAPPED_LOADS = ("sediment", "nitrogen", "phosphorus")
_WHY_NO_MAP = {"tolerance_ratio": "a tolerance is for a year's loss", "hillshade": "the project has no DEM"}


class Delineation:
    """A basin cut into cells and reaches. It comes from `delineate`; docs/outputs.md lists every field."""

    def __init__(self, summary: dict[str, Any], layers: Layers) -> None:
        self._summary, self._layers = summary, layers

    @property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        return self._summary

    @property
    def cells(self) -> gpd.GeoDataFrame:
        """One row per cell."""
        return self._layers["cells"]

    @property
    def reaches(self) -> gpd.GeoDataFrame:
        """One row per reach."""
        return self._layers["reaches"]

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the files. Earlier results in the folder are replaced only if all goes well; other files stay."""
        folder = Path(folder)
        with publishing(folder, claim_folder(folder, isinstance(self, Result))) as draft:
            self._write_all(draft, folder)

    def _write_all(self, draft: Path, folder: Path) -> None:
        """Into an empty `draft`, whose files are bound for `folder`."""
        self._write(draft, folder)
        summary = {**self.summary, "files": sorted([*files_in(draft), SUMMARY_FILE])}
        (draft / SUMMARY_FILE).write_text(json.dumps(summary, indent=2, allow_nan=False) + "\n", encoding="utf-8")

    def _write(self, draft: Path, folder: Path) -> None:
        write_layers(draft, self._layers, layer_renderers(self._layers))

    def __repr__(self) -> str:
        return "Basin: {area_ha:.1f} ha in {cells} cells and {reaches} reaches".format(**self.summary)


class Result(Delineation):
    """The result of a run or a storm. It comes from `run`, `storm` or `load_result`; see docs/outputs.md."""

    def __init__(
        self,
        summary: dict[str, Any],
        layers: Layers,
        tables: dict[str, pd.DataFrame],
        sites: list[Site],
        canvas: Canvas | None,
        daily_states: "DailyStates | SavedStates | None",
    ) -> None:
        super().__init__(summary, layers)
        self._tables, self._sites, self._canvas, self._daily_states = tables, sites, canvas, daily_states

    @property
    def outlet(self) -> pd.DataFrame:
        """One row per day at the outlet."""
        return self._sites[0].daily

    @property
    def impoundments(self) -> gpd.GeoDataFrame:
        """One row per impoundment."""
        return self._layers["impoundments"]

    @property
    def land_units(self) -> pd.DataFrame:
        """One row per land unit: a soil under one management. The map "land_unit" shows where they are."""
        return self._tables[UNITS_FILE]

    @property
    def months(self) -> pd.DataFrame:
        """Each management's soil loss by calendar month."""
        if MONTHS_FILE not in self._tables:
            raise AttributeError("This result has no erosion by month; that needs a whole run.")
        return self._tables[MONTHS_FILE]

    @property
    def hydrograph(self) -> pd.DataFrame:
        """A storm's direct runoff at the outlet."""
        if HYDROGRAPH_FILE not in self._tables:
            raise AttributeError("Only the result of a storm has a hydrograph.")
        return self._tables[HYDROGRAPH_FILE]

    def series(self, reach: int | str | None = None) -> pd.DataFrame:
        """Like `outlet`, for a reach named in the project's [results] reaches."""
        return self._site(reach).daily

    def sources(self, reach: int | str | None = None) -> pd.DataFrame:
        """What each process in each cell gave to the outlet, or to such a reach. The rows add up to its load."""
        return self._site(reach).sources.reset_index(drop=True)

    def ranking(self, load: str = "sediment", reach: int | str | None = None) -> pd.DataFrame:
        """The cells by what a hectare gives of "water", "sediment", a class of it, or a chemical."""
        site = self._site(reach)
        return ranking(site.sources, load_column(site.sources, load), self.cells, site.above)

    def daily_state(self, unit: int | tuple[float, float]) -> pd.DataFrame:
        """One row per day for a land unit, given by its number or by x and y in the maps' CRS."""
        return self._states().table(self._states().index_of(unit))

    def plot_daily_state(self, unit: int | tuple[float, float]) -> "Figure":
        """Draw `daily_state` on a new figure: what protected the soil, and when it eroded."""
        import matplotlib.pyplot as plt

        from geoerosion.results.daily_plot import draw_daily_state

        return draw_daily_state(
            self.daily_state(unit), self._states().title(self._states().index_of(unit)), plt.figure()
        )

    def wind_accounts(self, period: str = "year") -> pd.DataFrame:
        """Each region's wind-blown soil by "storm", "month" or "year"."""
        if period not in PERIODS:
            raise ValueError(f"There is no period '{period}'. {suggestion(period, PERIODS)}")
        if wind_file(period) not in self._tables:
            raise ValueError("There are no wind accounts, because wind erosion was not computed.")
        return self._tables[wind_file(period)]

    def map(self, name: str, *, reach: int | str | None = None) -> Array:
        """A map as a north-up array, NaN outside the basin. "source_LOAD" maps the `ranking` of `reach`."""
        return self._map(name, reach)[0]

    def plot(self, name: str = "total_erosion", *, reach: int | str | None = None, ax: "Axes | None" = None) -> "Axes":
        """Draw a map, or one of the report's charts, on `ax` or on a new figure, and return the axes."""
        return self._draw(name, reach, ax, on_screen=True)

    def _draw(self, name: str, reach: int | str | None, axes: "Axes | None", on_screen: bool) -> "Axes":
        from geoerosion.results import charts, plots  # matplotlib is slow to import

        if name in CHARTS:
            return charts.draw_chart(name, self, axes or plots.new_axes(plots.CHART_INCHES, on_screen))
        values, canvas, output = self._map(name, reach)
        axes = axes or plots.new_axes(plots.map_inches(canvas), on_screen)
        return plots.draw_map(values, output, canvas, self._layers, axes)

    def _figure(self, name: str) -> "Figure":
        return cast("Figure", self._draw(name, None, None, on_screen=False).figure)

    @property
    def _loss_map(self) -> str:
        """The one to judge practices by. On a net map, land that gets less dust would seem to have got worse."""
        return "gross_erosion" if self._can_plot("gross_erosion") else "total_erosion"

    def _can_plot(self, name: str) -> bool:
        if name in CHARTS:
            return name not in ("months", "calendar") or MONTHS_FILE in self._tables
        return self._canvas is not None and (name in self._canvas.maps or name.startswith("source_"))

    def _site(self, reach: int | str | None) -> Site:
        site = next((site for site in self._sites if reach is None or key_of(site.label) == key_of(reach)), None)
        if site is None:
            raise ValueError(f"No accounts were kept of reach {reach}. Name it in the project's [results] reaches.")
        return site

    def _states(self) -> "DailyStates | SavedStates":
        if self._daily_states is None or "storm" in self.summary:
            raise ValueError("A storm has no daily state; run the project instead.")
        return self._daily_states

    def _map(self, name: str, reach: int | str | None) -> tuple[Array, Canvas, MapOutput]:
        if (canvas := self._canvas) is None:
            raise ValueError("There are no maps, because the project has neither a DEM nor cell_shapes.")
        if name.startswith("source_"):
            site = self._site(reach)
            column = load_column(site.sources, name.removeprefix("source_"))
            per_ha = np.where(
                site.above, by_cell(site.sources, column, len(site.above)) / self.cells["area_ha"], np.nan
            )
            place = "the outlet" if site is self._sites[0] else f"reach {site.label}"
            values, output = canvas.painted(per_ha), source_output(column, place, np.nanmax(per_ha, initial=0))
        elif name in canvas.maps:
            values, output = canvas.maps[name], self._output(name, canvas)
        elif name in MAPS:
            reason = _WHY_NO_MAP.get(name, "wind erosion was not computed")
            reason = reason if "above_tolerance_ha" in self.summary or "wind" in name else "it was not saved"
            raise ValueError(f"There is no map '{name}', because {reason}.")
        else:
            raise ValueError(f"There is no map '{name}'. {suggestion(name, [*canvas.maps, *CHARTS])}")
        if "storm" in self.summary:
            output = output._replace(unit=output.unit.removesuffix("/yr"))
        return values, canvas, output

    def _output(self, name: str, canvas: Canvas) -> MapOutput:
        if name == "total_erosion" and "wind_erosion" not in canvas.maps:
            return MAPS["water_erosion"]._replace(description="Soil loss by water; wind erosion was not computed")
        if name == "land_unit":
            return land_unit_output(
                self.land_units["management"] + " on " + self.land_units["soil"], self.land_units["area_ha"]
            )
        return MAPS[name]

    def _saved_maps(self, canvas: Canvas) -> Iterator[tuple[str, Array, MapOutput]]:
        files: dict[str, tuple[str, str | None]] = {name: (name, None) for name in canvas.maps}
        for number, site in enumerate(self._sites):
            prefix = site_prefix(number, site.label)
            files |= {f"{prefix}_source_{load}": (f"source_{load}", site.label) for load in _MAPPED_LOADS}
        for file, (name, reach) in files.items():
            values, _, output = self._map(name, reach)
            yield file, values, output

    def _write(self, draft: Path, folder: Path) -> None:
        tables, shown = dict(self._tables), write_layers(draft, self._layers, layer_renderers(self._layers))
        for number, site in enumerate(self._sites):
            parts = {"daily": site.daily, "sources": site.sources, "ranking": self.ranking(reach=site.label)}
            tables |= {f"{site_prefix(number, site.label)}_{name}.csv": rows for name, rows in parts.items()}
        for name in ("cells", "reaches", "impoundments") if self.summary["outlet_xy"] is None else ():
            tables[f"{name}.csv"] = self._layers[name].drop(columns="geometry")
        for name, rows in tables.items():
            write_table(draft / name, rows)
        if self._canvas:
            shown += in_groups(write_maps(draft, self._saved_maps(self._canvas), self._canvas.grid))
        else:
            shown = [ProjectLayer(name.capitalize(), f"{name}.csv", None) for name in ("cells", "reaches")]
        write_qgis(draft, folder, "Soil loss", shown, self._canvas.grid if self._canvas else None)
        self._write_plots(draft)
        (draft / REPORT_FILE).write_text(report.report_of(self), encoding="utf-8")

    def _write_plots(self, folder: Path) -> None:
        """These need no display."""
        from geoerosion.results.daily_plot import save_daily_state

        if "storm" in self.summary:
            (folder / "hydrograph.png").write_bytes(png_of(self._figure("hydrograph")))
            return
        for index in self._states().wanted:
            days = self._states().table(index)
            write_table(folder / f"daily_state_{index + 1}.csv", days)
            save_daily_state(days, self._states().title(index), folder / f"daily_state_{index + 1}.png")

    def __repr__(self) -> str:
        lines = [super().__repr__(), report.period_of(self.summary)]
        lines += [f"  {label:<24}{text}" for label, text in report.headlines(self.summary).items()]
        if text := report.concentration(self):
            lines.append(f"  {text} of the outlet's sediment")
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        return report.notebook_summary(self)
