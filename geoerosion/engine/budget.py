"""Mass budgets: what came in must have left or be in storage."""

from collections.abc import Callable, Mapping

import numpy as np

from geoerosion.numerics.records import Array

TOLERANCE = 1e-6
# In mm, m³, kg or t. Where less than this moves, the rounding of the stores would pass for a leak.
_LEAST_THROUGHPUT = 1e-3

Terms = Mapping[str, Array | float]


class BudgetError(RuntimeError):
    """Mass was lost or made. This is a bug of ours, never the user's."""


class Budgets:
    """The largest relative error seen in each budget."""

    def __init__(self) -> None:
        self.errors: dict[str, float] = {}

    def check(self, name: str, where: Callable[[int], str], inflows: Terms, outflows: Terms, stored: Terms) -> None:
        """Check one place, or arrays of places. `stored` holds gains in storage; `where` names a place by index."""
        signed = {**inflows, **{term: -value for term, value in {**outflows, **stored}.items()}}
        values = np.empty((len(signed), max(map(np.size, signed.values()))))
        for row, value in zip(values, signed.values(), strict=True):
            row[:] = value
        relative = np.abs(values.sum(axis=0)) / np.maximum(np.abs(values).sum(axis=0) / 2, _LEAST_THROUGHPUT)
        worst = int(relative.argmax())  # a NaN, if there is one
        if not relative[worst] <= TOLERANCE:
            terms = ", ".join(f"{term} {value:+.9g}" for term, value in zip(signed, values[:, worst], strict=True))
            raise BudgetError(
                f"The {name} budget leaks {relative[worst]:.2g} of its throughput in {where(worst)}: {terms}"
            )
        self.errors[name] = max(self.errors.get(name, 0.0), float(relative[worst]))
