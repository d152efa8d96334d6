"""What we may replace in a results folder: only the files that an earlier summary lists."""

import json
from pathlib import Path, PurePosixPath

from gis_io.display.qgis_project import was_saved_by_qgis
from gis_io.errors import input_error
from gis_io.folders import recover, refuse_to_overwrite, require_writable, warn_of_open_files
from gis_io.saving.drafts import lies_within
from gis_io.tables import column_key

SUMMARY_FILE, OUTLET_FILE, LAYERS_FILE = "summary.json", "outlet_daily.csv", "watershed.gpkg"
UNITS_FILE, HYDROGRAPH_FILE = "land_units.csv", "hydrograph.csv"
MONTHS_FILE, REPORT_FILE, STUDY_FILE = "months.csv", "report.html", "study.json"
QGIS_FILE, SPARE_QGIS_FILE = "project.qgz", "project_new.qgz"


def wind_file(period: str) -> str:
    return f"wind_{period}s.csv"


def site_prefix(number: int, label: str) -> str:
    """How the files of a site start. The outlet is site 0."""
    return f"reach_{column_key(label)}" if number else "outlet"


def claim_folder(folder: Path, for_run: bool) -> list[str]:
    """`earlier_results`, before the work: it also warns of those that cannot be replaced as things stand."""
    warn_of_open_files(folder, earlier := earlier_results(folder, for_run))
    return earlier


def earlier_results(folder: Path, for_run: bool) -> list[str]:
    """The earlier results in a folder. Refuses if saving there would lose anything else."""
    require_writable(folder)
    recover(folder)
    earlier = _earlier_files(folder)
    if OUTLET_FILE in earlier and not for_run:
        raise input_error(
            folder, "", "it holds the results of a run, which a delineation would replace", "Choose another folder."
        )
    refuse_to_overwrite(folder, [SUMMARY_FILE, LAYERS_FILE, *([OUTLET_FILE, REPORT_FILE] if for_run else [])], earlier)
    return earlier


def _earlier_files(folder: Path) -> list[str]:
    try:
        names = json.loads((folder / SUMMARY_FILE).read_text(encoding="utf-8"))["files"]
        return replaceable(folder, [name for name in names if _is_result_name(folder, PurePosixPath(name))])
    except (OSError, ValueError, LookupError, TypeError):
        return []


def replaceable(folder: Path, names: list[str]) -> list[str]:
    """A QGIS project that the user has saved is theirs."""
    return [name for name in names if not (name.endswith(".qgz") and was_saved_by_qgis(folder / name))]


def _is_result_name(folder: Path, name: PurePosixPath) -> bool:
    """Results may come from someone else, so their list is not trusted to point outside the folder."""
    plain = name.parent.as_posix() in (".", "maps") and name.name.replace(".", "_").isidentifier() and bool(name.suffix)
    return plain and lies_within(folder, name.parent.as_posix())
