"""Refuses, before the work starts, what is too large for this release or for the machine's memory."""

import contextlib
import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import psutil


class Limit(NamedTuple):
    most: int
    bytes_each: float  # at the peak of a run; see docs/inputs.md
    remedy: str


LIMITS = {
    "pixels": Limit(1_000_000_000, 170, "Clip the DEM to the basin, or resample it to larger pixels."),
    "wind nodes": Limit(500_000_000, 320, "Use a wider [wind] node_spacing_m, or set enabled = false."),
    "pixels of wind maps": Limit(1_000_000_000, 200, "Use larger pixels, or set [wind] enabled = false."),
    "cells": Limit(5_000_000, 3500, "Use a larger critical_source_area_ha."),
    "days": Limit(3_700_000, 2000, "Shorten the period."),
}
_OWN_GROUPS, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
# For each version of Linux's control groups: its folder, the file of the limit, and the count of what cannot be freed
_GROUP_FILES = {"": ("memory.max", "anon"), "memory": ("memory.limit_in_bytes", "total_rss")}


def usable_bytes() -> float:
    """The memory that is free, or what is left under a limit of the process, its container or its batch job."""
    return max(0, min(psutil.virtual_memory().available, *_left_to_process(), *_left_to_groups(), math.inf))


def _left_to_process() -> Iterator[float]:
    """Under `ulimit -v` and `ulimit -d`, which only Linux and FreeBSD enforce."""
    process = psutil.Process()
    if hasattr(process, "rlimit"):
        used = process.memory_info()
        for kind, used_bytes in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            if (most := process.rlimit(kind)[0]) != psutil.RLIM_INFINITY:
                yield most - used_bytes


def _left_to_groups() -> Iterator[float]:
    """The limit of every group above ours holds too."""
    own = {}
    with contextlib.suppress(OSError, ValueError):
        lines = [line.split(":", 2) for line in _OWN_GROUPS.read_text(encoding="utf-8").splitlines()]
        own = {controller: name for _, controllers, name in lines for controller in controllers.split(",")}
    for controller, (limit_file, held) in _GROUP_FILES.items():
        group = Path(own.get(controller, "").lstrip("/"))
        for folder in (_GROUPS / controller / name for name in (group, *group.parents)):
            with contextlib.suppress(OSError, ValueError):  # no such group, or "max"
                most = int((folder / limit_file).read_text(encoding="ascii"))
                yield most - _counts(folder / "memory.stat").get(held, 0)


def _counts(path: Path) -> dict[str, int]:
    lines = path.read_text(encoding="ascii").splitlines() if path.exists() else []
    return {name: int(count) for name, count in map(str.split, lines)}


def excess(kind: str, count: int) -> tuple[str, str] | None:
    """The problem and the remedy, if there are too many of one of LIMITS."""
    limit = LIMITS[kind]
    if count > limit.most:
        return f"there would be {count:,} {kind}, and the limit is {limit.most:,}", limit.remedy
    needed_gb, free_gb = count * limit.bytes_each / 1e9, usable_bytes() / 1e9
    if needed_gb > free_gb:
        return f"{count:,} {kind} need about {needed_gb:.1f} GB of memory, and {free_gb:.1f} GB are free", limit.remedy
    return None
