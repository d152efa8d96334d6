"""The keys that describe managements, their rotations, crops and implements."""

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from geoerosion.project.schema.days import Day
from geoerosion.project.schema.keys import FORMAT, File, Lower, Section, key

LONGEST_ROTATION_YEARS = 100
Share = Annotated[float, Field(ge=0, le=1)]
InnerShare = Annotated[float, Field(gt=0, lt=1)]
CurveNumber = Annotated[float, Field(ge=1, le=99.9)]
Action = Literal[
    "till", "plant", "harvest", "mow", "graze", "burn", "kill", "contour", "irrigate", "fertilize", "spray"
]
_TILLAGE_SYSTEMS = {
    "plough": r"(mou?ld ?board )?(plough|plow)(ed|ing)?|mou?ld ?board|conventional|inversion|intensive|clean|ct",
    "reduced": r"reduced|min(imum|imal)?|mulch|conservation|chisel( plough| plow)?|non inversion|rt",
    "no-till": r"no|none|zero|direct( (drill|seed|sow)(ed|ing)?)?|nt",
}


def _tillage_system(name: Any) -> Any:
    words = re.sub(r"(?<=.) ?till(age|ed)?$", "", re.sub(r"[\s_-]+", " ", str(name).strip().lower())).strip()
    found = (system for system, names in _TILLAGE_SYSTEMS.items() if re.fullmatch(names, words))
    return next(found, name) if isinstance(name, str) else name


Tillage = Annotated[Literal["plough", "reduced", "no-till"], BeforeValidator(_tillage_system)]
CropNames = Annotated[list[str], BeforeValidator(lambda names: names.split(",") if isinstance(names, str) else names)]
SeasonDays = Annotated[int, Field(ge=30, le=355)]


class OperationSection(Section):
    year: int = key(1, "the year of the rotation, from 1", ge=1, le=LONGEST_ROTATION_YEARS)
    on: str = key(..., 'the day, such as "May 1"')
    do: Annotated[Action, Lower] = key(
        ..., "till, plant, harvest, mow, graze, burn, kill, contour, irrigate, fertilize or spray"
    )
    until: str | None = key(None, 'the last day of a repeated operation, such as "Sep 15"')
    every_days: int = key(1, "the days between repeats", ge=1, le=365)
    implement: str | None = key(None, "an implement")
    depth_mm: float | None = key(
        None, "the depth of tillage, of water applied, or to which a chemical is worked in", gt=0, le=1000
    )
    direction_deg: float | None = key(None, "the direction of the pass, clockwise from true north", ge=0, le=360)
    row_spacing_mm: float | None = key(None, "the distance between rows", ge=10, le=10_000)
    crop: str | None = key(None, "a crop")
    heat_units: float | None = key(None, "the °C·days to maturity, if not those of the local season", ge=100, le=20_000)
    height_m: float | None = key(None, "the height left standing, or that of new contour furrows", ge=0, le=100)
    removed: float | None = key(None, "the share of the straw or cuttings taken away, or burnt", ge=0, le=1)
    eaten_kg_ha_day: float | None = key(None, "the dry matter eaten in a day", gt=0, le=10_000)
    leave_kg_ha: float = key(500.0, "the standing dry matter at which grazing stops", ge=0)
    contoured: bool = key(True, "false to end contour farming")
    system: str | None = key(None, "an irrigation system")
    below_available_water: float | None = key(None, "the share of available water below which to irrigate", gt=0, le=1)
    runoff_share: float | None = key(None, "the share of the water that leaves as tailwater", ge=0, le=1)
    tailwater_recovery: float = key(0.0, "the share of the tailwater that is recovered", ge=0, le=1)
    sediment_t_ha_mm: float | None = key(None, "the soil that furrows lose per mm applied", ge=0, le=10)
    fertilizer: str | None = key(None, "a fertiliser or manure")
    pesticide: str | None = key(None, "a pesticide")
    rate_kg_ha: float | None = key(None, "the amount of it; of a pesticide, the active ingredient", gt=0, le=1e6)


class RotationFile(Section):
    format: Literal[1] = key(FORMAT, "format = 1")
    years: int | None = key(None, "the length of the rotation", ge=1, le=LONGEST_ROTATION_YEARS)
    operations: list[OperationSection] = key(..., 'a list such as [{ on = "May 1", do = "plant", crop = "corn" }]')


