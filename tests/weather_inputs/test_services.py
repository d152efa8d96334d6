"""Each service's layout, with values converted by hand from the units that the service documents."""

import json
import zipfile

import numpy as np
import pandas as pd
import pytest
import rasterio.shutil
from scipy.io import netcdf_file
from weather_builders import Read, near, saved

from gis_io.errors import InputError

DAY = {"precip_mm": 12.7, "tmax_c": 10, "tmin_c": -5}
DAILY = {
    "Canada": "Climate ID,Date/Time,Year,Month,Day,Max Temp (°C),Min Temp (°C),Mean Temp (°C),Total Rain (mm),"
    "Total Snow (cm),Total Precip (mm)\n1,2018-03-04,2018,03,04,10,-5,2,2.7,10,12.7",
    "Canada in French": "ID climatologique,Date/Heure,Temp max.(°C),Temp min.(°C),Pluie tot. (mm),Précip. tot. (mm)\n"
    '"1","2018-03-04","10,0","-5,0","2,7","12,7"',
    "DWD": "STATIONS_ID;MESS_DATUM;QN_3;  FM; RSK;RSKF;  NM; TXK; TNK; TGK;eor\n"
    "   44;20180304;3;-999;12.7;6;-1;10;-5;-9;eor",
    "KNMI": "BRON: KNMI\nRH = neerslag\n\n# STN,YYYYMMDD,   TG,   TN,   TX,   RH,  RHX\n\n"
    "  260,20180304,   20,  -50,  100,  127,   30\n  260,20180305,     ,  -99,   -1,   -1,   -1",
    "SILO": "station,YYYY-MM-DD,daily_rain,daily_rain_source,max_temp,min_temp,metadata\n1,2018-03-04,12.7,0,10,-5,x",
    "SILO's text": '"17701231" 365 31/12/1770 -99.9 999\n" * Patched Point data"\n'
    "Date Day Date2 T.Max Smx T.Min Smn Rain Srn Evap Sev\n(yyyymmdd) () (ddmmyyyy) (oC) () (oC) () (mm) () (mm) ()\n"
    "20180304 63 4-03-2018 10 25 -5 25 12.7 0 3 25",
    "INMET": "Nome: X\nLatitude: 52.1\nLongitude: 9.5\n\nData Medicao;PRECIPITACAO TOTAL, DIARIO(mm);"
    "TEMPERATURA MAXIMA, DIARIA(°C);TEMPERATURA MEDIA, DIARIA(°C);TEMPERATURA MINIMA, DIARIA(°C);\n"
    "2018-03-04;12,7;10;null;-5;",
    "GSOD": "STATION,DATE,TEMP,DEWP,WDSP,MAX,MIN,PRCP\n1,2018-03-04,40,9999.9,999.9,50.0*,23.0,0.50G\n"
    "1,2018-03-05,40,9999.9,999.9,31.82,14.18,99.99",
    "LCD version 1": "STATION,DATE,REPORT_TYPE,DailyMaximumDryBulbTemperature,DailyMinimumDryBulbTemperature,"
    "DailyPrecipitation,REPORT_TYPE\n72505394728,2018-03-04T12:51:00,FM-15,,,,x\n"
    "72505394728,2018-03-04T23:59:00,SOD,50,23s,0.50,x",
}


@pytest.mark.parametrize("service", DAILY)
def test_daily_downloads_need_no_options(tmp_path, service):
    read = Read(saved(tmp_path, DAILY[service]))
    assert read.day("2018-03-04") == near(DAY)
    assert not read.warnings
    if service in ("KNMI", "GSOD"):  # a trace, and a gap
        rain = {"precip_mm": 0} if service == "KNMI" else {}
        assert read.day("2018-03-05") == near({"tmax_c": -0.1, "tmin_c": -9.9} | rain)


