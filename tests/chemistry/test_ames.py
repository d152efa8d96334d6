"""Thirty years at Ames, against what field studies find."""

import functools

import pytest

from validation.handbooks import chemistry
from validation.handbooks.chemistry import DRAINED, NO_TILL, PLOUGHED, TEXTURES, UNFERTILISED

TOPSOIL_CARBON_SHARE = 0.015 / 1.724


@pytest.fixture(scope="module")
def ames(reference, tmp_path_factory):
    return functools.cache(functools.partial(chemistry.simulate, tmp_path_factory.mktemp("ames"), "Ames"))


@pytest.mark.parametrize(("texture", "low", "high"), [("sand", 0.02, 0.05), ("loam", 0.03, 0.09), ("clay", 0.1, 0.3)])
def test_poorly_drained_soil_denitrifies_more(ames, texture, low, high):
    """Meisinger and Randall's (1991) shares for excessively, well and poorly drained soil low in humus (recalled)."""
    nitrogen = ames(texture, PLOUGHED).nitrogen
    assert low < nitrogen["to_air"] / (nitrogen["applied"] + nitrogen["from_air"]) < high


@pytest.mark.parametrize("texture", TEXTURES)
def test_a_soybean_crop_fixes_what_is_measured(ames, texture):
    assert 100 < 2 * ames(texture, PLOUGHED).nitrogen["fixed"] < 200  # Ciampitti and Salvagiotti 2018


@pytest.mark.parametrize("texture", ["loam", "clay"])
def test_unfertilised_corn_lives_on_the_humus(ames, texture):
    """The oldest unfertilised plots, Broadbalk and Morrow, give 15 to 45 kg/ha (recalled).

    The scoreboard holds the range of younger trials, which we miss.
    """
    assert 15 < ames(texture, UNFERTILISED).nitrogen["harvested"] < 45


@pytest.mark.parametrize("texture", TEXTURES)
@pytest.mark.parametrize("management", [PLOUGHED, "pasture"])
def test_soil_carbon_starts_near_its_balance(ames, texture, management):
    assert abs(ames(texture, management).carbon["stored"]) < 300


@pytest.mark.parametrize("management", [PLOUGHED, NO_TILL, "pasture"])
def test_sediment_is_enriched_but_holds_no_litter(ames, management):
    """Menzel's (1980) ratio is 1.5 or more for a storm that takes under 3 t/ha (recalled)."""
    assert 1.5 < ames("loam", management).sediment_carbon_share / TOPSOIL_CARBON_SHARE < 3.5


def test_tile_water_has_the_corn_belts_nitrate(ames):
    drained = ames("loam", DRAINED)
    assert drained.tile_flow_mm_yr > 50
    assert 10 < 100 * drained.nitrogen["in_drainage"] / drained.tile_flow_mm_yr < 25  # mg/L (recalled)


@pytest.mark.parametrize("texture", ["sand", "loam"])
def test_little_atrazine_is_lost(ames, texture):
    assert 0.001 < ames(texture, UNFERTILISED).atrazine_lost < 0.06