class PracticeKeys(Section):
    ridge_direction_deg: float = key(0.0, "the direction of the rows, clockwise from true north", ge=0, le=360)
    support_practice_factor: float | None = key(None, "a fixed RUSLE P", ge=0, le=1)
    contoured: bool = key(False, "true if the rows follow the contour")
    row_grade: float = key(0.0, "the slope along contoured rows, m/m", ge=0, le=0.2)
    strips: Annotated[Literal["sod", "row crops"], Lower] | None = key(
        None, 'what contour strips alternate with, "sod" or "row crops"'
    )
    terrace_spacing_m: float | None = key(None, "the distance between terraces", ge=5, le=1000)
    terrace_grade: float = key(0.004, "the slope of their channels, m/m; 0 for closed outlets", ge=0, le=0.2)
    filter_strip_m: float = key(0.0, "the width of a grass strip that all its runoff crosses", ge=0, le=100)


class ManagementSection(PracticeKeys):
    based_on: str | None = key(None, "another management, which supplies the other keys")
    crops: CropNames = key(
        [],
        'a crop for each year, such as ["corn", "soybean"] or ["wheat", "fallow"]',
        max_length=LONGEST_ROTATION_YEARS,
    )
    tillage: Tillage | None = key(None, '"plough", "reduced" or "no-till", in place of the rotation\'s own passes')
    cover_crop: str | None = key(None, 'a crop to sow between the others, such as "rye", or "none"')
    rotation: File | None = key(None, "the path of a rotation file, or of a WEPS management (.man)")
    operations: list[OperationSection] = key([], "a rotation's operations, in place of a file")
    add_operations: list[OperationSection] = key([], "further operations; one that names no year is done in each")
    years: int | None = key(None, "the length of that rotation", ge=1, le=LONGEST_ROTATION_YEARS)
    established: str | None = key(None, "a perennial crop that stands at the start")
    cover: File | None = key(None, "the path of a dated cover table, in place of simulated plants")
    rotation_offset_years: int = key(0, "how many years ahead in its rotation this land is", ge=0, le=100)
    overland_n: float = key(0.15, "Manning's n for sheet flow", gt=0, le=1)
    curve_number: float | None = key(None, "a fixed CN2", ge=1, le=99.9)
    cover_factor: float | None = key(None, "a fixed RUSLE C", ge=0, le=1.5)
    cover_effectiveness: float = key(
        0.035, "RUSLE's b: from 0.025, where interrill erosion dominates, to 0.05 for rills", gt=0, le=0.1
    )
    rock_cover: float | None = key(
        None, "the share of the ground under stones, if not the soil's rock content", ge=0, le=1
    )
    grassed_share: float = key(0.0, "the share of the ground under mown grass, between trees or vines", ge=0, le=1)
    tillage_transport_kg_m_yr: float | None = key(
        None, "the soil that tillage moves across a metre of contour in a year, per unit of slope", ge=0, le=10_000
    )
    tile_drained: bool = key(False, "true if it has tile drains; any other tile key implies it")
    tile_depth_m: float | None = key(None, "the depth of the drains", ge=0.3, le=10)
    tile_spacing_m: float | None = key(None, "the distance between drains", ge=1, le=1000)
    tile_diameter_mm: float | None = key(None, "the diameter of the drains", ge=10, le=1000)
    tile_rate_mm_day: float | None = key(None, "the drains' capacity, if their spacing is unknown", gt=0, le=1000)
    soil_test_phosphorus_mg_kg: float | None = key(None, "its own soil test, in place of [nutrients]'s", ge=0, le=5000)
    impervious_share: float = key(0.0, "the share that is paved or roofed; the other keys are of the rest", ge=0, le=1)
    open_water: bool = key(False, "true for lakes and rivers")
    shelter_height_m: float = key(0.0, "the height of trees that shelter the land beside them", ge=0, le=100)
    shelter_porosity: float = key(0.2, "the optical porosity of their edge", ge=0, le=1)


