"""Finds the soil files in folders and zips, and tells their formats apart."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from gis_io.errors import Report, input_error, listed, require_file
from gis_io.soils import hwsd, own_csv, soilgrids, ssurgo, swat, swat_files, usda
from gis_io.soils.profiles import Profile
from gis_io.text import read_text, text_of
from gis_io.workbooks import table_texts, unpacked

Reader = Callable[[Path, str], dict[str, Profile]]
# How each format is recognised, and read
_FORMATS: tuple[tuple[Callable[[str], bool], Reader], ...] = (
    (usda.is_ifc, usda.read_ifc),
    (usda.is_sol, usda.read_sol),
    (swat_files.is_soils_sol, swat_files.read_soils_sol),
    (swat_files.is_hru_sol, swat_files.read_hru_sol),
    (swat.is_usersoil, swat.read_usersoil),
    (hwsd.is_hwsd, hwsd.read_hwsd),
)
_SOIL_SUFFIXES = (".ifc", ".sol")


def read_soils(paths: Sequence[Path], report: Report) -> dict[str, Profile]:
    """Profiles by id, from files, folders and zips. Raises InputError with the faults of all."""
    profiles: dict[str, Profile] = {}
    faults = Report()
    for path in dict.fromkeys(paths):
        with faults.collecting():
            for found in _read_path(path, report, faults):
                with faults.collecting():
                    _add(profiles, found)
    faults.raise_faults()
    return profiles


def _add(profiles: dict[str, Profile], found: dict[str, Profile]) -> None:
    for key, profile in found.items():
        first = profiles.setdefault(key, profile)
        if first.file == profile.file:
            continue
        if not (first.repeats and profile.repeats):
            problem = f"soil {key} is also in {Path(first.file).name}"
            raise input_error(profile.file, "", problem, "Give each soil its own id.")
        if repr(first.layers) != repr(profile.layers):  # NaN equals nothing
            profiles[key] = first._replace(note=f"its files differ, and {Path(first.file).name} is used")


def _read_path(path: Path, report: Report, faults: Report) -> Iterator[dict[str, Profile]]:
    require_file(path)
    if path.is_dir():
        # Web Soil Survey's folder is one deeper if its zip was unpacked into a folder of its own.
        for pattern in ("*", "tabular/*", "*/tabular/*"):
            if surveys := ssurgo.find_surveys(_visible(path, list(path.glob(pattern)))):
                yield from (ssurgo.read_ssurgo(tables, read_text) for tables in surveys)
                return
        yield from _read_soil_files(path, _visible(path, list(path.iterdir())), read_text, report, faults)
    elif ssurgo.table_in(path) and (
        surveys := ssurgo.find_surveys([*_visible(path.parent, list(path.parent.iterdir())), path])
    ):
        yield ssurgo.read_ssurgo(surveys[0], read_text)
    else:
        members = {
            path / name.replace("\\", "/").lstrip("/"): content for name, content in unpacked(path).items() if name
        }

        def text_in_zip(file: Path) -> str:
            return text_of(file, members[file])

        if surveys := ssurgo.find_surveys(file for file in members if file.suffix.lower() != ".xlsx"):
            yield from (ssurgo.read_ssurgo(tables, text_in_zip) for tables in surveys)
        elif any(file.suffix.lower() in _SOIL_SUFFIXES for file in members):
            yield from _read_soil_files(path, list(members), text_in_zip, report, faults)
        else:
            yield _read_file(path, report)


def _visible(root: Path, files: list[Path]) -> list[Path]:
    """In order, without those such as macOS's ._NAME and Excel's ~$NAME."""
    return sorted(
        file
        for file in files
        if not any(part.startswith((".", "~$", "__MACOSX")) for part in file.relative_to(root).parts)
    )


def _read_soil_files(
    folder: Path, files: list[Path], text_at: Callable[[Path], str], report: Report, faults: Report
) -> Iterator[dict[str, Profile]]:
    """SWAT+ keeps other things than soils in .sol files too."""
    files, others = [file for file in files if file.suffix.lower() in _SOIL_SUFFIXES], []
    if not files:
        remedy = "Name a soil table, or the folder that has them."
        raise input_error(folder, "", "it holds no SSURGO tables, .ifc or .sol files", remedy)
    for file in files:
        with faults.collecting():
            if read := _reader_of(text := text_at(file)):
                yield read(file, text)
            else:
                others.append(file)
    if others == files:
        raise input_error(files[0], "", "it is no soil file of WEPS, WEPP, SWAT or SWAT+", "Export the soil again.")
    if others:
        report.warn(f"{folder.name}: {listed(file.name for file in others)} holds no soil, and is not used.")


def _reader_of(text: str) -> Reader | None:
    return next((read for recognises, read in _FORMATS if recognises(text)), None)


def _read_file(path: Path, report: Report) -> dict[str, Profile]:
    texts = table_texts(path)
    for name, text in texts.items():
        if read := _reader_of(text):
            _name_other_sheets(path, name, [other for other in texts if _reader_of(texts[other])], report)
            return read(path, text)
        if layers := soilgrids.layers_in(path, text, report):
            return own_csv.profiles_in(layers, report)
    if sheets := own_csv.sheets_with_soils(texts):
        _name_other_sheets(path, sheets[0], sheets, report)
    return own_csv.read_soil_table(path, report, texts[sheets[0]] if sheets else None)


def _name_other_sheets(path: Path, read: str, with_soils: list[str], report: Report) -> None:
    if others := [name for name in with_soils if name != read]:
        report.alert(
            f"{path.name}: the soils of '{read}' are read, and those of {listed(others)} are not. "
            "Put them all in one table."
        )
