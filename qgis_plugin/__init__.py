"""The QGIS plugin: a Processing provider that runs the installed geoerosion as a child process.

`geoerosion qgis-plugin` zips this folder as geoerosion_qgis. It runs in QGIS's own Python, which may be as old as 3.8,
so it imports nothing of geoerosion and nothing that QGIS lacks.
"""

from typing import Any


def classFactory(iface: Any) -> Any:
    """QGIS calls this by name."""
    from .provider import Plugin

    return Plugin()
