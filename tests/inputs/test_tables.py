import numpy as np
import pandas as pd
import pytest

from gis_io.errors import InputError
from gis_io.tables import read_table, table_text

CLEAN = "date,precip_mm,name\n2012-03-04,1.5,été\n2012-03-14,1200,b\n"


def read(tmp_path, content):
    (tmp_path / "t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    sheet = read_table(tmp_path / "t.csv", ["date", "precip_mm", "name"])
    return (
        sheet.times("date").astype("datetime64[D]").astype(str).tolist(),
        sheet.numbers("precip_mm").tolist(),
        sheet.text("name")[0],
    )


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        "sep=;\nDate;Precip (mm);Name\n04.03.2012;1,5;été\n14.03.2012;1.200,0;b\n",
        'Rain at the farm,,\n,,\nDATE,Precip mm,name\n3/4/2012,1.5,été\n\n,,\n3/14/2012,"1,200",b\n',
        "date,precip_mm,name,\n4 March 2012,1.5,été,\n14-Mar-2012 00:00,1.2e3,b,\n# the end\n",
        "name,date,precip_mm\nété,20120304,1.5\nb,2012-03-14T00:00:00Z,1200",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, content):
    assert read(tmp_path, content) == (["2012-03-04", "2012-03-14"], [1.5, 1200], "été")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("date,precip_mm\n03/04/2012,1\n", "line 2, column date: '03/04/2012' is ambiguous"),
        ("date;precip_mm\n2012-03-04;1,200\n", "'1,200' is ambiguous"),
        ("date,precip_mm\n2012-03-04,1,5\n", "line 2: it has 3 values for 2 columns"),
        ("date,precip_mm\n\n2012-02-30,1\n", "line 3, column date: '2012-02-30' is not a date"),
        ("date,precip_mm\n2012-03-04,inf\n", "'inf' is not a number"),
        ("date,date\n1,2\n", "appears twice"),
        ("date,precip_mm\n", "no rows"),
        ("", "no header"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 200)), "not a text file"),
    ],
)
def test_what_cannot_be_read_safely_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_written_tables_keep_early_years_and_defuse_formulas():
    rows = pd.DataFrame({"date": np.array(["0001-01-02"], "datetime64[s]"), "region": ["=1+1"], "loss": [-1.5]})
    assert table_text(rows) == "date,region,loss\n0001-01-02,'=1+1,-1.5\n"


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Чернозём обыкновенный", "cp1251"), ("黒ボク土のローム", "cp932"), ("Limon argileux épais", "cp1252")],
)
def test_names_in_a_windows_code_page(tmp_path, name, encoding):
    (tmp_path / "soils.csv").write_bytes(f"name;depth_mm\n{name};1 800\n".encode(encoding))
    sheet = read_table(tmp_path / "soils.csv", ("name", "depth_mm"))
    assert (sheet.text("name")[0], sheet.numbers("depth_mm")[0]) == (name, 1800)


def test_a_point_groups_thousands_where_commas_mark_decimals(tmp_path):
    (tmp_path / "soils.csv").write_text("depth_mm;clay\n1.800;0,2\n")
    assert read_table(tmp_path / "soils.csv", ("depth_mm", "clay")).numbers("depth_mm")[0] == 1800
