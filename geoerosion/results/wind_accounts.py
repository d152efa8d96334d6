"""The wind's accounts of each region, by storm, month and year."""

import geopandas as gpd
import numpy as np
import pandas as pd

from geoerosion.engine.stages.wind import WindStage
from geoerosion.inputs.structures.wind_layers import BASIN_REGION
from geoerosion.numerics.records import Array
from geoerosion.numerics.units import DAYS_PER_YEAR
from geoerosion.weather.dates import month_index
from geoerosion.wind.airflow.course import SIDES
from geoerosion.wind.regions import SIZE_CLASSES

PERIODS = ("storm", "month", "year")


def wind_accounts(stage: WindStage, dates: Array) -> dict[str, pd.DataFrame]:
    """A table for each of PERIODS. A storm is a day on which soil moved in or through the region."""
    names = np.array([BASIN_REGION, *stage.nodes.layers.regions["name"]], object)
    area_ha = np.array([len(nodes) for nodes in stage.terrain.regions]) * stage.nodes.grid.pixel_ha
    storm_days, accounts = np.array(list(stage.storm_accounts), np.int64), stage.accounts()
    masses_t = {name: mass_kg / 1000 for name, mass_kg in _columns(np.asarray(accounts)).items()}

    tables = {}
    for period, unit in zip(PERIODS, "DMY", strict=True):
        starts, days = np.unique(
            (dates[storm_days] if period == "storm" else dates).astype(f"datetime64[{unit}]"), return_counts=True
        )
        row = np.searchsorted(starts, dates[storm_days].astype(starts.dtype))
        sums_t = {name: _summed_by(row, mass_t, len(starts)) for name, mass_t in masses_t.items()}
        frame = pd.DataFrame(
            {
                "region": np.repeat(names, len(starts)),
                "date": np.tile(np.maximum(starts.astype("datetime64[s]"), dates[0]), len(names)),
                "days": np.tile(days, len(names)),
                "net_loss_t_ha": (sums_t["net_loss_t"] / np.where(area_ha > 0, area_ha, np.nan)).T.ravel(),
                "exceedance_probability": np.nan,
                **{name: sum_t.T.ravel() for name, sum_t in sums_t.items()},
            }
        )
        if period == "storm":
            frame = frame[frame[list(sums_t)].any(axis=1)].reset_index(drop=True)
        tables[period] = frame.assign(exceedance_probability=_exceedance(frame, period, len(dates) / DAYS_PER_YEAR))
    return tables


def _columns(accounts: Array) -> dict[str, Array]:
    net = accounts["loss"] - accounts["deposition"]
    columns = {"net_loss_t": net[..., 0] + net[..., 1]}
    for size, name in enumerate(SIZE_CLASSES):
        columns |= {
            f"{name}_loss_t": accounts["loss"][..., size],
            f"{name}_deposition_t": accounts["deposition"][..., size],
        }
    columns["into_channels_t"] = accounts["into_channels"]
    for way, field in (("out", "leaving"), ("in", "entering")):
        for side, side_name in enumerate(SIDES):
            columns |= {
                f"{name}_{way}_{side_name}_t": accounts[field][..., side, size]
                for size, name in enumerate(SIZE_CLASSES)
            }
    return columns


def _summed_by(row: Array, values: Array, rows: int) -> Array:
    sums = np.zeros((rows, values.shape[1]))
    np.add.at(sums, row, values)
    return sums


def _exceedance(frame: pd.DataFrame, period: str, years: float) -> pd.Series:
    """The chance, in any one year, of at least this net loss: in one storm, in that calendar month, or in all."""
    season = month_index(frame["date"].to_numpy()) * (period == "month")
    peers = frame["net_loss_t"].groupby([frame["region"].to_numpy(), season])
    at_least = peers.rank(ascending=False, method="max")
    return 1 - np.exp(-at_least / years) if period == "storm" else at_least / (peers.transform("size") + 1)


def region_layer(stage: WindStage, yearly: pd.DataFrame, years: float) -> gpd.GeoDataFrame:
    """The user's regions with their mean annual accounts."""
    regions = stage.nodes.layers.regions
    area_ha = np.array([len(nodes) for nodes in stage.terrain.regions[1:]]) * stage.nodes.grid.pixel_ha
    sums_t = yearly.drop(columns="date").groupby("region").sum().loc[regions["name"]]

    def per_ha_yr(*columns: str) -> Array:
        return sums_t[list(columns)].sum(axis=1).to_numpy() / np.where(area_ha > 0, area_ha, np.nan) / years

    columns = {
        "name": regions["name"],
        "simulated_ha": area_ha,
        "wind_erosion_t_ha_yr": per_ha_yr("net_loss_t"),
        "loss_t_ha_yr": per_ha_yr("saltation_loss_t", "suspension_loss_t"),
        "deposition_t_ha_yr": per_ha_yr("saltation_deposition_t", "suspension_deposition_t"),
    }
    return gpd.GeoDataFrame(columns, geometry=regions.geometry)
