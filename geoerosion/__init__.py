"""Maps of soil loss by water and wind from a DEM, soils, land use and weather.

The names in `__all__` are the public API. Every submodule is private.
"""

import importlib
from typing import TYPE_CHECKING, Any

from geoerosion import foreign_gdal as _foreign_gdal
from geoerosion.version import __version__ as __version__

if TYPE_CHECKING:
    from geoerosion.api import check, delineate, run, storm, wind_event
    from geoerosion.project.file import load_project
    from geoerosion.project.sample import load_sample
    from geoerosion.project.schema.project import Project
    from geoerosion.result import Delineation, Result, load_result
    from geoerosion.studies.batch import batch
    from geoerosion.studies.calibrate.run import calibrate
    from geoerosion.studies.compare.run import compare
    from geoerosion.studies.ensemble.run import ensemble
    from geoerosion.studies.place.run import place
    from geoerosion.studies.study import Study
    from gis_io.errors import InputError

__all__ = [
    "Delineation",
    "InputError",
    "Project",
    "Result",
    "Study",
    "batch",
    "calibrate",
    "check",
    "compare",
    "delineate",
    "ensemble",
    "load_project",
    "load_result",
    "load_sample",
    "place",
    "run",
    "storm",
    "wind_event",
]

# Imported on first use, so that `geoerosion --help` does not wait for numba and GDAL.
_HOMES = {
    "Delineation": "geoerosion.result",
    "InputError": "gis_io.errors",
    "Project": "geoerosion.project.schema.project",
    "Result": "geoerosion.result",
    "Study": "geoerosion.studies.study",
    "batch": "geoerosion.studies.batch",
    "calibrate": "geoerosion.studies.calibrate.run",
    "check": "geoerosion.api",
    "compare": "geoerosion.studies.compare.run",
    "delineate": "geoerosion.api",
    "ensemble": "geoerosion.studies.ensemble.run",
    "load_project": "geoerosion.project.file",
    "load_result": "geoerosion.result",
    "load_sample": "geoerosion.project.sample",
    "place": "geoerosion.studies.place.run",
    "run": "geoerosion.api",
    "storm": "geoerosion.api",
    "wind_event": "geoerosion.api",
}

_foreign_gdal.start_with_own_data()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'geoerosion' has no attribute '{name}'")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