# A row for each hour: 5 m/s from the west, but 10 m/s in the file's hour 12; and the hours from its time to the site's
HOURLY = {
    "Canada": ("Climate ID,Date/Time (LST),Wind Dir (10s deg),Wind Spd (km/h)", "1,2018-03-04 {h:02}:00,27,{kmh}", 0),
    "DWD": ("STATIONS_ID;MESS_DATUM;QN_3;F;D;eor", "44;20180304{h:02};3;{ms};270;eor", 1),
    "KNMI": ("# STN,YYYYMMDD,HH,DD,FH,FF", "260,20180304,{h},270,{ms}0,1", 1),
    "INMET": (
        "Data;Hora UTC;VENTO, DIREÇÃO HORARIA (gr) (° (gr));VENTO, RAJADA MAXIMA (m/s);VENTO, VELOCIDADE HORARIA (m/s)",
        "2018/03/04;{h:02}00 UTC;270;20;{ms}",
        1,
    ),
    "MIDAS": ("ob_end_time,id,ob_hour_count,mean_wind_dir,mean_wind_speed", "2018-03-04 {h:02}:00:00,7,1,270,{kn}", 1),
    "ERA5": ("valid_time,u10,v10,u100,v100", "2018-03-04 {h:02}:00:00,{ms},0,20,20", 1),
    "GHCNh by NCEI": ("STATION,DATE,wind_direction,wind_speed", "USW00094789,2018-03-04T{h:02}:00:00,270,{ms}", 1),
    "ours in UTC": ("time,wind_m_s,wind_dir_deg", "2018-03-04T{h:02}:00Z,{ms},270", 1),
    "ours with an offset": ("time,wind_m_s,wind_dir_deg", "2018-03-04T{h:02}:00+03:00,{ms},270", -2),
    "UTC in the header": ("Time (UTC),Wind speed (m/s),Direction", "2018-03-04 {h:02}:00,{ms},West", 1),
    "hours as 1430": ("Date,Time,WS (m/s),WD", "2018-03-04,{hhmm},{ms},270", 0),
}


@pytest.mark.parametrize("service", HOURLY)
def test_hourly_wind_comes_in_the_site_s_time(tmp_path, service):
    header, row, shift_h = HOURLY[service]
    speeds = enumerate([5] * 12 + [10] + [5] * 11)
    rows = [row.format(h=h, hhmm=100 * h, ms=ms, kmh=3.6 * ms, kn=ms / 0.514444) for h, ms in speeds]
    wind = Read(saved(tmp_path, "\n".join([header, *rows])), key="wind").hourly
    assert wind.speed_m_s[0] == near(np.where(np.arange(24) == 12 + shift_h, 10, 5))
    assert wind.from_deg[0] == near([270] * 24)


def test_ghcnh(reference, tmp_path):
    file = reference.DATA / "service_replies/ghcnh/GHCNh_USW00094789_2025_head.psv"
    raw = pd.read_csv(file, sep="|", dtype=str)
    assert Read(file, key="wind", site_deg=(-73.8, 40.6)).hourly.speed_m_s[0, 1] == near((2.1 + 1.5) / 2)  # 06 UTC
    for code, source, speed_m_s in (("5", "343", 2.05), ("5", "223", 2.1), ("o", "343", 2.1), ("3", "343", 2.1)):
        raw.loc[raw["DATE"].str.contains("01T06:00"), "wind_speed"] = "2.1"
        raw.loc[raw["DATE"].str.contains("01T06:51"), ["wind_speed", "wind_speed_Quality_Code"]] = ["2.0", code]
        raw.loc[raw["DATE"].str.contains("01T06:51"), "wind_speed_Source_Code"] = source
        wind = Read(saved(tmp_path, raw.to_csv(sep="|", index=False)), key="wind", site_deg=(-73.8, 40.6)).hourly
        assert wind.speed_m_s[0, 1] == near(speed_m_s)


def test_lcd_has_days_and_hours_in_local_time(reference):
    read = Read(reference.DATA / "service_replies/lcd/LCD_USW00094728_2023_excerpt.csv", shift_h=5)
    assert read.day("2023-01-01") == near({"precip_mm": 0, "tmax_c": 12.8, "tmin_c": 9.4})
    assert (read.hourly.speed_m_s[0, 8], read.hourly.from_deg[0, 8]) == (4.1, 260)
    with pytest.raises(InputError, match="web page"):
        Read(reference.DATA / "service_replies/lcd/error_404.html")


def test_recorded_replies_of_open_meteo(reference):
    folder = reference.DATA / "service_replies/open_meteo"
    assert Read(folder / "archive_daily.json").day("2022-12-30") == {"tmax_c": 25.5}
    assert Read(folder / "archive_hourly.json", site_deg=(-130.8, -12.5)).day("2022-12-29") == near(
        {"tmax_c": 25.5, "tmin_c": 23.9}
    )
    berlin = Read(folder / "daily_berlin_us_units.csv", site_deg=(13.4, 52.5))
    assert berlin.day("2023-10-20") == near(
        {"precip_mm": 7.11, "tmax_c": 7.28, "tmin_c": 5.17, "solar_mj_m2": 1.38, "wind_dir_deg": 79}
    )
    new_york = Read(folder / "hourly_new_york.csv", site_deg=(-74, 40.7))
    assert new_york.hourly.speed_m_s[0, 2] == near(5.5 / 3.6 * np.log(10 / 0.025) / np.log(100 / 0.025))
    assert not berlin.warnings + new_york.alerts


