"""The one reader of tables, which takes them as people save them, and the writer of ours."""

from gis_io.tables.reading import find_header, read_table, sheet_of, sheet_of_frame, split_rows
from gis_io.tables.sheet import Sheet, column_key
from gis_io.tables.writing import read_written_table, table_text, write_table

__all__ = [
    "Sheet",
    "column_key",
    "find_header",
    "read_table",
    "read_written_table",
    "sheet_of",
    "sheet_of_frame",
    "split_rows",
    "table_text",
    "write_table",
]
