"""Picks one of several implementations by the type of a marker, at compile time.

A loop then holds only the chosen one, and the others are not compiled until someone asks for them.
"""

from collections.abc import Callable, Mapping
from typing import Any, Concatenate, ParamSpec, TypeVar

from numba.extending import overload

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


def by_marker(
    implementations: Mapping[type, Callable[Arguments, Returned]],
) -> Callable[Concatenate[tuple[()], Arguments], Returned]:
    """A function that takes a marker, an empty NamedTuple, before the implementations' own arguments."""

    def choose(marker: tuple[()], /, *arguments: Arguments.args, **named: Arguments.kwargs) -> Returned:
        return implementations[type(marker)](*arguments, **named)

    @overload(choose, jit_options={"forceinline": True, "no_cpython_wrapper": True}, strict=False)
    def compiled(marker: Any, *arguments: Any) -> Callable[..., Any]:
        chosen: Any = implementations[marker.instance_class]
        return lambda marker, *arguments: chosen(*arguments)

    return choose
