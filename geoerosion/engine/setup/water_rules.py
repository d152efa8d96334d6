"""What each water balance means for the snow, the stores and the lag of the flow."""

import math

import numpy as np

from geoerosion.land.state import Unit
from geoerosion.numerics.records import Table
from geoerosion.project.schema.project import Project

_MELT_MM_C_DAY, _THAW_C, _SLEET_SPAN_C = 2.0, -0.7, 4.0
_WETTEST_CURVE_AT = 1.6
# AnnAGNPS prints no melt equation; this is the factor of WEPS H-2.
_OLDER_MELT_MM_C_DAY, _OLDER_RECESSION_DAYS = 4.57, 30.0
_USUAL_BASEFLOW_INDEX, _USUAL_SURFACE_SHARE = 0.35, 0.3
_UNLAGGED_HA, _FULLY_LAGGED_HA = 100.0, 5000.0


def is_standard(project: Project) -> bool:
    return project.soil.water_balance == "standard"


def recession_days(project: Project) -> float:
    given = "recession_days" in project.baseflow.model_fields_set
    return project.baseflow.recession_days if given or is_standard(project) else _OLDER_RECESSION_DAYS


def kept_runoff_share(baseflow_index: float) -> float:
    """Share of the curve number's runoff that stays on the surface; over an aquifer the rest soaks in.

    It falls as the standard percentage runoff of Boorman and others (1995) does: 72 − 66.5 × the index (recalled).
    """
    return min(1.0, (72 - 66.5 * baseflow_index) / (72 - 66.5 * _USUAL_BASEFLOW_INDEX))


def slow_share(project: Project) -> float:
    """Of the recharge. The older balances have the slow store alone."""
    settings = project.baseflow
    if "slow_share" in settings.model_fields_set:
        return settings.slow_share
    if settings.index is not None:
        return min(1.0, settings.index / (1 - _USUAL_SURFACE_SHARE * kept_runoff_share(settings.index)))
    return settings.slow_share if is_standard(project) else 1.0


def set_water_rules(units: Table[Unit], project: Project) -> None:
    settings, standard = project.baseflow, is_standard(project)
    units["annagnps_rules"], units["moisture_steps"] = not standard, project.soil.moisture_steps
    units["curve_number_change"] = project.adjustments.curve_number_change
    units["wettest_curve_at"], units["bypass_exponent"] = _WETTEST_CURVE_AT, settings.bypass_exponent
    units["kept_runoff_share"] = 1.0 if settings.index is None else kept_runoff_share(settings.index)
    melt_mm_c_day = _MELT_MM_C_DAY if standard else _OLDER_MELT_MM_C_DAY
    units["melt_mm_c_day"] = melt_mm_c_day * project.adjustments.snowmelt_factor
    units["thaw_c"], units["sleet_span_c"] = (_THAW_C, _SLEET_SPAN_C) if standard else (0, 0)
    units["slow_share"], units["baseflow_1_day"] = slow_share(project), -np.expm1(-1 / recession_days(project))
    units["quick_store_mm_days"], units["deep_loss_share"] = settings.quick_store_mm_days, settings.deep_loss_share


def lag_days(project: Project, area_ha: float, concentration_h: float) -> dict[str, float]:
    """The outlet's `delay_days` and `storage_days`: those given, or else what the basin's size suggests.

    That holds in full from 50 km², where it was fitted, and fades to nothing at 1 km².
    """
    size = math.log(max(area_ha, _UNLAGGED_HA) / _UNLAGGED_HA) / math.log(_FULLY_LAGGED_HA / _UNLAGGED_HA)
    weight, concentration_days = min(1.0, size) * is_standard(project), concentration_h / 24
    usual = {"delay_days": 0.15 + 0.6 * concentration_days, "storage_days": 0.4 + concentration_days}
    given = project.channels.model_fields_set
    return {name: getattr(project.channels, name) if name in given else weight * days for name, days in usual.items()}
