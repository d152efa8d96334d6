"""LS on valleys and planes whose answer RUSLE gives, and on real terrain beside other programs."""

import functools
import itertools
from pathlib import Path
from typing import Any

import matplotlib.figure
import numpy as np
import pandas as pd
import pyproj
import rasterio

import geoerosion
from geoerosion.numerics.records import Array
from gis_io.grid import Grid
from gis_io.rasters import write_map
from validation.reference_data import DATA, GOODWIN, goodwin_cells
from validation.scores import Figure, Scores, at_most

ANGLES_DEG = (0, 7.5, 15, 22.5, 30, 37.5, 45)
_SLOPES, _PIXELS_M = (0.03, 0.08, 0.2), (5.0, 10.0, 20.0)
_SIDE_M, _VALLEY_M, _FALL_SHARE = 100.0, 800.0, 0.125
_HOAL = DATA / "hoal_farm"
_PEERS = {"RPhosFate": "rphosfate", "WaTEM/SEDEM": "watem"}
_PEERS_R_K_C = 1000 * 0.04 * 0.1  # of arable land


def rusle_ls(slope: float, length_m: float) -> float:
    """Of a uniform slope, written apart from the product's code (Agriculture Handbook 703, 4-1 to 4-5)."""
    sine = np.sin(np.arctan(slope))
    beta = sine / 0.0896 / (3 * sine**0.8 + 0.56)
    return float(
        (length_m / 22.13) ** (beta / (1 + beta)) * (10.8 * sine + 0.03 if slope < 0.09 else 16.8 * sine - 0.5)
    )


def _dem(folder: Path, heights_m: Array, pixel_m: float) -> Path:
    grid = Grid(pyproj.CRS.from_epsg(32614), 500_000.0, 4_000_000.0, pixel_m, heights_m.shape)
    write_map(folder / "dem.tif", heights_m, grid, "m", "Elevation")
    return folder / "dem.tif"


def valley_ls(folder: Path, slope: float, pixel_m: float, angle_deg: float) -> float:
    """The mean LS of a straight valley with sides of 100 m, turned on the grid."""
    half = round(0.6 * _VALLEY_M / pixel_m)
    south_m, east_m = (np.indices((2 * half + 1, 2 * half + 1)) - half) * pixel_m
    cosine, sine = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    along_m, across_m = east_m * cosine + south_m * sine, np.abs(south_m * cosine - east_m * sine)
    heights_m = 500 + slope * (across_m - _FALL_SHARE * along_m)
    heights_m[(across_m > _SIDE_M + pixel_m / 2) | (np.abs(along_m) > _VALLEY_M / 2)] = np.nan
    basin = geoerosion.delineate(_dem(folder, heights_m, pixel_m), critical_source_area_ha=1, progress=False)
    return float(basin.summary["mean_ls_factor"])


def _mapped(folder: Path, **sections: Any) -> geoerosion.Result:
    """A run of two days, for its maps."""
    (folder / "dry.csv").write_text("date,precip_mm,tmax_c,tmin_c\n2000-06-01,0,20,10\n2000-06-02,0,20,10\n")
    keys = {"weather": {"daily": folder / "dry.csv"}, "period": {"warmup_years": 0}, "wind": {"enabled": False}}
    return geoerosion.run(geoerosion.Project(**sections | keys), progress=False)


def plane_ls(folder: Path, **change: float) -> Array:
    """LS down the middle of a plane of 10 %, 500 m long, from its top to the pixel above its stream."""
    rows, columns = np.indices((51, 41))
    heights_m = 100 - rows - 0.01 * columns * (rows == 50)
    result = _mapped(
        folder,
        terrain={"dem": _dem(folder, heights_m, 10.0), "critical_source_area_ha": 1},
        soil={"texture": "loam"},
        land={"management": "fallow", "changes": [change] if change else []},
    )
    return result.map("ls_factor")[:49, 20]


def _goodwin() -> list[Figure]:
    theirs, dem = goodwin_cells(), GOODWIN / "topagnps/input/dem_utm.tif"
    ours, alike = (
        geoerosion.delineate(
            dem, outlet=(242895, 3792085), critical_source_area_ha=30, ls_method=method, progress=False
        ).summary
        for method in ("desmet-govers", "topagnps")
    )
    slope, ls = (np.average(theirs[name], weights=theirs["Cell_Area"]) for name in ("Avg_Land_Slope", "RUSLE_ls_Fctr"))
    uniform = rusle_ls(slope, 122) / ls, "one slope of 122 m"
    return [
        Figure("Goodwin Creek: area / TopAGNPS's", ours["area_ha"] / theirs["Cell_Area"].sum(), (0.98, 1.02)),
        Figure("Goodwin Creek: mean slope / TopAGNPS's", ours["mean_slope"] / slope, (0.95, 1.05)),
        Figure("Goodwin Creek: mean LS / TopAGNPS's", ours["mean_ls_factor"] / ls, None, *uniform),
        Figure('The same with `ls_method = "topagnps"`', alike["mean_ls_factor"] / ls, (0.85, 1.15), *uniform),
    ]


