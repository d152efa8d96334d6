"""However a file is damaged, our parsers read it or raise the input error."""

import contextlib
import gzip

import pytest
from builders import weather
from hypothesis import given, settings
from hypothesis import strategies as st

import geoerosion
from geoerosion.inputs.soils import soil_table
from geoerosion.inputs.weather.files import daily_with_wind, read_weather_files
from geoerosion.project.schema.weather import WeatherSection
from gis_io.errors import Report
from gis_io.soils.formats import read_soils

JUNK = [
    "",
    " ",
    "\n",
    ",",
    ";",
    "|",
    '"',
    "'",
    "#",
    "-",
    ".",
    "0",
    "-9999",
    "1e999",
    "nan",
    "9" * 25,
    "T",
    "é",
    "²",
    "٣",
    "\0",
    "(",
    "\t",
]
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.sampled_from([0, 0, 1, 1, 4, 30, 300, 10**6]), st.sampled_from(JUNK)),
    min_size=1,
    max_size=4,
)
# The first lines of each kind of file
WEATHER = {
    "weather_formats/ghcn_csv/sitka_weather_2021_full.csv": 5,
    "weather_formats/ghcn_dly/USC00368449.dly": 4,
    "weather_formats/daymet/demo_data.csv": 12,
    "weather_formats/nasa_power/POWER_Point_Daily_20200101_20241231_033d90N_010d10E_LST.csv": 20,
    "weather_formats/asos_iem/asos.txt": 40,
    "weather_formats/isd/ISD.gz": 40,
    "willow_river/climate/t451919.tmp": 6,
    "willow_river/climate/weather-sta.cli": 3,
    "annagnps_goodwin_run/climate/climate_daily.csv": 4,
    "wepp_cligen_files/cligen/new-meadows-id/id106388.par": 83,
    "wepp_cligen_files/cligen/new-meadows-id/wepp.cli": 20,
    "wepp_cligen_files/dep/common/092.51x042.00.cli": 45,
    "weps_files/weppweps_testcase/win_gen.win": 10,
}
SOILS = [
    "weps_files/test_subregion/Anders_1_90_SIL.ifc",
    "wepp_cligen_files/dep/CB_5percent_5till/fp.sol",
    "youwuzhen/lookup/soil_properties_lookup.csv",
]


def damaged(text, edits):
    for place, length, junk in edits:
        start = int(place * len(text))
        text = text[:start] + junk + text[start + length :]
    return text.encode()


def read_weather(path):
    with contextlib.suppress(geoerosion.InputError):
        daily_with_wind(read_weather_files(WeatherSection(daily=path), 0, Report()))


def read_soil(path):
    with contextlib.suppress(geoerosion.InputError):
        soil_table(list(read_soils([path], Report()).values()), "weps", Report())


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("damaged")


@pytest.mark.parametrize("name", WEATHER)
@given(edits=EDITS)
def test_downloaded_weather(reference, folder, name, edits):
    content = (reference.DATA / name).read_bytes()
    lines = (gzip.decompress(content) if name.endswith(".gz") else content).decode().splitlines(keepends=True)
    (path := folder / f"file.{name[-3:]}").write_bytes(damaged("".join(lines[: WEATHER[name]]), edits))
    read_weather(path)


@pytest.mark.parametrize(
    "text",
    [
        weather(days=3).to_csv(index=False),
        "time,wind_m_s,wind_dir_deg\n" + "".join(f"2020-01-01 {hour}:00,3,90\n" for hour in range(0, 24, 3)),
        "Station\nLati 1\nLong 1\nElev 1\n1979365-10.3-28.6\n1980001001.0-01.0\n",
        "19791231\n3.5,-2\n1,0\n",
        "USC00042319,20210101,PRCP,25,,,7,\nUSC00042319,20210102,TMAX,99,,X,7,\n",
    ],
    ids=["daily", "hourly", "swat", "series", "elements"],
)
@given(edits=EDITS)
def test_weather_tables(folder, text, edits):
    (folder / "file.tmp").write_bytes(damaged(text, edits))
    read_weather(folder / "file.tmp")


@pytest.mark.parametrize("name", SOILS)
@given(edits=EDITS)
def test_soil_files(reference, folder, name, edits):
    (folder / "soil").write_bytes(damaged((reference.DATA / name).read_text(), edits))
    read_soil(folder / "soil")


@given(edits=EDITS, table=st.sampled_from(["chorizon", "comp", "mapunit"]))
def test_ssurgo(reference, folder, table, edits):
    for name in ("chorizon", "comp", "mapunit"):
        text = "".join(
            (reference.DATA / f"ssurgo_tables/UT612_tabular/{name}.txt").read_text().splitlines(keepends=True)[:5]
        )
        (folder / f"{name}.txt").write_bytes(damaged(text, edits if name == table else []))
    read_soil(folder)


@given(edits=EDITS)
def test_our_soil_table(sample_folder, folder, edits):
    (folder / "soil").write_bytes(damaged((sample_folder / "soils.csv").read_text(), edits))
    read_soil(folder / "soil")


@settings(max_examples=100)
@given(edits=EDITS)
def test_the_project_file(sample_folder, folder, edits):
    extra = '[[weather.tables]]\nfile = "a"\nunits = { precip = "in" }\n'
    extra += '[managements.a]\noperations = [{ on = "May 1", do = "mow" }]\n'
    (folder / "project.toml").write_bytes(damaged((sample_folder / "project.toml").read_text() + extra, edits))
    with contextlib.suppress(geoerosion.InputError):
        geoerosion.load_project(folder / "project.toml")
