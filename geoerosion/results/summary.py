"""The headline figures of a run, and its daily series at the outlet."""

import hashlib
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from geoerosion import __version__
from geoerosion.engine.simulation import Simulation
from geoerosion.numerics.records import Array
from geoerosion.numerics.units import M3_PER_MM_HA, SECONDS_PER_DAY
from geoerosion.project.basin import Basin
from geoerosion.project.keys import matching
from geoerosion.project.template import relative_name
from geoerosion.results.land_units import by_management
from geoerosion.routing.network import ORIGINS
from geoerosion.water.particles import CLASSES

FORMAT = 1


def basin_summary(basin: Basin) -> dict[str, Any]:
    """What the terrain alone gives."""
    cells = basin.watershed.cells
    return {
        "format": FORMAT,
        "version": __version__,
        "area_ha": basin.area_ha,
        "cells": len(cells),
        "reaches": len(basin.watershed.reaches),
        "crs": basin.grid.crs.to_string(),
        "outlet_xy": basin.outlet_xy.tolist(),
        "snap_distance_m": basin.snap_distance_m,
        "mean_slope": float(np.average(cells["slope"], weights=cells["area_ha"])),
        "mean_ls_factor": float(np.average(cells["ls_factor"], weights=cells["area_ha"])),
    }


def run_summary(simulation: Simulation, maps: dict[str, Array], years: float) -> dict[str, Any]:
    """The means of erosion are those of the maps."""
    inputs, days = simulation.inputs, simulation.basin_days

    def basin_mean(name: str) -> float | None:
        return float(np.nanmean(maps[name])) if name in maps else None

    return basin_summary(inputs.basin) | {
        "start": str(inputs.weather.dates[inputs.weather.warmup_days]),
        "end": str(inputs.weather.dates[-1]),
        "years": years,
        "outlet_tc_h": float(simulation.model.reach_concentration_h[0]),
        "two_year_rain_mm": inputs.weather.two_year_rain_mm,
        "precipitation_mm_yr": float(days["precipitation_mm"].sum() / years),
        "irrigation_mm_yr": float(days["irrigation_mm"].sum() / years),
        "evapotranspiration_mm_yr": float(days["evapotranspiration_mm"].sum() / years),
        "runoff_mm_yr": float(days["runoff_mm"].sum() / years),
        "streamflow_mm_yr": float((days["runoff_mm"] + days["drainage_mm"] + days["baseflow_mm"]).sum() / years),
        "water_erosion_t_ha_yr": basin_mean("water_erosion"),
        "wind_erosion_t_ha_yr": basin_mean("wind_erosion"),
        "wind_gross_erosion_t_ha_yr": basin_mean("wind_gross_erosion"),
        "pm10_t_ha_yr": basin_mean("pm10"),
        "sediment_yield_t_ha_yr": float(simulation.outlet["sediment_t"].sum() / inputs.basin.area_ha / years),
        "sediment_budget_t_yr": _sediment_budget(simulation, years),
        "managements": by_management(simulation, years),
        "budget_error": dict(simulation.budgets.errors),
    }


def provenance(settings: BaseModel, folder: Path, warnings: list[str]) -> dict[str, Any]:
    """What made the results. Paths are given from `folder`."""
    files: list[Path] = []

    def plain(value: Any) -> Any:
        if isinstance(value, Path):
            files.append(value)
            return relative_name(value, folder)
        if isinstance(value, dict):
            return {key: plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [plain(item) for item in value]
        return value if value is None or isinstance(value, int | float) else str(value)

    described = plain(settings.model_dump())
    checksums = {relative_name(part, folder): _sha256(part) for file in files for part in _parts_of(file)}
    return {"warnings": list(warnings), "settings": described, "inputs": checksums}


def _parts_of(path: Path) -> Iterator[Path]:
    if "*" in path.name:
        parts = matching(path)
    elif path.is_dir():
        parts = sorted(path.iterdir())
    else:
        parts = [path, *(path.with_suffix(suffix) for suffix in (".dbf", ".prj") if path.suffix.lower() == ".shp")]
    return (part for part in parts if part.is_file())


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _sediment_budget(simulation: Simulation, years: float) -> dict[str, float | None]:
    reaches, ponds = simulation.routed.reaches, simulation.routed.ponds
    furrows_t = simulation.units["furrow_t_ha"] @ simulation.model.unit_area_ha
    totals_t = {
        "sheet_and_rill": max(0.0, simulation.cells["eroded_t"].sum() - furrows_t),
        "irrigation_furrows": furrows_t,
        "bed_and_bank": reaches["scoured_t"].sum(),
        "wind_drift": simulation.basin_days["drifted_t"].sum() if simulation.wind else math.nan,
        "deposited_in_fields": simulation.cells["deposited_t"].sum(),
        "deposited_in_channels": (reaches["deposited_t"] + reaches["drift_t"]).sum(),
        "trapped_in_impoundments": (ponds["sediment_t"] + ponds["removed_t"]).sum(),
        "outlet": simulation.outlet["sediment_t"].sum(),
    }
    return {name: _number(total_t / years) for name, total_t in totals_t.items()}


def _number(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def outlet_series(simulation: Simulation) -> pd.DataFrame:
    """Runoff reaches the outlet on the day that it falls, as in AnnAGNPS."""
    weather, days, outlet = simulation.inputs.weather, simulation.basin_days, simulation.outlet
    m3_per_mm, sediment_t = simulation.inputs.basin.area_ha * M3_PER_MM_HA, outlet["sediment_t"]
    baseflow_m3_s, drainage_m3_s = (days[name] * m3_per_mm / SECONDS_PER_DAY for name in ("baseflow_mm", "drainage_mm"))
    runoff_m3_s = outlet["runoff_m3"] / SECONDS_PER_DAY
    series = {
        "date": weather.dates[weather.warmup_days :].astype("datetime64[s]"),
        "precip_mm": days["precipitation_mm"],
        "runoff_mm": outlet["runoff_m3"] / m3_per_mm,
        "flow_m3_s": runoff_m3_s + drainage_m3_s + baseflow_m3_s,
        "peak_m3_s": np.maximum(outlet["peak_m3_s"], runoff_m3_s) + drainage_m3_s + baseflow_m3_s,
        "sediment_t": sediment_t.sum(axis=(1, 2)),
        **{f"{name}_t": sediment_t[:, :, kind].sum(axis=1) for kind, name in enumerate(CLASSES)},
        **{f"{name}_t": sediment_t[:, origin].sum(axis=1) for origin, name in enumerate(ORIGINS)},
        "baseflow_m3_s": baseflow_m3_s,
        "drainage_m3_s": drainage_m3_s,
    }
    return pd.DataFrame(series if simulation.wind else series | {"wind_t": np.nan})
