"""Tells the soil formats apart."""

from collections.abc import Sequence
from pathlib import Path

from gis_io.errors import Report, input_error, require_file
from gis_io.soils import own_csv, ssurgo, swat, usda
from gis_io.soils.profiles import Profile
from gis_io.workbooks import table_texts


def read_soils(paths: Sequence[Path], report: Report) -> dict[str, Profile]:
    """Profiles by id, from files and folders. Raises InputError with the faults of all."""
    profiles: dict[str, Profile] = {}
    faults = Report()
    for source in dict.fromkeys(source for path in paths for source in _sources(path)):
        with faults.collecting():
            found = ssurgo.read_ssurgo(dict(source)) if isinstance(source, tuple) else _read_file(source, report)
            if twice := [key for key in found if key in profiles]:
                problem = f"soil {twice[0]} is also in {Path(profiles[twice[0]].file).name}"
                raise input_error(found[twice[0]].file, "", problem, "Give each soil its own id.")
            profiles |= found
    faults.raise_faults()
    return profiles


def _sources(path: Path) -> Sequence[Path | tuple[tuple[str, Path], ...]]:
    """Single files, or SSURGO's tables together."""
    require_file(path)
    if tables := ssurgo.find_tables(path):
        return [tuple(tables.items())]
    if not path.is_dir():
        return [path]
    if files := sorted(file for file in path.iterdir() if file.suffix.lower() in (".ifc", ".sol")):
        return files
    raise input_error(
        path, "", "it holds no SSURGO tables, .ifc or .sol files", "Name a soil table, or the folder that has them."
    )


def _read_file(path: Path, report: Report) -> dict[str, Profile]:
    for text in table_texts(path).values():
        for recognises, read in (
            (usda.is_ifc, usda.read_ifc),
            (usda.is_sol, usda.read_sol),
            (swat.is_usersoil, swat.read_usersoil),
        ):
            if recognises(text):
                return read(path, text)
    return own_csv.read_soil_table(path, report)
