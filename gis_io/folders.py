"""Puts a set of files into a folder all at once, or not at all, and loses nothing in doing so.

What the user should hear of, though it is no fault, goes to the logger "gis_io".
"""

import contextlib
import errno
import filecmp
import itertools
import logging
import os
import re
import secrets
import shutil
import sqlite3
from collections.abc import Collection, Iterator
from pathlib import Path

from gis_io.errors import InputError, input_error, listed
from gis_io.saving import user_layers
from gis_io.saving.drafts import Draft
from gis_io.saving.finishing import finish_files
from gis_io.saving.stopping import unwinding_when_ended

# What GDAL and SQLite keep beside a file, and would take for its successor's: statistics, overviews, a mask and logs
_SIDECARS = (".aux.xml", ".ovr", ".ovr.aux.xml", ".msk", "-wal", "-shm", "-journal")
_RESERVED_ON_WINDOWS = re.compile(r"con|prn|aux|nul|(com|lpt)[\d¹²³]", re.IGNORECASE)
_WRITERS = ("pyogrio", "rasterio", "sqlite3")  # they have errors of their own for a full disk, or a SystemError
_LONGEST_WINDOWS_PATH = 259
_log = logging.getLogger("gis_io")


def require_writable(folder: Path) -> None:
    """Refuse a folder that cannot be written, without creating it."""
    try:
        # Not by `tempfile`, which on Windows tries for a day where an access list forbids writing.
        probe = (
            next(path for path in (folder, *folder.absolute().parents) if path.exists()) / f".{secrets.token_hex(6)}"
        )
        probe.touch(exist_ok=False)
        probe.unlink()
    except (OSError, StopIteration) as error:
        reason = error.strerror if isinstance(error, OSError) else "there is no such drive"
        full = isinstance(error, OSError) and is_disk_full(error)
        remedy = "Free some disk space, or choose another folder." if full else "Choose another folder."
        raise input_error(folder, "", f"it cannot be written to ({reason})", remedy) from None


def require_replaceable(path: Path, inputs: Collection[Path]) -> None:
    """Refuse an output file that is a folder or one of the inputs, or that cannot be written."""
    recover(path.parent)
    if path.exists() and (not path.is_file() or any(other.exists() and path.samefile(other) for other in inputs)):
        raise input_error(path, "", "it is an input, or not a plain file", "Name another file for the output.")
    require_writable(path.parent)
    warn_of_open_files(path.parent, [path.name])


def is_disk_full(error: OSError) -> bool:
    return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def folder_name(name: str) -> str:
    """The name, altered if Windows keeps it for a device."""
    return f"{name}_" if _RESERVED_ON_WINDOWS.fullmatch(name) else name


def write_text(path: Path, text: str) -> None:
    """Replace a file whole, or not at all."""
    with publishing(path.parent, [path.name]) as draft:
        (draft / path.name).write_text(text, encoding="utf-8")


def refuse_to_overwrite(folder: Path, names: Collection[str], ours: Collection[str]) -> None:
    """Refuse if any of `names` is in the folder and we did not write it."""
    if foreign := sorted(name for name in names if os.path.lexists(folder / name) and name not in ours):
        problem = f"it already holds {listed(foreign)}, which would be overwritten"
        raise input_error(folder, "", problem, "Move that away, or choose another folder.")


def warn_of_open_files(folder: Path, names: Collection[str]) -> None:
    """Windows will not move a file that a program has open. The user has until the work ends to close it."""
    held = []
    for name in names:
        try:
            (folder / name).replace(folder / name)
        except PermissionError:
            held.append(name)
        except OSError:
            continue
    if held:
        _log.warning(
            f"Another program, such as QGIS, holds {listed(held, 3)} in {folder} open. "
            "Close it there, or the new results will be saved beside the old."
        )


def recover(folder: Path) -> None:
    """Finish or clear away the saves that were killed in a folder."""
    for draft in Draft.abandoned_in(folder):
        try:
            draft.finish()
        except (OSError, ValueError, TypeError) as error:
            problem = f"a save that was cut short cannot be finished ({error})"
            remedy = f"Close the files in other programs, or choose another folder. Its files are in {draft.root.name}."
            raise input_error(folder, "", problem, remedy) from None
        finally:
            draft.close()


