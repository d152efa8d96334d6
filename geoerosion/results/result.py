"""What `run` and `delineate` return."""

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoerosion.numerics.records import Array
from geoerosion.project.basin import Basin
from geoerosion.project.table_basin import TableBasin
from geoerosion.results.daily_state import DailyStates
from geoerosion.results.folder import (
    HYDROGRAPH_FILE,
    LAYERS_FILE,
    SUMMARY_FILE,
    UNITS_FILE,
    claim_folder,
    wind_file,
)
from geoerosion.results.layers import Layers
from geoerosion.results.registry import MAPS, MapOutput, land_unit_output, source_output
from geoerosion.results.sources import Site, by_cell, load_column, ranking
from geoerosion.results.styling import layer_renderers
from geoerosion.results.wind_accounts import PERIODS
from gis_io.errors import suggestion
from gis_io.folders import files_in, publishing
from gis_io.grid import Grid
from gis_io.rasters import write_map
from gis_io.styles import qml, raster_renderer
from gis_io.tables import column_key, write_table
from gis_io.text import key_of
from gis_io.vectors import write_geopackage

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAPPED_LOADS = ("sediment", "nitrogen", "phosphorus")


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
            self._write(draft)
            summary = {**self.summary, "files": sorted([*files_in(draft), SUMMARY_FILE])}
            (draft / SUMMARY_FILE).write_text(json.dumps(summary, indent=2, allow_nan=False) + "\n", encoding="utf-8")

    def _write(self, folder: Path) -> None:
        styles = {name: qml(renderer) for name, renderer in layer_renderers(self._layers).items()}
        drawn = {name: layer for name, layer in self._layers.items() if layer.empty or layer.geometry.notna().any()}
        if "cells" in drawn:
            write_geopackage(folder / LAYERS_FILE, drawn, {name: styles[name] for name in drawn})

    def __repr__(self) -> str:
        return "Basin: {area_ha:.1f} ha in {cells} cells and {reaches} reaches".format(**self.summary)


