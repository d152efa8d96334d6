"""Turns what QGIS has loaded into files that geoerosion can read."""

from __future__ import annotations

import itertools
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsFields,
    QgsMapLayer,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from .names import ANY_GEOMETRY

_FILES_READ_IN_PLACE = (".gpkg", ".shp", ".geojson", ".fgb")


def exported_name(attribute: str) -> str:
    """A GeoPackage keeps two names for itself."""
    return f"source_{attribute}" if attribute.lower() in ("fid", "geom") else attribute


def free_path(folder: Path, stem: str, suffix: str) -> Path:
    """Nothing is overwritten, since the user may have gone on to work in the earlier file."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = (folder / f"{stem}{f'_{number}' * (number > 1)}{suffix}" for number in itertools.count(1))
    return next(path for path in paths if not path.exists())


def export(source: Any, folder: Path, stem: str) -> Path:
    """The features of a layer or a selection as they stand, unsaved edits included."""
    if not source.sourceCrs().isValid():
        raise QgsProcessingException(f"{source.sourceName()} has no CRS. Set it in the layer's properties.")
    unchecked = [ANY_GEOMETRY] * isinstance(source, QgsProcessingFeatureSource)  # geoerosion mends faulty polygons
    features = [feature for feature in source.getFeatures(QgsFeatureRequest(), *unchecked) if feature.hasGeometry()]
    if not features:
        raise QgsProcessingException(f"{source.sourceName()} has no polygons. Draw or select some.")
    attributes = QgsFields()
    for attribute in map(QgsField, source.fields()):
        attribute.setName(exported_name(attribute.name()))
        attributes.append(attribute)
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName, options.fileEncoding = "GPKG", stem, "UTF-8"
    path = free_path(folder, stem, ".gpkg")
    writer = QgsVectorFileWriter.create(
        str(path), attributes, source.wkbType(), source.sourceCrs(), QgsCoordinateTransformContext(), options
    )
    for feature in features:
        copy = QgsFeature(attributes)
        copy.setGeometry(feature.geometry())
        copy.setAttributes(feature.attributes())
        if not writer.addFeature(copy):
            raise QgsProcessingException(f"{path} cannot be written: {writer.errorMessage()}")
    del writer  # which closes the file
    return path


def map_keys(layer: QgsMapLayer, attribute: str, folder: Path, stem: str) -> dict[str, Any]:
    """The keys map, layer and field of a project's section, for a raster or polygons."""
    if not isinstance(layer, QgsVectorLayer):
        return {"map": raster_file(layer)}
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = Path(parts.get("path") or "")
    as_on_disk = (
        path.is_file()
        and path.suffix.lower() in _FILES_READ_IN_PLACE
        and not (layer.subsetString() or layer.isModified() or parts.get("layerId"))
        and layer.crs() == layer.dataProvider().crs()
        and layer.fields().names() == layer.dataProvider().fields().names()
    )
    if as_on_disk:
        return {"map": path, "layer": parts.get("layerName"), "field": attribute}
    return {"map": export(layer, folder, stem), "field": exported_name(attribute)}


def raster_file(layer: QgsMapLayer) -> Path:
    if layer.providerType() != "gdal" or not Path(layer.source()).exists():
        raise QgsProcessingException(
            f"{layer.name()} is not a raster file. Save it as a GeoTIFF, with Export > Save As."
        )
    return Path(layer.source())
