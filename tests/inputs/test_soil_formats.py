"""Each soil file in ../shared/data against values read off the raw file."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from affine import Affine
from builders import faults_of, run, valley, warnings_of, write_raster

import geoerosion
from geoerosion.inputs.soils import soil_table
from geoerosion.land.soil_water.schemes import SCHEMES
from gis_io.errors import Report
from gis_io.soils.formats import read_soils


def read(*paths):
    """The profiles, all of which must be usable by every water balance."""
    profiles, report = read_soils(paths, Report()), Report()
    for scheme in SCHEMES:
        soils = soil_table(list(profiles.values()), scheme, report)
        assert np.isfinite(
            soils["consolidated_conductivity"] + soils["erodibility"] + soils["campbell_b"].sum(axis=1)
        ).all()
    report.raise_faults()
    return profiles


def test_ssurgo_csv(reference):
    folder = reference.DATA / "ssurgo_tables/iowa_csv"
    profiles = read(folder)
    assert profiles.keys() == read(folder / "ISUAG_SSURGO_component.csv").keys()
    components, horizons = (pd.read_csv(folder / f"ISUAG_SSURGO_{name}.csv") for name in ("component", "chorizon"))
    for mukey, parts in components.groupby("mukey"):
        dominant, profile = parts.loc[parts["comppct.r"].idxmax()], profiles[str(mukey)]
        raw, ours = (
            horizons[horizons["cokey"] == dominant["cokey"]].sort_values("hzdepb.r"),
            pd.DataFrame(profile.layers),
        )
        assert ours[["depth_mm", "clay", "field_capacity", "conductivity_mm_h"]].to_numpy() == pytest.approx(
            raw[["hzdepb.r", "claytotal.r", "wthirdbar.r", "ksat.r"]].to_numpy() * [10, 0.01, 0.01, 3.6]
        )
        assert (profile.hydrologic_group, profile.k_factor) == (
            dominant["hydgrp"][-1],
            pytest.approx(raw["kffact"].iloc[0] * 0.1317),
        )
    assert profiles["2765522"].name == "Clarion loam, Bemis moraine, 2 to 6 percent slopes"


def test_ssurgo_raw_download(reference):
    profiles = read(reference.DATA / "ssurgo_tables/UT612_tabular")
    agassiz = profiles["482865"]  # 55 % Picayune and 35 % Agassiz
    top = agassiz.layers[0]
    assert (agassiz.name, agassiz.hydrologic_group) == ("Agassiz association, very steep", "C")
    assert (top.depth_mm, top.sand, top.clay, top.organic_matter, top.bulk_density_t_m3) == pytest.approx(
        (460, 0.414, 0.215, 0.035, 1.3)
    )
    raw = pd.read_csv(reference.DATA / "ssurgo_tables/UT612_tabular/chfrags.txt", sep="|", header=None)
    assert top.rock == pytest.approx(raw[raw[10] == 29203514][1].sum() / 100)
    parts, horizons = (
        pd.read_csv(reference.DATA / f"ssurgo_tables/UT612_tabular/{name}.txt", sep="|", header=None)
        for name in ("comp", "chorizon")
    )
    assert len(profiles) == parts[parts[108].isin(horizons[horizons[[33, 60]].sum(axis=1) > 0][169])][107].nunique()
    assert any("has no horizons" in profile.note for profile in profiles.values())


def test_ssurgo_polygons_and_tables_run_as_they_are(reference, project_file, tmp_path):
    folder, project = reference.DATA / "ssurgo_tables/iowa_csv", geoerosion.load_project(project_file)
    west, _, _, north = gpd.read_file(folder / "ISUAG_SSURGO_Mapunits.shp").to_crs(26915).total_bounds
    write_raster(tmp_path / "dem.tif", 100 + (valley() - 100) / 5, Affine(4, 0, west, 0, -4, north), "EPSG:26915")
    project.terrain.critical_source_area_ha, project.wind.enabled = 0.3, False
    project.soil = {"map": folder / "ISUAG_SSURGO_Mapunits.shp", "table": folder, "texture": "loam"}
    assert "Clarion loam, Bemis moraine, 2 to 6 percent slopes" in run(project).land_units["soil"].tolist()


def test_weps_ifc(reference):
    profiles = read(*(reference.DATA / "weps_files" / folder for folder in ("test_subregion", "weppweps_testcase")))
    assert len(profiles) == 4
    for profile in profiles.values():
        lines = [line.strip() for line in profile.file.read_text().splitlines()]
        for name, label in (
            ("clay", "Clay fraction"),
            ("sand", "Sand fraction"),
            ("organic_matter", "Organic matter (kg/kg)"),
        ):
            raw = np.array(lines[lines.index(f"# {label}") + 1].split(), float)
            assert [getattr(layer, name) for layer in profile.layers] == pytest.approx(raw, abs=1e-3)
    anders = profiles["anders akc 45 st sil"]
    lower = anders.layers[1]
    assert (lower.depth_mm, lower.rock, lower.conductivity_mm_h, lower.air_entry_j_kg, anders.albedo) == pytest.approx(
        (580, 0.27, 32.4, -3.905, 0.16)
    )


def test_wepp_sol(reference, tmp_path):
    profiles = read(*(reference.DATA / "wepp_cligen_files/dep").glob("*/*.sol"))
    dassel, valentine = profiles["fp"].layers[0], profiles["101800140707 651"].layers[2]
    assert (dassel.depth_mm, dassel.sand, dassel.silt, dassel.organic_matter, dassel.rock) == pytest.approx(
        (610, 0.433, 0.397, 0.115, 0.02)
    )
    assert (valentine.depth_mm, valentine.clay, valentine.cec_cmol_kg) == pytest.approx((2000, 0.03, 2.4))
    soil = "'{}' 'L' 1 0.2 0.75 4e6 0.005 3\n200 1.3 28 1 0.3 0.1 40 20 2 15 5\n0 0 0\n"
    (tmp_path / "two.sol").write_text(
        "7778\n# a comment\nAny text\n2 0\n" + soil.format("Upper") + soil.format("Lower")
    )
    layer = read(tmp_path / "two.sol")["lower"].layers[0]
    assert (layer.bulk_density_t_m3, layer.conductivity_mm_h, layer.wilting_point, layer.clay) == pytest.approx(
        (1.3, 28, 0.1, 0.2)
    )


def test_seims_form_of_usersoil(reference):
    profile = read(reference.YOUWUZHEN / "lookup/soil_properties_lookup.csv")["wnt"]
    assert (profile.alias, [layer.depth_mm for layer in profile.layers]) == ("201", [200, 400, 600])
    top = profile.layers[0]
    assert (top.clay, top.rock, top.organic_matter, top.porosity) == pytest.approx(
        (15.66 / 81.71, 0.1829, 0.0231, 0.44)
    )


def test_swat_usersoil_with_its_lookup_table(project_file, tmp_path):
    layer = "SOL_Z{0},SOL_BD{0},SOL_AWC{0},SOL_K{0},SOL_CBN{0},CLAY{0},SILT{0},SAND{0},ROCK{0},USLE_K{0}"
    (tmp_path / "usersoil.csv").write_text(
        f"OBJECTID,MUID,SNAM,NLAYERS,HYDGRP,{layer.format(1)},{layer.format(2)}\n"
        "1,VT001,ADAMS,1,A,300,1.2,0.11,300,2,5,15,80,1,0.17,0,0,0,0,0,0,0,0,0,0\n"
        "2,VT002,BERKSHIRE,2,B,200,1.1,0.2,80,3,10,30,60,5,0.2,1500,1.4,0.15,30,0.5,10,30,60,5,0.3\n"
    )
    profiles = read(tmp_path / "usersoil.csv")
    assert [len(profile.layers) for profile in profiles.values()] == [1, 2]
    assert (profiles["adams"].layers[0].organic_matter, profiles["adams"].k_factor) == pytest.approx(
        (0.03448, 0.17 * 0.1317)
    )
    (soil,) = soil_table([profiles["adams"]], "annagnps", Report())
    assert soil.field_capacity[0] - soil.wilting_point[0] == pytest.approx(0.11)

    project = geoerosion.load_project(project_file)
    project.soil = {
        "map": write_raster(tmp_path / "soil.tif", np.full((41, 60), 7, np.uint8)),
        "table": tmp_path / "usersoil.csv",
    }
    assert "these codes have no soil: 7" in faults_of(project)
    (tmp_path / "lookup.csv").write_text("SOIL_ID,SNAM\n7,Berkshire\n")
    project.soil.legend = tmp_path / "lookup.csv"
    assert "Estimated for soil BERKSHIRE: very_fine_sand, wilting_point" in warnings_of(run(project))
