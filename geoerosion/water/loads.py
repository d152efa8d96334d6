"""How the loads of an event are laid out: `mass[event, source, quantity]`."""

from geoerosion.numerics.records import Record

# Quantities: water in m³, the five classes of sediment in t, and then the chemical forms in kg
WATER, SEDIMENT, FORMS = 0, 1, 6
PROCESSES = ("sheet_and_rill", "bed_and_bank", "wind", "irrigation", "gully", "feedlot")
SHEET_AND_RILL, BED_AND_BANK, WIND, IRRIGATION, GULLY, FEEDLOT = range(6)
NONE = -1


class Source(Record):
    """One process at one place. The first sources are the cells' own runoff, in their order."""

    process: int
    cell: int  # NONE for the channel itself
    reach: int
    at_top: bool  # it enters above the reach, rather than at its foot


class Rainfall(Record):
    """The water that fell on a cell in an event, which shapes its peak."""

    rain_m3: float
    melt_m3: float  # with irrigation, which also comes at a steady rate
