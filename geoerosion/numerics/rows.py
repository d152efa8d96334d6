"""Zeroes rows of a table inside a kernel, just before they are filled and while that keeps them in the cache."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload


def clear(rows: Any) -> None:
    """They must lie next to each other."""
    np.asarray(rows).fill(0)


@intrinsic
def _clear(_: Any, rows: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        cgutils.memset(builder, array.data, builder.mul(array.nitems, array.itemsize), 0)
        return context.get_dummy_value()

    return (types.none(rows), generate) if rows.layout == "C" else None


@overload(clear, jit_options={"forceinline": True, "no_cpython_wrapper": True}, strict=False)
def _compiled_clear(rows: Any) -> Callable[..., Any]:
    return lambda rows: _clear(rows)