@contextlib.contextmanager
def publishing(folder: Path, earlier: Collection[str], *, costly: bool = False) -> Iterator[Path]:
    """Yield an empty folder to write to; on success its files replace the `earlier` ones in `folder`.

    Other files stay, and so does what the user added to a GeoPackage. If anything fails or is interrupted, the earlier
    files are put back. New files that cannot be moved in are kept beside, and the InputError says where; `costly`
    ones are kept too if a file of the user's is in their way.
    """
    require_writable(folder)
    recover(folder)
    with unwinding_when_ended(), _explaining_failure(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with contextlib.closing(Draft.start(folder)) as draft:
            yield draft.new
            finish_files(draft.new)
            try:
                refuse_to_overwrite(folder, files_in(draft.new), earlier)
            except InputError as error:
                if not costly:
                    raise
                raise _kept_beside(draft, error.faults[0].problem, "Move that away before the next run.") from None
            notices = [notice for name in earlier for notice in _keep_users_work(draft, name)]
            try:
                _swap(draft, earlier)
            except OSError as error:
                if draft.is_halfway or is_disk_full(error):
                    raise
                problem = f"a file cannot be replaced, as when QGIS or Excel has it open ({error})"
                raise _kept_beside(draft, problem, "Close it there before the next run.") from None
    for notice in notices:
        _log.warning(notice)


def files_in(folder: Path) -> list[str]:
    """Relative names of all files below a folder."""
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


@contextlib.contextmanager
def _explaining_failure(folder: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if not (isinstance(error, OSError | SystemError) or type(error).__module__.startswith(_WRITERS)):
            raise
        remedy = "Free some disk space, or choose another folder."
        if os.name == "nt" and len(str(getattr(error, "filename", None) or "")) > _LONGEST_WINDOWS_PATH:
            remedy = "Choose a folder with a shorter path."
        reason = str(error).partition("sqlite3_exec(")[0].strip(": ") or "a GeoPackage could not grow"  # not its SQL
        problem = f"the results could not be written ({reason})"
        raise input_error(folder, "", problem, f"{remedy} Earlier results are kept.") from error


def _keep_users_work(draft: Draft, name: str) -> Iterator[str]:
    """Put it among the new files, and tell of it."""
    earlier, new = draft.folder / name, draft.new / name
    if (
        earlier.suffix != ".gpkg"
        or not earlier.is_file()
        or (new.exists() and filecmp.cmp(earlier, new, shallow=False))
    ):
        return
    try:
        work = user_layers.users_work(earlier, new if new.exists() else None)
    except sqlite3.DatabaseError:  # damaged, or in the middle of an edit
        new.parent.mkdir(parents=True, exist_ok=True)
        copy = _free_name(earlier, "earlier")
        shutil.copyfile(earlier, new.with_name(copy.name))
        yield f"{earlier} could not be read, so it is kept as {copy.name}."
        return
    if lost := work.changed + ([] if new.exists() else work.added):
        new.parent.mkdir(parents=True, exist_ok=True)
        copy = _free_name(earlier, "edited")
        user_layers.copy_whole(earlier, new.with_name(copy.name))
        yield f"You had changed {listed(lost)} in {earlier}, so that file is kept as {copy.name}."
    if new.exists() and (work.added or work.has_styles):
        user_layers.carry_over(earlier, new)


def _swap(draft: Draft, earlier: Collection[str]) -> None:
    """The file that lists the others leaves first and arrives last, so that no mixture is taken for whole."""

    def rank(name: str) -> tuple[bool, int]:
        return name.endswith(".json"), -name.count("/")

    arriving = sorted(files_in(draft.new), key=rank)
    leaving = [name for name in sorted(earlier, key=rank, reverse=True) if not (draft.folder / name).is_dir()]
    leaving += [name + ending for name in {*leaving, *arriving} for ending in _SIDECARS]
    draft.swap([name for name in leaving if os.path.lexists(draft.folder / name)], arriving)


def _kept_beside(draft: Draft, problem: str, remedy: str) -> InputError:
    """A folder beside lies as deep, so the relative paths in its files still hold."""
    folder, names = Path(os.path.abspath(draft.folder)), files_in(draft.new)  # noqa: PTH100  (links stay as given)
    if len(names) == 1:
        kept = (draft.new / names[0]).rename(_free_name(folder / names[0], "new"))
    else:
        try:
            kept = draft.new.rename(_free_name(folder, "new"))
        except (OSError, ValueError):
            kept = draft.new.rename(_free_name(folder / "results", "new"))
    return input_error(draft.folder, "", problem, f"The new results are in {kept}, and the old are unchanged. {remedy}")


def _free_name(path: Path, word: str) -> Path:
    stem, suffix = (path.name, "") if path.is_dir() else (path.stem, path.suffix)
    names = (f"{stem}_{word}{f'_{number}' * (number > 1)}{suffix}" for number in itertools.count(1))
    return next(free for free in map(path.with_name, names) if not os.path.lexists(free))
