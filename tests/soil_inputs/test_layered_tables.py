"""One soil, written as people and services write it."""

import json

import openpyxl
import pandas as pd
import pytest

from geoerosion import InputError
from geoerosion.inputs.soils import soil_table
from gis_io.errors import Alert, Report
from gis_io.soils.formats import read_soils
from gis_io.soils.textures import texture_class


@pytest.fixture
def read(tmp_path):
    def profiles_and_alerts(text):
        (tmp_path / "s.csv").write_text(text, encoding="utf-8")
        profiles = read_soils([tmp_path / "s.csv"], report := Report())
        soil_table(list(profiles.values()), "standard", report)
        report.raise_faults()
        return profiles, "\n".join(one for one in report.warnings if isinstance(one, Alert))

    return profiles_and_alerts


def values(profile, *names):
    return pd.DataFrame(profile.layers)[list(names)].to_numpy(float).ravel().tolist()


@pytest.mark.parametrize(
    "text",
    [
        "id,depth_cm,sand,clay,om\n1,30,20,18,3.448\n1,100,18,24,0.862",
        "id,depth_m,sand,clay,organic_matter\n1,0.3,0.2,0.18,3.448\n1,1,0.18,0.24,0.862",
        "Soil ID,Depth (in),Sand (%),Clay (%),Organic carbon (%)\n1,11.811,20,18,2\n1,39.37,18,24,0.5",
        "id,thickness_cm,sand_pct,clay_pct,soc_g_kg\n1,30,20,18,20\n1,70,18,24,5",
        "soil,horizon,top_cm,bottom_cm,% sand,% clay,OC %\nA,Ap,0,30,20,18,2\nA,Bt,30,100,18,24,0.5",
        "id,depth,sand (g/kg),clay (g/kg),soc (dg/kg)\n1,0-30cm,200,180,200\n1,30–100 cm,180,240,50",
        "depth,sand,silt,clay,soc\n0-30cm,200,620,180,200\n30-100cm,180,580,240,50",
        "id,depth,sand,clay,soc,bdod\n1,0-30cm,20,18,20,1.3\n1,30-100cm,18,24,5,1.5",
        "id,depth,sand,clay,om\n,cm,%,%,%\n1,30,20,18,3.448\n1,100,18,24,0.862",
        "id,depth,sand,clay,om\n1,30 cm,20%,18%,3.448%\n1,100 cm,18%,24%,0.862%",
        "value,sand_0-30cm_mean,sand_30-100cm_mean,clay_0-30cm_mean,clay_30-100cm_mean,soc_0-30cm_mean,"
        "soc_30-100cm_mean\n1,200,180,180,240,200,50",
        "ID,MU_GLOBAL,SHARE,T_SAND,T_CLAY,T_OC,S_SAND,S_CLAY,S_OC\n1,9,30,80,5,1,80,5,1\n2,9,70,20,18,2,18,24,0.5",
        "HWSD2_SMU_ID,SEQUENCE,SHARE,TOPDEP,BOTDEP,SAND,CLAY,ORG_CARBON\n9,1,60,0,30,-9,-9,-9\n"
        "9,2,40,0,30,20,18,2\n9,2,40,30,100,18,24,0.5",
    ],
)
def test_other_names_and_units_give_the_same_soil(read, text):
    profiles, alerts = read(text)
    (profile,) = profiles.values()
    assert values(profile, "depth_mm", "sand", "clay", "organic_matter") == pytest.approx(
        [300, 0.2, 0.18, 0.03448, 1000, 0.18, 0.24, 0.00862], rel=1e-5
    )
    assert not alerts


def test_other_units_of_the_properties(read):
    profiles, _ = read("id,texture,Ksat (µm/s),BD (kg/m³),k_factor_us,CEC (mmol(c)/kg)\n1,loam,9,1350,0.3,150")
    assert values(profiles["1"], "conductivity_mm_h", "bulk_density_t_m3", "cec_cmol_kg") == pytest.approx(
        [32.4, 1.35, 15]
    )
    assert profiles["1"].k_factor == pytest.approx(0.03951)


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("id,depth_mm,texture\n1,25,loam\n1,152,clay", "only 152 mm deep"),
        ("id,depth,texture\n1,25,loam\n1,152,clay", "taken as cm"),
        ("id,depth_mm,texture,impervious_depth_mm\n1,1200,loam,120", "impervious_depth_cm"),
        ("id,depth_mm,texture\n1,300,loam\n1,200,clay\n1,700,clay", "thickness_mm"),
        ("id,texture,organic_matter\n1,loam,0.6", "taken as 60 %"),
        ("id,sand,clay,organic_matter\n1,40,20,18", "taken as 18 %"),
        ("id,sand,clay,om_pct,bulk_density_t_m3\n1,40,20,55,1.4", "taken as 55 %"),
        ("id,sand,clay,organic_matter\n1,40,20,0.045", "taken as 0.045 %"),
        ("id,sand_pct,silt_pct,clay_pct\n1,0.4,0.4,0.2", "taken as fractions"),
        ("id,sand,clay\n1,40,20\n2,0.6,0.1", "Soil 2: it is 99 % silt"),
        ("id,texture,k_factor\n1,loamy sand,0.08", "US units"),
        ("id,texture,k_factor\n1,silt loam,0.12", "US units"),
        ("id,texture,k_factor\n1,silt loam,0", "never erodes"),
        ("id,texture,k_factor\n1,silt loam,0.005", "converted twice"),
        ("id,texture,conductivity_mm_h\n1,loam,0.000009", "its texture suggests"),
        ("id,sand,clay,very_fine_sand\n1,10,20,30", "more very fine sand than sand"),
        ("id,texture,field_capacity,bulk_density_t_m3\n1,loam,0.5,1.8", "pore space"),
        ("id,texture,ksat\n1,loam,9", "column ksat is not used. If it gives conductivity_mm_h"),
    ],
)
def test_a_slip_is_an_alert(read, text, says):
    assert says in read(text)[1]


