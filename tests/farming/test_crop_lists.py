"""A rotation in one line, and the dates that the climate gives it."""

import numpy as np
import pandas as pd
import pytest
from farm_builders import diary, farm, loaded, refusal
from hypothesis import given
from hypothesis import strategies as st

from geoerosion.inputs.farming.bases import built_in, synonyms
from geoerosion.inputs.farming.catalogue import stock_catalogue
from geoerosion.inputs.farming.disturbance import is_tilled, stir_of, tillage_transport_kg_m_yr
from geoerosion.inputs.farming.lives import lives_of
from geoerosion.inputs.farming.sowing import farm_year, harvest_day, sowing_day
from geoerosion.inputs.farming.systems import farmed, grassed_share
from geoerosion.land.field_work.operations import FERTILIZE, IRRIGATE
from geoerosion.project.places import blame_in
from geoerosion.project.schema.days import day_of_year
from geoerosion.project.schema.farming import CropSection
from gis_io.text import key_of

CROPS = built_in("crops", CropSection)
# Recalled normals
DES_MOINES = ([-5, -3, 4, 11, 17, 22, 24, 23, 19, 12, 4, -3], [25, 33, 58, 98, 120, 125, 114, 105, 77, 67, 56, 36])
KANO = ([21, 24, 28, 31, 31, 28, 26, 25, 26, 27, 25, 22], [0, 0, 2, 15, 60, 130, 220, 300, 130, 12, 0, 0])
DELHI = ([14, 17, 23, 29, 33, 33, 31, 30, 29, 26, 20, 15], [19, 20, 15, 10, 28, 70, 210, 235, 125, 15, 5, 8])
SEVILLE = ([11, 12.5, 15.5, 17, 21, 25, 28, 28, 25, 20, 15, 12], [66, 50, 36, 54, 30, 10, 2, 5, 27, 68, 91, 99])


def year_of(climate, shift_months=0):
    return farm_year(*(np.roll(np.array(months, float), shift_months) for months in climate))


def local(management, year):
    return farmed(management, stock_catalogue(), blame_in("test"), year)


def test_wahas_rule_gives_the_days_of_its_reference_program(reference):
    months = pd.read_csv(reference.DATA / "hoal_farm/climate.csv")
    year = farm_year(((months["tmax_mean_c"] + months["tmin_mean_c"]) / 2).to_numpy(), np.ones(12))
    found = [sowing_day(CropSection(sow_above_c=warmth), year) % 365 + 1 for warmth in (5, 13, 14)]
    assert found == pytest.approx([79, 137, 145], abs=2)
    assert sowing_day(CROPS["winter wheat"], year) % 365 + 1 == pytest.approx(268, abs=2)


