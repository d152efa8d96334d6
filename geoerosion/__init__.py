"""Maps of soil loss by water and wind from a DEM, soils, land use and weather.

The names in `__all__` are the public API. Every submodule is private.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from geoerosion.api import check, delineate, run, storm, wind_event
    from geoerosion.project.file import load_project
    from geoerosion.project.schema import Project
    from geoerosion.results.loading import load_result
    from geoerosion.results.result import Delineation, Result
    from geoerosion.studies.batch import batch
    from gis_io.errors import InputError

__version__ = "0.1.0"
__all__ = [
    "Delineation",
    "InputError",
    "Project",
    "Result",
    "batch",
    "check",
    "delineate",
    "load_project",
    "load_result",
    "run",
    "storm",
    "wind_event",
]

# Imported on first use, so that `geoerosion --help` does not wait for numba and GDAL.
_HOMES = {
    "Delineation": "geoerosion.results.result",
    "InputError": "gis_io.errors",
    "Project": "geoerosion.project.schema",
    "Result": "geoerosion.results.result",
    "batch": "geoerosion.studies.batch",
    "check": "geoerosion.api",
    "delineate": "geoerosion.api",
    "load_project": "geoerosion.project.file",
    "load_result": "geoerosion.results.loading",
    "run": "geoerosion.api",
    "storm": "geoerosion.api",
    "wind_event": "geoerosion.api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'geoerosion' has no attribute '{name}'")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
