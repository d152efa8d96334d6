"""Shapes on the small valley of `builders`."""

import shapely
from builders import NORTH, PIXEL_M, WEST


def box(west_column, north_row, east_column, south_row):
    """Just within the edges of the pixels."""
    west, east = (WEST + PIXEL_M * column for column in (west_column, east_column))
    return shapely.box(west + 0.1, NORTH - PIXEL_M * south_row + 0.1, east - 0.1, NORTH - PIXEL_M * north_row - 0.1)
