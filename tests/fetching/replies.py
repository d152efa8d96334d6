"""What each service answers, in the layout of its recorded replies and its documents, about the made-up world."""

import functools
import json
import re
import sqlite3

import numpy as np
import pandas as pd
import pyproj
import shapely
from affine import Affine
from fetching import world
from fetching.tiles import LazyTile, small_tiff
from rasterio.transform import from_bounds

HOMOLOSINE = "+proj=igh +lon_0=0 +x_0=0 +y_0=0 +ellps=WGS84 +units=m"
DEPTHS = ("0-5cm", "5-15cm", "15-30cm", "30-60cm", "60-100cm", "100-200cm")
CROP_YEARS = range(2008, 2026)
_SOIL_TILE = 450
_POWER_NAMES = {
    "PRECTOTCORR": ("precip_mm", "MERRA-2 Precipitation Corrected (mm/day)"),
    "T2M_MAX": ("tmax_c", "MERRA-2 Temperature at 2 Meters Maximum (C)"),
    "T2M_MIN": ("tmin_c", "MERRA-2 Temperature at 2 Meters Minimum (C)"),
    "T2MDEW": ("dewpoint_c", "MERRA-2 Dew/Frost Point at 2 Meters (C)"),
    "ALLSKY_SFC_SW_DWN": ("solar_mj_m2", "CERES SYN1deg All Sky Surface Shortwave Downward Irradiance (MJ/m^2/day)"),
    "WS10M": ("wind_m_s", "MERRA-2 Wind Speed at 10 Meters (m/s)"),
    "WD10M": ("wind_dir_deg", "MERRA-2 Wind Direction at 10 Meters (Degrees)"),
}
_METEO_NAMES = {
    "wind_speed_10m": ("wind_m_s", "m/s"),
    "wind_direction_10m": ("wind_dir_deg", "°"),
    "precipitation_sum": ("precip_mm", "mm"),
    "temperature_2m_max": ("tmax_c", "°C"),
    "temperature_2m_min": ("tmin_c", "°C"),
    "dew_point_2m_mean": ("dewpoint_c", "°C"),
    "shortwave_radiation_sum": ("solar_mj_m2", "MJ/m²"),
}
_SURVEY = """
CREATE TABLE mapunit (mukey, muname);
INSERT INTO mapunit VALUES (101, 'Upland sandy loam'), (102, 'Bottom silty clay loam'), (103, 'Water'), (900, 'Other');
CREATE TABLE component (mukey, cokey, comppct_r, compname, tfact, albedodry_r, hydgrp);
INSERT INTO component VALUES (101, 11, 85, 'Upland', 3, 0.23, 'B'), (101, 12, 15, 'Bottom', 5, 0.16, 'C'),
  (102, 21, 100, 'Bottom', 5, 0.16, 'C'), (103, 31, 100, 'Water', NULL, NULL, NULL);
CREATE TABLE chorizon (cokey, chkey, hzdepb_r, fraggt10_r, frag3to10_r, sieveno10_r, sandtotal_r, sandvf_r, silttotal_r,
  claytotal_r, om_r, dbthirdbar_r, ksat_r, awc_r, wthirdbar_r, wfifteenbar_r, kwfact, kffact, caco3_r, cec7_r);
INSERT INTO chorizon VALUES
  (11, 111, 25, 0, 0, 98, 65, 15, 23, 12, 1.5, 1.5, 28, 0.13, 21, 8, '.24', '.24', 0, 9),
  (11, 112, 150, 0, 0, 98, 60, 14, 22, 18, 0.4, 1.55, 12, 0.14, 25, 11, '.28', '.28', 2, 11),
  (12, 121, 150, 0, 0, 100, 15, 8, 55, 30, 2, 1.3, 3, 0.18, 36, 18, '.37', '.37', 0, 24),
  (21, 211, 20, 0, 0, 100, 15, 8, 55, 30, 3, 1.3, 3, 0.18, 36, 18, '.37', '.37', 0, 24),
  (21, 212, 150, 0, 0, 100, 10, 6, 55, 35, 0.8, 1.35, 2, 0.17, 38, 21, '.43', '.43', 3, 25);
CREATE TABLE chfrags (chkey, fragvol_r);
INSERT INTO chfrags VALUES (111, 2);
"""


def _signed(hemisphere, degrees):
    return -int(degrees) if hemisphere in "SWsw" else int(degrees)


