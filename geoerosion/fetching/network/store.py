"""Keeps every sound reply, so that a fetch resumes where it stopped and asks for nothing twice."""

import contextlib
import datetime
import hashlib
import sqlite3
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from gis_io.errors import input_error

WHOLE = -1  # the page number of a reply that was not read by ranges
ABSENT = -2  # and of a 404


class Kept(NamedTuple):
    body: bytes
    date: str
    version: str  # of a file that is read by ranges: its size and ETag


class Store:
    """Replies by request and page, in one SQLite file; without a path, in memory."""

    def __init__(self, path: Path | None) -> None:
        self._path = path or ":memory:"
        with self._guarded():
            if path:
                path.parent.mkdir(parents=True, exist_ok=True)
            self._database = sqlite3.connect(self._path, timeout=60)
            self._database.execute(
                "CREATE TABLE IF NOT EXISTS replies "
                "(request TEXT, page INTEGER, date TEXT, version TEXT, body BLOB, PRIMARY KEY (request, page))"
            )

    @contextlib.contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError, zlib.error) as error:
            remedy = "Free some disk space; or delete this file, which only saves asking again."
            raise input_error(self._path, "", f"the downloads cannot be kept in it ({error})", remedy) from None

    def get(self, request: str, page: int) -> Kept | None:
        with self._guarded():
            query = "SELECT body, date, version FROM replies WHERE request = ? AND page = ?"
            row = self._database.execute(query, (request, page)).fetchone()
            return row and Kept(zlib.decompress(row[0]), row[1], row[2])

    def put(self, request: str, pages: Mapping[int, bytes], version: str = "") -> None:
        rows = [(request, page, today(), version, zlib.compress(body, 3)) for page, body in pages.items()]
        with self._guarded(), self._database:
            self._database.executemany("INSERT OR REPLACE INTO replies VALUES (?, ?, ?, ?, ?)", rows)

    def forget(self, request: str) -> None:
        with self._guarded(), self._database:
            self._database.execute("DELETE FROM replies WHERE request = ?", (request,))

    def date(self, request: str) -> str | None:
        with self._guarded():
            return self._database.execute("SELECT MAX(date) FROM replies WHERE request = ?", (request,)).fetchone()[0]

    def describe(self, request: str) -> dict[str, Any] | None:
        """The date, size and checksum of what is kept of a reply."""
        checksum, size, dates = hashlib.sha256(), 0, []
        with self._guarded():
            query = "SELECT body, date FROM replies WHERE request = ? AND page != ? ORDER BY page"
            for packed, date in self._database.execute(query, (request, ABSENT)):
                checksum.update(body := zlib.decompress(packed))
                size += len(body)
                dates.append(date)
        return (
            {"request": request, "date": max(dates), "bytes": size, "sha256": checksum.hexdigest()} if dates else None
        )

    def close(self) -> None:
        self._database.close()


def today() -> str:
    return datetime.date.today().isoformat()
