"""Puts a set of files into a folder all at once, or not at all."""

import contextlib
import shutil
import tempfile
from collections.abc import Collection, Iterator
from pathlib import Path

from gis_io.errors import input_error, listed


def require_writable(folder: Path) -> None:
    """Refuse a folder that cannot be written, without creating it."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    try:
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        raise input_error(folder, "", f"it cannot be written to ({error.strerror})", "Choose another folder.") from None


def require_replaceable(path: Path, inputs: Collection[Path]) -> None:
    """Refuse an output file that is a folder or one of the inputs, or that cannot be written."""
    if path.exists() and (not path.is_file() or any(other.exists() and path.samefile(other) for other in inputs)):
        raise input_error(path, "", "it is an input, or not a plain file", "Name another file for the output.")
    require_writable(path.parent)


def write_text(path: Path, text: str) -> None:
    """Replace a file whole, or not at all."""
    with publishing(path.parent, [path.name]) as draft:
        (draft / path.name).write_text(text, encoding="utf-8")


def refuse_to_overwrite(folder: Path, names: Collection[str], ours: Collection[str]) -> None:
    """Refuse if any of `names` is in the folder and we did not write it."""
    if foreign := sorted(name for name in names if (folder / name).exists() and name not in ours):
        problem = f"it already holds {listed(foreign)}, which would be overwritten"
        raise input_error(folder, "", problem, "Move that away, or choose another folder.")


@contextlib.contextmanager
def publishing(folder: Path, earlier: Collection[str]) -> Iterator[Path]:
    """Yield an empty folder to write to; on success its files replace the `earlier` ones in `folder`.

    Other files stay. If anything fails or is interrupted, the earlier files are put back.
    """
    require_writable(folder)
    folder.mkdir(parents=True, exist_ok=True)
    scratch = Path(tempfile.mkdtemp(prefix=".writing-", dir=folder))
    new, old = scratch / "new", scratch / "old"
    moves: list[tuple[Path, Path]] = []
    try:
        new.mkdir()
        yield new
        names = files_in(new)
        refuse_to_overwrite(folder, names, earlier)
        moves += [(folder / name, old / name) for name in earlier if (folder / name).is_file()]
        moves += [(new / name, folder / name) for name in names]
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            source.replace(target)
    except BaseException as error:
        for source, target in reversed(moves):
            if target.exists() and not source.exists():
                target.replace(source)
        shutil.rmtree(scratch)
        if isinstance(error, OSError):
            remedy = "Close the files in other programs, or free some disk space; earlier results are unchanged."
            raise input_error(folder, "", f"the results could not be written ({error})", remedy) from None
        raise
    shutil.rmtree(scratch)


def files_in(folder: Path) -> list[str]:
    """Relative names of all files below a folder."""
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
