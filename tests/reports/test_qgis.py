"""The projects, in a real headless QGIS."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from builders import run
from matplotlib.colors import to_rgb

import geoerosion
from geoerosion.reports import styling
from geoerosion.results import registry

PYTHON = os.environ.get("QGIS_PYTHON", "/usr/bin/python3")


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    """Opens a project, and returns its layers by file or table, and its picture."""
    scratch = tmp_path_factory.mktemp("qgis")
    environment = {"PATH": os.defpath, "HOME": scratch, "XDG_RUNTIME_DIR": scratch, "QT_QPA_PLATFORM": "offscreen"}
    if not shutil.which(PYTHON) or subprocess.run([PYTHON, "-c", "import qgis"], env=environment).returncode:
        pytest.skip("QGIS is not installed")

    def open_project(path, *flags):
        command = [PYTHON, Path(__file__).with_name("open_in_qgis.py"), path, scratch / "map.png", *flags]
        found = json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout)
        assert found["crs"] == "EPSG:32614"
        for layer in found["layers"]:
            if layer["title"] == "Fields by soil loss":  # a second view of the fields, which only the project has
                layer |= {"style_alone": layer["style"], "source": f"{layer['source']}_filled"}
            assert (layer["valid"], layer["crs"], layer["style"]) == (True, "EPSG:32614", layer["style_alone"]), layer
            assert layer["source"].startswith(str(path.parent))
            assert layer["colours"] > 1
        layers = {Path(layer["source"].rpartition("=")[2]).stem: layer for layer in found["layers"]}
        return layers, plt.imread(scratch / "map.png")[..., :3]

    return open_project


def share_of(colour, picture):
    """Shading darkens a colour by up to two thirds, and keeps its hue."""
    wanted, brightest = np.array(to_rgb(colour)), picture.max(axis=2, keepdims=True)
    same_hue = np.abs(picture / np.maximum(brightest, 1e-6) - wanted / wanted.max()).max(axis=2) < 0.03
    return np.mean(same_hue & (brightest[..., 0] <= wanted.max() + 0.01) & (brightest[..., 0] > wanted.max() / 3))


def test_a_moved_project_opens_with_every_layer_styled(opened, saved, sample_result, tmp_path):
    moved = shutil.copytree(saved, tmp_path / "moved here")
    layers, picture = opened(moved / "project.qgz")
    vectors = ["outlet", "impoundments", "barriers", "gullies", "reaches", "fields", "boundary"]
    hidden = ["cells", "fields_filled", "waterway_sites", "basin_sites"]
    assert layers["fields"]["style"][1] == ["within tolerance", "above tolerance"]
    assert set(layers) == {*vectors, *hidden, *(path.stem for path in moved.glob("maps/*.tif"))}
    assert [name for name, layer in layers.items() if layer["shown"]] == [*vectors, "hillshade", "total_erosion"]
    assert layers["hillshade"]["style"][0] == "singlebandgray"
    assert layers["reaches"]["style"] == [
        "graduatedSymbol",
        ["up to 1 t/yr", "1 to 10 t/yr", "10 to 100 t/yr", "over 100 t/yr"],
    ]
    for name in ("total_erosion", "wind_erosion", "cells"):
        assert {"-25 to -5 t/ha/yr", "5 to 11 t/ha/yr"} < set(layers[name]["style"][1])
    assert layers["dominant_agent"]["style"] == [
        "singlebandpseudocolor",
        ["under 1 t/ha/yr", "water", "both alike", "wind"],
    ]

    loss, colours = sample_result.map("total_erosion"), registry.MAPS["total_erosion"].colours
    basin = np.mean(picture.min(axis=2) < 0.98)
    assert share_of(colours[-1], picture) / basin == pytest.approx(
        np.sum(loss > 100) / np.isfinite(loss).sum(), rel=0.25
    )
    assert (
        min(share_of(colour, picture) for colour in (colours[1], styling.BARRIER_COLOUR, styling.WATER_COLOUR)) > 0.002
    )


def test_a_project_that_the_user_saved_survives_the_next_run(opened, project, tmp_path):
    result, out = run(project), tmp_path / "out"
    result.save(out)
    opened(out / "project.qgz", "--save")
    theirs = (out / "project.qgz").read_bytes()
    result.save(out)
    assert (out / "project.qgz").read_bytes() == theirs
    assert "water_erosion" in opened(out / "project_new.qgz")[0]


def test_a_plan_opens_with_its_fields_coloured_by_practice(opened, project, tmp_path):
    practices = {"grass & <trees>": {"management": "pasture", "cost_per_ha": 1}}
    geoerosion.place(project, practices, budget=50, workers=1, progress=False).save(tmp_path / "plan")
    _, picture = opened(tmp_path / "plan/project.qgz")
    assert share_of("#218542", picture) > 0.1
