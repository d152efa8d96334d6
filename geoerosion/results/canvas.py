"""The maps of a result, on their one grid."""

from typing import NamedTuple

import numpy as np

from geoerosion.inputs.terrain.basin import Basin
from geoerosion.numerics.records import Array
from gis_io.grid import Grid


class Canvas(NamedTuple):
    grid: Grid
    cell_index: Array  # -1 outside the basin
    maps: dict[str, Array]  # NaN outside it

    def painted(self, by_cell: Array) -> Array:
        return np.append(by_cell, np.nan)[self.cell_index]

    def shared_out(self, by_cell: Array, weight: Array) -> Array:
        """A map with those means over the cells, which follows `weight` within each cell that has any."""
        inside = self.cell_index >= 0
        cell = self.cell_index[inside]
        total, pixels = (np.bincount(cell, values, len(by_cell)) for values in (weight[inside], None))
        mean = self.painted(total / np.maximum(pixels, 1))
        return self.painted(by_cell) * np.divide(weight, mean, out=np.ones(mean.shape), where=mean > 0)


def canvas_of(basin: Basin, maps: dict[str, Array]) -> Canvas | None:
    """From maps on the basin's own grid. A basin from tables without cell shapes has none."""
    if (painted := basin.painted(basin.watershed.cell_index, -1)) is None:
        return None
    cell_index, grid = painted
    return Canvas(grid, cell_index, {name: (basin.painted(values) or painted)[0] for name, values in maps.items()})
