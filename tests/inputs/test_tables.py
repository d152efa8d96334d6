import gzip
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest

from gis_io.errors import InputError, Report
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
        f"```csv\n{CLEAN}```\n",
        CLEAN.replace("été", "e\u0301te\u0301\0\0"),
        b"\xef\xbb\xbf" + CLEAN.encode("cp1252"),
        CLEAN.replace("2012-03-04", "20120304.0"),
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


SOIL = ("id", "name", "sand", "sand_pct", "depth_mm", "slope")


def table(tmp_path, text, known=("date", "precip_mm", "tmax_c", "tmin_c", *SOIL)):
    (tmp_path / "t.txt").write_text(text)
    sheet = read_table(tmp_path / "t.txt", known, report=(report := Report()))
    return {name: cells.tolist() for name, cells in sheet.columns.items()}, "\n".join(report.warnings)


@pytest.mark.parametrize(
    "text",
    [
        "date        precip_mm  tmax_c\n2018-01-01        0.0     4.2\n2018-01-02               15.9\n",
        "date        precip_mm  tmax_c\n----------  ---------  ------\n2018-01-01  0.0        4.2\n"
        "2018-01-02             15.9\n",
        "Date         Precip (mm)   Tmax (°C)\n2018-01-01       0.0          4.2\n2018-01-02                   15.9\n",
        "date precip_mm tmax_c\n2018-01-01   0.0   4.2\n2018-01-02        15.9\n",
        "Date         Precip mm     Tmax C\n2018-01-01       0.0        4.2\n2018-01-02                 15.9\n",
    ],
)
def test_a_blank_in_aligned_columns_keeps_its_place(tmp_path, text):
    columns, _ = table(tmp_path, text)
    assert (columns["precip_mm"], columns["tmax_c"]) == (["0.0", ""], ["4.2", "15.9"])


def test_a_blank_in_ragged_columns_is_refused(tmp_path):
    with pytest.raises(InputError, match="line 3: it has 2 values for 3 columns"):
        table(tmp_path, "date precip_mm tmax_c\n2018-01-01 0.0 4.2\n2018-01-02 15.9\n")


@pytest.mark.parametrize(
    ("rows", "names", "note"),
    [
        ("Upper,1\n#2,3\n# a remark\n", ["Upper", "#2"], ""),
        ("#1,1\n#2 east,3\n", ["#1", "#2 east"], ""),
        ("Upper,1\n#Lower,3\n", ["Upper"], "line 3 starts with #"),
        ("1,1\n#2,3\n", ["1"], "line 3 starts with #"),
        ("Average,1\nb,3\nTotal,4\n", ["Average", "b"], "line 4 is taken as a total"),
        ("1,1\n2,3\nMean,2\n3,1\nSum:,5\nSource: the farm\n", ["1", "2", "3"], "line 4, 6 is taken as a total"),
        ("2018-01-01,1\n2018-01-02,1\n2018-01-03,3\n,5\n", ["2018-01-01", "2018-01-02", "2018-01-03"], "line 5"),
        ("a,1\nend data\n", ["a"], ""),
    ],
)
def test_comments_and_totals_are_told_from_data(tmp_path, rows, names, note):
    columns, notes = table(tmp_path, "name,depth_mm\n" + rows)
    assert columns["name"] == names
    assert note in notes if note else not notes


def test_only_unused_headers_may_repeat(tmp_path):
    assert table(tmp_path, "id,flag,sand,flag\n1,a,2,b\n")[0]["sand"] == ["2"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("id,depth_mm\n10C,300 mm\n", {"id": ["10C"], "depth_mm": ["300"]}),
        ("id,Depth\n1,300mm\n", {"id": ["1"], "depth_mm": ["300"]}),
        ("id,depth_mm\n1,30 cm\n", {"id": ["1"], "depth_mm": ["30 cm"]}),
        ("id;sand;slope\n1;65 %;2,5%\n", {"id": ["1"], "sand_pct": ["65"], "slope": ["0.025"]}),
        ("id,tmax_c\n1,-4.2 °C\n", {"id": ["1"], "tmax_c": ["-4.2"]}),
        ("id,Depth,sand\n-,[mm],percent\n1,300,65\n", {"id": ["1"], "depth_mm": ["300"], "sand_pct": ["65"]}),
    ],
)
def test_units_in_cells_and_in_a_row_join_the_header(tmp_path, text, expected):
    assert table(tmp_path, text)[0] == expected


