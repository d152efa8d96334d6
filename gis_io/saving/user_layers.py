"""Tells what a user has done to a GeoPackage of ours, and carries their layers into the one that replaces it.

Each layer that we write is stamped with a hash of its content, which opening it in QGIS does not alter.
"""

import contextlib
import hashlib
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

_STAMP = "Written by geoerosion "
_STYLES = "layer_styles"
_OUR_STYLE = "update_time = ''"  # QGIS gives its own a time


class UsersWork(NamedTuple):
    added: list[str]  # tables of every kind, rasters and QGIS's stored projects included
    changed: list[str]  # layers of ours, and layers of theirs whose names we now need
    has_styles: bool


def stamp(path: Path) -> None:
    """Mark the layers of a new GeoPackage, if it is one of results. A copy of an input stays as it is."""
    with _database(path) as database:
        _stamp(database, _layers(database) if _our_layers(database) else [])


def our_layers(path: Path) -> list[str]:
    """Without those that the user added."""
    with _database(path) as database:
        return _our_layers(database)


def users_work(earlier: Path, new: Path | None) -> UsersWork:
    """What `earlier` holds that we did not write. Raises sqlite3.DatabaseError if it is no GeoPackage."""
    new_columns = {}
    if new:
        with _database(new) as database:
            if not _our_layers(database):
                return UsersWork([], [], False)
            new_columns = {name.lower(): _columns(database, name) for name in _layers(database)}
    with _database(earlier) as database:
        ours, stamps = (
            _our_layers(database),
            dict(database.execute("select table_name, description from gpkg_contents")),
        )
        stamped = any(str(text).startswith(_STAMP) for text in stamps.values())
        added = [name for name in _layers(database) if name not in ours]
        changed = [name for name in added if name.lower() in new_columns]
        for name in ours:
            if stamped:
                same = stamps[name] == _stamp_of(database, name)
            else:
                same = _looks_as_written(database, name, new_columns.get(name.lower()))
            changed += [] if same else [name]
        styles = _has(database, _STYLES) and any(
            database.execute(f"select 1 from {_STYLES} where update_time is not ''")
        )
        return UsersWork([name for name in added if name not in changed], changed, styles)


def copy_whole(earlier: Path, target: Path) -> None:
    """With the edits that are still in its write-ahead log."""
    with _database(earlier) as source, _database(target) as copy:
        source.backup(copy)
        copy.execute("pragma journal_mode = delete")


def carry_over(earlier: Path, new: Path) -> None:
    """Turn `new` into a copy of `earlier` whose own layers are renewed, so that nothing else is converted."""
    import pyogrio

    copy_whole(earlier, merged := new.with_name(f"merged-{new.name}"))
    with _database(new) as database:
        names = _layers(database)
        styles = database.execute(f"select * from {_STYLES}").fetchall() if _has(database, _STYLES) else []
        headings = _columns(database, _STYLES)
    with _database(merged) as database:
        needed = {name.lower() for name in names}
        for name in {*_our_layers(database), *(name for name in _layers(database) if name.lower() in needed)}:
            _drop(database, name)
    for name in names:
        frame, layer = pyogrio.read_dataframe(new, layer=name), pyogrio.read_info(new, layer=name)
        whole = [field for field, kind in zip(layer["fields"], layer["dtypes"], strict=True) if kind.startswith("int")]
        frame = frame.astype(dict.fromkeys(whole, "Int64"))  # a gap would turn them into floats
        pyogrio.write_dataframe(frame, merged, layer=name, driver="GPKG", geometry_type=layer["geometry_type"])
    with _database(merged) as database:
        for row in styles if _has(database, _STYLES) else ():
            _add_style(database, dict(zip(headings[1:], row[1:], strict=True)))
        _stamp(database, names)
    merged.replace(new)


@contextlib.contextmanager
def _database(path: Path) -> Iterator[sqlite3.Connection]:
    """Committed and closed at the end, as Windows will not move a file that is open."""
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        yield database


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _has(database: sqlite3.Connection, table: str) -> bool:
    return any(database.execute("select 1 from sqlite_master where name = ?", (table,)))


def _columns(database: sqlite3.Connection, table: str) -> list[str]:
    return [name for (name,) in database.execute("select name from pragma_table_info(?)", (table,))]


def _layers(database: sqlite3.Connection) -> list[str]:
    """Every table and view but the GeoPackage's own."""
    names = database.execute("select name from sqlite_master where type in ('table', 'view')").fetchall()
    return [name for (name,) in names if name != _STYLES and not name.startswith(("gpkg_", "rtree_", "sqlite_"))]


def _our_layers(database: sqlite3.Connection) -> list[str]:
    """Those that have a stamp or, as in version 0.1.0, a style of ours."""
    registered = dict(database.execute("select table_name, description from gpkg_contents"))
    ours = {name for name, text in registered.items() if str(text).startswith(f"{_STAMP}{name} ")}
    if _has(database, _STYLES):
        ours |= {name for (name,) in database.execute(f"select f_table_name from {_STYLES} where {_OUR_STYLE}")}
    return [name for name in _layers(database) if name in ours and name in registered]


def _stamp(database: sqlite3.Connection, names: list[str]) -> None:
    stamps = [(_stamp_of(database, name), name) for name in names]
    database.executemany("update gpkg_contents set description = ? where table_name = ?", stamps)


def _stamp_of(database: sqlite3.Connection, name: str) -> str:
    digest = hashlib.sha256(repr(_columns(database, name)).encode())
    rows = database.execute(f"select * from {_quoted(name)}")
    while block := rows.fetchmany(1000):
        digest.update(repr(block).encode())
    if _has(database, _STYLES):
        styles = database.execute(f"select styleQML from {_STYLES} where f_table_name = ? and {_OUR_STYLE}", (name,))
        digest.update(repr(styles.fetchall()).encode())
    return f"{_STAMP}{name} {digest.hexdigest()[:16]}"


def _looks_as_written(database: sqlite3.Connection, name: str, new_columns: list[str] | None) -> bool:
    """Without a stamp: no strange column, and no change since the styles, which we write last."""
    times = dict(database.execute("select table_name, last_change from gpkg_contents"))
    return times[name] <= times.get(_STYLES, "") and not (new_columns and {*_columns(database, name)} - {*new_columns})


def _drop(database: sqlite3.Connection, name: str) -> None:
    for (column,) in database.execute(
        "select column_name from gpkg_geometry_columns where table_name = ?", (name,)
    ).fetchall():
        database.execute(f"drop table if exists {_quoted(f'rtree_{name}_{column}')}")
    (kind,) = database.execute(
        "select type from sqlite_master where name = ? and type != 'trigger'", (name,)
    ).fetchone()
    database.execute(f"drop {kind} {_quoted(name)}")
    for (register,) in database.execute(
        "select name from sqlite_master where type = 'table' and name glob 'gpkg_*'"
    ).fetchall():
        if "table_name" in _columns(database, register):
            database.execute(f"delete from {_quoted(register)} where table_name = ?", (name,))
    if _has(database, _STYLES):
        database.execute(f"delete from {_STYLES} where f_table_name = ? and {_OUR_STYLE}", (name,))


def _add_style(database: sqlite3.Connection, style: dict[str, object]) -> None:
    """A default style of the user's stays the default."""
    theirs = database.execute(
        f"select 1 from {_STYLES} where f_table_name = ? and useAsDefault", (style["f_table_name"],)
    )
    style["useAsDefault"] = not any(theirs)
    database.execute(
        f"insert into {_STYLES} ({', '.join(map(_quoted, style))}) values ({', '.join('?' * len(style))})",
        [*style.values()],
    )
