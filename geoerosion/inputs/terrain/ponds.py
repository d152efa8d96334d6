"""Impoundments from the project file and from point layers."""

import math
from typing import NamedTuple

from geoerosion.inputs.features import Feature, load_features
from geoerosion.numerics.records import Table, table
from geoerosion.numerics.units import DAYS_PER_YEAR, M2_PER_HA, SECONDS_PER_DAY
from geoerosion.project.places import Blame
from geoerosion.project.schema.keys import Point
from geoerosion.project.schema.sources import ImpoundmentSection
from geoerosion.routing.impoundment import Pond, draining_coefficient_m3_s
from gis_io.dem import Dem
from gis_io.errors import Report, listed

_DEFAULT_AREA_HA, _DEFAULT_DEPTH_M = 1.0, 2.0
# A broad-crested weir 5 m wide, and a pipe 0.45 m across.
_DEFAULT_DISCHARGE_M3_S = {"weir": 8.5, "pressure": 0.42}


class Dam(NamedTuple):
    name: str
    point: Point  # in the grid's CRS
    area_ha: float
    depth_m: float
    discharge_at_1_m_m3_s: float
    settings: ImpoundmentSection


def load_dams(sections: list[ImpoundmentSection], dem: Dem, blame: Blame, report: Report) -> list[Dam]:
    """One dam per point."""
    features = load_features("impoundments", sections, dem, blame, report)
    for feature in features:
        if feature.point is None:
            report.faults += feature.blame(
                ("location",), "it is missing", "Give the dam's [x, y], or a point layer."
            ).faults
    return dams_of([feature for feature in features if feature.point], report)


def dams_of(features: list[Feature[ImpoundmentSection]], report: Report) -> list[Dam]:
    dams = [
        Dam(
            settings.name or f"pond {number}",
            point or (math.nan, math.nan),
            settings.area_ha or _DEFAULT_AREA_HA,
            settings.depth_m or _DEFAULT_DEPTH_M,
            settings.discharge_at_1_m_m3_s or _usual_discharge_m3_s(settings),
            settings,
        )
        for number, (settings, point, _, _) in enumerate(features, 1)
    ]
    for name in ("area_ha", "depth_m", "discharge_at_1_m_m3_s"):
        if lacking := [f"{dam.name} ({getattr(dam, name):.3g})" for dam in dams if getattr(dam.settings, name) is None]:
            report.warn(f"A default {name} stands in for {listed(lacking)}.")
    return dams


def _drains_in_a_day(settings: ImpoundmentSection) -> bool:
    """A dry pond does so, and has a spillway at its depth, unless its discharge is given."""
    return settings.kind == "dry" and settings.discharge_at_1_m_m3_s is None


def _has_weir(settings: ImpoundmentSection) -> bool:
    """A perforated riser follows the same law. It would never empty a pond with upright walls, so that gets a pipe."""
    return settings.outlet == "weir" and not (_drains_in_a_day(settings) and settings.storage_exponent < 2)


def _usual_discharge_m3_s(settings: ImpoundmentSection) -> float:
    if not _drains_in_a_day(settings):
        return _DEFAULT_DISCHARGE_M3_S[settings.outlet]
    depth_m, exponent = settings.depth_m or _DEFAULT_DEPTH_M, settings.storage_exponent
    volume_m3 = (settings.area_ha or _DEFAULT_AREA_HA) * M2_PER_HA * depth_m / exponent
    return draining_coefficient_m3_s(volume_m3, depth_m, exponent, 1.5 if _has_weir(settings) else 0.5, SECONDS_PER_DAY)


def pond_table(dams: list[Dam]) -> Table[Pond]:
    """The storage curve V = a·h^b has the surface a·b·h^(b-1), so the area at one depth gives a."""
    ponds = table(Pond, len(dams))
    for index, dam in enumerate(dams):
        pond, exponent, years = ponds[index], dam.settings.storage_exponent, dam.settings.clean_out_years
        pond.storage_coefficient_m3 = dam.area_ha * M2_PER_HA / (exponent * dam.depth_m ** (exponent - 1))
        pond.storage_exponent = exponent
        pond.pool_stage_m = dam.depth_m if dam.settings.kind == "wet" else 0.0
        pond.weir, pond.fills = _has_weir(dam.settings), dam.settings.fills
        pond.discharge_coefficient_m3_s = dam.discharge_at_1_m_m3_s
        pond.as_annagnps = dam.settings.settling == "annagnps"
        if _drains_in_a_day(dam.settings):
            pond.spillway_stage_m, pond.spillway_coefficient_m3_s = dam.depth_m, _DEFAULT_DISCHARGE_M3_S["weir"]
        pond.clean_out_days = years * DAYS_PER_YEAR if years else math.inf
    return ponds
