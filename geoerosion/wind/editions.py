"""The two equation sets behind one set of names. Each function takes an edition first."""

from typing import NamedTuple

from geoerosion.numerics.choice import by_marker
from geoerosion.wind import dust
from geoerosion.wind.current import ground, rearrangement, threshold, transport
from geoerosion.wind.of_1995 import ground as ground_1995
from geoerosion.wind.of_1995 import rearrangement as rearrangement_1995
from geoerosion.wind.of_1995 import transport as transport_1995


class Current(NamedTuple):
    """Today's USDA program."""


class Of1995(NamedTuple):
    """The 1995 technical description."""


Edition = Current | Of1995
EDITIONS: dict[str, Edition] = {"current": Current(), "1995": Of1995()}

ground_of = by_marker({Current: ground.ground_of, Of1995: ground_1995.ground_of})
wet_threshold_m_s = by_marker({Current: threshold.wet_threshold_m_s, Of1995: ground_1995.wet_threshold_m_s})
relief_of = by_marker({Current: threshold.relief_of, Of1995: ground_1995.relief_of})
rates_of = by_marker({Current: transport.rates_of, Of1995: transport_1995.rates_of})
carried = by_marker({Current: transport.carried, Of1995: transport_1995.carried})
calm_shares = by_marker({Current: transport.calm_shares, Of1995: transport_1995.calm_shares})
settling_shares = by_marker({Current: dust.settling_shares, Of1995: transport_1995.calm_shares})
barrier_factor = by_marker({Current: transport.barrier_factor, Of1995: transport_1995.barrier_factor})
rearranged = by_marker({Current: rearrangement.rearranged, Of1995: rearrangement_1995.rearranged})
