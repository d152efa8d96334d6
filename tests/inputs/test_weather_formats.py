"""Each download in ../shared/data against values read off the raw file, and small files for forms that it lacks."""

import datetime
import gzip
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from builders import faults_of, run, warnings_of, weather
from scipy.special import gamma
from typer.testing import CliRunner

import geoerosion
from geoerosion.cli.commands import app
from geoerosion.inputs.weather.files import read_weather_files
from geoerosion.project.schema.weather import WeatherSection
from gis_io.errors import Report

KNOT_M_S = 0.514444


def shown(*arguments):
    outcome = CliRunner().invoke(app, ["weather", *map(str, arguments)], catch_exceptions=False)
    return pd.read_csv(io.StringIO(outcome.stdout), index_col=0)


def refusal(*arguments):
    with pytest.raises(geoerosion.InputError) as refused:
        shown(*arguments)
    return str(refused.value)


def written(tmp_path, text, name="weather.txt"):
    (tmp_path / name).write_text(text)
    return tmp_path / name


def near(values):
    return pytest.approx(np.asarray(values, float), abs=1e-3, nan_ok=True)


@pytest.fixture
def downloads(reference):
    return reference.DATA / "weather_formats"


@pytest.mark.parametrize("name", ["sitka_weather_2021_full.csv", "death_valley_2021_full.csv"])
def test_ghcn_csv_in_inches_and_fahrenheit(downloads, name):
    days, raw = shown(downloads / "ghcn_csv" / name), pd.read_csv(downloads / "ghcn_csv" / name, index_col="DATE")
    days = days.loc[raw.index]
    assert days["precip_mm"].to_numpy() == near(raw["PRCP"] * 25.4)
    assert days["tmin_c"].to_numpy() == near((raw["TMIN"] - 32) / 1.8)
    assert "AWND" not in raw or days["wind_m_s"].to_numpy() == near(raw["AWND"] * 0.44704)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["2.5,10.6,-1.1", "0.0,12.2,0.0"], [2.5, 10.6, -1.1]),
        (["   25,  206,  -99", "    0,  222,    0"], [2.5, 20.6, -9.9]),
        (["0.11,50,32", "0,41,30"], [2.794, 10, 0]),
    ],
)
def test_ghcn_units_are_inferred_when_the_values_leave_one_system(tmp_path, rows, expected):
    text = "STATION,DATE,PRCP,TMAX,TMIN\n" + "".join(
        f"USC00042319,2021-01-0{day},{row}\n" for day, row in enumerate(rows, 1)
    )
    assert shown(written(tmp_path, text)).iloc[0].to_numpy() == near(expected)


def test_ghcn_inches_never_pass_as_millimetres(tmp_path):
    file = written(tmp_path, "STATION,DATE,PRCP,TMAX,TMIN\nUSC00042319,2021-01-01,0.5,41,30\n")
    assert "does not state its units" in refusal(file)
    assert shown(file, "--unit", "precip=in").iloc[0].to_numpy() == near([12.7, 5, -1.111])


def test_ghcn_stations_and_quality_flags(tmp_path):
    file = written(
        tmp_path,
        "USC00042319,20210101,PRCP,25,,,7,\nUSC00042319,20210102,PRCP,990,,X,7,\nUSW00025333,20210101,PRCP,3,,,7,\n",
    )
    assert "several stations. Choose with station in [[weather.tables]], or --station: USC00042319, USW" in refusal(
        file
    )
    assert shown(file, "--station", "usc00042319")["precip_mm"].to_numpy() == near([2.5, np.nan])


def test_ghcn_dly(downloads):
    days, lines = shown(file := downloads / "ghcn_dly/USC00368449.dly"), file.read_text().splitlines()
    assert days.loc["2000-01-18", ["tmax_c", "tmin_c"]].tolist() == [-8.9, -15.0]
    tenths = [int(line[at : at + 5]) for line in lines if line[17:21] == "PRCP" for at in range(21, 269, 8)]
    assert days["precip_mm"].sum() == pytest.approx(sum(value for value in tenths if value > 0) / 10)
    assert days.loc["2000-05-01":"2000-05-31"].isna().all().all()


