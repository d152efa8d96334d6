"""The tables that the product writes, and reading them back."""

from collections.abc import Collection
from pathlib import Path

import numpy as np
import pandas as pd

from gis_io.errors import require_file


def write_table(path: Path, table: pd.DataFrame) -> None:
    """Write a CSV with ISO dates. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    path.write_text(table_text(table), encoding="utf-8")


def table_text(table: pd.DataFrame) -> str:
    """The text that `write_table` writes."""
    safe = table.copy()
    for name, column in table.items():
        if pd.api.types.is_datetime64_any_dtype(column):
            safe[name] = np.datetime_as_string(column.to_numpy(), unit="D")
        elif not pd.api.types.is_numeric_dtype(column):
            safe[name] = column.astype(str).str.replace(r"^(?=[=+\-@\t\r])", "'", regex=True)
    return str(safe.to_csv(index=False, float_format="%.9g", lineterminator="\n"))


def read_written_table(path: Path, texts: Collection[str], counts: Collection[str]) -> pd.DataFrame:
    """The inverse of `write_table`. Columns other than the date, `texts` and `counts` hold floats."""
    require_file(path)
    table = pd.read_csv(path, dtype=str, keep_default_na=False, encoding="utf-8-sig")
    for name, cells in table.items():
        if name == "date":
            table[name] = cells.to_numpy(str).astype("datetime64[s]")
        elif name in texts:
            table[name] = cells.str.replace(r"^'(?=[=+\-@\t\r])", "", regex=True)
        else:
            table[name] = cells.replace("", "nan").astype(np.int64 if name in counts else float)
    return table