class CropSection(Section):
    based_on: str | None = key(None, "another crop, which supplies the other keys")
    kind: Annotated[Literal["annual", "winter annual", "perennial", "tree"], Lower] = key(
        "annual", '"annual", "winter annual", "perennial" or "tree"'
    )
    radiation_use_kg_ha_per_mj_m2: float = key(30.0, "the growth per unit of active radiation", gt=0, le=100)
    light_extinction: float = key(0.65, "the canopy's extinction coefficient", gt=0, le=2)
    base_c: float = key(8.0, "the temperature at which growth starts", ge=-10, le=30)
    optimum_c: float = key(25.0, "the best temperature for growth", ge=0, le=45)
    max_leaf_area_index: float = key(4.0, "the greatest leaf area index", ge=0.1, le=15)
    leaf_points: tuple[tuple[InnerShare, InnerShare], tuple[InnerShare, InnerShare]] = key(
        ((0.15, 0.05), (0.5, 0.95)), "two rising [maturity, share of the greatest leaf area] points"
    )
    senescence_at: float = key(0.8, "the maturity at which the leaves start to die", gt=0, lt=1)
    max_height_m: float = key(1.0, "the greatest height", gt=0, le=100)
    half_height_at: float = key(0.33, "the maturity at half that height", gt=0, lt=1)
    max_root_depth_m: float = key(2.0, "the greatest root depth", gt=0, le=20)
    transpiration_factor: float = key(1.0, "the transpiration of its full canopy / the potential rate", gt=0, le=1)
    harvest_index: float = key(0.45, "yield / shoot mass", ge=0, le=0.95)
    drought_harvest_index: float = key(0.2, "the same in a severe drought", ge=0, le=0.95)
    yield_t_ha: float | None = key(
        None, "the usual dry yield of a harvest; of a perennial, a year's hay, or all its growth if uncut", gt=0, le=100
    )
    root_shoot_ratio: float = key(0.2, "an annual's root mass / shoot mass when it is ripe", ge=0, le=2)
    evergreen: bool | None = key(None, "true if a perennial stays in leaf through the winter, false if it never does")
    killed_below_c: float | None = key(
        None, "the night's temperature that kills an annual, but for snow", ge=-60, le=15
    )
    fruit_share: float = key(0.0, "the share of a tree's growth that is fruit, which a harvest picks", ge=0, le=0.6)
    trunk_area_index: float = key(1.0, "the silhouette of a tree's trunk and branches / the ground's area", gt=0, le=5)
    stem_area_m2_kg: float = key(2.87, "the silhouette of a kilogram of stems", gt=0, le=50)
    row_spacing_mm: float = key(760.0, "the distance between rows", ge=10, le=10_000)
    sown_in_furrows: bool = key(False, "true if its seedlings stand between the ridges, out of the wind")
    curve_number: tuple[CurveNumber, CurveNumber, CurveNumber, CurveNumber] = key(
        (67, 78, 85, 89), "CN2 under full cover, for groups A to D"
    )
    leaf_share: float = key(0.3, "the share of its residue that is leaf, which rots three times as fast", ge=0, le=1)
    decay_1_day: float = key(0.016, "the share of dead stems and roots that rots on a warm, wet day", ge=0, le=0.5)
    cover_m2_kg: float = key(5.3, "the ground that a kilogram of flat residue covers", gt=0, le=50)
    residue: Annotated[Literal["fragile", "medium", "tough", "woody"], Lower] = key(
        "medium", '"fragile", "medium", "tough" or "woody"'
    )
    fall_1_day: float = key(0.12, "the share of dead stems that falls on such a day", ge=0, le=1)
    days_to_fall: float = key(17.1, "the number of such days before they start to fall", ge=0, le=10_000)
    nitrogen_share: float = key(0.02, "the nitrogen in its dry yield", ge=0, le=0.2)
    phosphorus_share: float = key(0.003, "the phosphorus", ge=0, le=0.05)
    legume: bool = key(False, "true if it fixes the nitrogen that the soil lacks")
    established_root_kg_ha: float = key(0.0, "the roots of a full stand of a perennial", ge=0, le=100_000)
    established_litter_kg_ha: float = key(0.0, "its litter", ge=0, le=100_000)
    harvested_below_ground: bool = key(False, "true if its harvest digs the soil")
    sow_on: Day | None = key(None, 'the day on which a list of crops sows it, such as "Apr 20"')
    harvest_on: Day | None = key(None, 'the day on which such a list harvests it, such as "Oct 15"')
    sow_above_c: float = key(10.0, "the mean temperature at which it is sown in spring", ge=-5, le=35)
    sow_below_c: float = key(12.0, "that at which a winter annual is sown in autumn", ge=-5, le=35)
    season_days: tuple[SeasonDays, SeasonDays] = key(
        (110, 150), "the days from sowing, or a winter annual's from midwinter, to harvest, as [if warm, if cool]"
    )
    stand_years: int = key(1, "the harvests from one sowing, if it regrows as sugarcane does", ge=1, le=30)
    flooded: bool = key(False, "true if a list of crops grows it in level, flooded fields")
    nitrogen_kg_ha: float = key(100.0, "the nitrogen that such a list spreads on it in a year", ge=0, le=1000)
    phosphorus_kg_ha: float = key(15.0, "the phosphorus", ge=0, le=500)