def test_daymet_keeps_its_dates_in_leap_years(downloads):
    days, raw = shown(file := downloads / "daymet/demo_data.csv"), pd.read_csv(file, skiprows=7)
    assert days.index[days["precip_mm"].isna()].tolist() == ["2000-12-31", "2004-12-31", "2008-12-31"]
    assert days["tmax_c"].dropna().to_numpy() == near(raw["tmax (deg c)"])
    assert days["precip_mm"].dropna().to_numpy() == near(raw["prcp (mm/day)"])
    assert days.loc["2000-01-01", "solar_mj_m2"] == pytest.approx(310.4 * 34560 / 1e6, abs=1e-3)
    assert days.loc["2000-01-01", "dewpoint_c"] == pytest.approx(2.3, abs=0.05)  # of 720 Pa


def test_nasa_power(downloads):
    (file,) = (downloads / "nasa_power").iterdir()
    days, raw = shown(file), pd.read_csv(file, skiprows=15)
    assert days.to_numpy() == near(raw[["PRECTOTCORR", "T2M_MAX", "T2M_MIN", "RH2M", "WS10M"]])
    assert days.index[-1] == "2024-12-31"


def test_nasa_power_with_kilowatt_hours_and_wind_at_2_m(tmp_path):
    header = "-BEGIN HEADER-\nALLSKY_SFC_SW_DWN  Irradiance (kW-hr/m^2/day)\n-END HEADER-\n"
    header += "YEAR,MO,DY,ALLSKY_SFC_SW_DWN,WS2M\n"
    days = shown(written(tmp_path, header + "2020,2,29,5,3\n2020,3,1,-999,3\n"))
    assert days["solar_mj_m2"].to_numpy() == near([18, np.nan])
    assert 1.2 < days.loc["2020-02-29", "wind_m_s"] / 3 < 1.4


def test_asos(downloads):
    hours = shown(file := downloads / "asos_iem/asos.txt", "--hourly")
    assert hours.loc["2019-11-01T00:00"].tolist() == near([24 * KNOT_M_S, 180])
    raw = pd.read_csv(file, na_values="M", low_memory=False)
    assert hours["wind_m_s"].mean() == pytest.approx(
        raw.groupby(raw["valid"].str[:13])["sknt"].mean().mean() * KNOT_M_S, rel=0.005
    )
    local = read_weather_files(WeatherSection(wind=file), -5, Report()).hourly
    assert local.speed_m_s[local.dates == np.datetime64("2019-11-01")][0, 0] == near(
        hours.loc["2019-11-01T05:00", "wind_m_s"]
    )


def test_isd(downloads):
    hours, lines = (
        shown(file := downloads / "isd/ISD.gz", "--hourly"),
        gzip.decompress(file.read_bytes()).decode().splitlines(),
    )
    raw = (
        pd.DataFrame([(line[15:25], int(line[65:69]) / 10) for line in lines if line[65:69] != "9999"])
        .groupby(0)[1]
        .mean()
    )
    assert hours["wind_m_s"].max() == near(raw.max())
    assert hours["wind_m_s"].mean() == pytest.approx(raw.mean(), rel=0.01)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("STATION,DATE,WND\n", '722874,2007-01-01T{:02}:47:00,"270,1,N,0046,1"\n'),
        ("", "2007 01 01 {:02}   150    89 10211   270    46     0     0 -9999\n"),
        ("time;Wind speed (km/h);Wind direction (°)\n", "2007-01-01 {:02}:00;16,56;270\n"),
        ("Date,Hour,wind_m_s,wind_dir_deg\n", "2007-01-01,{},4.6,270\n"),
    ],
)
def test_other_forms_of_hourly_wind(tmp_path, header, row):
    assert shown(written(tmp_path, header + "".join(map(row.format, range(24)))), "--hourly").to_numpy() == near(
        [[4.6, 270]] * 24
    )


