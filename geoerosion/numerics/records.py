"""Named groups of numbers that kernels take: a class declares the fields, a table holds the rows.

A table is a plain numpy structured array. `soils[3].clay` reads a field of one row, in Python and in
a kernel alike, and `soils["clay"]` is the column.
"""

import functools
from collections.abc import Sequence
from typing import Annotated, Any, Protocol, TypeVar, cast, get_origin, get_type_hints, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


class Record:
    """Base of a row declaration. Fields are float, int, bool or `Annotated[Array, shape]` of floats."""


Row = TypeVar("Row", bound=Record)
Row_co = TypeVar("Row_co", bound=Record, covariant=True)


class Table(Protocol[Row_co]):
    """What the type checker needs to know of a structured array."""

    shape: tuple[int, ...]

    def __len__(self) -> int: ...
    @overload
    def __getitem__(self, index: int | np.integer[Any] | tuple[int, int] | tuple[int, int, int]) -> Row_co: ...
    @overload
    def __getitem__(self, index: str) -> Array: ...
    @overload
    def __getitem__(
        self, index: slice | Array | tuple[slice | Array, slice | int] | tuple[int, slice]
    ) -> "Table[Row_co]": ...
    def __setitem__(self, index: Any, value: Any) -> None: ...
    def copy(self) -> "Table[Row_co]": ...


def table(record: type[Row], *shape: int, **columns: ArrayLike) -> Table[Row]:
    """A table of `record` rows, zero but for the given columns."""
    rows = np.zeros(shape, _dtype(cast(type, record)))
    for name, values in columns.items():
        rows[name] = values
    return cast(Table[Row], rows)


def joined(parts: Sequence[Table[Row]]) -> Table[Row]:
    """Unlike `np.concatenate` alone, this keeps the rows' alignment, which the compiled kernels expect."""
    arrays = [np.asarray(part) for part in parts]
    return cast(Table[Row], np.concatenate(arrays, dtype=arrays[0].dtype))


def columns_of(rows: Table[Record]) -> dict[str, Array]:
    """Every column by name."""
    return {name: rows[name] for name in np.asarray(rows).dtype.names or ()}


@functools.cache
def _dtype(record: type) -> np.dtype:
    fields = [
        (name, float, kind.__metadata__[0]) if get_origin(kind) is Annotated else (name, kind)
        for name, kind in get_type_hints(record, include_extras=True).items()
    ]
    if hidden := [field[0] for field in fields if hasattr(np.record, field[0])]:
        raise TypeError(f"numpy's own attribute would hide the field {hidden[0]} of {record.__name__}")
    return np.dtype((np.record, np.dtype(fields, align=True)), align=True)
