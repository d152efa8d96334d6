"""Reading WEPS's management files, and what `check` says of them."""

import gzip

import pytest
from builders import faults_of
from weps_builders import WHOLE_FIELD, harvest, man_text, operation, sowing, tillage, use_man

import geoerosion
from gis_io.errors import InputError
from gis_io.programs.weps_management import read_management

SOUND = """Version: 1.5
*START 2
N Dated notes
D 29/02/02
O 03 Déchaumeur, léger
+ 5 20 2.5 -45 2 1 3
T A note between values
+
G 01 Tillage
# and another
+ 1.2E2 .5 1 1.0d2 50 200 77
P 14 Invert
+ nothing awaits this
D 01/03/01
O 02 First
O 02 Second
*END
*EOF
"""


@pytest.mark.parametrize(
    "content",
    [
        SOUND.encode(),
        SOUND.replace("\n", "\r\n").encode("cp1252"),
        SOUND.replace("\n", "\r").encode("utf-16"),
        gzip.compress(SOUND.encode("utf-8-sig"), mtime=0),
    ],
    ids=["plain", "windows", "utf-16", "gzipped"],
)
def test_records_are_read_among_notes_in_any_encoding(tmp_path, content):
    (tmp_path / "a.man").write_bytes(content)
    file = read_management(tmp_path / "a.man")
    assert file.years == 2
    assert [(one.date, one.head.name) for one in file.operations] == [
        ((1, 3, 1), "First"),
        ((1, 3, 1), "Second"),
        ((2, 2, 29), "Déchaumeur, léger"),
    ]
    _, head, (group, process) = file.operations[2]
    assert (head["speed_m_s"], head["direction_deg"], process.line) == (2.5, -45, 12)
    assert (group["depth_mm"], group["intensity_share"], group["usual_depth_mm"]) == (120, 0.5, 100)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("Version: 1.5", "Version: 1.30", "line 1: it has version 1.30, and only 1.40 and 1.5 are read. Save it"),
        ("Version: 1.5", "Version: 1.7", "line 1: it has version 1.7"),
        ("Version: 1.5", "98.4", "line 1: it is a management file of WEPP"),
        ("Version: 1.5", '<?xml version="1.0"?>', "line 1: it is XML"),
        (SOUND, "", "line 1: it does not start with 'Version"),
        ("*END\n*EOF\n", "", "line 16: the file stops before *END, so it is cut short. Copy it again"),
        ("*START 2", "*START", "line 2: *START and the rotation's years"),
        ("29/02/02", "02/29/02", "line 4: 'D 02/29/02' is not a date. Write it as D day/month/year"),
        ("29/02/02", "28/02/03", "line 4: year 3 is not in the rotation"),
        ("D 29/02/02\n", "", "line 4: O 03 Déchaumeur, léger has no date (D) before it"),
        ("O 02 First", "P 01 Crust", "line 15: P 01 Crust has no operation (O) before it"),
        ("1.2E2 .5", "1.2E2 0,5", "line 11: '0,5' in G 01 Tillage is not a number"),
        ("1.2E2 .5", "NaN .5", "line 11: 'NaN' in G 01 Tillage is not a number"),
        ("1.2E2 .5", "-120 .5", "line 11: -120 cannot be the depth"),
        (".5 1 ", ".5 65 ", "line 11: 65 cannot be the area share of G 01 Tillage. Give a share from 0 to 1."),
        (" 200 77", "", "line 11: G 01 Tillage has 5 of the 6 values"),
        ("+ 1.2E2", "1.2E2", "line 9: G 01 Tillage has 0 of its 1 lines"),
        ("P 14", "P l4", "line 12: 'P l4 Invert' is not a record"),
        ("*EOF", "*START 1", "line 18: a record follows *END"),
    ],
)
def test_a_faulty_file_is_refused_once_with_its_line(project, old, new, expected):
    use_man(project).write_text(SOUND.replace(old, new), encoding="utf-8")
    (fault,) = faults_of(project).splitlines()
    assert f"farm.man, {expected}" in fault


def test_a_file_that_loses_any_line_of_values_is_refused(tmp_path):
    lines = man_text(sowing(), harvest()).splitlines()
    for lost in (index for index, line in enumerate(lines) if line.startswith("+")):
        (tmp_path / "a.man").write_text("\n".join(lines[:lost] + lines[lost + 1 :]))
        with pytest.raises(InputError, match="lines of values"):
            read_management(tmp_path / "a.man")


@pytest.mark.parametrize(
    ("records", "expected"),
    [
        ([tillage(), ("P 21 Compact", "0.3 5")], "line 7: P 21 Compact is not honoured"),
        ([("P 91 Set aggregates", "50 2 9 0.01 40")], "line 5: P 91 Set aggregates is not honoured"),
        ([("P 92 Set water", "50 0.2")], "line 5: P 92 Set water is not honoured"),
        ([("P 100 UPGM", "1 2", "three")], "line 5: P 100 UPGM is not honoured: its code is unknown"),
        ([("P 01 Crust",)], "line 5: P 01 Crust is not honoured: no tillage group"),
        ([tillage(), ("P 05 Dike", "1 90 700 0 50 900")], "line 7: P 05 Dike is honoured without its dikes"),
        ([tillage(), ("P 11 Crush", "1 2")], "line 7: P 11 Crush is not honoured"),
        ([tillage(), ("P 25 Bury", "9 1 1 1 1 1")], "line 7: P 25 Bury is not honoured: its pattern is unknown"),
        ([WHOLE_FIELD, ("P 24 Flatten", "12 1 1 1 1 1")], "line 7: P 24 Flatten is not honoured for the older"),
        ([("O 00 Start",), ("P 01 Crust",)], "line 5: O 00 Start is not honoured"),
    ],
)
def test_check_names_what_is_not_honoured(project, records, expected):
    use_man(project, operation("01/04/01", "Pass", *records))
    assert f"Warning: farm.man, {expected}" in geoerosion.check(project, progress=False)


def test_check_says_where_a_crops_values_come_from(project):
    use_man(project, sowing(target=5000), harvest(), sowing("01/11/01", "Weeds", target=900, height_m=0))
    findings = geoerosion.check(project, progress=False)
    assert "line 7: the crop 'Maize, test' is based on the built-in corn" in findings
    assert "the record's target of 5000 kg/ha, which is 4 dry t/ha" in findings
    assert "its target yield is not used" in findings
    assert "has values that cannot be used (max_height_m 0.0)" in findings
    assert "not honoured" not in findings


def test_every_real_file_is_read_or_known_as_wepps(project, reference):
    paths = sorted(reference.DATA.glob("wep*/**/*.man"))
    assert len(paths) >= 19
    for path in paths:
        project.managements, project.land.management = {"farm": {"rotation": path}}, "farm"
        if "wepp_cligen_files" in path.parts:
            assert "line 1: it is a management file of WEPP" in faults_of(project)
        else:
            assert "unknown" not in geoerosion.check(project, progress=False)
