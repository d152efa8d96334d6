"""Irrigation by AnnAGNPS's systems (chapter 3): where the water goes, and the sediment of open furrows."""

from typing import NamedTuple


class System(NamedTuple):
    """Runoff shares and depths are typical values, set by judgement."""

    depth_mm: float
    sprinkles: bool = False  # falls like rain, so it can run off, crust and erode
    wets_surface: bool = True
    holds_runoff: bool = False  # of rain too
    runoff_share: float = 0.0
    area_share: float = 1.0


_SPRINKLERS = ("sprinkler", "handline", "wheel line", "solid set", "big gun", "center pivot", "linear move")
SYSTEMS = {
    "border": System(75, holds_runoff=True),
    "furrow": System(75, runoff_share=0.25),
    "alternate furrow": System(75, runoff_share=0.25, area_share=0.5),
    "blocked furrow": System(75, holds_runoff=True),
    "blocked alternate furrow": System(75, holds_runoff=True, area_share=0.5),
    "surge": System(75, runoff_share=0.1),
    **dict.fromkeys(_SPRINKLERS, System(25, sprinkles=True)),
    "lepa": System(25),
    "trickle": System(10, wets_surface=False),
}
TAILWATER_SEDIMENT_T_HA_MM = 0.05  # per mm of tailwater: 5 g/L


class Irrigation(NamedTuple):
    """One day's irrigation over the whole field."""

    sprinkled_mm: float = 0.0
    flooded_mm: float = 0.0  # soaks in from the surface
    dripped_mm: float = 0.0  # soaks in without wetting it
    tailwater_mm: float = 0.0  # leaves the field
    sediment_t_ha: float = 0.0
    holds_runoff: bool = False


def irrigation_by(
    system: System, depth_mm: float, runoff_share: float, recovery: float, sediment_t_ha_mm: float | None
) -> Irrigation:
    """One application. Recovered tailwater returns to the supply, and its sediment to the field (3.4, 3-3-1)."""
    effective_mm = depth_mm * system.area_share
    if system.sprinkles:
        return Irrigation(sprinkled_mm=effective_mm)
    if not system.wets_surface:
        return Irrigation(dripped_mm=effective_mm)
    rate = TAILWATER_SEDIMENT_T_HA_MM * runoff_share if sediment_t_ha_mm is None else sediment_t_ha_mm
    escaping = (1 - recovery) * (runoff_share > 0)
    return Irrigation(
        flooded_mm=effective_mm * (1 - runoff_share),
        tailwater_mm=effective_mm * runoff_share * escaping,
        sediment_t_ha=rate * effective_mm * escaping,
        holds_runoff=system.holds_runoff,
    )
