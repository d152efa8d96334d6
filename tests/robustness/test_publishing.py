"""A save that is killed, refused or starved of room loses nothing, and the next one recovers."""

import codecs
import json
import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio

import geoerosion
from geoerosion.studies.batch import _names
from geoerosion.studies.folder import claim_study_folder
from gis_io.folders import files_in, folder_name, publishing, recover, require_writable, write_text
from gis_io.saving.drafts import Draft

OLD = {"summary.json": "old", "a.csv": "old", "maps/b.tif": "old", "maps/gone.tif": "old"}
NEW = {"summary.json": "new", "a.csv": "new", "maps/b.tif": "new", "maps/c.tif": "new"}
SIGNALLED = """
import json, os, pathlib, sys
from gis_io.folders import publishing

folder, (earlier, files, number, moves) = pathlib.Path(sys.argv[1]), json.loads(sys.argv[2])
replace, made = pathlib.Path.replace, []

def counting(source, target):
    if len(made) == moves:
        made.append(None)
        os.kill(os.getpid(), number)
    made.append(source)
    return replace(source, target)

pathlib.Path.replace = counting
with publishing(folder, earlier) as draft:
    for name, text in files.items():
        (draft / name).parent.mkdir(exist_ok=True)
        (draft / name).write_text(text)
    if moves < 0:
        os.kill(os.getpid(), number)
"""
KILL = getattr(signal, "SIGKILL", signal.SIGTERM)  # on Windows that one kills
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX's signals or limits")


def fill(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def texts(folder):
    return {name: (folder / name).read_text() for name in files_in(folder)}


def contents(folder):
    return {name: (folder / name).read_bytes() for name in files_in(folder)}


def signalled(folder, number, moves, earlier=OLD, files=NEW):
    """Publishes in a process that gets a signal after so many moves, and returns its exit code."""
    arguments = [folder, json.dumps([list(earlier), files, number, moves])]
    return subprocess.run([sys.executable, "-S", "-c", SIGNALLED, *arguments], cwd=Path(__file__).parents[2]).returncode


def hold_open(monkeypatch, path):
    """As Windows does while a program has the file open."""
    replace = Path.replace

    def refusing(source, target):
        if path in (source, target):
            raise PermissionError(13, "The process cannot access the file", str(path))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refusing)


@pytest.mark.parametrize("moves", range(-1, len(OLD) + len(NEW)))
def test_after_a_kill_at_any_point_the_folder_becomes_whole(tmp_path, moves):
    assert signalled(fill(tmp_path, OLD | {"mine.txt": "mine"}), KILL, moves)
    assert (tmp_path / "summary.json").exists() == (moves <= 0)
    recover(tmp_path)
    assert texts(tmp_path) == (OLD if moves < 0 else NEW) | {"mine.txt": "mine"}
    assert not list(tmp_path.glob(".*"))


@posix
@pytest.mark.parametrize("moves", [-1, 2, 6])
def test_sigterm_unwinds_like_ctrl_c(tmp_path, moves):
    assert signalled(fill(tmp_path, OLD), signal.SIGTERM, moves) == 143
    assert texts(tmp_path) == OLD and not list(tmp_path.glob(".*"))


def test_results_load_and_save_after_a_kill(out, quick_result):
    small = {name: (out / name).read_text() for name in ("summary.json", "outlet_daily.csv", "land_units.csv")}
    for carry_on in (geoerosion.load_result, quick_result.save):
        assert signalled(out, KILL, 4, small, small) and not (out / "summary.json").exists()
        carry_on(out)
        assert files_in(out) == json.loads((out / "summary.json").read_text())["files"]


def test_a_study_recovers_too(tmp_path):
    files = {"study.json": json.dumps({"study": "compare", "files": ["study.json", "report.html"]}), "report.html": ""}
    assert signalled(fill(tmp_path, files), KILL, 3, files, files)
    assert claim_study_folder(tmp_path, "compare") == ["study.json", "report.html"]


def test_a_save_under_way_is_not_taken_for_abandoned(tmp_path):
    with publishing(tmp_path, []) as draft:
        (draft / "first").write_text("1")
        write_text(tmp_path / "second", "2")
    assert texts(tmp_path) == {"first": "1", "second": "2"}


def test_a_journal_from_someone_else_moves_nothing_outside(tmp_path):
    fill(tmp_path, {"mine": "mine", "out/.writing-x/new/a": "", "out/.writing-x/moves.json": '[["../mine"], []]'})
    with pytest.raises(geoerosion.InputError, match="points outside"):
        recover(tmp_path / "out")
    assert (tmp_path / "mine").read_text() == "mine"