@pytest.mark.parametrize("form", ["csv", "json"])
def test_open_meteo_with_hours_and_days_in_gmt(tmp_path, form):
    times = pd.date_range("2018-03-04", periods=48, freq="h")
    hours = {"time": list(times.strftime("%Y-%m-%dT%H:%M")), "wind_speed_10m": [18.0] * 48}
    hours["wind_speed_10m"][21], hours["wind_direction_10m"] = 72.0, [270] * 48
    days = {"time": ["2018-03-04"], "rain_sum": [2], "precipitation_sum": [10], "dew_point_2m_mean": [1]}
    days |= {"relative_humidity_2m_mean": [70], "wind_speed_10m_mean": [18], "wind_direction_10m_dominant": [90]}
    units = dict(zip(days, ["", "mm", "mm", "°C", "%", "km/h", "°"], strict=True))
    units |= {"wind_speed_10m": "km/h", "wind_direction_10m": "°"}
    place = {"latitude": 40.0, "longitude": -105.0, "utc_offset_seconds": 0}
    if form == "json":
        text = json.dumps(place | {"hourly_units": units, "hourly": hours, "daily_units": units, "daily": days})
    else:
        tables = [pd.DataFrame(one).rename(columns=lambda key: f"{key} ({units[key]})") for one in (hours, days)]
        text = "\n".join(table.to_csv(index=False) for table in [pd.DataFrame([place]), *tables]).replace(" ()", "")
    read = Read(saved(tmp_path, text), site_deg=(-105, 40))
    assert read.day("2018-03-04") == near(
        {"precip_mm": 10, "dewpoint_c": 1, "humidity_pct": 70, "wind_m_s": 5, "wind_dir_deg": 90}
    )
    assert read.hourly.speed_m_s[0].argmax() == 14


def test_midas_takes_one_gauge_and_joins_half_days(tmp_path):
    rain = "Conventions,G,BADC-CSV,1\nlocation,G,52.0,9.5\nlong_name,prcp_amt,Precipitation amount,mm\ndata\n"
    rain += "ob_date,id,ob_day_cnt,prcp_amt\n2018-03-04,5,1,9\n2018-03-04,7,1,12.7\n2018-03-06,7,2,8\nend data\n"
    air = "ob_end_time,id,ob_hour_count,max_air_temp,min_air_temp\n"
    air += "2018-03-04 09:00:00,1,12,3,-5\n2018-03-04 21:00:00,1,12,10,2\n"
    read = Read(saved(tmp_path, rain, "r.csv"), saved(tmp_path, air))
    assert (read.day("2018-03-04"), read.day("2018-03-05")) == (near(DAY), {"precip_mm": 4})
    assert "7 has the most rows" in read.warnings


def test_australian_zips_with_a_total_of_three_days(tmp_path):
    text = "Product code,Bureau of Meteorology station number,Year,Month,Day,Rainfall amount (millimetres),"
    text += "Period over which rainfall was measured (days),Quality\n"
    text += "X,1,2018,03,04,,,\nX,1,2018,03,05,,,\nX,1,2018,03,06,30,3,Y\nX,1,2018,03,07,0,,Y\n"
    with zipfile.ZipFile(tmp_path / "rain.zip", "w") as archive:
        archive.writestr("Data.csv", text)
        archive.writestr("Note.txt", "Notes for Daily Rainfall\n" * 20)
    assert Read(tmp_path / "rain.zip").daily.columns["precip_mm"].tolist() == [10, 10, 10, 0]


