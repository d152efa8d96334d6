"""The interface of the water balances."""

from typing import NamedTuple

from geoerosion.land.soil import TILLAGE_LAYER_MM, Soil
from geoerosion.land.soil_water import two_layers, wepp, weps
from geoerosion.land.state import Unit, Water
from geoerosion.land.surface import Surface
from geoerosion.numerics.choice import by_marker
from geoerosion.numerics.jit import equation
from geoerosion.numerics.records import Table

_FINE_LAYERS_MM = (50.0, 150.0, 300.0, 500.0, 900.0, 1300.0, 1700.0)


class TwoLayers(NamedTuple):
    """The standard balance, and AnnAGNPS's."""


class Weps(NamedTuple):
    """Hourly Darcy flow."""


class Wepp(NamedTuple):
    """Storage routing."""


Scheme = TwoLayers | Weps | Wepp
SCHEMES: dict[str, Scheme] = {"standard": TwoLayers(), "annagnps": TwoLayers(), "weps": Weps(), "wepp": Wepp()}

# (scheme, unit, soil, water, forcing, supply, today) -> Balance. It reads the day's plants, residue and
# curve number from `today`, and writes the hourly wetness there.
balance_day = by_marker({TwoLayers: two_layers.balance_day, Weps: weps.balance_day, Wepp: wepp.balance_day})


@equation
def _nothing_left(
    units: Table[Unit], soils: Table[Soil], waters: Table[Water], surface: Table[Surface], work: two_layers.Workspace
) -> None:
    pass


# What a scheme leaves of the day to be done for several units at once. It adds to the amounts in `surface`.
finish_day = by_marker({TwoLayers: two_layers.soak, Weps: _nothing_left, Wepp: _nothing_left})


def layer_bottoms_mm(scheme: Scheme, depth_mm: float) -> list[float]:
    """How a scheme divides a profile. A very shallow one still gets the layers that the scheme needs."""
    if isinstance(scheme, TwoLayers):
        return [min(TILLAGE_LAYER_MM, 0.9 * depth_mm), depth_mm]
    inner_mm = [bottom_mm for bottom_mm in _FINE_LAYERS_MM if bottom_mm < 0.9 * depth_mm]
    return [*(inner_mm if len(inner_mm) >= 2 else [depth_mm / 6, depth_mm / 2]), depth_mm]