@pytest.mark.parametrize(
    "text",
    [
        "id,sand_pct,clay_pct,organic_matter_pct\n1,30,20,70",
        "id,sand,clay,organic_matter,bulk_density_t_m3\n1,30,20,30,0.4",
        "id,depth_mm,texture,impervious_depth_mm\n1,160,loam,160",
        "id,texture,k_factor,rock_pct\n1,silt loam,0.005,50\n2,silt,0.08,0\n3,sand,0.003,0",
    ],
)
def test_a_true_extreme_is_no_alert(read, text):
    assert not read(text)[1]


def test_ids_that_differ_in_case_are_kept_apart_unless_they_continue_a_profile(read):
    profiles, _ = read("id,depth_mm,texture\nCaB,300,loam\nCaB,900,clay\nCAB,400,sand\nCAB,1200,sand")
    depths = {one.alias: values(one, "depth_mm") for one in profiles.values()}
    assert depths == {"CaB": [300, 900], "CAB": [400, 1200]}
    profiles, alerts = read("id,depth_mm,texture\nHill,300,loam\nhill,900,clay")
    assert list(profiles) == ["hill"]
    assert "differ only in case" in alerts


def test_texture_classes_by_their_abbreviations():
    """Those of the USDA's Field Book for Describing and Sampling Soils (recalled)."""
    given = ["SiL", "SICL", "scl", "CL", "FSL", "LFS", "GR-L", "very fine sandy loam", "Silty_Clay", "Cl", "peat"]
    meant = "silt loam,silty clay loam,sandy clay loam,clay loam,sandy loam,loamy sand,loam,sandy loam,silty clay"
    assert list(map(texture_class, given)) == [*meant.split(","), None, None]


def test_a_usersoil_with_k_left_at_zero_has_it_estimated(tmp_path):
    (tmp_path / "u.csv").write_text("SNAM,SOL_Z1,CLAY1,SAND1,USLE_K1\nA,1000,18,20,0\nB,1000,18,20,\n")
    soils = soil_table(list(read_soils([tmp_path / "u.csv"], Report()).values()), "standard", report := Report())
    assert soils["erodibility"][0] == soils["erodibility"][1] > 0.03
    assert "Soil A: its erodibility (USLE_K) is 0, so it is estimated." in report.warnings


def test_a_shallow_soil_of_hwsd_ends_at_its_reference_depth(read):
    profiles, _ = read("MU_GLOBAL,SU_SYM90,REF_DEPTH,T_SAND,T_CLAY,T_GRAVEL,S_SAND,S_CLAY\n7,LPq,10,43,28,32,,")
    assert (profiles["7"].name, values(profiles["7"], "depth_mm", "rock")) == ("LPq 7", [100, 0.32])


def test_a_second_sheet_of_soils_is_named(tmp_path):
    book = openpyxl.Workbook()
    for name in ("North", "South"):
        sheet = book.create_sheet(name)
        sheet.append(["id", "texture"])
        sheet.append([name, "loam"])
    book.save(tmp_path / "s.xlsx")
    assert list(read_soils([tmp_path / "s.xlsx"], report := Report())) == ["north"]
    assert "those of South are not" in report.warnings[0]


def test_the_replies_of_soilgrids(reference):
    folder = reference.DATA / "service_replies/soilgrids"
    top = read_soils([folder / "rest_point_egypt.json"], Report())["rest point egypt"].layers[0]
    layers = json.loads((folder / "rest_point_egypt.json").read_text(encoding="utf-8"))["properties"]["layers"]
    raw = {one["name"]: one["depths"][0]["values"]["mean"] / one["unit_measure"]["d_factor"] for one in layers}
    assert (top.depth_mm, top.bulk_density_t_m3, top.cec_cmol_kg) == pytest.approx((50, 1.39, 14.7))
    assert (top.clay, top.rock, top.field_capacity, top.organic_matter) == pytest.approx(
        (raw["clay"] / 100, raw["cfvo"] / 100, raw["wv0033"] / 100, raw["soc"] * 0.001724), rel=0.002
    )
    points = read_soils([folder / "rest_points_flattened.csv"], Report())
    assert values(points["9.171681 56.002359"], "depth_mm", "clay") == pytest.approx(
        [50, 0.093, 150, 0.09, 300, 0.085], rel=0.002
    )


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("id,depth_mm,texture\n1,0,loam\n1,300,clay", "bottom, not its top"),
        ("id,texture\n1,Cl", "Write out one of"),
        ("plot,depth_mm,texture\na,300,loam\nb,900,clay", "no column id"),
        ("id,clay_0_5cm,sand_0_5cm\n1,,", "no values"),
    ],
)
def test_a_refusal_names_its_cause(read, text, says):
    with pytest.raises(InputError, match=says):
        read(text)


def test_bare_columns_beside_a_texture_class(read):
    profiles, _ = read("id,texture,om,stones\n1,loam,0.8,few")
    assert values(profiles["1"], "organic_matter") == pytest.approx([0.008])
