"""A study ranks its warnings, and names its folders so that Windows takes them."""

import json

import geoerosion


def test_a_scenarios_alert_stays_one_and_a_reserved_name_is_altered(project, tmp_path):
    doubt = {"what": "Rain", "source": "a gauge", "note": "It may be in inches.", "alert": True}
    study = geoerosion.compare(project, {"aux": {"credits": [doubt]}}, workers=1, progress=False)
    study.save(tmp_path / "out")
    alerts = json.loads((tmp_path / "out/study.json").read_text())["alerts"]
    assert alerts == ["aux: Rain: It may be in inches.", "aux changes no result."]
    assert (tmp_path / "out/aux_/summary.json").is_file() and not (tmp_path / "out/aux").exists()
