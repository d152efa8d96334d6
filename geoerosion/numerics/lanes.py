"""Moves a named tuple of floats in and out of a flat buffer.

With a constant stride between fields, the compiler can prove that neighbouring items are independent
and compute several at once, while the equations still read named fields.
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numba import types
from numba.extending import intrinsic, overload

from geoerosion.numerics.jit import equation
from geoerosion.numerics.records import Array

Floats = TypeVar("Floats", bound=tuple[float, ...])

VECTOR = 8
_CACHE_LINE_BYTES = 64
_INLINED = {"forceinline": True, "no_cpython_wrapper": True}


def empty_lanes(*shape: int, dtype: type = np.float64) -> Array:
    """Zeros that start on a cache line. In numpy's own arrays, every vector may straddle two."""
    size_bytes = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(size_bytes + _CACHE_LINE_BYTES, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE_BYTES
    return memory[start : start + size_bytes].view(dtype).reshape(shape)


@equation
def whole_vectors(count: int, lanes: int) -> int:
    """How many of the `lanes` to compute, so that no scalar remainder is left. Nobody reads the spare ones."""
    return min(lanes, (count + VECTOR - 1) // VECTOR * VECTOR)


def load(like: Floats, buffer: Array, start: int, stride: int) -> Floats:
    """A tuple of the same class as `like`, from buffer[start], buffer[start + stride], ..."""
    return type(like)(*buffer.ravel()[start : start + stride * len(like) : stride])


def store(values: tuple[float, ...], buffer: Array, start: int, stride: int) -> None:
    """The inverse of `load`."""
    buffer.ravel()[start : start + stride * len(values) : stride] = values


def _field_pointers(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    data = context.make_array(signature.args[1])(context, builder, arguments[1]).data
    first = builder.gep(data, [arguments[2]], inbounds=True)
    fields = [context.get_constant(types.intp, field) for field in range(len(signature.args[0]))]
    return [builder.gep(first, [builder.mul(field, arguments[3])], inbounds=True) for field in fields]


@intrinsic
def _load(_: Any, like: Any, buffer: Any, start: Any, stride: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointers = _field_pointers(context, builder, signature, arguments)
        return context.make_tuple(builder, signature.return_type, [builder.load(p) for p in pointers])

    return like(like, buffer, types.intp, types.intp), generate


@intrinsic
def _store(_: Any, values: Any, buffer: Any, start: Any, stride: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        for field, pointer in enumerate(_field_pointers(context, builder, signature, arguments)):
            builder.store(builder.extract_value(arguments[0], field), pointer)
        return context.get_dummy_value()

    return types.none(values, buffer, types.intp, types.intp), generate


@overload(load, jit_options=_INLINED, strict=False)
def _compiled_load(like: Any, buffer: Any, start: Any, stride: Any) -> Callable[..., Any]:
    return lambda like, buffer, start, stride: _load(like, buffer, start, stride)


@overload(store, jit_options=_INLINED, strict=False)
def _compiled_store(values: Any, buffer: Any, start: Any, stride: Any) -> Callable[..., Any]:
    return lambda values, buffer, start, stride: _store(values, buffer, start, stride)
