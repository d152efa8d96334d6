"""SWAT's soil files, and soils in zips and folders as they are delivered."""

import shutil
import zipfile

import pytest

from geoerosion import InputError
from gis_io.errors import Report
from gis_io.soils.formats import read_soils

SOILS_SOL = """soils.sol: written by SWAT+ editor
name   nly hyd_grp dp_tot anion_excl perc_crk texture dp bd awc soil_k carbon clay silt sand rock alb usle_k ec caco3 ph
Hill     2   B   1200.0   0.5   0.5   L- CL
        250.0  1.35  0.18  12.0  1.5  20.0  40.0  40.0  5.0  0.16  0.30  0.0  2.0  6.5
       1200.0  1.50  0.15   4.0  0.4  30.0  40.0  30.0  8.0  0.16  0.32  0.0  9.0  7.5
Dune     1   A   1500.0   0.5   0.5
       1500.0  1.60  0.06 200.0  0.3   4.0   6.0  90.0  0.0  0.25  0.10  0.0  0.0  6.0
"""
HRU_SOL = """ .Sol file Watershed HRU:1 Subbasin:1 HRU:1 Luse:AGRL Soil: Hill Slope: 0-9999
 Soil Name: Hill
 Soil Hydrologic Group: B
 Maximum rooting depth(mm) : 1200.00
 Porosity fraction from which anions are excluded: 0.500
 Crack volume potential of soil: 0.500
 Texture 1                 : L-CL
 Depth                [mm]:      250.00     1200.00
 Bulk Density Moist [g/cc]:        1.35        1.50
 Ave. AW Incl. Rock Frag  :        0.18        0.15
 Ksat. (est.)      [mm/hr]:       12.00        4.00
 Organic Carbon [weight %]:        1.50        0.40
 Clay           [weight %]:       20.00       30.00
 Silt           [weight %]:       40.00       40.00
 Sand           [weight %]:       40.00       30.00
 Rock Fragments   [vol. %]:        5.00        8.00
 Soil Albedo (Moist)      :        0.16
 Erosion K                :        0.30
 Salinity (EC, Form 5)    :        0.00        0.00
"""
APPLE_DOUBLE = b"\x00\x05\x16\x07\x00\x02\x00\x00Mac OS X"


@pytest.mark.parametrize("text", [SOILS_SOL, HRU_SOL], ids=["swat+", "swat"])
def test_swats_soil_files(tmp_path, text):
    (tmp_path / "a.sol").write_text(text)
    hill = read_soils([tmp_path / "a.sol"], Report())["hill"]
    top, lower = hill.layers
    assert (hill.hydrologic_group, hill.k_factor, hill.albedo) == ("B", pytest.approx(0.3 * 0.1317), 0.16)
    assert (top.depth_mm, top.bulk_density_t_m3, top.available_water, top.organic_matter) == pytest.approx(
        (250, 1.35, 0.18, 0.02586)
    )
    assert (lower.depth_mm, lower.conductivity_mm_h, lower.clay, lower.sand, lower.rock) == pytest.approx(
        (1200, 4, 0.3, 0.3, 0.08)
    )


def test_a_soils_sol_that_is_cut_short_is_refused(tmp_path):
    (tmp_path / "soils.sol").write_text(SOILS_SOL.replace("Hill     2", "Hill     3"))
    with pytest.raises(InputError, match="line 3"):
        read_soils([tmp_path / "soils.sol"], Report())


def test_a_folder_of_swat_plus_has_other_sol_files_and_hidden_ones(tmp_path):
    (tmp_path / "soils.sol").write_text(SOILS_SOL)
    (tmp_path / "nutrients.sol").write_text("nutrients.sol\nname exp_co lab_p\nsoilnut1 0.0005 5\n")
    (tmp_path / "._soils.sol").write_bytes(APPLE_DOUBLE)
    profiles = read_soils([tmp_path], report := Report())
    assert (list(profiles), profiles["hill"].layers[1].carbonate) == (["hill", "dune"], 0.09)
    assert report.warnings == [f"{tmp_path.name}: nutrients.sol holds no soil, and is not used."]


def test_hrus_share_their_soil(tmp_path):
    for name in ("000010001.sol", "000010002.sol"):
        (tmp_path / name).write_text(HRU_SOL)
    assert [one.note for one in read_soils([tmp_path], Report()).values()] == [""]
    (tmp_path / "000020001.sol").write_text(HRU_SOL.replace("0.18", "0.21"))
    assert "000010001.sol is used" in read_soils([tmp_path], Report())["hill"].note


def test_the_zip_of_web_soil_survey_and_its_folder(reference, tmp_path):
    tables = reference.DATA / "ssurgo_tables/UT612_tabular"
    with zipfile.ZipFile(tmp_path / "wss_SSA_UT612.zip", "w") as archive:
        for name in ("chorizon", "comp", "mapunit", "legend"):
            archive.write(tables / f"{name}.txt", f"UT612/tabular/{name}.txt")
            archive.writestr(f"UT612/tabular/._{name}.txt", APPLE_DOUBLE)
        archive.writestr("UT612/spatial/soilmu_a_ut612.shp", b"\0\0\x27\x0a")
    shutil.unpack_archive(tmp_path / "wss_SSA_UT612.zip", tmp_path / "unpacked")
    for path in ("wss_SSA_UT612.zip", "unpacked"):
        soil = read_soils([tmp_path / path], Report())["482865"]
        assert soil.name == "Agassiz association, very steep"
        assert (soil.layers[0].depth_mm, soil.layers[0].clay) == pytest.approx((460, 0.215))
