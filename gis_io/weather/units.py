"""The weather variables and their units."""

import functools
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from numpy.typing import NDArray

from gis_io.tables import column_key

MJ_M2_PER_LANGLEY = 0.04184
# A unit's spellings, the first of which is shown, and its (offset, scale) to the product's unit
Units = Mapping[str, tuple[float, float]]

_DEPTH: Units = {
    "mm millimetres millimeters millimetre millimeter kg/m2 kg_m-2 l/m2": (0, 1),
    "in inch inches ins": (0, 25.4),
    "cm centimetres centimeters": (0, 10),
    "0.1mm 1/10mm tenths_of_mm tenths_of_a_mm tenths_mm mm/10 mm_x10": (0, 0.1),
    "m metres meters": (0, 1000),
    "0.01in 1/100in 0.01inch hundredths_of_an_inch hundredths_of_inches hundredths_in": (0, 0.254),
}
_TEMPERATURE: Units = {
    "C celsius oC centigrade": (0, 1),
    "F fahrenheit oF": (-32, 5 / 9),
    "K kelvin": (-273.15, 1),
    "0.1C 0.1degC 1/10C tenths_of_C tenths_of_degrees_C tenths_C": (0, 0.1),
}
_SHARE: Units = {"% percent": (0, 1), "fraction": (0, 100)}
_RADIATION: Units = {
    "MJ/m2 MJ MJ_m-2": (0, 1),
    "W/m2 W_m-2": (0, 0.0864),
    "kWh/m2 kW-hr/m2": (0, 3.6),
    "Wh/m2": (0, 0.0036),
    "J/cm2": (0, 0.01),
    "kJ/m2": (0, 1e-3),
    "J/m2 J_m-2": (0, 1e-6),
    "langley langleys ly": (0, MJ_M2_PER_LANGLEY),
}
_SPEED: Units = {
    "m/s ms-1 mps m/sec metres_per_second meters_per_second meters/second": (0, 1),
    "km/h kph kmph km/hr km_h-1 kilometres_per_hour": (0, 1 / 3.6),
    "mph mi/h miles_per_hour miles/hour": (0, 0.44704),
    "knots knot kn kt kts": (0, 1852 / 3600),
    "0.1m/s": (0, 0.1),
    "ft/s": (0, 0.3048),
}
_DIRECTION: Units = {
    "deg degrees degree degrees_true deg_true degrees_from_north": (0, 1),
    "10deg 10s_deg 10's_deg 10s_of_degrees tens_of_degrees tens_of_deg tens_deg deg/10": (0, 10),
    "rad radians": (0, 57.29577951308232),
}


class Variable(NamedTuple):
    column: str  # in the product's daily CSV, unless it only serves to work out one that is
    units: Units
    group: str = ""  # whose unit it takes, if it has none of its own


VARIABLES = {
    "precip": Variable("precip_mm", _DEPTH),
    "tmax": Variable("tmax_c", _TEMPERATURE, "temperature"),
    "tmin": Variable("tmin_c", _TEMPERATURE, "temperature"),
    "dewpoint": Variable("dewpoint_c", _TEMPERATURE, "temperature"),
    "humidity": Variable("humidity_pct", _SHARE),
    "solar": Variable("solar_mj_m2", _RADIATION),
    "sky_cover": Variable("sky_cover_pct", {**_SHARE, "oktas okta eighths": (0, 12.5)}),
    "wind_dir": Variable("wind_dir_deg", _DIRECTION),
    "wind": Variable("wind_m_s", _SPEED),
    "rain_hour": Variable("rain_hour", {"hour h": (0, 1)}),
    "ei30": Variable("ei30", {"MJ.mm/ha/h SI": (0, 1), "US": (0, 17.02)}),
    "temperature": Variable("temperature_c", _TEMPERATURE),  # read several times a day
    "wind_u": Variable("wind_u_m_s", _SPEED, "wind"),  # towards the east
    "wind_v": Variable("wind_v_m_s", _SPEED, "wind"),  # towards the north
    "vapour_pressure": Variable("vapour_pressure_pa", {"hPa mb mbar": (0, 100), "kPa": (0, 1000), "Pa": (0, 1)}),
    "precip_days": Variable("precip_days", {"days d": (0, 1)}),  # over which the day's precipitation was gathered
}


def _plain(unit: str) -> str:
    """Without punctuation, "per day" and "degrees"."""
    key = re.sub(r"(^|(?<=_))(deg(rees?)?|grad)_?(?=[cfk])|(_per)?_(day|d)(_1)?$", "", column_key(unit))
    return key.replace("_", "")


@functools.cache
def _spellings(variable: str) -> dict[str, tuple[float, float]]:
    return {_plain(name): factors for names, factors in VARIABLES[variable].units.items() for name in names.split()}


def find_unit(variable: str, unit: str) -> tuple[float, float] | None:
    """The offset and scale of a unit, however it is spelled."""
    return _spellings(variable).get(_plain(unit))


def unit_names(variable: str) -> list[str]:
    return [names.split()[0] for names in VARIABLES[variable].units]


def converted(values: NDArray[Any], variable: str, unit: str) -> NDArray[Any]:
    """In the product's unit. The unit must be one that `find_unit` knows."""
    offset, scale = find_unit(variable, unit) or (float("nan"), float("nan"))
    return (values + offset) * scale
