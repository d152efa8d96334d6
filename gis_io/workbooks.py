"""Excel workbooks, turned into the text that the one table reader takes."""

import csv
import datetime
import io
import warnings
from pathlib import Path

from gis_io.errors import input_error
from gis_io.text import read_bytes, text_of

_ZIP_MARK = b"PK\x03\x04"


def table_texts(path: Path) -> dict[str, str]:
    """Each worksheet as CSV text with a line per row, by name. A text file is one sheet without a name."""
    content = read_bytes(path)
    if not content.startswith(_ZIP_MARK):
        return {"": text_of(path, content)}
    import openpyxl  # slow to import

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            texts = {}
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs declare too few rows
                text = io.StringIO()
                csv.writer(text, lineterminator="\n").writerows(map(_cell_text, row) for row in sheet.values)
                texts[sheet.title] = text.getvalue()
    except Exception as error:  # a damaged workbook raises whatever its zip or XML layer does
        raise input_error(
            path, "", f"it is not a readable .xlsx workbook ({error})", "Unzip it, or save it again as .xlsx or CSV."
        ) from None
    return texts or {"": ""}


def _cell_text(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return (value + datetime.timedelta(seconds=0.5)).isoformat(
            " ", "minutes"
        )  # stored as a rounded fraction of a day
    return "" if value is None else " ".join(str(value).splitlines())
