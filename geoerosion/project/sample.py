"""Copies the sample project out of the installed package."""

import os
from pathlib import Path

import sample_dem
from geoerosion.project.file import load_project
from geoerosion.project.schema.project import Project
from gis_io.folders import publishing


def load_sample(folder: str | os.PathLike[str]) -> Project:
    """Copy the synthetic sample project into a folder, and load it. A file there that differs is not overwritten."""
    copy_sample(Path(folder))
    return load_project(folder)


def copy_sample(folder: Path) -> None:
    """Refuses to overwrite a file that differs from the sample's."""
    files = {
        path.name: path.read_bytes() for path in Path(sample_dem.__file__).parent.glob("*.*") if path.suffix != ".py"
    }
    unchanged = [
        name for name, content in files.items() if (folder / name).is_file() and (folder / name).read_bytes() == content
    ]
    with publishing(folder, unchanged) as draft:
        for name, content in files.items():
            (draft / name).write_bytes(content)
