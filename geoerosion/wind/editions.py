"""The two equation sets behind one set of names.

Each function takes an edition first. Its type picks the equations at compile time, so a loop holds only
one set, and the other is not compiled until someone asks for it.
"""

from collections.abc import Callable
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeVar

from numba.extending import overload

from geoerosion.wind.current import ground, rearrangement, threshold, transport
from geoerosion.wind.of_1995 import ground as ground_1995
from geoerosion.wind.of_1995 import rearrangement as rearrangement_1995
from geoerosion.wind.of_1995 import transport as transport_1995

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


class Current(NamedTuple):
    """Today's USDA program."""


class Of1995(NamedTuple):
    """The 1995 technical description."""


Edition = Current | Of1995
EDITIONS: dict[str, Edition] = {"current": Current(), "1995": Of1995()}


def _by_edition(
    current: Callable[Arguments, Returned], of_1995: Callable[Arguments, Returned]
) -> Callable[Concatenate[Edition, Arguments], Returned]:
    def choose(edition: Edition, /, *arguments: Arguments.args, **named: Arguments.kwargs) -> Returned:
        return (of_1995 if isinstance(edition, Of1995) else current)(*arguments, **named)

    @overload(choose, jit_options={"forceinline": True, "no_cpython_wrapper": True}, strict=False)
    def compiled(edition: Any, *arguments: Any) -> Callable[..., Any]:
        chosen: Any = of_1995 if edition.instance_class is Of1995 else current
        return lambda edition, *arguments: chosen(*arguments)

    return choose


ground_of = _by_edition(ground.ground_of, ground_1995.ground_of)
wet_threshold_m_s = _by_edition(threshold.wet_threshold_m_s, ground_1995.wet_threshold_m_s)
relief_of = _by_edition(threshold.relief_of, ground_1995.relief_of)
rates_of = _by_edition(transport.rates_of, transport_1995.rates_of)
carried = _by_edition(transport.carried, transport_1995.carried)
calm_shares = _by_edition(transport.calm_shares, transport_1995.calm_shares)
barrier_factor = _by_edition(transport.barrier_factor, transport_1995.barrier_factor)
rearranged = _by_edition(rearrangement.rearranged, rearrangement_1995.rearranged)
