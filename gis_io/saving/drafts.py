"""A hidden folder in which files are written, and from which they take their places.

The moves are listed in a journal before the first is made. So if the process is killed, the next one can finish them.
"""

import json
import os
import secrets
import shutil
import sqlite3
import time
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath
from typing import Self

_PREFIX = ".writing-"
_STARTING_S = 60  # so long may a draft be without its lock


class Draft:
    """`new` is written to; `old` takes the files that make way."""

    def __init__(self, root: Path) -> None:
        self.root, self.folder, self.new, self._old = root, root.parent, root / "new", root / "old"
        self._journal, self._lock_file = root / "moves.json", root / "lock"
        self._lock: sqlite3.Connection | None = None

    @classmethod
    def start(cls, folder: Path) -> Self:
        """Not by `mkdtemp`, whose files stay private to their owner on Windows."""
        while (root := folder / f"{_PREFIX}{secrets.token_hex(3)}").exists():
            pass
        root.mkdir()
        draft = cls(root)
        try:
            draft._take_lock()
            draft.new.mkdir()
        except BaseException:
            draft.close()
            raise
        return draft

    @classmethod
    def abandoned_in(cls, folder: Path) -> Iterator[Self]:
        """The drafts whose processes have ended, each locked for the caller."""
        for draft in map(cls, sorted(folder.glob(f"{_PREFIX}*"))):
            if draft._is_abandoned():
                yield draft

    def swap(self, leaving: list[str], arriving: list[str]) -> None:
        """Make all the moves or none. Names are relative to the folder."""
        for name in arriving:
            _flush(self.new / name)
        unfinished = self._journal.with_suffix(".part")
        unfinished.write_text(json.dumps([leaving, arriving]), encoding="utf-8")
        _flush(unfinished)
        unfinished.rename(self._journal)
        try:
            self._advance(leaving, arriving)
        except BaseException:
            self._retreat(leaving, arriving)
            self._journal.unlink()
            raise
        self._journal.unlink()

    def finish(self) -> None:
        """Make the moves that a killed process had left to make."""
        if not self._journal.exists():
            return
        leaving, arriving = json.loads(self._journal.read_text(encoding="utf-8"))
        # The folder may come from someone else.
        tops = ("", f"{self.root.name}/new/", f"{self.root.name}/old/")
        if not all(lies_within(self.folder, top + name) for top in tops for name in leaving + arriving):
            raise ValueError("its journal points outside the folder")
        self._advance(leaving, arriving)
        self._journal.unlink()

    @property
    def is_halfway(self) -> bool:
        return self._journal.exists()

    def close(self) -> None:
        """Remove the draft, unless its moves are half made."""
        if self._lock:
            self._lock.close()
        if not self.is_halfway:
            shutil.rmtree(self.root, ignore_errors=True)

    def _advance(self, leaving: list[str], arriving: list[str]) -> None:
        arrived = {name for name in arriving if not (self.new / name).exists()}
        for name in leaving:
            if name not in arrived and not os.path.lexists(self._old / name):
                _move(self.folder / name, self._old / name)
        for name in arriving:
            _move(self.new / name, self.folder / name)

    def _retreat(self, leaving: list[str], arriving: list[str]) -> None:
        for name in reversed(arriving):
            if not (self.new / name).exists():
                _move(self.folder / name, self.new / name)
        for name in reversed(leaving):
            _move(self._old / name, self.folder / name)

    def _is_abandoned(self) -> bool:
        try:
            if self.root.is_symlink() or self._lock_file.is_symlink() or not self.root.is_dir():
                return False
            if self._old.exists() and not self._lock_file.exists():
                return False  # version 0.1.0 kept no journal, and the only copy of a file may be here
            return (self.new.exists() or time.time() - self.root.stat().st_mtime > _STARTING_S) and self._take_lock()
        except OSError:
            return False

    def _take_lock(self) -> bool:
        """False if it is held. SQLite's lock works on every system, and ends with its process however that ends."""
        try:
            self._lock = sqlite3.connect(self._lock_file, timeout=0)
            self._lock.execute("begin exclusive")
        except sqlite3.Error as error:  # any other error is from a drive that has no locks, or no room
            if self._lock:
                self._lock.close()
            return error.sqlite_errorcode != sqlite3.SQLITE_BUSY
        return True


def lies_within(folder: Path, name: str) -> bool:
    """Whether a name that a file gave us stays below the folder on every system, links included."""
    if PureWindowsPath(name).anchor or ".." in PureWindowsPath(name).parts:
        return False
    return Path(os.path.realpath(folder / name)).is_relative_to(os.path.realpath(folder))


def _move(source: Path, target: Path) -> None:
    """If there is anything to move; never over another file."""
    if os.path.lexists(source):
        if os.path.lexists(target):
            raise FileExistsError(f"{target} is in the way")
        target.parent.mkdir(parents=True, exist_ok=True)
        source.replace(target)


def _flush(path: Path) -> None:
    """Else a power cut could leave empty files where the earlier results were, and a network drive fail later."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())
