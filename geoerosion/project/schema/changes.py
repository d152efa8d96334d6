"""The keys that alter a project: new land use and practices, windbreaks, and the factors that calibration fits."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from geoerosion.project.schema.farming import PracticeKeys, Tillage
from geoerosion.project.schema.keys import File, Point, Section, key

Names = Annotated[list[str], BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value])]
Line = Annotated[list[Point], Field(min_length=2)]


class TreatmentKeys(PracticeKeys):
    management: str | None = key(None, "the management that the land gets")
    tillage: Tillage | None = key(None, 'the tillage that its crops get: "plough", "reduced" or "no-till"')
    cover_crop: str | None = key(None, 'a crop to sow between them, such as "rye"')
    only: Names = key([], "the managements that it applies to")


class ChangeSection(TreatmentKeys):
    where: Line | File | None = key(None, "the path of polygons, or a polygon's corners as [[x, y], ...]")
    layer: str | None = key(None, "that file's layer, if it has several")
    select: dict[str, Names] = key({}, 'the attributes that its polygons must have, such as { owner = "county" }')
    features: list[int] = key([], "the feature ids of its polygons")
    width_m: float | None = key(None, "the width of a strip, if `where` gives lines", gt=0, le=10_000)
    near_streams_m: float | None = key(None, "the distance from a reach within which it applies", gt=0, le=10_000)
    cells: Names = key([], "the ids of the cells in which it applies")


class WindbreakSection(Section):
    line: Line | File = key(..., "its points as [[x, y], ...], or the path of a line layer")
    height_m: float | None = key(None, "its height", ge=0.01, le=100)
    porosity: float | None = key(None, "its optical porosity", ge=0, le=1)
    width_m: float | None = key(None, "its width", ge=0, le=1000)


class AdjustmentsSection(Section):
    curve_number_change: float = key(0.0, "what to add to every CN2", ge=-50, le=50)
    evapotranspiration_factor: float = key(1.0, "a factor on potential evapotranspiration", ge=0.1, le=3)
    snowmelt_factor: float = key(
        1.0, "a factor on the melt of 2 mm per °C and day (4.57 in the other balances)", ge=0.05, le=10
    )
    erodibility_factor: float = key(1.0, "a factor on every soil's RUSLE K", ge=0, le=100)
    scour_factor: float = key(1.0, "the share of the flow's capacity up to which bed and banks supply it", ge=0, le=1)
