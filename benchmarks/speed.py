"""Prints the figures of docs/performance.md: `python -m benchmarks.speed [SECTION...]`. By default, `ratios`."""

import math
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numba
import numpy as np
import pandas as pd

from benchmarks import cases
from geoerosion.engine.setup.model import build_model
from geoerosion.engine.simulation import Simulation
from geoerosion.inputs.loading import load_inputs
from geoerosion.inputs.wind_cases import read_cases
from geoerosion.numerics.threads import Threads
from geoerosion.result import Result
from geoerosion.results.assembly import numbers_of
from geoerosion.wind.landscape import Options, steps_per_hour
from geoerosion.wind.one_field.field import loss_on_own_grid
from gis_io.errors import Report
from validation import reference_data

REPEATS = 9


@numba.njit(nogil=True)
def _summed_exponentials(arguments, calls):
    total = 0.0
    for call in range(calls):
        total += math.exp(arguments[call & 1023])
    return total


def cpu_seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def exp_seconds():
    """One call of the library's scalar exp(), timed for about as long as a piece of work."""
    arguments, calls = np.random.default_rng(0).uniform(-5, 5, 1024), 20_000_000
    _summed_exponentials(arguments, 1)
    return cpu_seconds(lambda: _summed_exponentials(arguments, calls)) / calls


def staged(project, threads=1, save_to=None):
    """The simulation, and the wall seconds of each stage of a run."""
    seconds, start = {}, time.perf_counter()

    def lap(name):
        seconds[name] = time.perf_counter() - start - sum(seconds.values())

    inputs = load_inputs(project, Report(), lambda _: None)
    lap("read and delineate")
    simulation = Simulation(inputs, build_model(inputs))
    lap("build")
    with Threads(threads) as pool:
        simulation.warm_up(pool, lambda _: None)
        lap("warm up")
        simulation.run_period(pool, lambda _: None)
        lap("simulate")
    if save_to:
        Result(numbers_of(simulation)).save(save_to)
        lap("make and save results")
    return simulation, seconds


def period_timer(project, threads=1):
    """A function that runs the period alone, so that no day of the warm-up, in which nothing erodes, is counted."""
    inputs = load_inputs(project, Report(), lambda _: None)
    model = build_model(inputs)

    def timed():
        with Threads(threads) as pool:
            (simulation := Simulation(inputs, model)).warm_up(pool, lambda _: None)
            start = time.perf_counter()
            simulation.run_period(pool, lambda _: None)
            return simulation, time.perf_counter() - start

    return timed


def cell_day_timer(folder, cells, units):
    timed = period_timer(cases.table_project(folder, cells, units, years=4))
    simulation, _ = timed()
    assert len(simulation.model.land.units) == units
    return lambda: timed()[1] / (cells * simulation.days)


def node_step_timer():
    """Bare sand on 200 × 200 nodes for six hours, with the surface changing."""
    row = pd.read_csv(reference_data.WIND_CASES).query("case == 'bare_L400_u16'")[:1]
    storm = read_cases(row, Report())[1][0]._replace(length_x_m=3000.0, length_y_m=3000.0)
    steps = steps_per_hour(storm.wind_m_s) * storm.hours
    return lambda: cpu_seconds(lambda: loss_on_own_grid(storm, Options())) / (200 * 200 * steps)


def field_year_timer(folder):
    timed = period_timer(cases.kansas_square(folder, 29, 15, "wheat-fallow"))
    simulation, _ = timed()
    assert simulation.wind.unit_nodes.sum() == 29 * 29
    return lambda: timed()[1] / (simulation.days / 365.25)