@pytest.mark.parametrize("station", ["451919", "451925"])
def test_swat_plus_files_join_by_date(reference, station):
    folder = reference.WILLOW / "climate"
    days = shown(*(files := sorted(folder.glob(f"?{station}.*"))))
    for file, names in zip(
        files, (["precip_mm"], ["humidity_pct"], ["solar_mj_m2"], ["tmax_c", "tmin_c"], ["wind_m_s"]), strict=True
    ):
        raw = np.loadtxt(file, skiprows=3)[:, 2:]
        assert days[names].to_numpy() == near(np.where(raw == -99, np.nan, raw * (100 if file.suffix == ".hmd" else 1)))
    assert shown(
        folder / "weather-sta.cli", "--station", "sta4512n9188w" if station == "451919" else "sta4512n9250w"
    ).equals(days)


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("pcp1.pcp", "Station  p1,\nLati    45.1\nLong   -91.9\nElev     324\n1979365012.5\n1980001-99.0\n", [12.5]),
        (
            "Tmp1.Tmp",
            "Station  t1,\nLati    45.1\nLong   -91.9\nElev     324\n1979365-10.3-28.6\n1980001001.0-01.0\n",
            [-10.3, -28.6],
        ),
        ("hmd.hmd", "Input File hmd.hmd\n1979365   0.762\n", [76.2]),
        ("p451919.txt", "19791231\n12.5\n0\n", [12.5]),
        ("station.txt", "19791231\n3.5,-2\n1,0\n", [3.5, -2]),
    ],
)
def test_swat_2012(tmp_path, name, text, expected):
    assert shown(written(tmp_path, text, name)).loc["1979-12-31"].to_numpy() == near(expected)


def test_annagnps_daily_climate(reference, tmp_path):
    days, raw = shown(file := reference.GOODWIN / "climate/climate_daily.csv"), pd.read_csv(file)
    assert days[["precip_mm", "tmax_c", "dewpoint_c", "wind_m_s"]].to_numpy() == near(
        raw[["Precip", "MaxT", "DewP", "WindV"]]
    )
    assert days["solar_mj_m2"].to_numpy() == near(raw["SolarRad"] * 0.0864)
    header = "Month,Day,Year,Max_Air_Temperature,Min_Air_Temperature,Precip,Storm_Type_ID,Input_Units_Code\n"
    assert shown(written(tmp_path, header + "1,2,2000,50,32,1,,0\n")).loc["2000-01-02"].tolist() == [25.4, 10, 0]
    assert "it has no units code" in refusal(written(tmp_path, header + "1,2,2000,50,32,1,,\n"))


def test_every_cligen_file(reference):
    files = [file for file in reference.DATA.glob("wep*/**/*.cli") if "dep" not in file.parts]
    assert len(files) == 7
    for file in files:
        assert shown(file)[["precip_mm", "tmax_c", "tmin_c"]].to_numpy() == near(
            np.loadtxt(file, skiprows=15)[:, [3, 7, 8]]
        )


def test_cligen_par_drives_both_generators(reference, project_file):
    file = reference.DATA / "wepp_cligen_files/cligen/new-meadows-id/id106388.par"
    assert shown(file).loc[12, ["wet_after_wet", "wet_day_mean_mm", "tmax_mean_c"]].tolist() == near(
        [0.52, 0.33 * 25.4, -1.47 / 1.8]
    )
    wind = read_weather_files(WeatherSection(daily=file), None, Report()).wind_table
    assert (wind.frequency_pct[0, 15], wind.calm_pct[0]) == (3.76, 12.78)
    assert wind.scale_m_s[0, 15] * gamma(1 + 1 / wind.shape[0, 15]) == pytest.approx(3.30)
    project = geoerosion.load_project(project_file)
    project.weather.daily = file
    summary, cligen_mm = run(project).summary, shown(file.with_name("wepp.cli"))["precip_mm"].mean() * 365.25
    assert summary["precipitation_mm_yr"] == pytest.approx(cligen_mm, rel=0.1)
    assert summary["wind_erosion_t_ha_yr"] is not None