def test_with_the_old_results_held_open_the_new_are_kept_beside(out, quick_result, command, monkeypatch):
    before = contents(out)
    hold_open(monkeypatch, out / "watershed.gpkg")
    monkeypatch.setattr(
        geoerosion, "run", lambda *_, **__: print("simulating", file=sys.stderr) or quick_result, raising=False
    )
    code, _, err = command("run", "project.toml", "--out", out)
    assert code == 2 and err.index("holds watershed.gpkg") < err.index("simulating")
    assert f"The new results are in {out}_new," in err
    assert contents(out) == before
    assert geoerosion.load_result(f"{out}_new").summary == quick_result.summary


def test_a_single_file_that_is_held_open_is_kept_beside(tmp_path, monkeypatch):
    hold_open(monkeypatch, fill(tmp_path, {"state.npz": "old", "state_new.npz": "older"}) / "state.npz")
    with pytest.raises(geoerosion.InputError, match=r"state_new_2\.npz"):
        write_text(tmp_path / "state.npz", "new")
    assert texts(tmp_path) == {"state.npz": "old", "state_new.npz": "older", "state_new_2.npz": "new"}


def test_a_run_is_kept_when_a_file_of_the_users_is_in_its_way(tmp_path, quick_result):
    with pytest.raises(geoerosion.InputError, match="already holds maps/runoff"):
        quick_result.save(fill(tmp_path / "out", {"maps/runoff.tif": "mine"}))
    assert geoerosion.load_result(tmp_path / "out_new").summary == quick_result.summary


def test_old_statistics_and_overviews_go_with_their_map(out, quick_result):
    path = out / "maps/water_erosion.tif"
    statistics = '<PAMDataset><PAMRasterBand band="1"><Metadata><MDI key="STATISTICS_MAXIMUM">965</MDI>'
    Path(f"{path}.aux.xml").write_text(statistics + "</Metadata></PAMRasterBand></PAMDataset>")
    fill(out, {"maps/water_erosion.tif.ovr": "", "maps/mine.tif.aux.xml": "mine"})
    with rasterio.open(path) as raster:
        assert raster.tags(1)["STATISTICS_MAXIMUM"] == "965"
    quick_result.save(out)
    with rasterio.open(path) as raster:
        assert raster.tags(1).get("STATISTICS_MAXIMUM") != "965"
    assert [name for name in files_in(out) if ".tif." in name] == ["maps/mine.tif.aux.xml"]


@posix
@pytest.mark.parametrize("most_bytes", [0, 20_000, 100_000])
def test_a_full_disk_is_explained_and_the_old_results_stay(out, quick_result, most_bytes):
    import resource

    before, limits = contents(out), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, limits[1]))
    try:
        with pytest.raises(geoerosion.InputError, match="Free some disk space"):
            quick_result.save(out)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents(out) == before and not list(out.glob(".*"))


@posix
@pytest.mark.parametrize("share", [0.02, 0.5, 0.8, 0.9, 0.99])
def test_a_map_that_was_cut_short_is_never_published(tmp_path, small_result, share):
    import resource

    from gis_io.rasters import write_map

    grid = small_result._numbers.canvas.grid._replace(shape=(600, 600))
    values = np.random.default_rng(1).random(grid.shape)
    write_map(tmp_path / "whole.tif", values, grid, "m", "")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(share * (tmp_path / "whole.tif").stat().st_size), limits[1]))
    try:
        with pytest.raises(geoerosion.InputError, match="Free some disk"), publishing(tmp_path, []) as draft:
            write_map(draft / "cut.tif", values, grid, "m", "")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_an_unwritable_folder_is_tried_once(tmp_path, monkeypatch):
    tries = []

    def denied(path, *_, **__):
        tries.append(path)
        raise PermissionError(13, "Access is denied")

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", denied)
        patch.setattr(tempfile, "TemporaryFile", None)
        with pytest.raises(geoerosion.InputError, match="Access is denied"):
            require_writable(tmp_path / "out")
    assert len(tries) == 1


def test_a_draft_is_as_open_to_colleagues_as_any_folder(tmp_path):
    (tmp_path / "plain").mkdir()
    draft = Draft.start(tmp_path)
    assert draft.root.stat().st_mode == (tmp_path / "plain").stat().st_mode
    draft.close()


def test_names_that_windows_reserves_are_altered():
    assert [*map(folder_name, ["aux", "CON", "com1", "auxin"])] == ["aux_", "CON_", "com1_", "auxin"]
    assert _names([Path("/a/aux.toml"), Path("/a/b.toml")]) == ["aux_", "b"]


def test_a_csv_with_accents_has_the_mark_that_excel_needs(tmp_path):
    write_text(tmp_path / "plain.csv", "soil\nloam\n")
    write_text(tmp_path / "accents.csv", "soil\nlimon lessivé\n")
    assert (tmp_path / "plain.csv").read_bytes().startswith(b"soil")
    assert (tmp_path / "accents.csv").read_bytes().startswith(codecs.BOM_UTF8 + b"soil")
    assert pd.read_csv(tmp_path / "accents.csv")["soil"][0] == "limon lessivé"
