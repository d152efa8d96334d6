"""A hundred generated years of extreme weather, on every texture class."""

import numpy as np
import pandas as pd
import pytest
from builders import SHAPE, write_raster

import geoerosion
from geoerosion import data
from geoerosion.engine.budget import Budgets
from geoerosion.engine.setup.model import build_model
from geoerosion.engine.stages.land import LandStage
from geoerosion.inputs.loading import load_inputs
from geoerosion.land.surface import Surface
from geoerosion.numerics.records import columns_of, table
from geoerosion.numerics.threads import Threads
from gis_io.errors import Report

# Wet after dry, wet after wet, mm on a wet day, mean °C, half its yearly range, half its daily range
CLIMATES = {
    "desert": (0.015, 0.2, 7, 23, 11, 9),
    "tropical": (0.5, 0.8, 20, 27, 1, 4),
    "subarctic": (0.25, 0.5, 3, -5, 22, 5),
}
MANAGEMENTS = {
    "standard": ["fallow", "wheat-fallow", "corn-soybean", "drained-cotton", "alfalfa", "rangeland", "forest"],
    "annagnps": ["fallow", "wheat-fallow", "corn-soybean", "drained-cotton", "alfalfa", "rangeland", "forest"],
    "wepp": ["fallow", "wheat-fallow", "drained-cotton", "rangeland"],
    "weps": ["wheat-fallow", "drained-cotton"],
}
SHARES = (
    "top_saturation",
    "crust_cover",
    "loose_cover",
    "f10",
    "f84",
    "f200",
    "canopy_cover",
    "residue_cover",
    "water_stress",
)
GREATEST = dict.fromkeys(SHARES, 1) | {
    "curve_number": 100,
    "snow_depth_mm": 3000,
    "frost_depth_mm": 3000,
    "roughness_mm": 60,
    "ridge_height_mm": 150,
    "crust_mm": 7.6,
    "bulk_density_kg_m3": 2300,
    "leaf_area_index": 6.1,
    "plant_height_m": 12.001,
    "root_depth_m": 3.5,
    "evapotranspiration_mm": 25,
    "harvest_kg_ha": 25_000,
    "shoot_kg_ha": 45_000,
    "standing_residue_kg_ha": 45_000,
    "flat_residue_kg_ha": 100_000,
    "root_kg_ha": 100_000,
    "buried_residue_kg_ha": 100_000,
}


@pytest.mark.parametrize("climate", CLIMATES)
@pytest.mark.parametrize("balance", MANAGEMENTS)
def test_every_state_stays_in_its_physical_range(project_file, tmp_path, balance, climate):
    after_dry, after_wet, depth_mm, mean_c, yearly_c, daily_c = CLIMATES[climate]
    air_c = mean_c - yearly_c * np.cos(2 * np.pi * np.arange(12) / 12)
    rain = {
        "wet_after_dry": after_dry,
        "wet_after_wet": after_wet,
        "wet_day_mean_mm": depth_mm,
        "wet_day_sd_mm": 1.4 * depth_mm,
    }
    air = {
        "tmax_mean_c": air_c + daily_c,
        "tmin_mean_c": air_c - daily_c,
        "tmax_sd_c": 1 + yearly_c / 5,
        "tmin_sd_c": 1 + yearly_c / 5,
    }
    pd.DataFrame({"month": np.arange(1, 13), **rain, **air}).to_csv(tmp_path / "weather.csv", index=False)
    project = geoerosion.load_project(project_file)
    project.period, project.soil.water_balance = {"start": "2001-01-01", "end": "2100-12-31"}, balance
    project.managements = {"drained-cotton": {"based_on": "cotton", "tile_spacing_m": 20}}
    themes = ((project.soil, list(data.texture_classes())), (project.land, MANAGEMENTS[balance]))
    for (section, names), place in zip(themes, np.indices(SHAPE)[::-1], strict=True):
        section.map = write_raster(tmp_path / f"{names[0]}.tif", (place % len(names) + 1).astype(np.uint8))
        section.legend = dict(enumerate(names, 1))
    inputs = load_inputs(project, Report(), lambda _: None)
    assert len(set(inputs.unit_names)) == 12 * len(MANAGEMENTS[balance])
    model = build_model(inputs)
    soils = model.land.soils
    stage, days = LandStage(model.land, inputs, inputs.unit_names), len(inputs.weather.dates)

    stage.open_budget()
    with Threads(2) as threads:
        for first in range(0, days, 500):
            surface = table(Surface, min(500, days - first), len(soils))
            stage.step(slice(first, first + len(surface)), threads, surface)
            stage.check_budget(Budgets(), f"by day {first + 500}")
            for name, values in columns_of(surface).items():
                least = {"soil_temperature_c": -60, "available_water": -3, "bulk_density_kg_m3": 660}.get(name, 0)
                assert least - 1e-9 <= values.min() <= values.max() <= GREATEST.get(name, 1e6) + 1e-9, name
            assert (surface["thaw_depth_mm"] <= surface["frost_depth_mm"]).all()
            assert (
                surface["wetness"].max(axis=2) * soils["wilting_point"][:, 0] <= soils["porosity"][:, 0] + 1e-9
            ).all()
            held_mm = stage.columns.water["soil_mm"] + soils["wilting_point"] * soils["thickness_mm"]
            assert ((held_mm >= 0) & (held_mm <= soils["porosity"] * soils["thickness_mm"] + 1e-9)).all()
            assert all(np.isfinite(values).all() for part in stage.columns for values in columns_of(part).values())
