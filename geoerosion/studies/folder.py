"""What a study may replace in its folder: the files that an earlier study of the same kind lists."""

import hashlib
import json
from pathlib import Path, PurePosixPath

from geoerosion.results.folder import REPORT_FILE, STUDY_FILE, replaceable
from gis_io.errors import input_error
from gis_io.folders import recover, refuse_to_overwrite, require_writable, warn_of_open_files

PROJECT_FILE = "project.toml"
_WRITE_A_PROJECT = ("calibrate", "place")


def checksum(path: Path) -> str | None:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else None


def claim_study_folder(folder: Path, kind: str) -> list[str]:
    """The earlier files. Refuses if saving would lose anything else, such as a project that was edited since."""
    require_writable(folder)
    recover(folder)
    try:
        saved = json.loads((folder / STUDY_FILE).read_text(encoding="utf-8"))
        earlier_kind, earlier = saved["study"], [name for name in saved["files"] if _stays_within(folder, name)]
        if saved.get("project_sha256") != checksum(folder / PROJECT_FILE):
            earlier = [name for name in earlier if name != PROJECT_FILE]
    except (OSError, ValueError, LookupError, TypeError):
        earlier_kind, earlier = kind, []
    if earlier_kind != kind:
        raise input_error(folder, "", f"it holds the results of {earlier_kind}", "Choose another folder.")
    refuse_to_overwrite(folder, [STUDY_FILE, REPORT_FILE, *[PROJECT_FILE] * (kind in _WRITE_A_PROJECT)], earlier)
    warn_of_open_files(folder, earlier := replaceable(folder, earlier))
    return earlier


def _stays_within(folder: Path, name: str) -> bool:
    """A study may come from someone else, so its list is not trusted."""
    plain = all(f"_{part}".replace(".", "_").isidentifier() and part[0] != "." for part in PurePosixPath(name).parts)
    return plain and (folder / name).resolve().is_relative_to(folder.resolve())
