import geoerosion

CREDITS = """
[[credits]]
what = "Wind"
source = "A reanalysis"
date = 2026-01-31
note = "It is not corrected."
alert = true

[[credits]]
what = "Terrain"
source = "A survey"
"""


def test_a_credits_note_is_repeated_as_a_warning(project_file):
    project_file.write_text(project_file.read_text() + CREDITS)
    assert geoerosion.load_project(project_file).credits[0].date == "2026-01-31"
    checked = str(geoerosion.check(project_file))
    assert "Wind: It is not corrected." in checked
    assert "Terrain:" not in checked.partition("Wind: It")[2]