class ImplementSection(Section):
    based_on: str | None = key(None, "another implement, which supplies the other keys")
    depth_mm: float = key(100.0, "the usual depth", gt=0, le=1000)
    tilled_share: float = key(1.0, "the share of the surface that it works", ge=0, le=1)
    intensity: tuple[Share, Share] = key((0.25, 0.35), "WEPP's tillage intensity on tough and on fragile residue")
    roughness_mm: float = key(15.0, "the random roughness that it leaves", ge=0, le=200)
    ridge_height_mm: float = key(25.0, "the height of its ridges", ge=0, le=1000)
    ridge_spacing_mm: float = key(0.0, "the distance between them; 0 for the crop's rows", ge=0, le=10_000)
    crushing: tuple[Annotated[float, Field(gt=0, le=20)], Annotated[float, Field(ge=-20, le=20)]] = key(
        (3.0, 1.0), "WEPS's α and β, with α ≥ β; a smaller α crushes more"
    )
    loosening: float = key(0.65, "how far it loosens the soil, 0 to 1", ge=0, le=1)
    mixing: float = key(0.3, "how far it mixes the soil, 0 to 1", ge=0, le=1)
    inverts: bool = key(False, "true if it turns the soil over")
    stir: float | None = key(None, "NRCS's Soil Tillage Intensity Rating of a pass at that depth", ge=0, le=500)
    kills: bool = key(True, "false if the crop survives it")
    flattens: tuple[Share, Share, Share, Share] = key(
        (0.7, 0.4, 0.3, 0.2), "the share of fragile, medium, tough and woody stems that it flattens"
    )
    buries: tuple[Share, Share, Share, Share] = key(
        (0.4, 0.35, 0.3, 0.2), "the share of such flat residue that it buries"
    )
    resurfaces: tuple[Share, Share, Share, Share] = key(
        (0.03, 0.04, 0.05, 0.1), "the share of such residue in the soil that it works that it brings back up"
    )


class FertilizerSection(Section):
    based_on: str | None = key(None, "another fertiliser, which supplies the other keys")
    mineral_nitrogen: float = key(0.0, "the share of its mass that is mineral N", ge=0, le=1)
    mineral_phosphorus: float = key(0.0, "that of mineral P (P₂O₅ × 0.436)", ge=0, le=1)
    organic_nitrogen: float = key(0.0, "that of organic N", ge=0, le=1)
    organic_phosphorus: float = key(0.0, "that of organic P", ge=0, le=1)
    organic_carbon: float = key(0.0, "that of organic C", ge=0, le=1)


class PesticideSection(Section):
    based_on: str | None = key(None, "another pesticide, which supplies the other keys")
    koc_l_kg: float = key(200.0, "its partition coefficient on organic carbon", ge=0, le=1e10)
    washoff_share: float = key(0.5, "the share on the leaves that a rain washes off", ge=0, le=1)
    leaf_half_life_days: float = key(5.0, "its half-life on leaves", gt=0)
    soil_half_life_days: float = key(60.0, "its half-life in the soil", gt=0)
    solubility_mg_l: float = key(100.0, "its solubility in water", ge=0)
