"""Projects and reference results made from the public data sets in ../shared/data, which are read in place."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj

import geoerosion
from geoerosion import data
from geoerosion.water import peak_flow
from gis_io.grid import Grid
from gis_io.rasters import write_map

DATA = Path(__file__).parents[2] / "shared" / "data"
GOODWIN, YOUWUZHEN, WILLOW = DATA / "annagnps_goodwin_run", DATA / "youwuzhen", DATA / "willow_river"
KANSAS = DATA / "weps_files" / "weppweps_testcase"
WIND_CASES = DATA / "wind_reference" / "wind_reference.csv"
GOODWIN_AREA_HA, GOODWIN_TC_H = 219.52, 1.331


def goodwin_basin():
    """With the critical source area that gives TopAGNPS's three reaches."""
    dem = GOODWIN / "topagnps/input/dem_utm.tif"
    return geoerosion.delineate(dem, outlet=(242895, 3792085), critical_source_area_ha=30, progress=False)


def goodwin_cells():
    return pd.read_csv(GOODWIN / "topagnps/output/AnnAGNPS_Cell_Data_Section.csv")


def goodwin_events():
    lines = (GOODWIN / "AnnAGNPS_TBL_Gaging_Station_Data_Evt.csv").read_text().splitlines()
    rows = [line.rstrip(",") for line in lines if line.startswith("Gregorian") or ",OUTLET," in line]
    return pd.read_csv(io.StringIO("\n".join(rows)))


def goodwin_peaks():
    """AnnAGNPS's peak discharge and ours from its runoff, for its events over 1 mm."""
    events = goodwin_events()
    m3_per_mm = GOODWIN_AREA_HA * 10
    events = events[events["Direct Runoff [Mg]"] > m3_per_mm]
    curves = peak_flow.unit_peak_curves(data.peak_coefficients(), 2, np.array([GOODWIN_TC_H]))
    ours = [
        peak_flow.peak_m3_s(curves, 0, rain_mm * m3_per_mm, (input_mm - rain_mm) * m3_per_mm, runoff_m3)
        for rain_mm, input_mm, runoff_m3 in events[
            ["Rainfall [mm]", "Effective Rainfall [mm]", "Direct Runoff [Mg]"]
        ].to_numpy(float)
    ]
    return events["Event-Peak Discharge [cms]"].to_numpy(), np.array(ours)


def youwuzhen_project():
    """The set's files as they are. Paddy rice is taken as a row crop."""
    rain = {"file": YOUWUZHEN / "climate/pcp_daily.csv", "columns": {"precip": "81502750"}, "units": {"precip": "mm"}}
    air = {
        "file": YOUWUZHEN / "climate/meteo_daily.csv",
        "columns": {"humidity": "RM", "wind": "WS"},
        "units": {"temperature": "C", "wind": "m/s"},
    }
    legend = {4: "pasture", 6: "forest", 8: "forest", 18: "water", 33: "corn-soybean", 104: "urban", 106: "urban"}
    return geoerosion.Project(
        terrain={"dem": YOUWUZHEN / "spatial/ywzdem30m.tif", "outlet": YOUWUZHEN / "spatial/outlet_beijing1954.shp"},
        soil={"map": YOUWUZHEN / "spatial/ywzsoil30m.tif", "table": YOUWUZHEN / "lookup/soil_properties_lookup.csv"},
        land={"map": YOUWUZHEN / "spatial/ywzlanduse30m_upd.tif", "legend": legend},
        weather={"tables": [rain, air]},
    )


def kansas_project(folder, management, water_balance="annagnps"):
    """One management on sandy loam, under the generated Kansas weather, in a valley of 1200 × 820 m with 5 % sides."""
    rows, columns = np.indices((41, 60))
    grid = Grid(pyproj.CRS.from_epsg(32614), 380_000.0, 4_185_000.0, 20.0, rows.shape)
    write_map(folder / "valley.tif", 800 + np.abs(rows - 20) - 0.2 * columns, grid, "m", "Elevation")
    return geoerosion.Project(
        terrain={"dem": folder / "valley.tif"},
        soil={"texture": "sandy loam", "water_balance": water_balance},
        land={"management": management},
        weather={"daily": KANSAS / "cli_gen.cli", "wind": KANSAS / "win_gen.win"},
        wind={"node_spacing_m": 40, "margin_m": 0},
    )


def willow_project():
    """The basin above the gauge, on sandy loam, under the generated Kansas weather."""
    return geoerosion.Project(
        terrain={"dem": WILLOW / "dem.tif", "outlet": (548352.4, 5000795.2), "critical_source_area_ha": 50},
        soil={"texture": "sandy loam"},
        land={"map": WILLOW / "landuse/NLCD2011_wbd_utm15.tif", "legend": "nlcd"},
        weather={"daily": KANSAS / "cli_gen.cli", "wind": KANSAS / "win_gen.win"},
        impoundments=[{"location": WILLOW / "outlet&pond/outletPnd.shp"}],
    )


def youwuzhen_observations():
    """Sediment was sampled as a concentration, g/L."""
    flow, concentration = (
        pd.read_csv(YOUWUZHEN / f"observed/observed_{name}.csv", comment="#", index_col="DATETIME")["VALUE"]
        for name in ("Q", "SED")
    )
    return pd.DataFrame({"flow_m3_s": flow, "sediment_t": flow * concentration * 86.4}).rename_axis("date")


def gauged_willow_project():
    """Under its own reanalysis weather, for the years of the gauge. The set has no soil properties, so it is loam."""
    project = willow_project()
    project.soil.texture, project.wind.enabled = "loam", False
    project.weather = {"daily": sorted((WILLOW / "climate").glob("?451925.*"))}
    project.period = {"start": "2010-01-01", "end": "2011-12-31", "warmup_years": 5}
    return project
