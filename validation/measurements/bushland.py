"""Durar's (1995) experiment on bare Pullman clay loam at Bushland, Texas, through the WEPS water balance."""

from pathlib import Path

import pandas as pd

from geoerosion.land.soil import Soil
from geoerosion.land.soil_water import weps
from geoerosion.land.soil_water.layers import Supply
from geoerosion.land.state import Unit, Water
from geoerosion.land.surface import Surface
from geoerosion.numerics.records import table
from geoerosion.weather import van_bavel
from geoerosion.weather.daily import Forcing
from validation.reference_data import DATA
from validation.scores import Figure, Scores, at_least, at_most

TABLES = DATA.parent / "science" / "tables"
FITTED_RAIN_HOURS = {215: 17, 216: 20, 220: 18, 225: 3}  # the paper does not tabulate them


def simulate(rain_hours: dict[int, int] = FITTED_RAIN_HOURS) -> pd.DataFrame:
    """The paper's results by day of the year, with ours in the columns that start with "our_"."""
    layers, weather, paper = (pd.read_csv(TABLES / f"bushland_{name}.csv") for name in ("soil", "weather", "results"))
    thickness_mm = 1000 * (layers["bottom_m"] - layers["top_m"]).to_numpy()
    soil = table(
        Soil,
        1,
        layers=8,
        thickness_mm=thickness_mm,
        wilting_point=layers["theta_wp"],
        field_capacity=layers["theta_fc"],
        porosity=layers["theta_sat"],
        conductivity_mm_h=layers["ksat_m_s"] * 3.6e6,
        campbell_b=layers["campbell_b"],
        air_entry_j_kg=layers["air_entry_j_kg"],
    )[0]
    start_mm = (layers["theta_initial"] - layers["theta_wp"]) * thickness_mm
    water = table(Water, 1, soil_mm=start_mm, conductivity_factor=1, surface_water=layers["theta_initial"][0])[0]
    air = (weather[name].to_numpy() for name in ("net_radiation_mj_m2", "tmax_c", "tmin_c", "tdew_c", "wind_m_s"))
    forcing = table(
        Forcing,
        len(weather),
        potential_et_mm=van_bavel.van_bavel_mm(*air, sensor_m=2.2, elevation_m=1169),
        sunrise_h=van_bavel.sunrise_h(weather["doy"].to_numpy(), 35.2, 90 - 102.1),
        rain_hour=weather["doy"].map(rain_hours).fillna(0),
    )
    surface, rows = table(Surface, len(weather)), []
    for day, rain_mm in enumerate(weather["precip_mm"]):
        supply = Supply(rain_mm, 0.0, 0.0, 0.0, holds_runoff=True)  # the lysimeter has a rim
        balance = weps.balance_day(table(Unit, 1)[0], soil, water, forcing[day], supply, surface[day])
        stored_mm = water.soil_mm.sum() + soil.wilting_point @ thickness_mm
        rows.append((forcing[day].potential_et_mm, balance.evapotranspiration_mm, balance.percolation_mm, stored_mm))
    ours = pd.DataFrame(rows, weather["doy"], ["our_ep_mm", "our_es_mm", "our_percolation_mm", "our_profile_mm"])
    ours["our_surface_water"] = list(surface["wetness"] * soil.wilting_point[0])
    return ours.join(paper.set_index("doy"))


def agreement(days: pd.DataFrame, column: str = "our_es_mm") -> tuple[float, float]:
    """Mean absolute error and r² against the lysimeter."""
    return (days[column] - days["e_measured_mm"]).abs().mean(), days[column].corr(days["e_measured_mm"]) ** 2


def score(_: Path) -> Scores:
    days, rival = simulate(), "the published model"
    (error_mm, fit), (their_error_mm, their_fit) = agreement(days), agreement(days, "es_simulated_mm")
    ratio, their_ratio = days[["our_es_mm", "es_simulated_mm"]].sum() / days["e_measured_mm"].sum()
    return Scores(
        [
            Figure("Simulated / measured evaporation at Bushland", ratio, None, their_ratio, rival),
            Figure("Its mean daily error, mm", error_mm, at_most(0.32), their_error_mm, rival),
            Figure("Its r²", fit, at_least(0.94), their_fit, rival),
            Figure("Its r² with all rain at midnight", agreement(simulate({}))[1]),
        ]
    )
