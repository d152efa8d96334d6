"""Gathers a finished simulation into its tables and maps."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geoerosion.engine.simulation import Simulation
from geoerosion.inputs.loading import Inputs
from geoerosion.numerics.units import DAYS_PER_YEAR
from geoerosion.results.canvas import canvas_of
from geoerosion.results.daily_state import DailyStates
from geoerosion.results.farm.features import feature_layers
from geoerosion.results.farm.fields import field_layer
from geoerosion.results.farm.slopes import slope_maps
from geoerosion.results.folder import HYDROGRAPH_FILE, MONTHS_FILE, UNITS_FILE, wind_file
from geoerosion.results.land_units import land_unit_table, month_table
from geoerosion.results.layers import run_layers
from geoerosion.results.maps import run_maps
from geoerosion.results.numbers import RunNumbers
from geoerosion.results.registry import MAPS
from geoerosion.results.series import hydrograph, site_series
from geoerosion.results.sources import Site, source_table
from geoerosion.results.summary import provenance, run_summary
from geoerosion.results.wind_accounts import region_layer, wind_accounts
from gis_io.errors import listed

_IDLE_CONTOUR_P = 0.95


def numbers_of(simulation: Simulation, storm: dict[str, Any] | None = None) -> RunNumbers:
    """With the facts of a `storm`, the results are those of that one event, and their names lose the "per year"."""
    inputs, years = simulation.inputs, 1.0 if storm else simulation.days / DAYS_PER_YEAR
    named = _per_event if storm else lambda values: values
    maps, units = run_maps(simulation, years, bool(storm)), land_unit_table(simulation, years)
    maps |= slope_maps(simulation, maps["water_erosion"], bool(storm))
    maps = {name: maps[name] for name in MAPS if name in maps}
    _warn_of_idle_contours(inputs, units)
    units = units.drop(columns="tolerance_t_ha_yr") if storm else units
    summary, layers = named(run_summary(simulation, maps, units, years)), run_layers(simulation, maps, years)
    layers |= feature_layers(simulation, years)
    summary |= {"fields": None, "fields_above_tolerance": None}
    if inputs.fields:
        layers["fields"] = fields = field_layer(simulation, inputs.fields, maps, years)
        summary["fields"] = len(fields)
        summary["fields_above_tolerance"] = None if storm else int((fields["tolerance_ratio"] > 1).sum())
    tables = {UNITS_FILE: named(units)}
    labels, above = inputs.basin.labels_of("reach")[inputs.sites], simulation.model.sources.site_cells
    sites = [
        Site(str(label), site_series(simulation, site), named(source_table(simulation, site, years)), above[site])
        for site, label in enumerate(labels)
    ]
    if storm:
        tables[HYDROGRAPH_FILE] = hydrograph(simulation)
        del summary["years"]
        summary["storm"] = storm | {"peak_m3_s": float(np.max(tables[HYDROGRAPH_FILE]["runoff_m3_s"]))}
    elif np.isfinite(simulation.water.month_t_ha).all():
        tables[MONTHS_FILE] = month_table(simulation, units, years)
    if wind := simulation.wind:
        accounts = wind_accounts(wind, inputs.weather.dates[inputs.weather.warmup_days :])
        tables |= {wind_file(period): rows for period, rows in accounts.items()}
        if len(wind.nodes.layers.barriers):
            layers["barriers"] = wind.nodes.layers.barriers
        if len(wind.nodes.layers.regions):
            layers["wind_regions"] = region_layer(wind, accounts["year"], years)
    summary |= provenance(
        inputs.project, inputs.project._file.parent if inputs.project._file else Path.cwd(), inputs.warnings
    )
    layers = {name: named(layer) for name, layer in layers.items()}
    return RunNumbers(
        summary, layers, tables, sites, canvas_of(inputs.basin, maps), None if storm else DailyStates(simulation)
    )


def _warn_of_idle_contours(inputs: Inputs, units: pd.DataFrame) -> None:
    contoured = np.array([one.contoured and one.settings.support_practice_factor is None for one in inputs.managements])
    idle = units[contoured & (units["p_factor"] > _IDLE_CONTOUR_P) & (units["water_erosion_t_ha_yr"] > 0)]
    if len(idle):
        inputs.warn(
            f"Contouring does next to nothing (P is above {_IDLE_CONTOUR_P}) on {idle['area_ha'].sum():.1f} ha of "
            f"{listed(idle['management'].unique())}. There the slope is too steep, flat or long, the rows run "
            "downhill, or the ridges are too low to hold a 10-year storm. Try higher ridges, strips or terraces."
        )


def _per_event(values: Any) -> Any:
    if isinstance(values, pd.DataFrame):
        return values.rename(columns=lambda name: name.removesuffix("_yr"))
    if isinstance(values, dict):
        return {name.removesuffix("_yr"): _per_event(value) for name, value in values.items()}
    return values
