"""A real farm, field by field: beside WaTEM/SEDEM's maps, and with practices beside what was measured elsewhere."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import matplotlib.figure
import numpy as np
import pandas as pd
import rasterio
import shapely
from scipy import stats

import geoerosion
from geoerosion.numerics.records import Array
from geoerosion.project.variants import overridden
from validation.reference_data import DATA
from validation.scores import Figure, Scores, at_least, at_most

FARM, AMES = DATA / "hoal_farm", DATA / "ames_weather" / "ames_1991_2020.csv"
_WHOLE = {"terrain": {"extent": "fields", "outlet": None}}
_POOL_RATIOS = (0.01, 0.034, 0.1, 0.3)


def farm_project(simulated_cover: bool = False, **changes: Any) -> geoerosion.Project:
    """The research catchment, with the peers' C and K unless the cover is simulated."""
    project = geoerosion.load_project(FARM / "project.toml")
    for management in project.managements.values() if simulated_cover else ():
        management.cover_factor = None
    return overridden(project, changes, "the farm")


def _run(simulated_cover: bool = False, **changes: Any) -> geoerosion.Result:
    return geoerosion.run(farm_project(simulated_cover, **changes), threads=1, progress=False)


def _peer(name: str, result: geoerosion.Result) -> Array:
    grid = result._numbers.canvas.grid
    with rasterio.open(FARM / "peers" / f"watem_{name}_t_ha_yr.tif") as source:
        window = rasterio.windows.from_bounds(*grid.bounds, source.transform).round_offsets().round_lengths()
        return source.read(1, window=window, masked=True).filled(np.nan)


def _field_means(result: geoerosion.Result, name: str, summed: Any = np.mean) -> pd.Series:
    """Over the pixels whose centres each of the farm's own polygons holds, found apart from the product's code."""
    values, fields = result.map(name).ravel(), gpd.read_file(FARM / "fields.gpkg").set_index("field_id")
    x, y = result._numbers.canvas.grid.centres(np.arange(len(values))).T
    held = {field: values[shapely.contains_xy(shape, x, y)] for field, shape in fields.make_valid().items()}
    return pd.Series({field: summed(own) for field, own in held.items() if len(own)})


def _fields(whole: geoerosion.Result) -> list[Figure]:
    fields, tillage = whole.fields.set_index("field_id"), whole.map("tillage_erosion")
    error = (fields["water_erosion_t_ha_yr"] / _field_means(whole, "water_erosion") - 1).abs().max()
    parcels = fields["water_erosion_t_ha_yr"][fields["crop"] != "not farmed"].notna().sum()
    known = np.isfinite(peer := _peer("tillage", whole))
    return [
        Figure("Parcels with figures, of 125", parcels, at_least(125), 11, "whole in the one basin", ".0f"),
        Figure("Greatest difference of a field from the map's mean over it", error, at_most(0.03), style=".1%"),
        Figure("Rank agreement of tillage erosion", stats.spearmanr(tillage[known], peer[known])[0], at_least(0.8)),
        Figure(
            "Greatest mean of tillage erosion over a field, t/ha/yr",
            _field_means(whole, "tillage_erosion").abs().max(),
            at_most(0.01),
        ),
    ]


def _deposits(result: geoerosion.Result, land: str) -> list[Figure]:
    net, peer, cells = result.map("net_water_erosion"), _peer("net", result), result.cells
    gains, known = (net < 0) & np.isfinite(peer), np.isfinite(net + peer)
    error = abs(np.nansum(net) / 100 / (cells["sediment_yield_t_ha_yr"] @ cells["area_ha"]) - 1)
    chance = np.mean(peer[known] < 0)
    by_mass = net[gains & (peer < 0)].sum() / net[gains].sum()
    return [
        Figure(f"{land}: net map's sum, off the delivered sediment", error, at_most(0.01), style=".1%"),
        Figure(
            f"{land}: deposited soil that lies where the peer deposits",
            by_mass,
            at_least(0.65),
            chance,
            "chance",
            ".0%",
        ),
        Figure(f"{land}: the same, counting pixels", np.mean(peer[gains] < 0), style=".0%"),
        Figure(f"{land}: rank agreement of net loss", stats.spearmanr(net[known], peer[known])[0]),
    ]


