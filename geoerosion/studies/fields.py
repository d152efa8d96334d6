"""The fields of a study's runs, side by side."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from geoerosion.numerics.records import Array
from geoerosion.result import Result


def field_tables(results: Mapping[str, Result]) -> dict[str, pd.DataFrame]:
    """The table `fields`, with a row for each field in each run; none if the project has no fields."""
    parts = [
        pd.DataFrame(result.fields.drop(columns="geometry")).rename(columns={"run": "run_given"}).assign(run=name)
        for name, result in results.items()
        if "fields" in result._layers
    ]
    if not parts:
        return {}
    rows = pd.concat(parts, ignore_index=True)
    return {"fields": rows[["run", *rows.columns.drop("run")]]}


def field_spread(baseline: Result, loss_t_ha: Array, percentiles: Mapping[str, float]) -> pd.DataFrame:
    """From the soil loss by [member, field]."""
    rows = pd.DataFrame(baseline.fields[["field_id", "tolerance_t_ha_yr", "soil_loss_t_ha_yr"]])
    levels = {f"{name}_t_ha_yr": np.percentile(loss_t_ha, level, axis=0) for name, level in percentiles.items()}
    exceedance = (loss_t_ha > rows["tolerance_t_ha_yr"].to_numpy()).mean(axis=0)
    return rows.assign(**levels, exceedance=np.where(rows["soil_loss_t_ha_yr"].isna(), np.nan, exceedance))
