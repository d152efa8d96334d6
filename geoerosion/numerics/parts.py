"""How a kernel finds its part of the work; see `threads`."""

from geoerosion.numerics.jit import equation

GROUP = 32  # items that a kernel steps side by side


@equation
def share_of(items: int, part: int, parts: int) -> tuple[int, int]:
    """The first item of a part, and the first of the next."""
    return part * items // parts, (part + 1) * items // parts


def groups_of(items: int, part: int, parts: int) -> tuple[int, int, int]:
    """The start, stop and step of a part's groups of at most GROUP items.

    The groups are the same for any number of parts, and so is the rounding in their vectors.
    """
    size = GROUP if items >= 4 * GROUP else GROUP // 4
    first, end = (-(-items // size) * each // parts for each in (part, part + 1))
    return first * size, end * size, size
