"""The weather variables, the names that tables give them, and their units."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from numpy.typing import NDArray

from gis_io.tables import column_key

MJ_M2_PER_LANGLEY = 0.04184
# A unit's spellings, the first of which is shown, and its (offset, scale) to the product's unit
Units = Mapping[str, tuple[float, float]]

_DEPTH: Units = {
    "mm millimetres millimeters": (0, 1),
    "in inch inches": (0, 25.4),
    "cm": (0, 10),
    "0.1mm": (0, 0.1),
    "m": (0, 1000),
}
_TEMPERATURE: Units = {
    "C celsius oC": (0, 1),
    "F fahrenheit oF": (-32, 5 / 9),
    "K kelvin": (-273.15, 1),
    "0.1C": (0, 0.1),
}
_SHARE: Units = {"% percent": (0, 1), "fraction": (0, 100)}
_RADIATION: Units = {
    "MJ/m2 MJ": (0, 1),
    "W/m2": (0, 0.0864),
    "kWh/m2 kW-hr/m2": (0, 3.6),
    "Wh/m2": (0, 0.0036),
    "J/cm2": (0, 0.01),
    "langley langleys ly": (0, MJ_M2_PER_LANGLEY),
}
_SPEED: Units = {
    "m/s ms-1 mps": (0, 1),
    "km/h kph": (0, 1 / 3.6),
    "mph mi/h": (0, 0.44704),
    "knots knot kn kt kts": (0, 1852 / 3600),
    "0.1m/s": (0, 0.1),
}


class Variable(NamedTuple):
    column: str  # in the product's daily CSV
    units: Units
    names: str  # a pattern of the headers that mean it
    group: str = ""  # whose unit it takes, if it has none of its own


_TEMP = "(t|(air_)?temp(erature)?(_2m)?)"
VARIABLES = {
    "precip": Variable("precip_mm", _DEPTH, "(total_)?(precip(itation)?|rain(fall)?|prcp|ppt|pcp)(_sum)?"),
    "tmax": Variable("tmax_c", _TEMPERATURE, f"{_TEMP}_?max|max(imum)?_?{_TEMP}", "temperature"),
    "tmin": Variable("tmin_c", _TEMPERATURE, f"{_TEMP}_?min|min(imum)?_?{_TEMP}", "temperature"),
    "dewpoint": Variable("dewpoint_c", _TEMPERATURE, "dew_?p(oint)?|tdew|tdmean", "temperature"),
    "humidity": Variable("humidity_pct", _SHARE, "(relative_)?humidity|rh"),
    "solar": Variable("solar_mj_m2", _RADIATION, "solar(_?rad(iation)?)?|shortwave_radiation_sum"),
    "sky_cover": Variable("sky_cover_pct", {**_SHARE, "oktas": (0, 12.5)}, "(sky|cloud)_cover|skycvr"),
    "wind_dir": Variable("wind_dir_deg", {"deg degrees": (0, 1)}, "wind_?dir(ection)?(_10m)?"),
    "wind": Variable("wind_m_s", _SPEED, "wind(_?speed|v)?(_10m)?"),
    "rain_hour": Variable("rain_hour", {"hour h": (0, 1)}, "rain_hour"),
    "ei30": Variable("ei30", {"MJ.mm/ha/h SI": (0, 1), "US": (0, 17.02)}, "ei_?30"),
}


def _plain(unit: str) -> str:
    """Without punctuation, "per day" and "degrees"."""
    key = re.sub(r"^deg(rees?)?_?(?=[cfk])|(_per)?_(day|d)(_1)?$", "", column_key(unit))
    return key.replace("_", "")


def find_unit(variable: str, unit: str) -> tuple[float, float] | None:
    """The offset and scale of a unit, however it is spelled."""
    units = VARIABLES[variable].units
    return next((units[names] for names in units if _plain(unit) in map(_plain, names.split())), None)


def unit_names(variable: str) -> list[str]:
    return [names.split()[0] for names in VARIABLES[variable].units]


def converted(values: NDArray[Any], variable: str, unit: str) -> NDArray[Any]:
    """In the product's unit. The unit must be one that `find_unit` knows."""
    offset, scale = find_unit(variable, unit) or (float("nan"), float("nan"))
    return (values + offset) * scale


def read_header(key: str) -> tuple[str, str] | None:
    """The variable that a column holds and the unit that its header states, which may be none."""
    for name, variable in VARIABLES.items():
        match = re.fullmatch(f"(?:{variable.names})(?:_(?P<unit>.+))?", key)
        if match and (not match["unit"] or find_unit(name, match["unit"])):
            return name, match["unit"] or ""
    return None
