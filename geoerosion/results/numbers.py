"""The tables and maps of one run. `reports` shows and saves them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import geopandas as gpd
import numpy as np
import pandas as pd

from geoerosion.numerics.records import Array
from geoerosion.project.schema.keys import Point
from geoerosion.results.canvas import Canvas
from geoerosion.results.folder import HYDROGRAPH_FILE, MONTHS_FILE, UNITS_FILE, site_prefix, wind_file
from geoerosion.results.layers import Layers
from geoerosion.results.registry import CHARTS, MAPS, MapOutput, land_unit_output, source_output
from geoerosion.results.sources import Site, by_cell, load_column, ranking
from geoerosion.results.wind_accounts import PERIODS
from geoerosion.water.particles import CLASSES
from gis_io.errors import suggestion
from gis_io.text import key_of

_MAPPED_LOADS = ("sediment", "nitrogen", "phosphorus")
_SOIL_LOADS = tuple(f"{name}_t" for name in ("sediment", *CLASSES))
_WHY_NO_MAP = {
    "tillage_erosion": "that needs a DEM and a whole run",
    **dict.fromkeys(("net_water_erosion", "delivered_sediment"), "the project has no DEM"),
    "tolerance_ratio": "a tolerance is for a year's loss",
    "hillshade": "the project has no DEM",
}
_SAVED_WITH = dict.fromkeys(("net_water_erosion", "delivered_sediment", "tillage_erosion"), "fields")  # in a summary


class States(Protocol):
    """The daily states of the land units: run again when they are asked for, or read from saved files."""

    @property
    def wanted(self) -> list[int]: ...
    def index_of(self, place: int | Point) -> int: ...
    def title(self, unit: int) -> str: ...
    def table(self, unit: int) -> pd.DataFrame: ...


@dataclass(repr=False, eq=False)
class RunNumbers:
    summary: dict[str, Any]
    layers: Layers
    tables: dict[str, pd.DataFrame]  # by the name of their file
    sites: list[Site]
    canvas: Canvas | None
    daily_states: States | None

    @property
    def cells(self) -> gpd.GeoDataFrame:
        return self.layers["cells"]

    @property
    def fields(self) -> gpd.GeoDataFrame:
        if "fields" not in self.layers:
            raise AttributeError("This result has no fields. Name their polygons in the project's [fields] map.")
        return self.layers["fields"]

    @property
    def outlet(self) -> pd.DataFrame:
        return self.sites[0].daily

    @property
    def land_units(self) -> pd.DataFrame:
        return self.tables[UNITS_FILE]

    @property
    def months(self) -> pd.DataFrame:
        if MONTHS_FILE not in self.tables:
            raise AttributeError("This result has no erosion by month; that needs a whole run.")
        return self.tables[MONTHS_FILE]

    @property
    def hydrograph(self) -> pd.DataFrame:
        if HYDROGRAPH_FILE not in self.tables:
            raise AttributeError("Only the result of a storm has a hydrograph.")
        return self.tables[HYDROGRAPH_FILE]

    def ranking(self, load: str = "sediment", reach: int | str | None = None) -> pd.DataFrame:
        site = self.site(reach)
        return ranking(site.sources, load_column(site.sources, load), self.cells, site.above)

    def wind_accounts(self, period: str = "year") -> pd.DataFrame:
        if period not in PERIODS:
            raise ValueError(f"There is no period '{period}'. {suggestion(period, PERIODS)}")
        if wind_file(period) not in self.tables:
            raise ValueError("There are no wind accounts, because wind erosion was not computed.")
        return self.tables[wind_file(period)]

    @property
    def loss_map(self) -> str:
        """The one to judge practices by. On a net map, land that gets less dust would seem to have got worse."""
        return "gross_erosion" if self.has("gross_erosion") else "total_erosion"

    def has(self, name: str) -> bool:
        """Whether there is such a map, or the numbers for such a chart."""
        if name in CHARTS:
            return name not in ("months", "calendar") or MONTHS_FILE in self.tables
        return self.canvas is not None and (name in self.canvas.maps or name.startswith("source_"))

    def site(self, reach: int | str | None) -> Site:
        site = next((site for site in self.sites if reach is None or key_of(site.label) == key_of(reach)), None)
        if site is None:
            raise ValueError(f"No accounts were kept of reach {reach}. Name it in the project's [results] reaches.")
        return site

    def states(self) -> States:
        if self.daily_states is None or "storm" in self.summary:
            raise ValueError("A storm has no daily state; run the project instead.")
        return self.daily_states

    def map(self, name: str) -> Array:
        return self.described_map(name)[0]

    def described_map(self, name: str, reach: int | str | None = None) -> tuple[Array, Canvas, MapOutput]:
        if (canvas := self.canvas) is None:
            raise ValueError("There are no maps, because the project has neither a DEM nor cell_shapes.")
        if name.startswith("source_"):
            site = self.site(reach)
            column = load_column(site.sources, name.removeprefix("source_"))
            per_ha = np.where(
                site.above, by_cell(site.sources, column, len(site.above)) / self.cells["area_ha"], np.nan
            )
            place = "the outlet" if site is self.sites[0] else f"reach {site.label}"
            values, output = canvas.painted(per_ha), source_output(column, place, np.nanmax(per_ha, initial=0))
            if column.startswith(_SOIL_LOADS) and "delivered_sediment" in canvas.maps:
                values = canvas.shared_out(per_ha, canvas.maps["delivered_sediment"])
        elif name in canvas.maps:
            values, output = canvas.maps[name], self._output(name, canvas)
        elif name in MAPS:
            reason = _WHY_NO_MAP.get(name, "wind erosion was not computed")
            reason = (
                reason
                if _SAVED_WITH.get(name, "above_tolerance_ha") in self.summary or "wind" in name
                else "it was not saved"
            )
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

    def saved_maps(self, canvas: Canvas) -> Iterator[tuple[str, Array, MapOutput]]:
        files: dict[str, tuple[str, str | None]] = {name: (name, None) for name in canvas.maps}
        for number, site in enumerate(self.sites):
            prefix = site_prefix(number, site.label)
            files |= {f"{prefix}_source_{load}": (f"source_{load}", site.label) for load in _MAPPED_LOADS}
        for file, (name, reach) in files.items():
            values, _, output = self.described_map(name, reach)
            yield file, values, output

    def saved_tables(self) -> dict[str, pd.DataFrame]:
        tables = dict(self.tables)
        for number, site in enumerate(self.sites):
            parts = {"daily": site.daily, "sources": site.sources, "ranking": self.ranking(reach=site.label)}
            tables |= {f"{site_prefix(number, site.label)}_{name}.csv": rows for name, rows in parts.items()}
        shapeless = ["cells", "reaches", "impoundments"] * (self.summary["outlet_xy"] is None)
        for name in [*shapeless, *["fields"] * ("fields" in self.layers)]:
            tables[f"{name}.csv"] = self.layers[name].drop(columns="geometry")
        return tables
