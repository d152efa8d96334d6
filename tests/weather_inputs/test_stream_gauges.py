import numpy as np
import pandas as pd
import pytest
from weather_builders import saved

from geoerosion.studies.calibrate.observations import read_gauges
from gis_io.errors import InputError, Report


def outlet(file, **options):
    return read_gauges(file, None, Report(), **options)["outlet"]


@pytest.mark.parametrize("name", ["usgs_rdb.txt", "grdc.txt", "discharge.csv", "litres.csv"])
def test_the_same_flows_in_four_forms(reference, name):
    folder = reference.DATA / "failing_inputs/gauges"
    observed = read_gauges(folder / name, None, report := Report())["outlet"]
    clean = pd.read_csv(folder / "clean.csv", index_col="date")["flow_m3_s"]
    assert len(observed.dates) > 0.95 * len(clean)
    assert observed.values["flow"] == pytest.approx(clean[observed.dates.astype(str)].to_numpy(), abs=2e-5)
    assert not report.warnings


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Mean daily discharge (ft³/s)", 70.629),
        ("Q [m^3 s-1]", 2),
        ("Streamflow (ML/day)", 172.8),
        ("Débit (L/s)", 2000),
        ("Flow in cumecs", 2),
        ("Discharge (cubic feet per second)", 70.629),
        ("flow_mgd", 45.649),
        ("Flow (m3/d)", 172_800),
        ("runoff (mm/day)", 17.28),
    ],
)
def test_two_cubic_metres_a_second_in_any_stated_unit(tmp_path, header, value):
    observed = outlet(saved(tmp_path, f"Year,Month,Day,{header}\n2018,3,4,{value}\n"), area_ha=1000)
    assert (str(observed.dates[0]), observed.values["flow"][0]) == ("2018-03-04", pytest.approx(2, rel=1e-4))


def test_usgs_takes_the_mean_and_its_words_for_gaps(tmp_path):
    text = "# USGS\nagency_cd\tsite_no\tdatetime\t7_00060_00001\t7_00060_00003\t7_00060_00003_cd\t8_80155_00003\n"
    text += "5s\t15s\t20d\t14n\t14n\t10s\t14n\n" + "".join(
        f"USGS\t01\t2018-03-0{day}\t900\t{flow}\tA\t10\n" for day, flow in enumerate(["100", "Ice", "ZFl"], 2)
    )
    values = outlet(saved(tmp_path, text)).values
    np.testing.assert_allclose([values["flow"], values["sediment"]], [[2.8317, np.nan, 0], [9.0718] * 3], rtol=1e-4)


def test_readings_within_a_day_are_averaged(tmp_path):
    rows = "".join(f"2018-03-04 {hour:02}:00,{hour},m^3/s\n" for hour in range(0, 24, 6))
    assert outlet(saved(tmp_path, "time,value,unit_of_measure\n" + rows)).values["flow"].tolist() == [9]


def test_a_unit_is_never_guessed(tmp_path):
    with pytest.raises(InputError, match="state another unit"):
        outlet(saved(tmp_path, "date,discharge\n2018-03-04,2\n"))
