import datetime

import pytest

import geoerosion
from geoerosion.project.schema.keys import matching

PROJECT = '[terrain]\ndem = "d.tif"\n{}\n[soil]\ntexture = "loam"\n[weather]\ndaily = "w.csv"\n'


def load(tmp_path, lines):
    (tmp_path / "project.toml").write_text(PROJECT.format(lines), encoding="utf-8")
    return geoerosion.load_project(tmp_path)


@pytest.mark.parametrize(
    ("lines", "says"),
    [
        ("outlet = (5, 6)", "square brackets"),
        ("outlet = c(5, 6)", "square brackets"),
        ("outlet = {5, 6}", "[x, y]"),
        ("outlet = 541150, 5759490", "[x, y]"),
        ("outlet = 541150,5759490", "[x, y]"),
        ("outlet = [541150 5759490]", "[x, y]"),
        ('outlet = "-97.5 38.2"', "[x, y], without quotes"),
        ('outlet = "[5.5; 6.5]"', "[x, y], without quotes"),
        ('outlet = "POINT (5 6)"', "[x, y], without quotes"),
        ('outlet = "51.98° N, 9.59° E"', "longitude first"),
        ("""outlet = '''51°59'04"N 9°35'54"E'''""", "degrees are decimal"),
        ('[[impoundments]]\nlocation = "5, 6"', "[x, y], without quotes"),
        ("[[windbreaks]]\nline = [(1, 2), (3, 4)]", "square brackets"),
        ("snap_outlet = True", "true or false"),
        ("snap_outlet = FALSE  # as in R", "true or false"),
        ("snap_outlet = no", "true or false"),
        ('snap_outlet = "never"', "true or false"),
        ("outlet = None", "remove it"),
        ("outlet =", "Give the key a value"),
        ("snap_radius_m = 50 m", "without quotes or a unit"),
        ('snap_radius_m = "150ft"', "Convert it first"),
        ('snap_radius_m = "1,5"', "point in decimals"),
        ('[baseflow]\nindex = "40 %"', "5 % is 0.05"),
        ("snap_radius_m = .5", "such as 5 or 0.5"),
        ("snap_radius_m = 5;", "Remove the comma or semicolon"),
        ("snap_radius_m: 5", "not a colon"),
        ("snap radius = 5", "Join the words"),
        ("z_unit = ft", 'in "quotes"'),
        ("streams = gis/streams.shp", 'in "quotes"'),
        ("z_unit = “ft”", "curly"),
        ('z_unit = "ft', "Close the quotes"),
        ("// the outlet", "comment with #"),
        ('dem = "e.tif"', "set earlier"),
        ("[terrain]", "appears earlier"),
        ("[wind", "Close the heading"),
        ("[managements.my corn]", "name with spaces"),
        ("outlet = [5, 6", "close it with ]"),
        ("[period]\nstart = 01/02/2012", '"2012-01-31"'),
        ("[period]\nstart = 19", "year of four digits"),
        ("[impoundments]\narea_ha = 1", "Write [[impoundments]]"),
        ("[[wind]]\nmargin_m = 1", "Write [wind]"),
        ("contoured = true", "belongs under [managements.NAME]"),
    ],
)
def test_a_slip_gets_its_own_remedy(tmp_path, lines, says):
    with pytest.raises(geoerosion.InputError) as refusal:
        load(tmp_path, lines)
    assert says in refusal.value.faults[0].remedy + refusal.value.faults[0].problem


@pytest.mark.parametrize(
    ("given", "first", "last"),
    [
        ("2012", (1, 1), (12, 31)),
        ('"2012"', (1, 1), (12, 31)),
        ('"2012-02"', (2, 1), (2, 29)),
        ("20120304", (3, 4), (3, 4)),
        ("2012-03-04", (3, 4), (3, 4)),
    ],
)
def test_a_year_or_a_month_is_taken_whole(tmp_path, given, first, last):
    period = load(tmp_path, f"[period]\nstart = {given}\nend = {given}").period
    assert (period.start, period.end) == (datetime.date(2012, *first), datetime.date(2012, *last))


def test_a_pattern_passes_over_hidden_files(tmp_path):
    for name in ("a.tif", "._a.tif", "b.tif"):
        (tmp_path / name).touch()
    assert [path.name for path in matching(tmp_path / "*.tif")] == ["a.tif", "b.tif"]


def test_a_project_pasted_with_its_code_fence(tmp_path):
    text = PROJECT.format('z_unit = "\uff26\uff34"')  # in full-width letters
    (tmp_path / "project.toml").write_text(f'```toml\nformat = "1"\n{text}```\n', encoding="utf-8")
    assert geoerosion.load_project(tmp_path).terrain.z_unit == "ft"
