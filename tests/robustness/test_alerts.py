"""Warnings that may change the answer come last and apart."""

import json
import pickle

import pytest

import geoerosion
from geoerosion import api
from gis_io.errors import ALERT_HEADING, Alert, Report, alerts_among

DOUBT = "The rain looks like inches."


@pytest.fixture
def doubtful(project_file, monkeypatch, no_drawing):
    """A project whose first warning is an alert."""
    load_inputs = api.load_inputs

    def alerting(project, report, say):
        report.alert(DOUBT)
        project.wind.enabled = False
        return load_inputs(project, report, say)

    monkeypatch.setattr(api, "load_inputs", alerting)
    return project_file


def test_an_alert_outranks_the_same_note_and_survives_the_trip_to_a_worker():
    report = Report()
    report.warn("a"), report.warn("b"), report.alert("a"), report.warn("a")
    assert (report.warnings, alerts_among(pickle.loads(pickle.dumps(report.warnings)))) == (["a", "b"], ["a"])


def test_check_ends_with_the_alerts(doubtful, command):
    code, out, _ = command("check", doubtful)
    notes, alerts = out.split(f"\n\n{ALERT_HEADING}\n")
    assert (code, alerts.splitlines()[0]) == (0, f"Warning: {DOUBT}")
    assert "Warning: " in notes and DOUBT not in notes


def test_a_sound_project_has_no_heading(project_file):
    assert ALERT_HEADING not in geoerosion.check(project_file, progress=False)


def test_a_run_ends_with_the_alerts_and_saves_them(doubtful, command, tmp_path):
    code, _, err = command("run", doubtful, "--out", tmp_path / "out")
    assert code == 0 and err.endswith(f"\n\n{ALERT_HEADING}\nWarning: {DOUBT}\n")
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert summary["alerts"] == [DOUBT] == summary["warnings"][:1] and len(summary["warnings"]) > 1
    assert isinstance(geoerosion.load_result(tmp_path / "out").summary["warnings"][0], Alert)


def test_a_batch_names_the_project_of_each_alert(doubtful, tmp_path, capsys):
    table = geoerosion.batch(doubtful, tmp_path / "out", workers=1)
    assert table["alerts"].tolist() == [DOUBT]
    assert capsys.readouterr().err.endswith(f"{ALERT_HEADING}\nWarning: {table['name'][0]}: {DOUBT}\n")
