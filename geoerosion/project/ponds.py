"""Impoundments from the project file and from point layers."""

import math
from pathlib import Path
from typing import NamedTuple

from pydantic import ValidationError

from geoerosion.numerics.records import Table, table
from geoerosion.numerics.units import DAYS_PER_YEAR, M2_PER_HA
from geoerosion.project.file import fault_of
from geoerosion.project.keys import Point
from geoerosion.project.places import Blame
from geoerosion.project.points import typed_point
from geoerosion.project.schema import ImpoundmentSection
from geoerosion.routing.impoundment import Pond
from gis_io.dem import Dem
from gis_io.errors import InputError, Report, listed
from gis_io.vectors import attribute_sheet, read_layer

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
    """One dam per point. A layer's attributes overrule the keys of its section."""
    placed: list[tuple[Point, ImpoundmentSection]] = []
    for index, section in enumerate(sections):
        with report.collecting():
            if isinstance(section.location, Path):
                placed += _from_layer(section.location, section, dem, report)
            else:
                keys = ("impoundments", index, "location")
                placed.append((typed_point(section.location, None, dem, blame, keys, report), section))
    dams = [
        Dam(
            settings.name or f"pond {number}",
            point,
            settings.area_ha or _DEFAULT_AREA_HA,
            settings.depth_m or _DEFAULT_DEPTH_M,
            settings.discharge_at_1_m_m3_s or _DEFAULT_DISCHARGE_M3_S[settings.outlet],
            settings,
        )
        for number, (point, settings) in enumerate(placed, 1)
    ]
    for name in ("area_ha", "depth_m", "discharge_at_1_m_m3_s"):
        if lacking := [f"{dam.name} ({getattr(dam, name):g})" for dam in dams if getattr(dam.settings, name) is None]:
            report.warn(f"A default {name} stands in for {listed(lacking)}.")
    return dams


def _from_layer(
    path: Path, section: ImpoundmentSection, dem: Dem, report: Report
) -> list[tuple[Point, ImpoundmentSection]]:
    frame = read_layer(path, "points", dem.grid, dem.source_crs, report).explode()
    if frame.empty:
        report.warn(f"{path.name} has no impoundments.")
        return []
    sheet = attribute_sheet(path, frame)
    names = [name for name in ImpoundmentSection.model_fields if name in sheet and name != "location"]
    placed = []
    for row, (x, y) in enumerate(frame.get_coordinates().to_numpy()):
        own = {name: sheet.text(name)[row] for name in names if sheet.text(name)[row]}
        try:
            placed.append(((x, y), ImpoundmentSection.model_validate(section.model_dump() | own)))
        except ValidationError as invalid:
            error = invalid.errors()[0]
            place = f"feature {sheet.lines[row]}, field {error['loc'][0]}"
            raise InputError(fault_of(ImpoundmentSection, error["loc"][:1], error, path, place)) from None
    return placed


def pond_table(dams: list[Dam]) -> Table[Pond]:
    """The storage curve V = a·h^b has the surface a·b·h^(b-1), so the area at one depth gives a."""
    ponds = table(Pond, len(dams))
    for index, dam in enumerate(dams):
        pond, exponent, years = ponds[index], dam.settings.storage_exponent, dam.settings.clean_out_years
        pond.storage_coefficient_m3 = dam.area_ha * M2_PER_HA / (exponent * dam.depth_m ** (exponent - 1))
        pond.storage_exponent = exponent
        pond.pool_stage_m = dam.depth_m if dam.settings.kind == "wet" else 0.0
        pond.weir, pond.fills = dam.settings.outlet == "weir", dam.settings.fills
        pond.discharge_coefficient_m3_s = dam.discharge_at_1_m_m3_s
        pond.clean_out_days = years * DAYS_PER_YEAR if years else math.inf
    return ponds
