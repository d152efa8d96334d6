"""The factors are those of NIST's Special Publication 811 (recalled)."""

import numpy as np
import pandas as pd
import pytest
from builders import printed
from matplotlib.figure import Figure

from geoerosion.reports.charts import convert_axes
from geoerosion.reports.units import Units
from geoerosion.results.registry import MAPS, change_output

US, SI = Units(us=True), Units(us=False)


@pytest.mark.parametrize(
    ("si", "us", "size"),
    [
        ("t/ha/yr", "ton/acre/yr", "2.2417"),
        ("kg/ha/yr", "lb/acre/yr", "1.12085"),
        ("t/yr", "tons/yr", "0.907185"),
        ("ha", "acres", "0.404686"),
        ("mm/yr", "in/yr", "25.400"),
        ("m³/s", "ft³/s", "0.0283168"),
        ("m/s", "mph", "0.44704"),
        ("h/yr", "h/yr", "1.0000"),
    ],
)
def test_each_unit_has_its_size(si, us, size):
    assert (US.name(si), 1 / US.value(1, si)) == (us, printed(size))
    assert (SI.name(si), SI.value(3, si)) == (si, 3)


def test_the_amounts_in_a_sentence_are_converted_and_names_are_not():
    text = "grass 10 m: it cuts 907 of 9,072 t/yr on 4.047 ha, by 12 % in 9 members of 10, for 5 more."
    assert US.sentence(text, ["grass 10 m", "t"]) == (
        "grass 10 m: it cuts 1,000 of 10,000 tons/yr on 10 acres, by 12 % in 9 members of 10, for 5 more."
    )
    assert SI.sentence(text) == text


def test_a_table_is_converted_by_its_headings_or_its_rows():
    rows = US.table(pd.DataFrame({"Runoff (mm/yr)": [50.8], "Cost": [7], "Cost per t/yr": [100], "Bias (%)": [3]}))
    expected = {"Runoff (in/yr)": 2, "Cost": 7, "Cost per ton/yr": 90.7185, "Bias (%)": 3}
    assert rows.iloc[0].to_dict() == pytest.approx(expected)
    rows = US.table(pd.DataFrame({"Figure": ["Runoff (mm/yr)", "Land (ha)"], "Median": [25.4, 4.04686]}))
    assert dict(rows.to_numpy()) == pytest.approx({"Runoff (in/yr)": 1, "Land (acres)": 10}, rel=1e-5)


def test_the_classes_of_every_map_rise_and_the_usual_tolerance_is_5_tons():
    for output in (*MAPS.values(), change_output("")):
        breaks = US.map(np.zeros(1), output)[1].breaks
        assert len(breaks) == len(output.breaks) and np.all(np.diff(breaks) > 0)
    values, output = US.map(np.array([11.2085]), MAPS["water_erosion"])
    assert (values[0], output.unit, output.breaks) == (printed("5.000"), "ton/acre/yr", [0.2, 1, 2, 5, 10, 20])


def test_a_chart_that_was_drawn_in_si_gets_ticks_in_inches():
    axes = Figure().subplots()
    axes.set(xlabel="Budget", ylabel="Rain (mm)", ylim=(0, 160))
    convert_axes(axes, US)
    ticks = {label.get_text(): label.get_position()[1] for label in axes.get_yticklabels()}
    assert (axes.get_xlabel(), axes.get_ylabel(), ticks["6"]) == ("Budget", "Rain (in)", pytest.approx(152.4))
