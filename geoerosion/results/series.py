"""The daily series at the outlet and the other chosen reaches, and a storm's hydrograph."""

import numpy as np
import pandas as pd

from geoerosion.engine.setup.sources import by_chemical
from geoerosion.engine.setup.water_rules import is_standard, lag_days
from geoerosion.engine.simulation import Simulation
from geoerosion.numerics.records import Array
from geoerosion.numerics.units import M3_PER_MM_HA, SECONDS_PER_DAY, SECONDS_PER_HOUR
from geoerosion.routing.lag import lagged
from geoerosion.routing.steady import BASEFLOW, DRAINAGE, POINTS, STEADY_FORMS
from geoerosion.water.loads import FEEDLOT, FORMS, PROCESSES, SEDIMENT, WATER
from geoerosion.water.particles import CLASSES
from geoerosion.water.peak_flow import base_time_s
from gis_io.tables import column_key

_RISING_SHARE = 0.375  # of a triangular hydrograph's duration, as in NRCS's


def chemical_columns(simulation: Simulation) -> list[str]:
    """Each chemical's name as it stands in columns."""
    return list(map(column_key, simulation.chemistry.names))


def points_above(simulation: Simulation, site: int) -> Array:
    """Which point sources drain to a site."""
    return simulation.model.sources.site_cells[site][
        np.array([point.cell for point in simulation.inputs.sources.points], np.int64)
    ]


def outlet_lag_days(simulation: Simulation) -> dict[str, float]:
    inputs = simulation.inputs
    largest_ha = float(inputs.basin.watershed.reaches["drainage_area_ha"][inputs.basin.outlets].max())
    return lag_days(inputs.project, largest_ha, float(simulation.model.reach_concentration_h[0]))


def site_series(simulation: Simulation, site: int) -> pd.DataFrame:
    """What is left after the channels' losses. The lag shortens upstream with Tc."""
    weather, water, standard = simulation.inputs.weather, simulation.water, is_standard(simulation.inputs.project)
    concentration_h = simulation.model.reach_concentration_h
    share = concentration_h[simulation.inputs.sites[site]] / concentration_h[0] if site and concentration_h[0] else 1.0
    delay_days, storage_days = (days * share for days in outlet_lag_days(simulation).values())

    def arriving(daily: Array) -> Array:
        return lagged(daily[:, site], delay_days, storage_days)

    steady = water.steady.arriving(site)
    if standard and (delay_days or storage_days):  # it was flowing before the period too, so the lag starts full
        steady = np.maximum(lagged(steady - steady[0], delay_days, storage_days) + steady[0], 0)

    # An event's peak already follows from the time of concentration, so the standard balance only moves it.
    peak_m3_s = water.sites.peak_m3_s
    peak_m3_s = lagged(peak_m3_s[:, site], round(delay_days), 0) if standard else arriving(peak_m3_s)

    days, routed = water.site_days[:, site], arriving(water.sites.daily)
    m3_per_mm = water.site_unit_ha[site].sum() * M3_PER_MM_HA
    steady_m3_s = {
        "baseflow_m3_s": steady[:, BASEFLOW] / SECONDS_PER_DAY,
        "drainage_m3_s": steady[:, DRAINAGE] / SECONDS_PER_DAY,
        "point_source_m3_s": steady[:, POINTS] / SECONDS_PER_DAY,
    }
    runoff_m3_s, by_process_t = (
        routed[:, WATER] / SECONDS_PER_DAY,
        arriving(water.sites.by_process[..., SEDIMENT:FORMS].sum(axis=3)),
    )
    total_kg = by_chemical(routed[:, FORMS:] + steady[:, STEADY_FORMS:])
    dissolved_kg = np.maximum(total_kg - by_chemical(arriving(water.sites.attached_kg)), 0)
    series = {
        "date": weather.dates[weather.warmup_days :].astype("datetime64[s]"),
        "precip_mm": days["precipitation_mm"],
        "runoff_mm": routed[:, WATER] / max(m3_per_mm, 1e-300),
        "flow_m3_s": runoff_m3_s + sum(steady_m3_s.values()),
        "peak_m3_s": np.maximum(peak_m3_s, runoff_m3_s) + sum(steady_m3_s.values()),
        "sediment_t": routed[:, SEDIMENT:FORMS].sum(axis=1),
        **{f"{name}_t": routed[:, SEDIMENT + kind] for kind, name in enumerate(CLASSES)},
        **{f"{name}_t": by_process_t[:, process] for process, name in enumerate(PROCESSES[:FEEDLOT])},
        **steady_m3_s,
    }
    for chemical, name in enumerate(chemical_columns(simulation)):
        series |= {f"{name}_kg": total_kg[:, chemical], f"dissolved_{name}_kg": dissolved_kg[:, chemical]}
    return pd.DataFrame(series if simulation.wind else series | {"wind_t": np.nan})


def hydrograph(simulation: Simulation) -> pd.DataFrame:
    """The last day's direct runoff at the outlet, as AnnAGNPS's triangle of the same volume and peak (5-117)."""
    runoff_m3, peak_m3_s = simulation.water.sites.daily[-1, 0, WATER], simulation.water.sites.peak_m3_s[-1, 0]
    duration_h, elapsed = (
        base_time_s(runoff_m3, peak_m3_s) / SECONDS_PER_HOUR if peak_m3_s else 24.0,
        np.linspace(0, 1, 41),
    )
    return pd.DataFrame(
        {"time_h": elapsed * duration_h, "runoff_m3_s": np.interp(elapsed, [0, _RISING_SHARE, 1], [0, peak_m3_s, 0])}
    )