def test_headers_that_state_their_units_need_no_mapping(tmp_path):
    text = "PRISM export\nDate,ppt (inches),tmin (degrees F),tmax (degrees F),Solar radiation (W/m²)\n"
    text += "2020-01-01,T,32,50,100\n2020-01-02,1,M,50,100\n"
    assert shown(written(tmp_path, text)).to_numpy() == near([[0, 10, 0, 8.64], [25.4, 10, np.nan, 8.64]])


@pytest.mark.parametrize(
    ("header", "options", "message"),
    [
        ("rain", [], 'does not state its unit. Give units = { precip = "mm" }'),
        ("precip_mm", ["--unit", "precip=in"], "contradicts the unit given"),
        ("Rain (0.5 in)", ["--column", "precip=Rain (0.5 in)"], "does not state its unit"),
        ("rain", ["--unit", "precip=feet"], "must be one of mm, in"),
        ("rain", ["--column", "precip=Regen"], "there is no column regen"),
    ],
)
def test_doubtful_units_are_asked_for(tmp_path, header, options, message):
    assert message in refusal(written(tmp_path, f"date,{header}\n2020-01-01,1\n"), *options)


def test_a_mapped_workbook_gives_the_same_run_as_the_clean_file(project_file, tmp_path):
    book, days = openpyxl.Workbook(), weather()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Daten")
    for row in (["Station Süd"], [], ["Tag", "Regen", "Hoch", "Tief", "Wind (km/h)", "wind_dir_deg"]):
        sheet.append(row)
    for date, rain_mm, tmax_c, tmin_c, wind_m_s, from_deg in days.itertuples(index=False):
        sheet.append(
            [
                datetime.date.fromisoformat(date),
                rain_mm / 25.4,
                tmax_c * 1.8 + 32,
                tmin_c * 1.8 + 32,
                wind_m_s * 3.6,
                from_deg,
            ]
        )
    book.save(tmp_path / "wetter.xlsx")
    clean = run(project_file)
    mapping = '[[weather.tables]]\nfile = "wetter.xlsx"\n'
    mapping += 'columns = { date = "Tag", precip = "Regen", tmax = "Hoch", tmin = "Tief" }\n'
    project_file.write_text(project_file.read_text().replace('daily = "weather.csv"', mapping))
    assert "column regen: it does not state its unit" in faults_of(project_file)
    project_file.write_text(
        project_file.read_text().replace(mapping, mapping + 'units = { precip = "in", temperature = "°F" }')
    )
    mapped = run(project_file)
    # Converting the units rounds the last bit, and the daily rates are in single precision.
    assert mapped.outlet["runoff_mm"].to_numpy() == pytest.approx(clean.outlet["runoff_mm"], rel=1e-5, abs=1e-6)
    assert warnings_of(mapped) == warnings_of(clean)
    assert shown(project_file).to_numpy() == near(days.drop(columns="date"))


def test_an_ambiguous_date_order_can_be_given(tmp_path):
    file = written(tmp_path, "date,precip_mm\n03/04/2012,1\n")
    assert "is ambiguous" in refusal(file)
    assert [shown(file, flag).index[0] for flag in ("--day-first", "--month-first")] == ["2012-04-03", "2012-03-04"]


def test_a_row_of_units_below_the_header_is_believed(tmp_path):
    assert shown(written(tmp_path, "Date,Rain,Tmax\n,in,°F\n2020-01-01,1,50\n")).to_numpy() == near([[25.4, 10]])
    assert "line 2" in refusal(written(tmp_path, "date,precip_mm\n,in\n2020-01-01,1\n"))
