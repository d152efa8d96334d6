"""The parameters that calibration fits and an ensemble varies."""

import functools
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from geoerosion.engine.setup.water_rules import is_standard
from geoerosion.numerics.records import Array
from geoerosion.project.schema.project import Project
from geoerosion.project.variants import nested, overridden
from gis_io.errors import input_error, suggestion

Ranges = Mapping[str, tuple[float, float] | None] | Sequence[str]


class Parameter(NamedTuple):
    key: str  # dotted, in the project file
    low: float
    high: float
    logarithmic: bool = False

    @property
    def name(self) -> str:
        return next((name for name, known in PARAMETERS.items() if known.key == self.key), self.key)

    def at(self, share: float) -> float:
        """The value that far from low to high."""
        if self.logarithmic:
            return float(np.clip(self.low * (self.high / self.low) ** share, self.low, self.high))
        return float(np.clip(self.low + share * (self.high - self.low), self.low, self.high))

    def share_of(self, value: float) -> float:
        value = min(max(value, self.low), self.high)
        if self.logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def value_in(self, project: Project) -> float:
        return float(functools.reduce(getattr, self.key.split("."), project))  # type: ignore[arg-type]


# With the bounds of a calibration
PARAMETERS = {
    parameter.key.rpartition(".")[2]: parameter
    for parameter in (
        Parameter("adjustments.curve_number_change", -10, 10),  # lower gains nothing, and starves erosion of runoff
        Parameter("adjustments.evapotranspiration_factor", 0.6, 1.4),
        Parameter("adjustments.snowmelt_factor", 0.5, 4, logarithmic=True),
        Parameter("baseflow.bypass_exponent", 1, 30, logarithmic=True),
        Parameter("baseflow.slow_share", 0, 1),
        Parameter("baseflow.quick_store_mm_days", 0.5, 1000, logarithmic=True),
        Parameter("baseflow.recession_days", 10, 1000, logarithmic=True),
        Parameter("baseflow.deep_loss_share", 0, 1),
        Parameter("channels.bed_conductivity_mm_h", 0, 127),
        Parameter("channels.delay_days", 0, 2),
        Parameter("channels.storage_days", 0, 6),
        Parameter("adjustments.erodibility_factor", 0.1, 10, logarithmic=True),
        Parameter("adjustments.scour_factor", 0, 1),
        Parameter("weather.precipitation_factor", 0.8, 1.2),
        Parameter("weather.warming_c", -2, 2),
        Parameter("weather.wind_speed_factor", 0.9, 1.1),
    )
}


_OF_OTHER_BALANCES = {
    "curve_number_change": Parameter("adjustments.curve_number_change", -25, 15),
    "snowmelt_factor": Parameter("adjustments.snowmelt_factor", 0.3, 1.7),
}


def parameters_of(project: Project) -> dict[str, Parameter]:
    """With the bounds that suit its water balance."""
    return PARAMETERS if is_standard(project) else PARAMETERS | _OF_OTHER_BALANCES


def chosen(ranges: Ranges, defaults: Mapping[str, Parameter], project: Project, argument: str) -> list[Parameter]:
    """A name without a range has that of `defaults`. With one, any dotted key of the project will do."""
    ranges = ranges if isinstance(ranges, Mapping) else dict.fromkeys([ranges] if isinstance(ranges, str) else ranges)
    by_name, parameters = {**defaults, **{one.key: one for one in defaults.values()}}, {}
    for name, limits in ranges.items():
        if name not in by_name and not (limits and "." in name):
            raise input_error(argument, name, "there is no such parameter", suggestion(name, defaults))
        parameter = by_name.get(name) or Parameter(name, 0, 1)
        if limits is not None:
            if len(limits) != 2 or not -math.inf < limits[0] < limits[1] < math.inf:
                raise input_error(argument, name, f"{limits} is not a range", "Give a low and a higher value.")
            parameter = Parameter(
                parameter.key, float(limits[0]), float(limits[1]), parameter.logarithmic and limits[0] > 0
            )
        for value in (parameter.low, parameter.high):
            overridden(project, nested({parameter.key: value}), argument)
        parameters[parameter.key] = parameter
    return list(parameters.values())


def values_at(parameters: Sequence[Parameter], shares: Array) -> dict[str, float]:
    """By dotted key."""
    return {parameter.key: parameter.at(share) for parameter, share in zip(parameters, shares, strict=True)}
