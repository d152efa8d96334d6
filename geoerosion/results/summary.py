"""The headline figures of a run."""

import hashlib
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from geoerosion.engine.simulation import Simulation
from geoerosion.inputs.terrain.basin import Basin
from geoerosion.inputs.terrain.table_basin import TableBasin
from geoerosion.numerics.records import Array
from geoerosion.numerics.units import M3_PER_MM_HA
from geoerosion.project.schema.keys import matching
from geoerosion.project.variants import relative_name
from geoerosion.results.chemical_budgets import chemical_budgets
from geoerosion.results.land_units import by_management
from geoerosion.results.registry import AGENT_COLOURS
from geoerosion.results.series import outlet_lag_days
from geoerosion.routing.steady import STEADY_FORMS
from geoerosion.version import __version__
from geoerosion.water.loads import FORMS, SEDIMENT, WATER
from gis_io.errors import alerts_among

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
        "outlets": len(basin.outlets),
        "crs": dem.grid.crs.to_string() if (dem := basin.canvas_dem) else None,
        "outlet_xy": None if isinstance(basin, TableBasin) else basin.outlet_xy.tolist(),
        "snap_distance_m": basin.snap_distance_m,
        "mean_slope": float(np.average(cells["slope"], weights=cells["area_ha"])),
        "mean_ls_factor": float(np.average(cells["ls_factor"], weights=cells["area_ha"])),
    }


def run_summary(simulation: Simulation, maps: dict[str, Array], units: pd.DataFrame, years: float) -> dict[str, Any]:
    """The means of erosion are those of the maps."""
    inputs, days = simulation.inputs, simulation.water.site_days[:, 0]
    routed, area_ha = simulation.water.sites.daily[:, 0].sum(axis=0), inputs.basin.area_ha
    water_mm_yr = _channel_water_budget(simulation, years)
    units_of_land, period = simulation.model.land.units, inputs.weather.forcing[inputs.weather.warmup_days :]
    rain_erosivity = period["erosivity"].sum(axis=0)[units_of_land["station"]] * units_of_land["erosivity_factor"]

    def basin_mean(name: str) -> float | None:
        return (
            float(np.average(maps[name][inputs.basin.inside], weights=inputs.basin.pixel_areas_ha))
            if name in maps
            else None
        )

    def area_where(chosen: Array) -> float:
        return float(inputs.basin.pixel_areas_ha[chosen[inputs.basin.inside]].sum())

    return basin_summary(inputs.basin) | {
        "start": str(inputs.weather.dates[inputs.weather.warmup_days]),
        "end": str(inputs.weather.dates[-1]),
        "years": years,
        "outlet_tc_h": float(simulation.model.reach_concentration_h[0]),
        **outlet_lag_days(simulation),
        "two_year_rain_mm": inputs.weather.two_year_rain_mm,
        "erosivity": float(
            rain_erosivity @ simulation.model.unit_area_ha / simulation.model.unit_area_ha.sum() / years
        ),
        "precipitation_mm_yr": float(days["precipitation_mm"].sum() / years),
        "irrigation_mm_yr": float(days["irrigation_mm"].sum() / years),
        "evapotranspiration_mm_yr": float(days["evapotranspiration_mm"].sum() / years),
        "runoff_mm_yr": water_mm_yr["runoff"],
        "channel_loss_mm_yr": water_mm_yr["runoff_lost_to_beds"] + water_mm_yr["steady_flow_lost_to_beds"],
        "streamflow_mm_yr": water_mm_yr["outlet"],
        "water_erosion_t_ha_yr": basin_mean("water_erosion"),
        "wind_erosion_t_ha_yr": basin_mean("wind_erosion"),
        "wind_gross_erosion_t_ha_yr": basin_mean("wind_gross_erosion"),
        "pm10_t_ha_yr": basin_mean("pm10"),
        "gully_erosion_t_ha_yr": float(simulation.water.gullies_t[0] / area_ha / years),
        "sediment_yield_t_ha_yr": float(routed[SEDIMENT:FORMS].sum() / area_ha / years),
        "above_tolerance_ha": area_where(maps["tolerance_ratio"] > 1) if "tolerance_ratio" in maps else None,
        "dominant_agent_ha": {
            name: area_where(maps["dominant_agent"] == code) for code, name in enumerate(AGENT_COLOURS)
        }
        if "dominant_agent" in maps
        else None,
        "channel_water_budget_mm_yr": water_mm_yr,
        "sediment_budget_t_yr": _sediment_budget(simulation, years),
        "chemical_budgets_kg_yr": chemical_budgets(simulation, years),
        "managements": by_management(simulation, units),
        "budget_error": dict(simulation.budgets.errors),
        "kept_reaches": simulation.inputs.basin.labels_of("reach")[simulation.inputs.sites[1:]].tolist(),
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
    return {"warnings": list(warnings), "alerts": alerts_among(warnings), "settings": described, "inputs": checksums}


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


def _channel_water_budget(simulation: Simulation, years: float) -> dict[str, float]:
    water = simulation.water
    arrived_m3, seeped_m3 = water.sites.daily[:, 0, WATER].sum(), water.routed.seeped_m3.sum()
    steady_m3 = water.steady.given(0)[:, :STEADY_FORMS].sum(axis=0)
    totals_m3 = {
        "runoff": arrived_m3 + seeped_m3,
        **dict(zip(("drainage", "baseflow", "point_sources"), steady_m3, strict=True)),
        "runoff_lost_to_beds": seeped_m3,
        "steady_flow_lost_to_beds": water.steady.losses.daily_m3.sum(),
        "outlet": arrived_m3 + water.steady.arriving(0)[:, :STEADY_FORMS].sum(),
    }
    m3_per_mm = simulation.inputs.basin.area_ha * M3_PER_MM_HA
    return {name: float(total_m3 / m3_per_mm / years) for name, total_m3 in totals_m3.items()}


def _sediment_budget(simulation: Simulation, years: float) -> dict[str, float | None]:
    reaches, ponds = simulation.water.routed.reaches, simulation.water.routed.ponds
    furrows_t = simulation.water.units["furrow_t_ha"] @ simulation.model.unit_area_ha
    gullies_t, from_gullies_t = simulation.water.gullies_t
    totals_t = {
        "sheet_and_rill": max(0.0, simulation.water.cells["eroded_t"].sum() - furrows_t),
        "irrigation_furrows": furrows_t,
        "gullies": gullies_t,
        "bed_and_bank": reaches["scoured_t"].sum(),
        "wind_drift": simulation.water.drifted[:, SEDIMENT].sum() if simulation.wind else math.nan,
        "deposited_in_fields": simulation.water.cells["deposited_t"].sum() + (gullies_t - from_gullies_t),
        "deposited_in_channels": (reaches["deposited_t"] + reaches["drift_t"]).sum(),
        "trapped_in_impoundments": (ponds["sediment_t"] + ponds["removed_t"]).sum(),
        "outlet": simulation.water.sites.daily[:, 0, SEDIMENT:FORMS].sum(),
    }
    return {name: _number(total_t / years) for name, total_t in totals_t.items()}


def _number(value: float) -> float | None:
    return None if math.isnan(value) else float(value)
