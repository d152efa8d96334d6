"""How a kernel finds its part of the work; see `threads`."""

from geoerosion.numerics.jit import equation


@equation
def share_of(items: int, part: int, parts: int) -> tuple[int, int]:
    """The first item of a part, and the first of the next."""
    return part * items // parts, (part + 1) * items // parts
