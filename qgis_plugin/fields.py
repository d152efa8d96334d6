"""The algorithms that start from a layer of fields."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsProcessingUtils,
)

from .algorithm import Algorithm
from .child import installation
from .exports import export, exported_name, map_keys, raster_file
from .names import POLYGONS, RASTERS


class _FromFields(Algorithm):
    writes_project = True

    def add_fields(self) -> None:
        self.add(QgsProcessingParameterFeatureSource("FIELDS", "Fields", [POLYGONS]))
        self.add_attribute("ID", "Attribute that names the fields")

    def add_attribute(self, name: str, title: str, hint: str = "") -> None:
        self.add(QgsProcessingParameterField(name, title, parentLayerParameterName="FIELDS", optional=True), hint)

    def fields(self, folder: Path) -> Path:
        return export(self.value(self.parameterAsSource, "FIELDS"), folder, "fields")

    def attribute(self, flag: str, name: str) -> list[str]:
        return [flag, exported_name(self.text(name))] if self.text(name) else []


class Assess(_FromFields):
    """Gives each field's soil loss by water and wind, and compares it with what its soil can bear.

    Only the fields are needed. Terrain, soils, land use and weather that you do not give are fetched from public
    services. The crops matter most, so give them if you know them.

    The output folder gets project.toml, which the other algorithms take, and the results.
    """

    command, title, results_in = "assess", "Assess these fields", "results"

    def add_inputs(self) -> None:
        self.add_fields()
        crops = "A management such as wheat-fallow, or crops in turn such as: corn, soybean, no-till"
        self.add_attribute("CROPS", "Attribute that gives their crops", crops)
        self._add_choice("MANAGEMENT", "Or one management", installation()["managements"], "For all other land.")
        self.add(QgsProcessingParameterRasterLayer("DEM", "Elevation (DEM)", optional=True))
        self._add_map("SOIL", "Soil map", "Its classes are USDA textures, or ids in the soil table.")
        self._add_map("LAND", "Land-use map", "Its classes are managements, or codes of the legend.")
        self._add_file("WEATHER", "Daily weather", "A table of rain and temperature, or a weather service's download.")
        self._add_file("WIND", "Hourly wind", "Your own weather needs wind for there to be wind erosion.", True)
        self._add_file("SOIL_TABLE", "Soil table", "A CSV, or the files of SSURGO, SWAT, WEPS or WEPP.", True)
        # Typed, because a list of attributes crashes QGIS 3.22 when its layer is a raster that is not loaded.
        for name, title in (
            ("SOIL_FIELD", "Attribute of the soil map"),
            ("LAND_FIELD", "Attribute of the land-use map"),
        ):
            hint = "Without it, the one with the most known classes is used."
            self.add(QgsProcessingParameterString(name, title, optional=True), hint, advanced=True)
        self._add_choice("LEGEND", "Legend of the land-use map", installation()["legends"], advanced=True)
        self.add_years()

    def arguments(self) -> list[Any]:
        inputs = self.folder / "inputs"
        keys = {
            "land.management": self.text("MANAGEMENT"),
            "land.legend": self.text("LEGEND"),
            "soil.table": self.file("SOIL_TABLE"),
            "weather.daily": self.file("WEATHER"),
            "weather.wind": self.file("WIND"),
        }
        if (dem := self.value(self.parameterAsRasterLayer, "DEM")) is not None:
            keys["terrain.dem"] = raster_file(dem)
            if dem.crs() != dem.dataProvider().crs():  # the user has set it in QGIS
                keys["terrain.crs"] = dem.crs().authid() or dem.crs().toWkt()
        for name, section in (("SOIL", "soil"), ("LAND", "land")):
            if (layer := self.value(self.parameterAsLayer, name)) is not None:
                own = map_keys(layer, self.text(f"{name}_FIELD"), inputs, section)
                keys.update({f"{section}.{key}": value for key, value in own.items()})
        return [
            "assess",
            self.fields(inputs),
            *self.attribute("--id", "ID"),
            *self.attribute("--crops", "CROPS"),
            *self.years(),
            *(f"--set={key}={value}" for key, value in keys.items() if value),
        ]

    def _add_choice(self, name: str, title: str, choices: list[str], hint: str = "", advanced: bool = False) -> None:
        self.add(
            QgsProcessingParameterEnum(name, title, choices, optional=True, usesStaticStrings=True), hint, advanced
        )

    def _add_map(self, name: str, title: str, hint: str) -> None:
        self.add(QgsProcessingParameterMapLayer(name, title, optional=True, types=[POLYGONS, RASTERS]), hint)

    def _add_file(self, name: str, title: str, hint: str, advanced: bool = False) -> None:
        self.add(QgsProcessingParameterFile(name, title, optional=True), hint, advanced)


class Fetch(_FromFields):
    """Gets terrain, soils, land use and weather for the fields from public services, and writes a commented
    project.toml. Read it, correct what you know better, and give it to Run.
    """

    command, title, results_in = "fetch", "Fetch data for fields", None

    def add_inputs(self) -> None:
        self.add_fields()
        self.add_years()

    def arguments(self) -> list[Any]:
        fields = self.fields(Path(QgsProcessingUtils.tempFolder()))  # the project gets a copy
        return ["fetch", fields, *self.attribute("--id", "ID"), *self.years()]
