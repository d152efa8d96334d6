"""`--json`: what a command says, for a program to read."""

import json

import pytest
from builders import edit

import geoerosion
from gis_io.errors import Alert, warning_lines


@pytest.fixture
def events(command):
    def call(*arguments):
        code, out, err = command("--json", *arguments)
        first, *rest, last = map(json.loads, out.splitlines())
        assert (first["type"], last, err) == ("start", {"type": "end", "code": code}, "")
        return code, lambda kind: [event for event in rest if event["type"] == kind]

    return call


def test_a_run_tells_its_progress_and_warnings(events, project_file, tmp_path, no_drawing):
    code, of = events("run", project_file, "--out", tmp_path / "out")
    done = [event["done"] for event in of("progress")]
    assert code == 0 and done == sorted(done) and (done[0], done[-1]) == (0, of("progress")[0]["total"])
    assert [event["text"] for event in of("warning")] == json.loads((tmp_path / "out/summary.json").read_text())[
        "warnings"
    ]
    assert f"Results are in {tmp_path / 'out'}" in [event["text"] for event in of("output")]


def test_alerts_have_a_type_of_their_own(events, monkeypatch):
    findings = "\n".join(["A fact", *warning_lines([Alert("Pluie é"), "A note"])])
    monkeypatch.setattr(geoerosion, "check", lambda _: findings, raising=False)
    _, of = events("check", "project.toml")
    assert (of("warning"), of("alert")) == (
        [{"type": "warning", "text": "A note"}],
        [{"type": "alert", "text": "Pluie é"}],
    )


def test_a_fault_comes_in_its_parts(events, project_file):
    edit(project_file, "weather.csv", "wether.csv")
    code, of = events("check", project_file)
    (fault,) = of("fault")
    assert code == 2 and fault["remedy"] == "Did you mean 'weather.csv'?" and fault["problem"] in fault["text"]


def test_a_wrong_argument_and_a_bug_are_events_too(events, monkeypatch):
    code, of = events("run")
    assert code == 2 and "Missing argument" in of("fault")[0]["text"]
    monkeypatch.setattr(geoerosion, "check", lambda _: 1 / 0, raising=False)
    code, of = events("check", "project.toml")
    assert code == 1 and "ZeroDivisionError" in of("bug")[0]["text"]
