"""Every built-in crop's yield in a climate that suits it, and RUSLE's C of the managements that are made from them."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import geoerosion
from geoerosion.engine.setup.model import build_model
from geoerosion.engine.simulation import Simulation
from geoerosion.inputs.loading import load_inputs
from geoerosion.numerics.threads import Threads
from geoerosion.results.land_units import land_unit_table
from gis_io.errors import Report
from validation.reference_data import DATA
from validation.scores import Figure, Range, Scores, at_least
from validation.tables import hillslope, table_project

_STATIONS = DATA / "measured_erosion" / "stations"
_YEARS = 12
# The longitude and latitude, and a file of weather or the months' mean temperature and rain (recalled normals)
_CLIMATES: dict[str, tuple[tuple[float, float], Path | tuple[list[float], list[float]]]] = {
    "Iowa": ((-93.89, 42.04), DATA / "ames_weather" / "ames_1991_2020.csv"),
    "Central Europe": ((15.15, 48.15), DATA / "hoal_farm" / "climate.csv"),
    "Georgia": ((-83.53, 31.47), _STATIONS / "ga098703.par"),
    "Florida": ((-80.8, 27.53), _STATIONS / "fl083137.par"),
    "Tuscany": (
        (11.0, 43.3),
        ([7, 8, 10, 13, 17, 21, 24, 24, 20, 16, 11, 8], [65, 65, 65, 70, 60, 45, 25, 45, 80, 105, 115, 85]),
    ),
    "Nigeria": (
        (7.4, 10.5),
        ([23, 26, 28, 29, 27, 25, 24, 23, 24, 25, 24, 23], [1, 2, 12, 60, 120, 165, 220, 290, 260, 75, 3, 1]),
    ),
    "Malaysia": (
        (101.7, 3.1),
        (
            [26, 27, 27, 27, 28, 27, 27, 27, 27, 27, 26, 26],
            [170, 165, 240, 260, 205, 125, 130, 145, 190, 255, 290, 230],
        ),
    ),
    "Paraná": (
        (-51.2, -23.3),
        ([24, 24, 23, 22, 18, 17, 17, 19, 20, 22, 23, 24], [215, 185, 135, 110, 115, 90, 70, 50, 115, 150, 160, 205]),
    ),
}
# Dry t/ha of a harvest, or of a year for a perennial, on well-run farms. They are recalled, around the yields of
# NRCS's RUSLE2 records where there are any. For a plant that is not harvested they are of the shoots that it grows.
_YIELDS: dict[str, dict[str, Range]] = {
    "Iowa": {
        **{"corn": (7, 12), "soybean": (2.2, 4), "sweet corn": (3, 6), "sorghum": (3.5, 8), "proso millet": (1.2, 3.5)},
        **{"oats": (2, 5), "sunflower": (1.5, 3.5), "dry bean": (1.3, 3), "green bean": (0.6, 1.8)},
        **{"alfalfa": (7, 14), "smooth brome": (4, 11), "switchgrass": (7, 15), "buckwheat": (0.8, 2.2)},
        **{"pasture": (4, 11), "rangeland": (2, 8), "forest": (2.5, 6), "deciduous trees": (2.5, 6)},
        **{"tomato": (2.5, 6), "cucumber": (1, 2.5), "sudangrass cover": (4, 11), "buckwheat cover": (2, 5)},
    },
    "Central Europe": {
        **{"winter wheat": (4.5, 8.5), "spring wheat": (3, 6.5), "winter barley": (4.5, 8), "spring barley": (3, 6.5)},
        **{"rye": (3.5, 7), "triticale": (4, 8), "winter rapeseed": (2.3, 4.5), "spring canola": (1.4, 3)},
        **{"silage corn": (11, 20), "potato": (6, 12), "sugar beet": (11, 21), "field pea": (2, 4.5)},
        **{"faba bean": (2, 5), "lentil": (0.8, 2), "flax": (1, 2.5), "carrot": (4, 9), "onion": (3.5, 8)},
        **{"cabbage": (3, 7), "broccoli": (0.8, 2.2), "lettuce": (0.9, 2.2), "spinach": (0.7, 2), "pumpkin": (2, 5)},
        **{"strawberry": (0.9, 2.8), "miscanthus": (10, 20), "red clover": (7, 13), "meadow": (5, 12)},
        **{"tall fescue": (6, 14), "cool-season grass": (5, 12), "apple": (3, 8), "evergreen trees": (1.5, 5)},
        **{"rye cover": (3, 10), "wheat cover": (3, 9), "oat cover": (2, 9), "ryegrass cover": (2, 10)},
        **{"radish cover": (3, 8), "mustard cover": (2.5, 8), "phacelia cover": (2.5, 7), "vetch cover": (2.5, 7)},
    },
    "Georgia": {
        **{"cotton": (2, 4.5), "peanut": (2.5, 5.5), "tobacco": (1.8, 3.5), "sweet potato": (4, 9)},
        **{"watermelon": (1.5, 4), "bell pepper": (1.5, 3.5), "bermudagrass": (7, 18), "warm-season grass": (6, 16)},
        **{"clover cover": (3, 7)},
    },
    "Florida": {"citrus": (2.5, 7)},
    "Tuscany": {
        **{"durum wheat": (2.5, 6), "chickpea": (1, 2.5), "safflower": (1, 2.5), "vineyard": (1.2, 3.5)},
        **{"olive": (1, 3.5), "almond": (1, 3), "shrubs": (0.7, 3), "desert scrub": (0.03, 0.5)},
    },
    "Nigeria": {
        **{"pearl millet": (1, 3), "cowpea": (0.8, 2), "mung bean": (0.6, 1.8), "sesame": (0.5, 1.3)},
        **{"upland rice": (1.3, 3.5), "yam": (2.5, 7), "cassava": (4, 12)},
    },
    "Malaysia": {"rice": (3.5, 7), "oil palm": (8, 16), "cocoa": (0.5, 2), "banana": (4, 12)},
    "Paraná": {"sugarcane": (17, 32), "coffee": (1, 3), "tea": (1.5, 4.5), "teff": (1, 2.8)},
}
_MAIZE_WHEAT = {"crops": ["corn", "winter wheat"]}
_CORN_SOYBEAN = {"crops": ["corn", "soybean"]}
# The keys of each management, and its C in Agriculture Handbook 537, in Schwertmann and others' (1987) handbook for
# Bavaria, or in Panagos and others' (2015) table for Europe (all recalled)
_COVER: dict[str, dict[str, tuple[dict[str, Any], Range]]] = {
    "Iowa": {
        "corn and soybean, ploughed": (_CORN_SOYBEAN, (0.2, 0.45)),
        "corn and soybean, reduced tillage": (_CORN_SOYBEAN | {"tillage": "reduced"}, (0.1, 0.25)),
        "corn and soybean, no-till": (_CORN_SOYBEAN | {"tillage": "no-till"}, (0.02, 0.12)),
        "corn and soybean, no-till with rye": (
            _CORN_SOYBEAN | {"tillage": "no-till", "cover_crop": "rye"},
            (0.01, 0.08),
        ),
        "corn, oats and three years of alfalfa": ({"crops": ["corn", "oats", *["alfalfa"] * 3]}, (0.03, 0.14)),
        "bare, untilled ground": ({"based_on": "bare-ground"}, (0.35, 0.55)),
    },
    "Central Europe": {
        "maize and wheat, ploughed": (_MAIZE_WHEAT, (0.1, 0.35)),
        "maize and wheat, ploughed, with mustard": (_MAIZE_WHEAT | {"cover_crop": "mustard"}, (0.07, 0.3)),
        "maize and wheat, no-till": (_MAIZE_WHEAT | {"tillage": "no-till"}, (0.01, 0.08)),
        "rapeseed, wheat and barley": ({"crops": ["rapeseed", "wheat", "winter barley"]}, (0.05, 0.2)),
        "silage maize every year": ({"crops": ["silage corn"]}, (0.3, 0.55)),
        "sugar beet, wheat and barley": ({"crops": ["sugar beet", "wheat", "barley"]}, (0.1, 0.3)),
        "potato every year": ({"crops": ["potato"]}, (0.25, 0.5)),
    },
    "Tuscany": {
        "a tilled vineyard": ({"based_on": "vineyard"}, (0.25, 0.6)),
        "a bare, untilled vineyard": ({"based_on": "vineyard-bare"}, (0.15, 0.45)),
        "a grassed vineyard": ({"based_on": "vineyard-grassed"}, (0.01, 0.1)),
        "a tilled olive grove": ({"based_on": "olive"}, (0.15, 0.5)),
        "a grassed orchard": ({"based_on": "orchard-grassed"}, (0.01, 0.1)),
        "barren land": ({"based_on": "barren"}, (0.1, 0.45)),
        "shrubland": ({"based_on": "shrubland"}, (0.003, 0.1)),
    },
    "Nigeria": {"cassava": ({"based_on": "cassava"}, (0.2, 0.8))},
    "Malaysia": {"paddy rice": ({"based_on": "rice"}, (0.1, 0.3))},
    "Paraná": {"sugarcane": ({"based_on": "sugarcane"}, (0.03, 0.4))},
}


def _climate_table(path: Path, air_c: list[float], rain_mm: list[float]) -> Path:
    """Rain comes as 11 mm on a wet day, and the dry months have the wider daily range."""
    wet_share = np.array(rain_mm) / 11 / 30.4
    half_range_c = 6.5 - 2.5 * wet_share
    months = {"month": np.arange(1, 13), "wet_after_dry": 0.75 * wet_share, "wet_after_wet": 0.25 + 0.75 * wet_share}
    warmth = {"tmax_mean_c": air_c + half_range_c, "tmax_sd_c": 2, "tmin_mean_c": air_c - half_range_c, "tmin_sd_c": 2}
    pd.DataFrame(months | {"wet_day_mean_mm": 11, "wet_day_sd_mm": 13} | warmth).to_csv(path, index=False)
    return path


def project_of(folder: Path, climate: str, managements: dict[str, dict[str, Any]]) -> geoerosion.Project:
    """A hectare of each management, on 60 m of loam at 5 %."""
    place, weather = _CLIMATES[climate]
    cells = pd.DataFrame({"id": list(managements), "management": list(managements), "reach": 1, "area_ha": 1})
    return table_project(
        folder,
        place,
        {"cells": cells.assign(**hillslope(0.05, 60))},
        soil={"texture": "loam"},
        weather={"daily": weather if isinstance(weather, Path) else _climate_table(folder / "climate.csv", *weather)},
        period={"start": "2001-01-01", "end": f"{2000 + _YEARS}-12-31"},
        managements=managements,
    )


def _simulated(project: geoerosion.Project) -> pd.DataFrame:
    """The land units by management, with the shoots that each grew, which no result holds."""
    inputs = load_inputs(project, Report(), lambda _: None)
    simulation = Simulation(inputs, build_model(inputs))
    with Threads(1) as threads:
        simulation.warm_up(threads, lambda _: None)
        simulation.run_period(threads, lambda _: None)
    grown_t_ha_yr = simulation.harvests["grown_kg_ha"].sum(axis=1) / 1000 / _YEARS
    return land_unit_table(simulation, _YEARS).assign(grown_t_ha_yr=grown_t_ha_yr).set_index("management")


def score(folder: Path) -> Scores:
    figures, rows = [], []
    for climate, yields in _YIELDS.items():
        covers = _COVER.get(climate, {})
        managements = {f"only {crop}": {"crops": [crop]} for crop in yields}
        units = _simulated(
            project_of(folder, climate, managements | {name: keys for name, (keys, _) in covers.items()})
        )
        for name, (_, wanted) in covers.items():
            figures.append(Figure(f"C of {name}, {climate}", units["c_factor"][name], wanted, style=".2g"))
        for crop, (low, high) in yields.items():
            unit = units.loc[f"only {crop}"]
            found_t_ha = unit["harvest_t_ha_yr"] or unit["grown_t_ha_yr"]
            rows.append(
                {
                    "Crop": crop,
                    "Climate": climate,
                    "Dry t/ha": f"{found_t_ha:.1f}" + " (shoots)" * (not unit["harvest_t_ha_yr"]),
                    "Usual": f"{low:g} to {high:g}",
                    "Within": "yes" if low <= found_t_ha <= high else "**no**",
                    "C": f"{unit['c_factor']:.2g}",
                }
            )
    crops = pd.DataFrame(rows).sort_values("Crop")
    within = Figure(
        "Built-in crops with a usual yield", (crops["Within"] == "yes").sum(), at_least(len(crops)), style=".0f"
    )
    return Scores([within, *figures], {"yields": crops})
