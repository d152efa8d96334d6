"""Saves a stopped run to a file, and takes it up again.

The file is a zip of numpy arrays (.npz) without pickles. Every field is stored under its own name, so a later
release can add fields and still read it.
"""

import json
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from geoerosion.engine.setup.model import build_model
from geoerosion.engine.simulation import Simulation
from geoerosion.engine.state_migration import from_format_1, with_later_fields
from geoerosion.engine.state_of_slopes import fitted_to_slopes, found_gullies
from geoerosion.inputs.farming.legends import first_released_meanings
from geoerosion.inputs.loading import Inputs, load_inputs
from geoerosion.land.state import NO_CROP
from geoerosion.version import __version__
from gis_io.errors import Alert, InputError, Report, input_error, require_file
from gis_io.folders import publishing, require_replaceable

FORMAT = 2


def claim_state_file(path: Path) -> None:
    """Refuse to replace anything but an earlier state."""
    require_replaceable(path, [])
    if path.exists():
        try:
            _read(path, header_only=True)
        except InputError:
            raise input_error(
                path, "", "it exists and is not a saved state", "Name another file for the state."
            ) from None


def save_state(simulation: Simulation, path: Path) -> None:
    """Replace the file whole, or not at all."""
    header = {
        "format": FORMAT,
        "version": __version__,
        "days": simulation.days,
        "end": str(simulation.inputs.weather.dates[-1]),
        "crops": simulation.inputs.catalogue.crop_names,
        "budget_error": simulation.budgets.errors,
        "layout": _layout(simulation),
    }
    arrays: dict[str, Any] = (
        simulation.memory() | found_gullies(simulation) | (simulation.wind.storms() if simulation.wind else {})
    )
    with publishing(path.parent, [path.name]) as draft, (draft / path.name).open("wb") as file:
        np.savez_compressed(file, header=json.dumps(header), **arrays)


def resume_from(simulation: Simulation, path: Path) -> None:
    """Put a saved state into a new simulation of the same landscape, which must not end before it."""
    header, saved = _read(path)
    if header["format"] > FORMAT:
        raise input_error(
            path, "", f"it has format {header['format']}, and this version reads up to {FORMAT}", "Upgrade geoerosion."
        )
    if header["format"] == 1 and header["layout"]["soil layers"][0] == "annagnps":
        # That was the default, and today's default has the same layers.
        balance = simulation.inputs.project.soil.water_balance
        header["layout"]["soil layers"][0] = "standard" if balance == "standard" else "annagnps"
    if header["layout"]["land units"] != _layout(simulation)["land units"]:
        _try_first_released_land(simulation, header["layout"]["land units"], path)
    for name, value in _layout(simulation).items():
        if header["layout"][name] != value:
            problem = f"it was saved from a project that differs in its {name}"
            raise input_error(path, "", problem, "Resume with the project that saved it, or run from the start.")
    if header["days"] > simulation.days:
        raise input_error(path, "", f"it reaches {header['end']}, after this run's end", "Choose a later end.")
    crop_names = simulation.inputs.catalogue.crop_names
    if lacking := [name for name in header["crops"] if name not in crop_names]:
        raise input_error(path, "", f"its crop '{lacking[0]}' is not in the project", "Put the crop back.")
    if header["format"] == 1:
        saved = from_format_1(saved, simulation.memory(), simulation.model)
        simulation.inputs.warn(
            f"{path.name} was saved by version {header['version']}, so the results up to {header['end']} are that "
            "version's. Run from the start to have today's corrections throughout."
        )
    saved = with_later_fields(saved)
    saved = fitted_to_slopes(saved, simulation, header["end"])
    # Built-in crops may be added in a later release, which moves the user's.
    crop_now = np.array([*map(crop_names.index, header["crops"]), NO_CROP])
    saved["plant.crop"] = crop_now[saved["plant.crop"]]
    for name, array in simulation.memory().items():
        if name.startswith("harvests."):
            array[:, crop_now[:-1]] = saved[name]
        else:
            array[: len(saved[name])] = saved[name]
    simulation.land.admit_standing_crops()
    if simulation.wind:
        simulation.wind.recall_storms(saved)
    simulation.budgets.errors, simulation.days_done = header["budget_error"], header["days"]


def _try_first_released_land(simulation: Simulation, land_units: list[Any], path: Path) -> None:
    """Legends and strips are laid out otherwise than in 0.1.0. A state of the old land units goes on with those."""
    project = simulation.inputs.project
    meanings = first_released_meanings(project.land)
    has_strips = any(change.width_m or change.near_streams_m for change in project.land.changes)
    for old_legend, old_strips in ((meanings, False), ({}, has_strips), (meanings, has_strips)):
        if not (old_legend or old_strips):
            continue
        land = project.land.model_copy(update={"reclassify": (old_legend or {}) | project.land.reclassify})
        (older := project.model_copy(update={"land": land}))._has_older_strips = old_strips
        inputs = load_inputs(older, Report(), lambda _: None)
        if _land_units(inputs) == land_units:
            inputs = inputs.until(simulation.inputs.weather.dates[-1].item())
            then = [f"the {land.legend} legend had fewer managements"] * bool(old_legend)
            then += ["strips were drawn as whole pixels"] * old_strips
            remedy = "Run from the start to have the land as it is simulated today."
            inputs.warn(Alert(f"{path.name} was saved when {' and '.join(then)}, so it goes on with those. {remedy}"))
            vars(simulation).update(vars(Simulation(inputs, build_model(inputs))))
            return


def _checksum(*rasters: Any) -> int:
    return zlib.crc32(b"".join(np.asarray(raster, "<i4").tobytes() for raster in rasters))


def _land_units(inputs: Inputs) -> list[Any]:
    return [inputs.unit_names, _checksum(inputs.landscape.pixel_unit)]


def _layout(simulation: Simulation) -> dict[str, Any]:
    """What gives the saved arrays their meaning."""
    inputs, wind, sources = simulation.inputs, simulation.wind, simulation.model.sources

    return {
        "start": str(inputs.weather.dates[inputs.weather.warmup_days]),
        "cells": _checksum(inputs.basin.watershed.cell_index),
        "land units": _land_units(inputs),
        "soil layers": [inputs.project.soil.water_balance, _checksum(inputs.soils["thickness_mm"])],
        "impoundments": inputs.basin.dam_reach_ids.tolist(),
        "pesticides": inputs.pesticide_names,
        "chosen reaches": inputs.sites.tolist(),
        "irrigation, gullies or feedlots": _checksum(
            *(sources.sources[name][: len(sources.sources) - sources.found_sources] for name in ("process", "cell"))
        ),
        "wind grid": wind and [_checksum(wind.nodes.unit), len(wind.terrain.regions)],
    }


def _read(path: Path, header_only: bool = False) -> tuple[dict[str, Any], dict[str, Any]]:
    require_file(path)
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file) as arrays:
            return json.loads(str(arrays["header"])), {} if header_only else dict(arrays)
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error):
        raise input_error(
            path, "", "it is not a saved state, or is damaged", "Give a file that --save-state wrote."
        ) from None
