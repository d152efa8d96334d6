"""Managements that build on others: `based_on`, `add_operations`, `tillage` and `cover_crop`."""

import numpy as np
import pytest
from farm_builders import diary, farm, loaded, refusal

from geoerosion.inputs.farming.disturbance import stir_of
from geoerosion.inputs.farming.lives import lives_of
from geoerosion.inputs.farming.systems import farmed, grassed_share, with_farming
from geoerosion.land.field_work.operations import ADD_RESIDUE, BURY, CUT, STRIP
from geoerosion.project.places import blame_in

UREA = {"on": "Jun 10", "do": "fertilize", "fertilizer": "urea", "rate_kg_ha": 150}
CORN = [{"on": "May 1", "do": "plant", "crop": "corn"}, {"on": "Oct 15", "do": "harvest"}]


def test_a_line_of_the_users_own_in_any_order():
    own = {
        "c": {"based_on": "B", "cover_crop": "rye", "add_operations": [UREA | {"year": 2}]},
        "b": {"based_on": "maize", "tillage": "no-till", "add_operations": [UREA]},
        "maize": {"crops": ["mine", "soybean"], "contoured": True},
    }
    crops = {"mine": {"based_on": "tall", "base_c": 6}, "tall": {"based_on": "corn", "max_height_m": 4}}
    managements, catalogue, warnings = loaded(managements=own, crops=crops)
    mine, days = catalogue.crops[catalogue.crop_of_key["mine"]], diary(managements["c"], catalogue)
    assert (mine.base_c, mine.max_height_m, mine.harvest_index) == (6, 4, 0.5)
    assert managements["c"].contoured and stir_of(managements["c"]) < 20 and not warnings
    assert [days.count(f"Jun 10 of year {year}: fertilize") for year in (1, 2)] == [1, 2]
    assert sum(day.endswith("rye cover") for day in days) == 2


@pytest.mark.parametrize("kind", ["managements", "crops", "implements"])
def test_a_circle_is_refused(kind):
    assert "it leads in a circle, a → b → a" in refusal(**{kind: {"a": {"based_on": "b"}, "b": {"based_on": "a"}}})


def test_names_mean_what_they_did_in_the_first_release():
    own = {"cotton": {"contoured": True}, "mine": {"based_on": "cotton"}, "tea": {"operations": CORN}}
    managements, catalogue, warnings = loaded(managements=own, crops={"vineyard": {"kind": "tree"}})
    assert not managements["mine"].contoured and "is based on the built-in cotton" in warnings
    assert diary(managements["tea"]) == ["May 1: corn", "Oct 15: harvest"]
    assert managements["tea"].established_crop == -1
    assert catalogue.crops[catalogue.crop_of_key["vineyard"]].fruit_share == 0
    assert list(managements)[13:16] == ["water", "mine", "tea"]


def test_a_changed_crop_that_no_longer_fits_a_built_in_list_is_no_fault():
    managements = loaded(crops={"winter wheat": {"kind": "perennial"}})[0]
    assert "wheat fallow" in managements and "wheat soybean" not in managements


@pytest.mark.parametrize("base", ["corn-soybean", "potato", "alfalfa"])
def test_operations_that_replace_a_rotation_are_an_alert_and_added_ones_are_not(base):
    managements, _, warnings = loaded(managements={"farm": {"based_on": base, "operations": [UREA]}})
    assert diary(managements["farm"]) == ["Jun 10: fertilize"]
    assert f"replace all of those of {base}" in warnings
    managements, _, warnings = loaded(managements={"farm": {"based_on": base, "add_operations": [UREA]}})
    assert set(diary(managements["farm"])) > set(diary(farm(based_on=base))) and not warnings


def test_added_operations_keep_the_users_dates_where_a_built_in_calendar_is_moved():
    managements, catalogue, _ = loaded(managements={"farm": {"based_on": "sorghum", "add_operations": [UREA]}})
    assert "Dec 9: fertilize" in diary(farmed(managements["farm"], catalogue, blame_in("test"), shift_days=182))


def test_a_pass_that_kills_the_crop_before_its_harvest_is_an_alert():
    def warnings(implement, **keys):
        hoeing = {"on": "Jun 1", "do": "till", "implement": implement}
        return loaded(managements={"farm": {"operations": [*keys.pop("crop", CORN), hoeing], **keys}})[2]

    assert "the field cultivator on Jun 1 kills the corn before its harvest" in warnings("field cultivator")
    assert "kills the established pasture" in warnings("tandem disk", established="pasture", crop=[])
    assert not warnings("row cultivator")


def test_no_till_on_the_ploughed_rotation_is_the_built_in_no_till():
    def passes(management):
        return sorted(diary(management))

    assert passes(farm(based_on="corn-soybean", tillage="no-till")) == passes(farm(based_on="corn-soybean-no-till"))


def test_autumn_ploughing_waits_for_the_end_of_a_cover_crop():
    days = diary(farm(based_on="corn-soybean", cover_crop="rye"))
    first = days.index("Oct 15 of year 1: harvest")
    assert days[first + 1 : first + 7] == [
        "Oct 18 of year 1: no-till drill",
        "Oct 18 of year 1: rye cover",
        *(f"May 1 of year 2: {deed}" for deed in ("kill", "moldboard plow", "tandem disk")),
        "May 12 of year 2: field cultivator",
    ]


@pytest.mark.parametrize("prescribed", [False, True])
def test_practices_apply_to_whatever_has_crops(prescribed):
    managements, catalogue, _ = loaded(land={"prescribed_cover": prescribed})

    def treated(name, **keys):
        return with_farming(managements[name], catalogue, **keys)

    assert stir_of(treated("cotton", tillage="zero tillage")) < 20
    assert treated("cotton", cover_crop="rye").cover is None
    assert grassed_share(treated("olive", cover_crop="rye"), catalogue) > 0
    assert diary(with_farming(treated("corn", cover_crop="rye"), catalogue, tillage="reduced")) == diary(
        farm(crops=["corn"], tillage="reduced", cover_crop="rye")
    )
    for name in ("pasture", "meadow", "forest", "fallow", "water", "corn soybean no till"):
        assert treated(name, tillage="no-till") is None
    assert treated("wheat soybean", cover_crop="rye") is None


def test_weps_rotations_keep_their_crops_and_harvests_under_no_till_with_a_cover(reference):
    files = sorted((reference.DATA / "weps_files/test_subregion").glob("*.man"))
    managements, catalogue, _ = loaded(managements={f"f{n}": {"rotation": path} for n, path in enumerate(files)})
    covers = 0
    for before in (managements[f"f{n}"] for n in range(len(files))):
        after = with_farming(before, catalogue, tillage="no-till", cover_crop="rye")
        old, new = (one.rotation.operations["action"] for one in (before, after))
        assert stir_of(after) < 0.6 * stir_of(before)
        assert np.count_nonzero(new == BURY) < np.count_nonzero(old == BURY)
        assert [np.count_nonzero(new == one) for one in (CUT, STRIP, ADD_RESIDUE)] == [
            np.count_nonzero(old == one) for one in (CUT, STRIP, ADD_RESIDUE)
        ]
        spans = [
            {(life.crop, life.sown, life.ended) for life in lives_of(one.rotation, catalogue)}
            for one in (before, after)
        ]
        assert spans[0] <= spans[1] and len(after.rotation.names) == len(new)
        covers += len(spans[1] - spans[0])
    assert covers >= 4
