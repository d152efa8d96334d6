"""What `run` and `delineate` return."""

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd

from geoerosion.numerics.records import Array
from geoerosion.results.daily_state import DailyStates
from geoerosion.results.folder import LAYERS_FILE, OUTLET_FILE, SUMMARY_FILE, UNITS_FILE, claim_folder, wind_file
from geoerosion.results.layers import Layers
from geoerosion.results.registry import MAPS, MapOutput, land_unit_output
from geoerosion.results.styling import layer_renderers
from geoerosion.results.wind_accounts import PERIODS
from gis_io.errors import suggestion
from gis_io.folders import files_in, publishing
from gis_io.grid import Grid
from gis_io.rasters import write_map
from gis_io.styles import qml, raster_renderer
from gis_io.tables import write_table
from gis_io.vectors import write_geopackage

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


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
        write_geopackage(folder / LAYERS_FILE, self._layers, styles)

    def __repr__(self) -> str:
        return "Basin: {area_ha:.1f} ha in {cells} cells and {reaches} reaches".format(**self.summary)


class Result(Delineation):
    """The result of a run. It comes from `run`; docs/outputs.md lists every field and map."""

    def __init__(
        self,
        summary: dict[str, Any],
        layers: Layers,
        tables: dict[str, pd.DataFrame],
        maps: dict[str, Array],
        grid: Grid,
        daily_states: DailyStates,
    ) -> None:
        super().__init__(summary, layers)
        self._tables, self._maps, self._grid, self._daily_states = tables, maps, grid, daily_states

    @property
    def outlet(self) -> pd.DataFrame:
        """One row per day at the outlet."""
        return self._tables[OUTLET_FILE]

    @property
    def impoundments(self) -> gpd.GeoDataFrame:
        """One row per impoundment."""
        return self._layers["impoundments"]

    @property
    def land_units(self) -> pd.DataFrame:
        """One row per land unit: a soil under one management. The map "land_unit" shows where they are."""
        return self._tables[UNITS_FILE]

    def daily_state(self, unit: int | tuple[float, float]) -> pd.DataFrame:
        """One row per day for a land unit, given by its number or by x and y in the maps' CRS."""
        return self._daily_states.table(self._daily_states.index_of(unit))

    def plot_daily_state(self, unit: int | tuple[float, float]) -> "Figure":
        """Draw `daily_state` on a new figure: what protected the soil, and when it eroded."""
        import matplotlib.pyplot as plt

        from geoerosion.results.daily_plot import draw_daily_state

        index = self._daily_states.index_of(unit)
        return draw_daily_state(self._daily_states.table(index), self._daily_states.title(index), plt.figure())

    def wind_accounts(self, period: str = "year") -> pd.DataFrame:
        """Each region's wind-blown soil by "storm", "month" or "year"."""
        if period not in PERIODS:
            raise ValueError(f"There is no period '{period}'. {suggestion(period, PERIODS)}")
        if wind_file(period) not in self._tables:
            raise ValueError("There are no wind accounts, because wind erosion was not computed.")
        return self._tables[wind_file(period)]

    def map(self, name: str) -> Array:
        """A map as a north-up array, NaN outside the basin."""
        if name in MAPS and name not in self._maps:
            raise ValueError(f"There is no map '{name}', because wind erosion was not computed.")
        if name not in self._maps:
            raise ValueError(f"There is no map '{name}'. {suggestion(name, self._maps)}")
        return self._maps[name]

    def plot(self, name: str = "total_erosion", *, ax: "Axes | None" = None) -> "Axes":
        """Draw a map, on `ax` or on a new figure, and return the axes."""
        from geoerosion.results.plots import draw_map  # matplotlib is slow to import

        return draw_map(self.map(name), self._output(name), self._grid, self._layers, ax)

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
        for name, rows in self._tables.items():
            write_table(folder / name, rows)
        for index in self._daily_states.wanted:
            from geoerosion.results.daily_plot import save_daily_state

            days = self._daily_states.table(index)
            write_table(folder / f"daily_state_{index + 1}.csv", days)
            save_daily_state(days, self._daily_states.title(index), folder / f"daily_state_{index + 1}.png")
        (folder / "maps").mkdir()
        for name, values in self._maps.items():
            output = self._output(name)
            write_map(folder / "maps" / f"{name}.tif", values, self._grid, output.unit, output.description)
            (folder / "maps" / f"{name}.qml").write_text(qml(raster_renderer(output.classes)), encoding="utf-8")

    def __repr__(self) -> str:
        figures = {
            "Precipitation": ("precipitation_mm_yr", "{:.0f} mm/yr"),
            "Direct runoff": ("runoff_mm_yr", "{:.1f} mm/yr"),
            "Water erosion (gross)": ("water_erosion_t_ha_yr", "{:.2f} t/ha/yr"),
            "Wind erosion (net)": ("wind_erosion_t_ha_yr", "{:.2f} t/ha/yr"),
            "Sediment at the outlet": ("sediment_yield_t_ha_yr", "{:.2f} t/ha/yr"),
        }
        lines = [super().__repr__(), "Period: {start} to {end}".format(**self.summary)]
        for label, (name, layout) in figures.items():
            value = self.summary[name]
            lines.append(f"  {label:<24}{'not computed' if value is None else layout.format(value)}")
        return "\n".join(lines)