def test_ghcn_totals_of_several_days_are_shared(tmp_path):
    def line(element, values):
        return f"USC00000001200001{element}" + "".join(f"{values.get(day, -9999):5}   " for day in range(1, 32))

    elements = {"PRCP": {9: 5, 13: 0}, "MDPR": {12: 900}, "DAPR": {12: 3}, "RHAV": {9: 70}, "ADPT": {9: -22}}
    file = saved(tmp_path, "\n".join(line(*element) for element in (elements | {"AWDR": {9: 200}}).items()), "g.dly")
    assert Read(file).daily.columns["precip_mm"] == near([0.5, 30, 30, 30, 0])
    assert Read(file).day("2000-01-09") == near(
        {"precip_mm": 0.5, "humidity_pct": 70, "dewpoint_c": -2.2, "wind_dir_deg": 200}
    )
    read = Read(file, saved(tmp_path, "YEAR,DOY,IMERG_PRECTOT\n2000,10,0\n2000,11,20\n2000,12,10\n"))
    assert read.daily.columns["precip_mm"] == near([0.5, 0, 60, 30, 0])
    assert "as another file's rain is" in read.warnings


def test_swat_plus_statistics_and_its_marker(tmp_path):
    names = "tmp_max_ave tmp_min_ave tmp_max_sd tmp_min_sd pcp_ave pcp_sd pcp_skew wet_dry wet_wet pcp_days pcp_hhr"
    block = (
        "{} 45.1 -91.9 324 30\n" + names + " slr_ave dew_ave wnd_ave\n" + "25 15 4 3 60 9 2 0.2 0.5 8 20 18 {} 3\n" * 12
    )
    file = saved(
        tmp_path, "title\n" + block.format("a", *[11] * 12) + block.format("b", *[0.5] * 12), "weather-wgn.cli"
    )
    months = Read(file, station="a").files.climate.columns
    assert [months[name][0] for name in ("wet_day_mean_mm", "wet_after_dry", "dewpoint_mean_c")] == [7.5, 0.2, 11]
    assert Read(file, station="b").files.climate.columns["dewpoint_mean_c"][0] == pytest.approx(9.3, abs=0.05)
    rain = saved(tmp_path, "title\nnbyr tstep lat lon elev\n1 0 45 -91 324\n1979 1 -97\n1979 2 3\n", "p.pcp")
    assert Read(rain).daily.columns["precip_mm"] == near([np.nan, 3])


def era5(path, on_grid, accumulated=False):
    """Four days. 2 mm fall in each of the hours that end at 23 and 24 h UTC, and at 3 to 6 h."""
    hour = np.arange(1, 97)
    rain_m = 0.002 * np.isin(hour % 24, [23, 0, 3, 4, 5, 6])
    rain_m = rain_m.reshape(4, 24).cumsum(axis=1).ravel() if accumulated else rain_m
    with netcdf_file(path, "w") as file:
        axes = {"time": 1035768 + hour} | ({"latitude": [52.25, 52], "longitude": [9, 9.5, 10]} if on_grid else {})
        for name, values in axes.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "d", (name,))[:] = values
        file.variables["time"].units = "hours since 1900-01-01 00:00:00.0"  # from 28 February 2018
        warmer = np.array([[1, 2, 3], [4, 0, 5]]) if on_grid else 0
        for name, unit, values, step in (("tp", "m", rain_m, 1e-6), ("t2m", "K", 273.15 + hour % 24, 1e-2)):
            variable = file.createVariable(name, "h", tuple(axes))
            variable.units, variable.scale_factor, variable.add_offset = unit, step, float(values.mean())
            variable[:] = np.round(np.add.outer(values - values.mean(), warmer * (name == "t2m")) / step)
    return path


@pytest.mark.parametrize(("on_grid", "accumulated"), [(True, False), (False, False), (True, True)])
def test_era5_netcdf(tmp_path, on_grid, accumulated):
    read = Read(era5(tmp_path / "e.nc", on_grid, accumulated))
    assert read.day("2018-03-01") | {"ei30": 0} == near({"precip_mm": 12, "tmax_c": 23, "tmin_c": 0, "ei30": 0})
    assert read.day("2018-02-28")["precip_mm"] == near(10)  # the last hour is after local midnight
    assert not read.alerts


def test_netcdf_4_in_a_zip(tmp_path):
    rasterio.shutil.copy(f'NETCDF:"{era5(tmp_path / "e.nc", True)}":tp', tmp_path / "4.nc", "netCDF", FORMAT="NC4")
    assert (tmp_path / "4.nc").read_bytes().startswith(b"\x89HDF")
    with zipfile.ZipFile(tmp_path / "e.zip", "w") as archive:
        archive.write(tmp_path / "4.nc", "data_stream-oper_stepType-accum.nc")
    assert Read(tmp_path / "e.zip").day("2018-03-01")["precip_mm"] == near(12)
