"""Excel workbooks, dBASE tables and zips of tables, turned into the text that the one table reader takes."""

import contextlib
import csv
import datetime
import io
import re
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from gis_io.errors import InputError, input_error
from gis_io.text import ZIP_MARK, read_bytes, text_of, zip_members

_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
_SAVE_AGAIN = "Save it as .xlsx or CSV."


def table_texts(path: Path) -> dict[str, str]:
    """Each worksheet, or each table in a zip, as text with a line per row, by name. Other files are one, unnamed."""
    files = unpacked(path)
    if "" in files:
        return texts_of(path, files[""])
    texts: dict[str, str] = {}
    for name, content in files.items():
        with contextlib.suppress(InputError):  # maps and documents lie beside the tables
            sheets = texts_of(path / name, content, files)
            texts |= {f"{name}/{sheet}".rstrip("/"): text for sheet, text in sheets.items()}
    if not texts:
        raise input_error(path, "", "the zip holds no table", "Put a CSV, .xlsx or .dbf file in it.")
    return texts


def unpacked(path: Path) -> dict[str, bytes]:
    """The files in a zip, by name. Any other file, a workbook too, is one without a name."""
    content = read_bytes(path)
    is_document = b"[Content_Types].xml" in content or content[30:38] == b"mimetype"
    return zip_members(path, content) if content.startswith(ZIP_MARK) and not is_document else {"": content}


def texts_of(path: Path, content: bytes, beside: Mapping[str, bytes] | None = None) -> dict[str, str]:
    """The sheets in one file's content. `beside` has the other files of its zip."""
    if content.startswith(_OLD_EXCEL_MARK):
        raise input_error(path, "", "it is an old .xls workbook, or one with a password", _SAVE_AGAIN)
    if content.startswith(ZIP_MARK):
        return _workbook_texts(path, content)
    return {"": _dbase_text(path, content, beside) if _is_dbase(content) else text_of(path, content)}


def _workbook_texts(path: Path, content: bytes) -> dict[str, str]:
    if b"opendocument" in content[:200]:
        raise input_error(path, "", "it is an OpenDocument file", _SAVE_AGAIN)
    import openpyxl  # slow to import

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            texts = {}
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs declare too few rows
                texts[sheet.title] = csv_text(map(_cell_text, row) for row in sheet.rows)
    except Exception as error:  # a damaged workbook raises whatever its zip or XML layer does
        raise input_error(
            path, "", f"it is not a readable .xlsx workbook ({error})", "Save it again as .xlsx or CSV."
        ) from None
    return texts or {"": ""}


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _cell_text(cell: Any) -> str:
    """A cell that shows 65% holds 0.65. A % sign in quotes or after a backslash is only a label."""
    value = cell.value
    if isinstance(value, datetime.datetime):  # stored as a rounded fraction of a day
        return (value + datetime.timedelta(seconds=0.5)).isoformat(" ", "minutes")
    if isinstance(value, int | float) and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
        return f"{100 * value:.10f}".rstrip("0").rstrip(".") + "%"
    return "" if value is None else " ".join(str(value).splitlines())


def _is_dbase(content: bytes) -> bool:
    """By its version, the month and day of its last change, and the type of its first field."""
    return (
        len(content) > 64
        and content[0] in b"\x03\x04\x30\x31\x83\x8b\xf5"
        and content[2] <= 12
        and content[3] <= 31
        and content[43] in b"CNFDLMI"
    )


def _dbase_text(path: Path, content: bytes, beside: Mapping[str, bytes] | None) -> str:
    """GDAL reads it from a copy, since it goes by the extension, and by the code page in a .cpg file."""
    import pyogrio

    cpg = path.with_suffix(".cpg")
    files = beside or ({cpg.name: cpg.read_bytes()} if cpg.is_file() else {})
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder) / "table.dbf").write_bytes(content)
        if code_page := next((one for name, one in files.items() if Path(name).name == cpg.name), None):
            copy.with_suffix(".cpg").write_bytes(code_page)
        try:
            frame = pyogrio.read_dataframe(copy, read_geometry=False)
        except (RuntimeError, ValueError):
            raise input_error(path, "", "it is not a readable .dbf table", "Export it again, or as CSV.") from None
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    rows = ([f"{cell:.15g}" if isinstance(cell, float) else cell for cell in row] for row in cells)
    return csv_text([frame.columns, *rows])