def _practices(folder: Path, name: str, climate: dict[str, Any]) -> tuple[dict[str, float], dict[float, float]]:
    """The cut in the catchment's sediment by each practice; and what a wet pond traps, by its pool / yearly inflow."""
    base = _run(bool(climate), **climate)
    summary, reaches, grass = base.summary, base.reaches, {"management": "grass"}
    reaches.nlargest(1, "length_m").to_file(line := folder / f"{name}.gpkg")
    pond = {"location": summary["outlet_xy"]}
    changes = {
        **{f"{w} m of grass beside the streams": {"near_streams_m": w} for w in (2, 10)},
        **{f"A waterway {w} m wide on the longest reach": {"where": line, "width_m": w} for w in (10, 30)},
    }
    variants = {name: {"land": {"changes": [change | grass]}} for name, change in changes.items()}
    variants["A default dry basin at the outlet"] = {"impoundments": [pond | {"kind": "dry"}]}
    cuts = {
        name: 1
        - _run(bool(climate), **climate | variant).summary["sediment_yield_t_ha_yr"] / summary["sediment_yield_t_ha_yr"]
        for name, variant in variants.items()
    }
    budget = summary["sediment_budget_t_yr"]
    cuts["Gullies' share of all soil loss"] = budget["gullies"] / (budget["gullies"] + budget["sheet_and_rill"])
    inflow_m3, trapped = summary["streamflow_mm_yr"] * summary["area_ha"] * 10, {}
    for ratio in _POOL_RATIOS:
        wet = pond | {"area_ha": ratio * inflow_m3 * 2.5 / 2 / 1e4, "depth_m": 2, "fills": False}
        trapped[ratio] = float(_run(bool(climate), **climate, impoundments=[wet]).impoundments["trap_efficiency"][0])
    return cuts, trapped


def heinemann_share(pool_ratio: float) -> float:
    """Trapped by a small pond (Heinemann 1981; recalled)."""
    return (-22 + 119.6 * pool_ratio / (0.012 + 1.02 * pool_ratio)) / 100


def _plan() -> list[Figure]:
    project = farm_project(True, **_WHOLE, weather={"daily": AMES})
    study = geoerosion.place(project, to_tolerance=True, workers=1, progress=False)
    fields = geoerosion.run(study.project, threads=1, progress=False).fields
    above = fields["field_id"][fields["water_erosion_t_ha_yr"] > fields["tolerance_t_ha_yr"]]
    return [
        Figure(
            "Fields above tolerance under ploughed maize and soybean, with Ames's weather",
            study.summary["fields_above_before"],
            style=".0f",
        ),
        Figure("Fields above it in a new run of the plan", len(above), at_most(0), style=".0f"),
        Figure("Cost of that plan, rough dollars a year", study.summary["cost"], style=",.0f"),
    ]


def _draw(whole: geoerosion.Result, figure: matplotlib.figure.Figure) -> None:
    figure.set_size_inches(9, 6.2)
    for row, (ours, theirs, title) in zip(
        figure.subplots(2, 2),
        (("net_water", "net", "Net loss by water"), ("tillage", "tillage", "Tillage erosion")),
        strict=True,
    ):
        for axes, values, name in zip(
            row, (whole.map(f"{ours}_erosion"), _peer(theirs, whole)), ("geoerosion", "WaTEM/SEDEM"), strict=True
        ):
            limit = np.nanpercentile(values, 95)
            axes.imshow(values, cmap="RdBu_r", vmin=-limit, vmax=limit, interpolation="nearest")
            axes.set(title=f"{title}: {name}", xticks=[], yticks=[])


def score(folder: Path) -> Scores:
    whole = _run(**_WHOLE)
    (cuts, trapped), (at_ames, trapped_at_ames) = (
        _practices(folder, name, climate) for name, climate in (("farm", {}), ("ames", {"weather": {"daily": AMES}}))
    )
    targets = [
        None,
        (0.25, 0.85),
        (0.25, 0.97),
        (cuts["A waterway 10 m wide on the longest reach"], 0.97),
        at_least(0.5),
    ]
    practices = [
        Figure(name if "Gullies" in name else f"{name}: cut in sediment", cut, target, at_ames[name], "at Ames", ".0%")
        for (name, cut), target in zip(cuts.items(), [*targets, None], strict=True)
    ]
    ponds = {
        "Pool / yearly inflow": _POOL_RATIOS,
        **{
            name: [f"{share:.0%}".replace("%", " %") for share in shares]
            for name, shares in (
                ("Heinemann's curve", map(heinemann_share, _POOL_RATIOS)),
                ("On the farm", trapped.values()),
                ("With Ames's weather", trapped_at_ames.values()),
            )
        },
    }
    figures = [*_fields(whole), *_deposits(_run(), "Catchment"), *_deposits(whole, "Whole farm"), *practices, *_plan()]
    return Scores(figures, {"ponds": pd.DataFrame(ponds)}, {"farm": lambda figure: _draw(whole, figure)})