def _farm(folder: Path) -> list[Figure]:
    """On arable land the peers' gross loss is their LS times a constant."""
    result = _mapped(folder, **geoerosion.load_project(_HOAL / "project.toml").model_dump(exclude_unset=True))
    result.save(folder / "farm")
    with rasterio.open(folder / "farm/maps/ls_factor.tif") as saved:
        units = result.land_units.query("management == 'arable'")["land_unit"]
        arable = np.isin(result.map("land_unit"), units)
        places = np.column_stack(saved.xy(*np.nonzero(arable)))
    ours, figures = pd.Series(result.map("ls_factor")[arable]), []
    for peer, stem in _PEERS.items():
        with rasterio.open(_HOAL / f"peers/{stem}_gross_t_ha_yr.tif") as source:
            loss = source.read(1, masked=True).filled(np.nan)[rasterio.transform.rowcol(source.transform, *places.T)]
        theirs = pd.Series(loss / _PEERS_R_K_C).where(loss > 0).dropna()
        both = ours[theirs.index]
        figures += [
            Figure(f"HOAL farm: mean LS of arable land / {peer}'s", both.mean() / theirs.mean()),
            Figure(f"HOAL farm: rank correlation of its pixels with {peer}'s", both.corr(theirs, "spearman")),
        ]
    return figures


def score(folder: Path) -> Scores:
    cases = pd.MultiIndex.from_tuples(list(itertools.product(_SLOPES, _PIXELS_M)), names=["slope", "pixel_m"])
    turned = pd.DataFrame({angle: [valley_ls(folder, *case, angle) for case in cases] for angle in ANGLES_DEG}, cases)
    moved = (turned.div(turned[0], axis=0) - 1).abs().max(axis=1)
    plane, terraced = plane_ls(folder), plane_ls(folder, terrace_spacing_m=30)
    near = (0.98, 1.02)
    figures = [
        Figure("Greatest change in a valley's LS as it is turned on the grid", moved.max(), at_most(0.08), style=".1%"),
        Figure("LS at the foot of a long plane of 10 % / RUSLE's for 122 m", plane[-1] / rusle_ls(0.1, 122), near),
        Figure("Mean LS of its first 100 m / RUSLE's for 100 m", plane[:10].mean() / rusle_ls(0.1, 100), near),
        Figure("Its mean LS with terraces every 30 m / RUSLE's for 30 m", terraced.mean() / rusle_ls(0.1, 30), near),
        *_goodwin(),
        *_farm(folder),
    ]
    valleys = {
        "Slope of the sides, %": [round(100 * slope) for slope, _ in cases],
        "Pixel, m": [round(pixel_m) for _, pixel_m in cases],
        "RUSLE's LS for 100 m": [round(rusle_ls(slope, _SIDE_M), 2) for slope, _ in cases],
        "Ours, along the grid": turned[0].round(2).to_numpy(),
        "Ours, at 45°": turned[45].round(2).to_numpy(),
        "Greatest change, %": (100 * moved).round(1).to_numpy(),
    }
    return Scores(figures, {"valleys": pd.DataFrame(valleys)}, {"turned-valley": functools.partial(_draw, turned)})


def _draw(turned: pd.DataFrame, figure: matplotlib.figure.Figure) -> None:
    figure.set_size_inches(7, 3.8)
    axes = figure.subplots()
    axes.axhspan(-8, 8, color="0.92")
    styles = itertools.product(("#0072b2", "#e69f00", "#009e73"), ("-", "--", ":"))
    for (slope, pixel_m), ls, (colour, line) in zip(turned.index, turned.to_numpy(), styles, strict=True):
        axes.plot(
            ANGLES_DEG, 100 * (ls / ls[0] - 1), line, color=colour, label=f"{slope:.0%} sides, {pixel_m:g} m pixels"
        )
    axes.set(xlabel="Angle of the valley to the grid, degrees", ylabel="Change in mean LS, %")
    figure.legend(loc="outside right center", fontsize=8, frameon=False)