def ratios(folder):
    rows = [
        ("cell-day, 2,000 land units", 880, 88, lambda: cell_day_timer(folder, 2000, 2000)),
        ("cell-day, 10,000 cells on 200 units", 880, 18, lambda: cell_day_timer(folder, 10_000, 200)),
        ("node-step", 56, 5.6, node_step_timer),
        ("field-year", 34e6, 3.4e6, lambda: field_year_timer(folder)),
    ]
    for name, peer, target, make_timer in rows if reference_data.DATA.is_dir() else rows[:2]:
        timer = make_timer()
        # A shared machine's speed swings, so the work and the unit take turns.
        seconds, unit_s = np.array([(timer(), exp_seconds()) for _ in range(REPEATS)]).T
        cost = seconds.min() / unit_s.min()
        print(
            f"{name}: at best {seconds.min() * 1e9:,.1f} ns = {cost:,.1f} exp of {unit_s.min() * 1e9:.2f} ns", end="; "
        )
        print(f"median {np.median(seconds / unit_s):,.1f}; target {target:,}; {peer / cost:.1f} times the peer's speed")


def exp_wall_seconds(count):
    """The same calls of exp() shared by some threads: what the machine allows work that needs no memory."""
    arguments, start = np.random.default_rng(0).uniform(-5, 5, 1024), time.perf_counter()
    with Threads(count) as pool:
        pool.run(lambda _, parts: _summed_exponentials(arguments, 200_000_000 // parts))
    return time.perf_counter() - start


def threads(folder):
    one_s, two_s = np.min([[exp_wall_seconds(count) for count in (1, 2)] for _ in range(REPEATS)], axis=0)
    print(f"exp() alone: {one_s / two_s:.2f} times faster on two threads")
    projects = {
        "water": lambda: cases.table_project(folder, 10_000, 2000, years=4),
        "wind": lambda: cases.kansas_square(folder, 140, years=1),
    }
    for name, make in projects.items():
        timers = [period_timer(make(), count) for count in (1, 2)]
        runs = [[timed() for timed in timers] for _ in range(REPEATS)]
        (one, one_s), (two, two_s) = (min(same, key=lambda run: run[1]) for same in zip(*runs, strict=True))
        same = all(np.array_equal(values, two.memory()[key], equal_nan=True) for key, values in one.memory().items())
        print(f"{name}: {one_s:.2f} s on one thread, {one_s / two_s:.2f} times faster on two; identical: {same}")


def _measure_alone(make, arguments, threads, save_to):
    simulation, seconds = staged(make(*arguments), threads, save_to)
    cells, pixels = len(simulation.water.cells), simulation.inputs.basin.watershed.cell_index.size
    # getrusage would count the parent's peak too.
    peak_kib = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]
    return cells, pixels, seconds, int(peak_kib) * 1024 / 1e9


def report_alone(label, make, *arguments, threads=1, save_to=None):
    """In a process of its own, so that the peak memory is this run's."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        cells, pixels, seconds, peak_gb = pool.submit(_measure_alone, make, arguments, threads, save_to).result()
    stages = ", ".join(f"{name} {value:.2f} s" for name, value in seconds.items())
    print(f"{label}: {cells:,} cells, {pixels:,} pixels, {peak_gb:.2f} GB; {stages}", flush=True)


def scaling(folder):
    for cells, years in ((5000, 10), (50_000, 10), (5000, 100)):
        report_alone(f"{years} years", cases.table_project, folder, cells, 200, years)
    for side_nodes in (100, 316):
        report_alone(f"{side_nodes**2:,} nodes", cases.kansas_square, folder, side_nodes, 1)


def large(folder):
    report_alone("30 years", cases.large_dem_project, folder, 5000, 30, threads=2, save_to=folder / "large")


def willow(folder):
    report_alone("Willow River", reference_data.willow_project, threads=2, save_to=folder / "willow")


def startup(_):
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "geoerosion", "--help"], check=True, capture_output=True)
    print(f"--help: {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    for section in (ratios, threads, scaling, large, willow, startup):
        if section.__name__ in (sys.argv[1:] or ["ratios"]):
            with tempfile.TemporaryDirectory() as scratch:
                section(Path(scratch))
