"""What `run` and `delineate` return: the public face of `results` and `reports`."""

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd

from geoerosion.numerics.records import Array
from geoerosion.reports import report
from geoerosion.reports.drawing import draw
from geoerosion.reports.gis_files import write_layers
from geoerosion.reports.run_files import write_run
from geoerosion.reports.styling import layer_renderers
from geoerosion.results.folder import SUMMARY_FILE, earlier_results
from geoerosion.results.layers import Layers
from geoerosion.results.loading import saved_numbers
from geoerosion.results.numbers import RunNumbers
from gis_io.folders import files_in, publishing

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
        with publishing(folder, earlier_results(folder, isinstance(self, Result)), costly=True) as draft:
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

    def __init__(self, numbers: RunNumbers) -> None:
        super().__init__(numbers.summary, numbers.layers)
        self._numbers = numbers

    @property
    def outlet(self) -> pd.DataFrame:
        """One row per day at the outlet."""
        return self._numbers.outlet

    @property
    def fields(self) -> gpd.GeoDataFrame:
        """One row per field, under your ids and with your attributes."""
        return self._numbers.fields

    @property
    def gullies(self) -> gpd.GeoDataFrame:
        """One row per gully, whether it was placed or found."""
        if "gullies" not in self._layers:
            raise AttributeError("This result has no map of gullies; that needs a DEM. See sources().")
        return self._layers["gullies"]

    @property
    def impoundments(self) -> gpd.GeoDataFrame:
        """One row per impoundment."""
        return self._layers["impoundments"]

    @property
    def land_units(self) -> pd.DataFrame:
        """One row per land unit: a soil under one management. The map "land_unit" shows where they are."""
        return self._numbers.land_units

    @property
    def months(self) -> pd.DataFrame:
        """Each management's soil loss by calendar month."""
        return self._numbers.months

    @property
    def hydrograph(self) -> pd.DataFrame:
        """A storm's direct runoff at the outlet."""
        return self._numbers.hydrograph

    def series(self, reach: int | str | None = None) -> pd.DataFrame:
        """Like `outlet`, for a reach named in the project's [results] reaches."""
        return self._numbers.site(reach).daily

    def sources(self, reach: int | str | None = None) -> pd.DataFrame:
        """What each process in each cell gave to the outlet, or to such a reach. The rows add up to its load."""
        return self._numbers.site(reach).sources.reset_index(drop=True)

    def ranking(self, load: str = "sediment", reach: int | str | None = None) -> pd.DataFrame:
        """The cells by what a hectare gives of "water", "sediment", a class of it, or a chemical."""
        return self._numbers.ranking(load, reach)

    def daily_state(self, unit: int | tuple[float, float]) -> pd.DataFrame:
        """One row per day for a land unit, given by its number or by x and y in the maps' CRS."""
        states = self._numbers.states()
        return states.table(states.index_of(unit))

    def plot_daily_state(self, unit: int | tuple[float, float]) -> "Figure":
        """Draw `daily_state` on a new figure: what protected the soil, and when it eroded."""
        import matplotlib.pyplot as plt

        from geoerosion.reports.daily_plot import draw_daily_state

        states = self._numbers.states()
        return draw_daily_state(self.daily_state(unit), states.title(states.index_of(unit)), plt.figure())

    def wind_accounts(self, period: str = "year") -> pd.DataFrame:
        """Each region's wind-blown soil by "storm", "month" or "year"."""
        return self._numbers.wind_accounts(period)

    def map(self, name: str, *, reach: int | str | None = None) -> Array:
        """A map as a north-up array, NaN outside the basin. "source_LOAD" maps the `ranking` of `reach`."""
        return self._numbers.described_map(name, reach)[0]

    def plot(self, name: str = "total_erosion", *, reach: int | str | None = None, ax: "Axes | None" = None) -> "Axes":
        """Draw a map, or one of the report's charts, on `ax` or on a new figure, and return the axes."""
        return draw(self._numbers, name, reach, ax, on_screen=True)

    def _write(self, draft: Path, folder: Path) -> None:
        write_run(self._numbers, draft, folder)

    def __repr__(self) -> str:
        lines = [super().__repr__(), report.period_of(self.summary)]
        lines += [f"  {label:<24}{text}" for label, text in report.headlines(self.summary).items()]
        if text := report.concentration(self._numbers):
            lines.append(f"  {text} of the outlet's sediment")
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        return report.notebook_summary(self._numbers)


def load_result(folder: str | os.PathLike[str]) -> Result:
    """Reopen what `run` or `storm` saved. Raises InputError if the folder does not hold all of it."""
    return Result(saved_numbers(Path(folder)))
