"""The scoreboard's scatter plot."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter, StrMethodFormatter

_COLOURS = ("#d55e00", "#e69f00", "#0072b2", "#009e73", "#cc79a7", "#56b4e9", "#555555")
_MARKERS = "os^Dv<>"


def scatter(axes: Axes, theirs: pd.Series, ours: pd.Series, kinds: pd.Series, factor: float, least: float = 0) -> None:
    """On logarithmic axes, with a band of `factor` around equality. Smaller values are drawn at `least`."""
    theirs, ours = theirs.clip(lower=least), ours.clip(lower=least)
    span = np.array([min(theirs.min(), ours.min()) / 1.5, max(theirs.max(), ours.max()) * 1.5])
    axes.fill_between(span, span / factor, span * factor, color="0.92", label=f"within a factor of {factor:g}")
    axes.plot(span, span, color="0.5", linewidth=0.8)
    for kind, colour, marker in zip(kinds.unique(), _COLOURS, _MARKERS, strict=False):
        axes.scatter(theirs[kinds == kind], ours[kinds == kind], 22, colour, marker=marker, alpha=0.8, label=kind)
    axes.set(xscale="log", yscale="log", xlim=span, ylim=span, aspect="equal")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set(major_formatter=StrMethodFormatter("{x:g}"), minor_formatter=NullFormatter())
    axes.legend(fontsize=8, frameon=False)
