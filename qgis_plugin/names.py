"""The constants that QGIS moved between 3.22 and 4, each under the newest name that this QGIS has."""

from __future__ import annotations

import functools
from typing import Any

from qgis import core


def _first(*dotted_names: str) -> Any:
    for dotted in dotted_names[:-1]:
        try:
            return functools.reduce(getattr, dotted.split("."), core)
        except AttributeError:
            continue
    return functools.reduce(getattr, dotted_names[-1].split("."), core)


POLYGONS = _first("Qgis.ProcessingSourceType.VectorPolygon", "QgsProcessing.SourceType.TypeVectorPolygon")
RASTERS = _first("Qgis.ProcessingSourceType.Raster", "QgsProcessing.SourceType.TypeRaster")
ADVANCED = _first("Qgis.ProcessingParameterFlag.Advanced", "QgsProcessingParameterDefinition.Flag.FlagAdvanced")
WHOLE_NUMBER = _first("Qgis.ProcessingNumberParameterType.Integer", "QgsProcessingParameterNumber.Type.Integer")
REAL_NUMBER = _first("Qgis.ProcessingNumberParameterType.Double", "QgsProcessingParameterNumber.Type.Double")
ANY_GEOMETRY = _first(
    "Qgis.ProcessingFeatureSourceFlag.SkipGeometryValidityChecks",
    "QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks",
)
