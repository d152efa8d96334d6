"""RUSLE's C, and the plants behind it, in a humid and a dry climate, against the handbooks' ranges."""

from pathlib import Path
from typing import Any

import pandas as pd

import geoerosion
from validation.reference_data import DATA, KANSAS
from validation.scores import Figure, Scores, at_least
from validation.tables import hillslope, table_project

# Place, soil and weather
CLIMATES = {
    "Ames": ((-93.89, 42.04), "loam", DATA / "ames_weather" / "ames_1991_2020.csv"),
    "Kansas": ((-100.35, 37.8), "sandy loam", KANSAS / "cli_gen.cli"),
}
# Agriculture Handbooks 537 and 703 (recalled) for Ames, and USEPA (1976) for Kansas
_C_RANGES = {
    "Ames": {
        "ploughed corn": (0.12, 0.45),
        "corn-soybean": (0.2, 0.45),
        "mulch-tilled corn-soybean": (0.1, 0.25),
        "corn-soybean-no-till": (0.02, 0.12),
        "alfalfa": (0.004, 0.02),
        "pasture": (0.003, 0.04),
        "forest": (0.0001, 0.001),
    },
    "Kansas": {"fallow": (0.9, 1), "wheat-fallow": (0.07, 0.5), "sorghum": (0.1, 0.7), "rangeland": (0.0001, 0.45)},
}


def _year(year: int, crop: str, primary: str, stubble_m: float) -> list[dict[str, Any]]:
    steps = [
        {"on": "Apr 15", "do": "till", "implement": primary},
        {"on": "May 1", "do": "till", "implement": "field cultivator"},
        {"on": "May 5", "do": "plant", "crop": crop, "implement": "row planter"},
        {"on": "Oct 12", "do": "harvest", "height_m": stubble_m},
    ]
    return [step | {"year": year} for step in steps]


OWN_MANAGEMENTS = {
    "ploughed corn": {"operations": _year(1, "corn", "moldboard plow", 0.3)},
    "mulch-tilled corn-soybean": {
        "operations": _year(1, "corn", "chisel plow", 0.3) + _year(2, "soybean", "chisel plow", 0.08)
    },
}


def project_of(folder: Path, climate: str, names: list[str], **sections: Any) -> geoerosion.Project:
    """A hectare of each management, on 60 m of 5 % slope."""
    place, texture, weather = CLIMATES[climate]
    cells = pd.DataFrame({"id": names, "management": names, "reach": 1, "area_ha": 1} | hillslope(0.05, 60))
    usual = {"soil": {"texture": texture}, "weather": {"daily": weather}, "managements": OWN_MANAGEMENTS}
    return table_project(folder, place, {"cells": cells}, **usual | sections)


def score(folder: Path) -> Scores:
    figures, rows = [], []
    for climate, ranges in _C_RANGES.items():
        result = geoerosion.run(project_of(folder, climate, list(ranges)), progress=False)
        for name, wanted in ranges.items():
            means = result.summary["managements"][name]
            figures.append(Figure(f"C of {name}, {climate}", means["c_factor"], wanted, style=".2g"))
            rows.append(
                {
                    "Climate": climate,
                    "Management": name,
                    "Soil loss, t/ha/yr": f"{means['water_erosion_t_ha_yr']:.2f}",
                    "Runoff, mm/yr": round(means["runoff_mm_yr"]),
                    "Evapotranspiration, mm/yr": round(means["evapotranspiration_mm_yr"]),
                    "Dry yield of a harvest, t/ha": ", ".join(f"{k} {t:.1f}" for k, t in means["yield_t_ha"].items()),
                }
            )
        if climate == "Ames":
            loss = {name: result.summary["managements"][name]["water_erosion_t_ha_yr"] for name in ranges}
            ratio = loss["pasture"] / loss["forest"]
            figures.append(Figure("Soil loss of pasture / that of forest, Ames", ratio, at_least(1), style=".0f"))
    return Scores(figures, {"land": pd.DataFrame(rows)})