def test_cells_formatted_as_per_cent_are_read_as_shown(tmp_path):
    book = openpyxl.Workbook()
    for row in (["id", "Sand (%)", "slope", "clay_pct"], [1, 0.65, 0.02, 18]):
        book.active.append(row)
    for cell, shown in zip(book.active[2][1:], ("0.0%", "0%", '0"%"'), strict=True):
        cell.number_format = shown
    book.save(tmp_path / "s.xlsx")
    sheet = read_table(tmp_path / "s.xlsx", SOIL)
    assert [sheet.numbers(name)[0] for name in ("sand_pct", "slope", "clay_pct")] == [65, 0.02, 18]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["43101", "43102.5"], ["2018-01-01T00:00", "2018-01-02T12:00"]),
        (["2018010113", "201801011310"], ["2018-01-01T13:00", "2018-01-01T13:10"]),
        (["Mon 1st Jan 2018", "3. März 2018"], ["2018-01-01T00:00", "2018-03-03T00:00"]),
        (["2018-11-01", "2018-12-01", "13/01/2018"], ["2018-01-11T00:00", "2018-01-12T00:00", "2018-01-13T00:00"]),
        (["2018-01-11", "2018-01-12", "13/01/2018"], ["2018-01-11T00:00", "2018-01-12T00:00", "2018-01-13T00:00"]),
    ],
)
def test_dates_as_spreadsheets_and_services_leave_them(tmp_path, cells, expected):
    sheet = read_table(tmp_path / "t.csv", ["date"], "\n".join(["date", *cells]))
    assert sheet.times("date").astype(str).tolist() == expected


def test_a_dbase_table_alone_and_in_a_zip(tmp_path):
    pyogrio.write_dataframe(
        pd.DataFrame({"ID": [1, 2], "NAME": ["été", None], "SAND": [20.5, None]}), tmp_path / "s.dbf"
    )
    with zipfile.ZipFile(tmp_path / "s.zip", "w") as archive:
        archive.writestr("__MACOSX/soils/._s.csv", "id,name,sand,slope\n9,x,9,9\n")
        archive.writestr("readme.txt", "Soils of the farm")
        for file in ("s.dbf", "s.cpg"):
            archive.write(tmp_path / file, f"soils/{file}")
    for file in ("s.dbf", "s.zip"):
        columns = read_table(tmp_path / file, SOIL).columns
        assert [cells.tolist() for cells in columns.values()] == [["1", "2"], ["été", ""], ["20.5", ""]]


def test_an_archive_that_unpacks_to_gigabytes_is_refused_before_it_is_kept(tmp_path):
    (tmp_path / "w.gz").write_bytes(gzip.compress(b"0" * 10**7) * 300)
    tracemalloc.start()
    with pytest.raises(InputError, match="unpacks to over 500 MB"):
        read_table(tmp_path / "w.gz", ["date"])
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 50e6


def test_negatives_as_accountants_write_them_and_an_error_is_no_comment(tmp_path):
    sheet = read_table(tmp_path / "t.csv", ["tmin_c"], "x,tmin_c\n1,(3.5)\n#DIV/0!,2-\n")
    assert sheet.numbers("tmin_c").tolist() == [-3.5, -2]


def test_units_in_words_and_totals_among_the_parts_of_a_date(tmp_path):
    text = "date,precip_mm,tmax_c\nlocal time,mm/day,degrees C\n2018-01-01,1,2\nTotal 2018,1,n/a\n"
    assert table(tmp_path, text)[0] == {"date": ["2018-01-01"], "precip_mm": ["1"], "tmax_c": ["2"]}
    assert table(tmp_path, "month,day,precip_mm\n1,31,1\n1,Total,1\n2,1,3\n")[0]["precip_mm"] == ["1", "3"]
