"""What a section of the scoreboard returns, and the measures that sections share."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import matplotlib.figure
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

COLUMNS = ("Figure", "geoerosion", "Target", "Met", "Baseline")
Range = tuple[float, float]
Plot = Callable[[matplotlib.figure.Figure], None]


def at_least(low: float) -> Range:
    return low, math.inf


def at_most(high: float) -> Range:
    return -math.inf, high


@dataclass(frozen=True)
class Figure:
    """One measured figure. The baseline is the same figure for a simple rival, which `rival` names."""

    name: str
    value: float
    target: Range | None = None
    baseline: float | None = None
    rival: str = ""
    style: str = ".2f"  # a format; ".0%" shows a share as a percentage

    @property
    def met(self) -> bool:
        return self.target is None or self.target[0] <= self.value <= self.target[1]

    def shown(self, value: float) -> str:
        return format(value, self.style).replace("%", " %").replace("-", "−")

    def row(self) -> dict[str, str]:
        baseline = "" if self.baseline is None else f"{self.shown(self.baseline)} ({self.rival})"
        verdict = "" if self.target is None else "yes" if self.met else "**no**"
        cells = (self.name, self.shown(self.value), self._wanted(), verdict, baseline)
        return dict(zip(COLUMNS, cells, strict=True))

    def _wanted(self) -> str:
        if self.target is None:
            return ""
        low, high = map(self.shown, self.target)
        if math.isinf(self.target[1]):
            return f"at least {low}"
        return f"at most {high}" if math.isinf(self.target[0]) else f"{low} to {high}"


@dataclass(frozen=True)
class Scores:
    """A section's figures, its further tables (rounded as they are to be shown), and plots by file name."""

    figures: list[Figure]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    plots: dict[str, Plot] = field(default_factory=dict)


def nse(simulated: ArrayLike, observed: ArrayLike) -> float:
    """Nash and Sutcliffe's efficiency: 1 is perfect, and 0 is as good as the observations' mean."""
    observed = np.asarray(observed)
    return float(1 - np.mean((np.asarray(simulated) - observed) ** 2) / observed.var())


def share_within(ratios: ArrayLike, factor: float) -> float:
    ratios = np.asarray(ratios)
    return float(np.mean((ratios >= 1 / factor) & (ratios <= factor)))
