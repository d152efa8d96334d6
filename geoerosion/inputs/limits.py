"""Refuses, before the work starts, what is too large for this release or for the machine's memory."""

import contextlib
from pathlib import Path
from typing import NamedTuple

import psutil


class Limit(NamedTuple):
    most: int
    bytes_each: float  # at the peak of a run; see docs/inputs.md
    remedy: str


LIMITS = {
    "pixels": Limit(1_000_000_000, 170, "Clip the DEM to the basin, or resample it to larger pixels."),
    "wind nodes": Limit(500_000_000, 250, "Use a wider [wind] node_spacing_m, or set enabled = false."),
    "pixels of wind maps": Limit(1_000_000_000, 200, "Use larger pixels, or set [wind] enabled = false."),
    "cells": Limit(5_000_000, 3500, "Use a larger critical_source_area_ha."),
    "days": Limit(3_700_000, 2000, "Shorten the period."),
}
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def usable_bytes() -> float:
    """The memory that is free, or less in a container."""
    sizes = [psutil.virtual_memory().available]
    for name in _CONTAINER_LIMITS:
        with contextlib.suppress(OSError, ValueError):
            sizes.append(int(Path(name).read_text(encoding="ascii")))
    return min(sizes)


def excess(kind: str, count: int) -> tuple[str, str] | None:
    """The problem and the remedy, if there are too many of one of LIMITS."""
    limit = LIMITS[kind]
    if count > limit.most:
        return f"there would be {count:,} {kind}, and the limit is {limit.most:,}", limit.remedy
    needed_gb, free_gb = count * limit.bytes_each / 1e9, usable_bytes() / 1e9
    if needed_gb > free_gb:
        return f"{count:,} {kind} need about {needed_gb:.1f} GB of memory, and {free_gb:.1f} GB are free", limit.remedy
    return None
