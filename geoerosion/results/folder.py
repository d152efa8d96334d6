"""What we may replace in a results folder: only the files that an earlier summary lists."""

import json
from pathlib import Path, PurePosixPath

from gis_io.errors import input_error
from gis_io.folders import refuse_to_overwrite, require_writable

SUMMARY_FILE, OUTLET_FILE, LAYERS_FILE = "summary.json", "outlet_daily.csv", "watershed.gpkg"
UNITS_FILE, HYDROGRAPH_FILE = "land_units.csv", "hydrograph.csv"


def wind_file(period: str) -> str:
    return f"wind_{period}s.csv"


def claim_folder(folder: Path, for_run: bool) -> list[str]:
    """The earlier results in a folder. Refuses if saving there would lose anything else."""
    require_writable(folder)
    earlier = _earlier_files(folder)
    if OUTLET_FILE in earlier and not for_run:
        raise input_error(
            folder, "", "it holds the results of a run, which a delineation would replace", "Choose another folder."
        )
    refuse_to_overwrite(folder, [SUMMARY_FILE, LAYERS_FILE, *([OUTLET_FILE] if for_run else [])], earlier)
    return earlier


def _earlier_files(folder: Path) -> list[str]:
    try:
        names = json.loads((folder / SUMMARY_FILE).read_text(encoding="utf-8"))["files"]
        return [name for name in names if _is_result_name(PurePosixPath(name))]
    except (OSError, ValueError, LookupError, TypeError):
        return []


def _is_result_name(name: PurePosixPath) -> bool:
    """Results may come from someone else, so their list is not trusted to point outside the folder."""
    return name.parent.as_posix() in (".", "maps") and name.name.replace(".", "_").isidentifier() and bool(name.suffix)