@functools.lru_cache(8)
def _degrees_from(crs):
    return pyproj.Transformer.from_crs(crs, 4326, always_xy=True)


def _centres_deg(transform, shape, crs):
    columns, rows = np.meshgrid(np.arange(shape[1]) + 0.5, np.arange(shape[0]) + 0.5)
    return _degrees_from(crs).transform(*(transform @ (columns, rows)))


class Services:
    """Each method answers one kind of address with a body, a (status, body), or None for 404.

    `places` are the longitudes and latitudes near which SoilGrids has files; all else is served everywhere.
    """

    def __init__(self, places=(world.KANSAS, world.PAMPAS), stations=world.STATIONS):
        self.places, self.stations = list(places), list(stations)
        self.height_m, self.cover, self.crop, self.soil = world.height_m, world.cover, world.crop, world.soil
        self._tiles = {}

    def answer(self, address, query):
        routes = {
            r"copernicus-dem-(30|90)m\.s3\.amazonaws\.com/(Copernicus_DSM_COG_(10|30)_([NS])(\d\d)_00_([EW])(\d{3})_00_DEM)"
            r"/\2\.tif": self.copernicus,
            r"prd-tnm\.s3\.amazonaws\.com/StagedProducts/Elevation/(13|1)/TIFF/current/(n(\d\d)w(\d{3}))"
            r"/USGS_\1_\2\.tif": self.usgs_3dep,
            r"esa-worldcover\.s3\.eu-central-1\.amazonaws\.com/v200/2021/map/"
            r"ESA_WorldCover_10m_2021_v200_([NS])(\d\d)([EW])(\d{3})_Map\.tif": self.worldcover,
            r"pdi\.scinet\.usda\.gov/image/rest/services/CDL_WM/ImageServer/query": self.crop_years,
            r"pdi\.scinet\.usda\.gov/image/rest/services/CDL_WM/ImageServer/exportImage": self.crop_map,
            r"dmsdata\.cr\.usgs\.gov/geoserver/mrlc_Land-Cover-Native_conus_year_data/wcs": self.nlcd,
            r"files\.isric\.org/soilgrids/latest/data/(\w+)/\1_([\d-]+cm)_mean\.vrt": self.soil_index,
            r"files\.isric\.org/soilgrids/latest/data/(\w+)/\1_([\d-]+cm)_mean/tileSG-(\d+)-(\d+)\.tif": self.soil_tile,
            r"maps\.isric\.org/mapserv": self.soil_coverage,
            r"sdmdataaccess\.sc\.egov\.usda\.gov/tabular/post\.rest": self.survey,
            r"power\.larc\.nasa\.gov/api/temporal/(daily|hourly)/point": self.power,
            r"archive-api\.open-meteo\.com/v1/archive": self.open_meteo,
            r"www\.ncei\.noaa\.gov/pub/data/ghcn/daily/ghcnd-(stations|inventory)\.txt": self.gauge_lists,
            r"www\.ncei\.noaa\.gov/pub/data/ghcn/daily/all/(\w+)\.dly": self.gauge,
            r"www\.ncei\.noaa\.gov/oa/global-historical-climatology-network/hourly/doc/"
            r"ghcnh-station-list\.csv": self.wind_stations,
            r"www\.ncei\.noaa\.gov/oa/global-historical-climatology-network/hourly/access/by-year/(\d{4})/psv/"
            r"GHCNh_(\w+)_\1\.psv": self.wind_file,
            r"www\.ncei\.noaa\.gov/access/services/data/v1": self.wind_access,
        }
        for pattern, serve in routes.items():
            if found := re.fullmatch(pattern, address):
                return serve(query, *found.groups())
        return None

    def _tile(self, key, *layout, **more):
        if key not in self._tiles:
            self._tiles[key] = LazyTile(*layout, **more)
        return self._tiles[key]

    def copernicus(self, _, metres, name, tenths, north, latitude, east, longitude):
        west, south, rows = _signed(east, longitude), _signed(north, latitude), 36_000 // int(tenths)
        columns = rows if -50 <= south < 50 else rows * 2 // 3
        corner, pixel = (west - 0.5 / columns, south + 1 + 0.5 / rows), (1 / columns, 1 / rows)
        layout = (self.height_m, "f4", corner, pixel, (rows, columns), 256)
        return self._tile(name, *layout, points=True) if int(metres) == 3 * int(tenths) else None

    def usgs_3dep(self, _, product, name, north, west):
        count = 10_800 if product == "13" else 3600
        corner = (-int(west) - 6 / count, int(north) + 6 / count)
        layout = (self.height_m, "f4", corner, (1 / count, 1 / count), (count + 12, count + 12), 256)
        return self._tile(product + name, *layout, epsg=4269, nodata=-999999)

    def worldcover(self, _, north, latitude, east, longitude):
        west, south = _signed(east, longitude), _signed(north, latitude)
        layout = (self.cover, "u1", (west, south + 3), (1 / 12_000, 1 / 12_000), (36_000, 36_000), 1024)
        return None if west % 3 or south % 3 else self._tile((west, south), *layout, nodata=0)

    def crop_years(self, query):
        year = int(re.fullmatch(r"Year = (\d+) AND Category = 1", query["where"])[1])
        features = [{"attributes": {"OBJECTID": year - 2000, "Name": f"{year}_30m_cdls", "Year": year}}]
        return json.dumps({"features": features * (year in CROP_YEARS)})

    def crop_map(self, query):
        width, height = map(int, query["size"].split(","))
        if max(width, height) > 1024 or json.loads(query["renderingRule"]) != {"rasterFunction": "None"}:
            return json.dumps({"error": {"message": "Invalid or missing input parameters."}})
        transform, crs = from_bounds(*map(float, query["bbox"].split(",")), width, height), int(query["imageSR"])
        year = 2000 + json.loads(query["mosaicRule"])["lockRasterIds"][0]
        codes = self.crop(*_centres_deg(transform, (height, width), crs), year)
        return small_tiff(codes.astype(np.uint8), transform, f"EPSG:{crs}")

    def nlcd(self, query):
        west, south, east, north = map(int, query["BBOX"].split(","))
        shape, transform = ((north - south) // 30, (east - west) // 30), Affine(30, 0, west + 4e-4, 0, -30, north)
        codes = np.where(self.cover(*_centres_deg(transform, shape, 5070)) == 40, 82, 71)
        return small_tiff(codes.astype(np.uint8), transform, "EPSG:5070", 250)

    def _soil_grid(self, name):
        """The properties' origins differ."""
        return Affine(250, 0, -20_049_750 - 750 * len(name), 0, -250, 8_361_000 + 250 * len(name))

    def soil_index(self, _, name, depth):
        grid, tiles, offsets = self._soil_grid(name), set(), np.array([-0.1, -0.001, 0.001, 0.1])
        for longitude, latitude in self.places:
            east, north = np.meshgrid((longitude + offsets + 180) % 360 - 180, offsets)
            places = ~grid @ _degrees_from(HOMOLOSINE).transform(
                east.ravel(), latitude + north.ravel(), direction="INVERSE"
            )
            tiles |= set(zip(*(np.array(places) // _SOIL_TILE).astype(int).tolist(), strict=True))
        size = f'xSize="{_SOIL_TILE}" ySize="{_SOIL_TILE}"'
        sources = "".join(
            f'<ComplexSource><SourceFilename relativeToVRT="1">./{name}_{depth}_mean/tileSG-{column}-{row}.tif'
            f'</SourceFilename><SourceBand>1</SourceBand><SrcRect xOff="0" yOff="0" {size}/>'
            f'<DstRect xOff="{column * _SOIL_TILE}" yOff="{row * _SOIL_TILE}" {size}/></ComplexSource>\n'
            for column, row in sorted(tiles)
        )
        return (
            f'<VRTDataset rasterXSize="161000" rasterYSize="58034"><SRS>{HOMOLOSINE}</SRS>'
            f"<GeoTransform>{', '.join(map(str, grid.to_gdal()))}</GeoTransform>"
            f'<VRTRasterBand dataType="Int16" band="1"><NoDataValue>-32768</NoDataValue>\n{sources}'
            "</VRTRasterBand></VRTDataset>"
        )

    def soil_tile(self, _, name, depth, column, row):
        if (key := (name, depth, column, row)) not in self._tiles:
            transform = self._soil_grid(name) @ Affine.translation(int(column) * _SOIL_TILE, int(row) * _SOIL_TILE)
            longitude, latitude = _soil_centres_deg(transform)
            with np.errstate(invalid="ignore"):
                values = self.soil(name, DEPTHS.index(depth), longitude, latitude)
            values = np.where(np.isfinite(longitude), values, -32768).astype(np.int16)
            self._tiles[key] = small_tiff(values, transform, HOMOLOSINE, -32768)
        return self._tiles[key]

    def soil_coverage(self, query):
        name, depth, _ = query["COVERAGEID"].split("_")
        west, east, south, north = map(float, re.findall(r"-?[\d.]+", query["SUBSET"]))
        shape = (int((north - south) / 0.0023), int((east - west) / 0.0023))
        if min(shape) < 1 or west < -180 or east > 180:
            return 400, '<ows:ExceptionReport><ows:Exception exceptionCode="ExtentError"/></ows:ExceptionReport>'
        transform = from_bounds(west, south, east, north, *shape[::-1])
        values = self.soil(name, DEPTHS.index(depth), *_centres_deg(transform, shape, 4326))
        return small_tiff(np.maximum(values, 0), transform, "EPSG:4326")

    def survey(self, query):
        sql = query["query"]
        if query["format"] != "JSON+COLUMNNAME":
            return (
                400,
                "<ServiceExceptionReport><ServiceException>Invalid format</ServiceException></ServiceExceptionReport>",
            )
        if "mupolygon" in sql:
            box = shapely.from_wkt(re.search(r"STGeomFromText\('(.*?)',4326\)", sql)[1])
            west, south, east, north = box.bounds
            bands = np.arange(np.floor(south / 0.02), north / 0.02) * 0.02
            pond = shapely.Point(west + 0.002, south + 0.002).buffer(0.001)
            shapes = [
                (101 if world.is_sandy(low + 0.01) else 102, shapely.box(west, low, east, low + 0.02)) for low in bands
            ]
            rows = [(key, ((shape & box) - pond).wkt) for key, shape in shapes]
            names, rows = ["mukey", "geom"], [*rows, (103, f"GEOMETRYCOLLECTION ({pond.wkt}, POINT ({west} {south}))")]
        else:
            database = sqlite3.connect(":memory:")
            try:
                cursor = database.executescript(_SURVEY).execute(sql)
                names, rows = [column[0] for column in cursor.description], cursor.fetchall()
            except sqlite3.Error as error:
                return (
                    400,
                    f"<ServiceExceptionReport><ServiceException>{error}</ServiceException></ServiceExceptionReport>",
                )
            finally:
                database.close()
        cells = [[None if value is None else str(value) for value in row] for row in rows]
        return json.dumps({"Table": [names, *cells]} if rows else {})

    def power(self, query, step):
        first, last, names = pd.Timestamp(query["start"]), pd.Timestamp(query["end"]), query["parameters"].split(",")
        if step == "hourly" and (first.year < 2001 or last.year > first.year):
            return 422, json.dumps(
                {"header": "The POWER Hourly API failed", "messages": ["Please shorten the extent."]}
            )
        table = world.modelled_hours(first, last)
        parts = {"YEAR": "year", "MO": "month", "DY": "day", "HR": "hour"}
        if step == "daily":
            table = world.modelled_days(first.year, float(query["latitude"]) < 0)[first:last].join(
                table.resample("D").mean()
            )
            parts = {"YEAR": "year", "DOY": "day_of_year"}
        columns = {name: getattr(table.index, part) for name, part in parts.items()}
        rows = pd.DataFrame(columns | {name: table[_POWER_NAMES[name][0]].round(2).to_numpy() for name in names})
        header = [
            "-BEGIN HEADER-",
            f"NASA/POWER Source Native Resolution {step.capitalize()} Data ",
            f"Dates (month/day/year): {first:%m/%d/%Y} through {last:%m/%d/%Y} in LST",
            f"Location: latitude  {query['latitude']}   longitude {query['longitude']} ",
            "parameter(s): ",
            *(f"{name:21} {_POWER_NAMES[name][1]} " for name in names),
            "-END HEADER-",
        ]
        return "\r\n".join([*header, rows.to_csv(index=False, lineterminator="\r\n")])

    def open_meteo(self, query):
        if (query.get("models"), query.get("wind_speed_unit")) != ("era5", "ms"):
            return 400, json.dumps({"error": True, "reason": "The mirror has only ERA5, in m/s"})
        offset_h = -int(query["timezone"].partition("GMT")[2] or 0)
        first, last = query["start_date"], query["end_date"]
        tables = {
            "hourly": world.modelled_hours(first, last, offset_h - round(float(query["longitude"]) / 15)),
            "daily": world.modelled_days(int(first[:4]), float(query["latitude"]) < 0)[first:last],
        }
        reply = {"utc_offset_seconds": 3600 * offset_h, "timezone": query["timezone"]}
        for step, table in tables.items():
            names = query[step].split(",")
            times = np.datetime_as_string(table.index.to_numpy(), "m" if step == "hourly" else "D").tolist()
            reply[f"{step}_units"] = {"time": "iso8601"} | {name: _METEO_NAMES[name][1] for name in names}
            reply[step] = {"time": times} | {name: table[_METEO_NAMES[name][0]].tolist() for name in names}
        return json.dumps(reply)

    def _station(self, name):
        return next((station for station in self.stations if station.id == name), None)

    def gauge_lists(self, _, which):
        lines = []
        for one in [*self.stations, world.Station("AYM00099999", 0.0, -80.0, "FAR AWAY")]:
            start = f"{one.id} {one.latitude:8.4f} {one.longitude:9.4f}"
            spans = [f"{start} {element} {one.years[0]} {one.years[-1]}" for element in ("TMAX", "TMIN", "PRCP")]
            lines += spans if which == "inventory" else [f"{start} {one.elevation_m:6.1f} KS {one.name:30}{'':14}"]
        return "\n".join(lines) + "\n"

    def gauge(self, _, name):
        """On each 4 July the rain failed NOAA's checks."""
        if not (station := self._station(name)):
            return None
        lines = []
        for year in range(max(station.years[0], 2005), min(station.years[-1], 2030) + 1):
            table = world.days(year, station.latitude < 0)
            for element, column in {"PRCP": "precip_mm", "TMAX": "tmax_c", "TMIN": "tmin_c"}.items():
                cells = np.full((12, 31), "-9999   ", object)
                cells[table.index.month - 1, table.index.day - 1] = [f"{10 * value:5.0f}  7" for value in table[column]]
                cells[6, 3] = " 9000 X7" if element == "PRCP" else cells[6, 3]
                lines += [f"{name}{year}{month:02d}{element}{''.join(row)}" for month, row in enumerate(cells, 1)]
        return "\n".join(lines) + "\n" if lines else None

    def wind_stations(self, _):
        header = "GHCN_ID,LATITUDE,LONGITUDE,ELEVATION,STATE,NAME,GSN,(US)HCN_(US)CRN,WMO_ID,ICAO,ISO_CODE\n"
        return header + "".join(
            f"{one.id},{one.latitude},{one.longitude},{one.elevation_m},KS,{one.name},,,,,US\n" for one in self.stations
        )

    def _readings(self, name, year):
        """In UTC. Every 500th is a gale that failed NOAA's checks."""
        if not (station := self._station(name)) or int(year) not in station.years:
            return None
        table = world.hours(f"{year}-01-01", f"{year}-12-31", -round(station.longitude / 15))
        failed = np.arange(len(table)) % 500 == 250
        columns = {
            "STATION": name,
            "DATE": np.datetime_as_string(table.index.to_numpy() + np.timedelta64(53, "m"), "s"),
            "wind_direction": table["wind_dir_deg"].astype(int).astype(str).str.zfill(3),
            "wind_direction_Quality_Code": "5",
            "wind_direction_Source_Code": "343",
            "wind_speed": np.where(failed, 45.0, table["wind_m_s"]),
            "wind_speed_Quality_Code": np.where(failed, "3", "5"),
            "wind_speed_Source_Code": "343",
            "remarks": '5" HAIL',
        }
        return pd.DataFrame(columns)

    def wind_file(self, _, year, name):
        rows = self._readings(name, year)
        return None if rows is None else rows.to_csv(sep="|", index=False, quoting=3)

    def wind_access(self, query):
        rows = self._readings(query["stations"], query["startDate"][:4])
        return "" if rows is None else rows[["STATION", *query["dataTypes"].split(",")]].to_csv(index=False, quoting=1)


@functools.lru_cache(16)
def _soil_centres_deg(transform):
    return _centres_deg(transform, (_SOIL_TILE, _SOIL_TILE), HOMOLOSINE)
