"""Gathers a finished simulation into a result."""

from pathlib import Path

from geoerosion.engine.simulation import Simulation
from geoerosion.numerics.units import DAYS_PER_YEAR
from geoerosion.results.daily_state import DailyStates
from geoerosion.results.folder import OUTLET_FILE, UNITS_FILE, wind_file
from geoerosion.results.land_units import land_unit_table
from geoerosion.results.layers import run_layers
from geoerosion.results.maps import run_maps
from geoerosion.results.result import Result
from geoerosion.results.summary import outlet_series, provenance, run_summary
from geoerosion.results.wind_accounts import region_layer, wind_accounts


def result_of(simulation: Simulation) -> Result:
    inputs, years = simulation.inputs, len(simulation.outlet) / DAYS_PER_YEAR
    maps = run_maps(simulation, years)
    folder = inputs.project._file.parent if inputs.project._file else Path.cwd()
    summary = run_summary(simulation, maps, years) | provenance(inputs.project, folder, inputs.warnings)
    layers, tables = (
        run_layers(simulation, maps, years),
        {OUTLET_FILE: outlet_series(simulation), UNITS_FILE: land_unit_table(simulation, years)},
    )
    if wind := simulation.wind:
        accounts = wind_accounts(wind, inputs.weather.dates[inputs.weather.warmup_days :])
        tables |= {wind_file(period): rows for period, rows in accounts.items()}
        if len(wind.nodes.layers.barriers):
            layers["barriers"] = wind.nodes.layers.barriers
        if len(wind.nodes.layers.regions):
            layers["wind_regions"] = region_layer(wind, accounts["year"], years)
    return Result(summary, layers, tables, maps, inputs.basin.grid, DailyStates(simulation))