class Result(Delineation):
    """The result of a run or a storm. It comes from `run` or `storm`; docs/outputs.md lists every field and map."""

    def __init__(
        self,
        summary: dict[str, Any],
        layers: Layers,
        tables: dict[str, pd.DataFrame],
        sites: list[Site],
        maps: dict[str, Array],
        basin: Basin,
        daily_states: DailyStates | None,
    ) -> None:
        super().__init__(summary, layers)
        self._tables, self._sites, self._maps, self._basin, self._daily_states = (
            tables,
            sites,
            maps,
            basin,
            daily_states,
        )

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
        """Draw a map, or a storm's "hydrograph", on `ax` or on a new figure, and return the axes."""
        from geoerosion.results.plots import draw_hydrograph, draw_map  # matplotlib is slow to import

        if name == "hydrograph" and "storm" in self.summary:
            return draw_hydrograph(self.hydrograph, self.summary["storm"], ax)
        values, grid, output = self._map(name, reach)
        return draw_map(values, output, grid, self._layers, ax)

    def _site(self, reach: int | str | None) -> Site:
        site = next((site for site in self._sites if reach is None or key_of(site.label) == key_of(reach)), None)
        if site is None:
            raise ValueError(f"No accounts were kept of reach {reach}. Name it in the project's [results] reaches.")
        return site

    def _states(self) -> DailyStates:
        if self._daily_states is None:
            raise ValueError("A storm has no daily state; run the project instead.")
        return self._daily_states

    def _map(self, name: str, reach: int | str | None) -> tuple[Array, Grid, MapOutput]:
        if name.startswith("source_"):
            site = self._site(reach)
            column = load_column(site.sources, name.removeprefix("source_"))
            per_ha = np.where(
                site.above, by_cell(site.sources, column, len(site.above)) / self.cells["area_ha"], np.nan
            )
            values = np.append(per_ha, np.nan)[self._basin.watershed.cell_index]
            output = source_output(
                column, "the outlet" if site is self._sites[0] else f"reach {site.label}", np.nanmax(per_ha, initial=0)
            )
        elif name in self._maps:
            values, output = self._maps[name], self._output(name)
        elif name in MAPS:
            raise ValueError(f"There is no map '{name}', because wind erosion was not computed.")
        else:
            raise ValueError(f"There is no map '{name}'. {suggestion(name, self._maps)}")
        if (painted := self._basin.painted(values)) is None:
            raise ValueError("There are no maps, because the project has neither a DEM nor cell_shapes.")
        return *painted, output._replace(unit=output.unit.removesuffix("/yr")) if "storm" in self.summary else output

    def _output(self, name: str) -> MapOutput:
        if name == "total_erosion" and "wind_erosion" not in self._maps:
            return MAPS[name]._replace(description="Soil loss by water; wind erosion was not computed")
        if name == "land_unit":
            return land_unit_output(
                self.land_units["management"] + " on " + self.land_units["soil"], self.land_units["area_ha"]
            )
        return MAPS[name]

    def _write(self, folder: Path) -> None:
        super()._write(folder)
        tables, maps = dict(self._tables), {name: (name, self._sites[0].label) for name in self._maps}
        for site in self._sites:
            prefix = "outlet" if site is self._sites[0] else f"reach_{column_key(site.label)}"
            tables |= {
                f"{prefix}_daily.csv": site.daily,
                f"{prefix}_sources.csv": site.sources,
                f"{prefix}_ranking.csv": self.ranking(reach=site.label),
            }
            maps |= {f"{prefix}_source_{load}": (f"source_{load}", site.label) for load in _MAPPED_LOADS}
        if isinstance(self._basin, TableBasin):
            tables |= {
                f"{name}.csv": self._layers[name].drop(columns="geometry")
                for name in ("cells", "reaches", "impoundments")
            }
        for name, rows in tables.items():
            write_table(folder / name, rows)
        self._write_plots(folder)
        for file, (name, reach) in maps.items() if self._basin.canvas_dem else ():
            values, grid, output = self._map(name, reach)
            (folder / "maps").mkdir(exist_ok=True)
            write_map(folder / "maps" / f"{file}.tif", values, grid, output.unit, output.description)
            (folder / "maps" / f"{file}.qml").write_text(qml(raster_renderer(output.classes)), encoding="utf-8")

    def _write_plots(self, folder: Path) -> None:
        """These need no display."""
        if self._daily_states is None:
            from matplotlib.figure import Figure

            figure = Figure(figsize=(7.5, 4), layout="constrained")
            self.plot("hydrograph", ax=figure.subplots())
            figure.savefig(folder / "hydrograph.png", dpi=110)
            return
        for index in self._daily_states.wanted:
            from geoerosion.results.daily_plot import save_daily_state

            days = self._daily_states.table(index)
            write_table(folder / f"daily_state_{index + 1}.csv", days)
            save_daily_state(days, self._daily_states.title(index), folder / f"daily_state_{index + 1}.png")

    def __repr__(self) -> str:
        figures = {
            "Precipitation": ("precipitation_mm", "{:.0f} mm"),
            "Direct runoff": ("runoff_mm", "{:.1f} mm"),
            "Water erosion (gross)": ("water_erosion_t_ha", "{:.2f} t/ha"),
            "Wind erosion (net)": ("wind_erosion_t_ha", "{:.2f} t/ha"),
            "Sediment at the outlet": ("sediment_yield_t_ha", "{:.2f} t/ha"),
        }
        storm = self.summary.get("storm")
        when = (
            "Storm on {date}, {moisture} soil moisture; peak {peak_m3_s:.3g} m3/s".format(**storm)
            if storm
            else "Period: {start} to {end}".format(**self.summary)
        )
        lines = [super().__repr__(), when]
        for label, (name, layout) in figures.items():
            value = self.summary[name if storm else f"{name}_yr"]
            lines.append(
                f"  {label:<24}{'not computed' if value is None else layout.format(value) + '/yr' * (not storm)}"
            )
        ranked = self.ranking()
        if len(top := ranked[ranked["share_of_load"] >= 0.5]):
            lines.append(
                "  {share_of_area:.0%} of the land gives {share_of_load:.0%} of that sediment".format(**top.iloc[0])
            )
        return "\n".join(lines)