@pytest.mark.parametrize(
    ("climate", "crop", "sown", "harvested"),
    [  # the usual spans of the crop calendars of USDA and FAO (recalled)
        (DES_MOINES, "corn", ("Apr 10", "May 20"), ("Sep 10", "Nov 10")),
        (DES_MOINES, "winter wheat", ("Sep 15", "Oct 20"), ("Jun 20", "Jul 25")),
        (KANO, "pearl millet", ("May 20", "Jul 10"), ("Sep 1", "Oct 31")),
        (DELHI, "rice", ("Jun 1", "Jul 31"), ("Oct 1", "Nov 30")),
        (DELHI, "spring wheat", ("Oct 25", "Dec 15"), ("Mar 1", "Apr 30")),
        (SEVILLE, "cotton", ("Mar 25", "May 10"), ("Sep 15", "Nov 15")),
        (SEVILLE, "durum wheat", ("Nov 1", "Dec 31"), ("Apr 25", "Jun 30")),
    ],
)
@pytest.mark.parametrize("shift_months", [0, 6])
def test_seasons_are_the_usual_ones_in_either_hemisphere(climate, crop, sown, harvested, shift_months):
    year = year_of(climate, shift_months)
    first = sowing_day(CROPS[crop], year)
    for day, (earliest, latest) in ((first, sown), (harvest_day(CROPS[crop], first, year), harvested)):
        assert day_of_year(earliest) <= (day - shift_months * 365 // 12) % 365 <= day_of_year(latest)


ROTATING = [name for name, crop in CROPS.items() if crop.kind != "tree"]


@given(
    crops=st.lists(st.sampled_from([*ROTATING, "fallow", "wheat/soybean", "rice/rice"]), min_size=1, max_size=5),
    tillage=st.sampled_from(["plough", "reduced", "no-till"]),
    cover=st.sampled_from([None, "rye", "mustard"]),
    climate=st.sampled_from([DES_MOINES, KANO, DELHI, SEVILLE]),
    shift_months=st.integers(0, 11),
)
def test_any_list_in_any_climate_harvests_each_crop_in_turn(crops, tillage, cover, climate, shift_months):
    catalogue, crops = stock_catalogue(), ["corn", *crops]
    rotation = local(farm(crops=crops, tillage=tillage, cover_crop=cover), year_of(climate, shift_months)).rotation
    wanted = [catalogue.crop_of_key[key_of(name)] for one in crops if one != "fallow" for name in one.split("/")]
    wanted = [crop for crop in wanted if "annual" in catalogue.crops[crop].kind and catalogue.crops[crop].harvest_index]
    lives = lives_of(rotation, catalogue)
    reaped = [life for life in lives if life.gathered and "annual" in catalogue.crops[life.crop].kind]
    found = [life.crop for life in reaped]
    assert rotation.years == len(crops) or set(crops) == {"corn"}
    assert wanted in [found[turn:] + found[:turn] for turn in range(len(found))]
    assert all(life.ended - life.sown >= 30 for life in reaped)
    assert not any(life.harvest_comes_late for life in lives)


def test_the_users_dates_stand_and_a_winter_crop_spans_the_years_end():
    dates = {"maize": {"sow_on": "20 April", "harvest_on": "Oct 20"}, "winter wheat": {"sow_on": "Oct 22"}}
    managements, catalogue, _ = loaded(crops=dates, managements={"farm": {"crops": "maize, Wheat"}})
    days = diary(managements["farm"], catalogue)
    assert {"Apr 20 of year 1: maize", "Oct 20 of year 1: harvest", "Oct 22 of year 1: winter wheat"} <= set(days)
    assert catalogue.crops[catalogue.crop_of_key["maize"]].max_height_m == CROPS["corn"].max_height_m
    assert sum(day.endswith("year 2: harvest") for day in days) == 1
    with pytest.raises(ValueError, match="not a day of the year"):
        CropSection(sow_on="4/20")


@pytest.mark.parametrize(
    ("names", "least", "most"),
    [  # NRCS's limits for no-till and reduced tillage
        (["no-till", "No till", "notill", "zero tillage", "direct drilling"], 1, 20),
        (["reduced", "reduced tillage", "min-till", "mulch till", "conservation"], 20, 80),
        (["plough", "plow", "Ploughed", "conventional tillage", "moldboard plow"], 80, 200),
    ],
)
def test_each_system_of_tillage_has_its_stir(names, least, most):
    (stir,) = {stir_of(farm(crops=["corn", "soybean"], tillage=name)) for name in names}
    assert least < stir <= most


def test_a_legume_gets_no_nitrogen_and_corn_its_own():
    operations = farm(crops=["corn", "soybean"]).rotation.operations
    assert operations["doses"][operations["action"] == FERTILIZE][:, :2].tolist() == [[165, 30], [0, 15]]


def test_a_ley_is_sown_once_and_cane_regrows_without_tillage():
    ley = diary(farm(crops=["alfalfa", "corn", "alfalfa"]))
    assert sum(day.endswith(": alfalfa") for day in ley) == 1 < sum(day.endswith("mow") for day in ley) / 4
    cane = diary(farm(crops=["sugarcane"]))
    assert [sum(day.endswith(deed) for day in cane) for deed in ("plow", "harvest")] == [1, 5]


def test_a_root_harvest_digs_once_even_under_no_till():
    sown = [{"on": "Apr 20", "do": "plant", "crop": "potatoes"}, {"on": "Sep 20", "do": "harvest"}]
    assert diary(farm(operations=sown))[1:] == ["Sep 20: harvest", "Sep 20: root digger"]
    own = [*sown, {"on": "Sep 20", "do": "till", "implement": "chisel plow"}]
    assert diary(farm(operations=own))[1:] == ["Sep 20: harvest", "Sep 20: chisel plow"]
    assert sum(day.endswith("digger") for day in diary(farm(crops=["sugar beet"], tillage="no-till"))) == 1


def test_every_crop_and_synonym_names_a_management():
    managements, catalogue, warnings = loaded()
    assert len(CROPS) >= 60 and not warnings
    for name, crop in ({name: name for name in CROPS} | synonyms()).items():
        one = managements[key_of(name)]
        assert catalogue.crop_names.index(crop) in [
            one.established_crop,
            *(life.crop for life in lives_of(one.rotation, catalogue)),
        ]


def test_orchards_paddies_and_barren_land():
    managements, catalogue, _ = loaded()
    tilled, bare, grassed = (managements[key_of(f"vineyard{kind}")] for kind in ("", "-bare", "-grassed"))
    assert [is_tilled(one) for one in (tilled, bare, grassed, managements["barren"])] == [True, False, False, False]
    assert [grassed_share(one, catalogue) for one in (tilled, bare, grassed)] == [0, 0, 0.7]
    paddy, upland = managements["rice"], managements["upland rice"]
    assert IRRIGATE in paddy.rotation.operations["action"] and IRRIGATE not in upland.rotation.operations["action"]
    assert tillage_transport_kg_m_yr(paddy) == 0 < tillage_transport_kg_m_yr(upland)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"crops": ["corn", "soybaen"]}, "crops[2]: there is no 'soybaen'. Did you mean 'soybean'?"),
        ({"crops": ["fallow"]}, "it has no crop"),
        ({"crops": []}, "it has no crop"),
        ({"crops": ["corn", "apple"]}, "cannot take turns"),
        ({"crops": ["cassava/corn"]}, "does not fit in a year"),
        ({"crops": ["corn"], "operations": []}, "operations: it cannot be used with crops"),
        ({"crops": ["corn"], "cover_crop": "radsh"}, "cover_crop: there is no 'radsh'. Did you mean 'radish'?"),
        ({"based_on": "pasture", "tillage": "no-till"}, "tillage: farm sows no crop"),
    ],
)
def test_a_faulty_list_is_refused(keys, message):
    assert message in refusal(managements={"farm": keys})
