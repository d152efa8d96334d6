"""The command that packs the QGIS plugin."""

import json
import os
import site
import string
import sys
import tomllib
import zipfile
from pathlib import Path
from typing import Annotated, Any

import typer

from geoerosion.version import __version__
from gis_io.errors import input_error

FOLDER = "geoerosion_qgis"
# What an installation may need of its environment, as conda's does. QGIS's own would be wrong for it.
_RECORDED = (
    "PATH", "PYTHONPATH", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "PROJ_DATA", "PROJ_LIB", "GDAL_DATA",
    "GEOEROSION_CACHE_DIR",
)  # fmt: skip


def pack_plugin(out: Annotated[Path, typer.Option(metavar="FILE.zip", help="The file to write.")]) -> None:
    """Write the QGIS plugin, set to use this installation."""
    from gis_io.folders import publishing, require_replaceable

    if out.suffix.lower() != ".zip":
        raise input_error(out, "", "QGIS installs only a .zip", "Give a name such as geoerosion.zip.")
    require_replaceable(out, [])
    if out.exists() and not _is_plugin(out):
        raise input_error(out, "", "it exists and is not this plugin", "Name another file.")
    with (
        publishing(out.parent, [out.name]) as draft,
        zipfile.ZipFile(draft / out.name, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for name, text in _files().items():
            (entry := zipfile.ZipInfo(f"{FOLDER}/{name}")).external_attr = 0o100644 << 16
            archive.writestr(entry, text, zipfile.ZIP_DEFLATED)
    typer.echo(f"Wrote {out}. In QGIS, choose Plugins > Manage and Install Plugins > Install from ZIP.")


def _is_plugin(path: Path) -> bool:
    return zipfile.is_zipfile(path) and zipfile.Path(path, f"{FOLDER}/metadata.txt").exists()


def _files() -> dict[str, str]:
    import qgis_plugin

    paths = sorted(Path(qgis_plugin.__file__).parent.glob("*.*"))
    files = {path.name: path.read_text(encoding="utf-8") for path in paths if path.suffix in (".py", ".svg", ".txt")}
    files["metadata.txt"] = string.Template(files["metadata.txt"]).substitute(version=__version__)
    return files | {"installation.json": json.dumps(_installation(), indent=1)}


def _installation() -> dict[str, Any]:
    from geoerosion import data

    environment = {name: os.environ[name] for name in _RECORDED if name in os.environ}
    packages = Path(__file__).parents[2]
    searched = [Path(folder).absolute() for folder in environment.pop("PYTHONPATH", "").split(os.pathsep) if folder]
    if packages not in map(Path, (*site.getsitepackages(), site.getusersitepackages())):  # a checkout
        searched.insert(0, packages)
    if searched:
        environment["PYTHONPATH"] = os.pathsep.join(map(str, dict.fromkeys(searched)))
    return {
        "python": sys.executable,
        "environment": environment,
        "managements": sorted(tomllib.loads((data.FOLDER / "managements.toml").read_text(encoding="utf-8"))),
        "legends": sorted(data.legends()),
    }
