"""USDA's Soil Data Access: the polygons and tables of the soil survey, SSURGO."""

import itertools
import json
import math
from collections.abc import Iterable, Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoerosion.fetching.mosaic import DEGREES, Bounds, degree_boxes
from geoerosion.fetching.network.web import Absent, Refused, Web
from geoerosion.fetching.sources import Service
from gis_io.grid import Grid

SERVICE = Service(
    "USDA Soil Data Access (SSURGO)",
    "Soil Survey Staff, USDA Natural Resources Conservation Service, Soil Survey Geographic Database; public domain",
)
_URL = "https://sdmdataaccess.sc.egov.usda.gov/tabular/post.rest"
# Each table's columns. It is asked for by the first, which the table before it gives.
TABLES = {
    "mapunit": "mukey muname",
    "component": "mukey cokey comppct_r compname tfact albedodry_r hydgrp",
    "chorizon": "cokey chkey hzdepb_r fraggt10_r frag3to10_r sieveno10_r sandtotal_r sandvf_r silttotal_r claytotal_r "
    "om_r dbthirdbar_r ksat_r awc_r wthirdbar_r wfifteenbar_r kwfact kffact caco3_r cec7_r",
    "chfrags": "chkey fragvol_r",
}
# A reply has at most 100,000 rows and 32 MB, and there is no paging.
_MOST_ROWS = 100_000
_BOX_DEG = 0.1
_MOST_SPLITS = 2
_KEYS_A_REQUEST = 250


def query(web: Web, sql: str, columns: Sequence[str]) -> pd.DataFrame:
    """Every value is text, or None."""

    def parse(body: bytes) -> pd.DataFrame:
        reply = json.loads(body)
        names, *rows = [list(columns)] if reply == {} else reply["Table"]
        table = pd.DataFrame(rows, columns=[str(name).lower() for name in names], dtype=object)[list(columns)]
        for key in {"mukey", "cokey", "chkey"} & set(columns):
            table[key] = [str(int(value)) for value in table[key]]  # they go into the next query
        if "geom" in columns:
            try:
                table["geom"] = shapely.from_wkt(table["geom"].to_numpy())
            except shapely.errors.GEOSException:
                raise ValueError("a polygon is damaged") from None
        return table

    return web.get(_URL, parse, form={"query": sql, "format": "JSON+COLUMNNAME"})


def map_units(web: Web, grid: Grid) -> gpd.GeoDataFrame:
    """Polygons with their `mukey`, in the grid's CRS."""
    boxes = [part for box in degree_boxes(grid) for part in _divided(box, _BOX_DEG)]
    rows = pd.concat([_clipped(web, box, _MOST_SPLITS) for box in boxes], ignore_index=True)
    # Clipping also leaves collections, lines and points.
    units = gpd.GeoDataFrame(rows[["mukey"]], geometry=gpd.GeoSeries(rows["geom"], crs=DEGREES).make_valid())
    units = units.explode().explode()
    units = units[units.geom_type == "Polygon"]
    if units.empty:
        raise Absent("it has no survey of this area")
    return units.to_crs(grid.crs).reset_index(drop=True)


def _divided(box: Bounds, most_deg: float) -> list[Bounds]:
    xs, ys = (
        np.linspace(low, high, math.ceil((high - low) / most_deg) + 1).round(6).tolist()
        for low, high in (box[::2], box[1::2])
    )
    return [(x0, y0, x1, y1) for x0, x1 in itertools.pairwise(xs) for y0, y1 in itertools.pairwise(ys)]


def _clipped(web: Web, box: Bounds, splits: int) -> pd.DataFrame:
    west, south, east, north = box
    ring = ((west, south), (east, south), (east, north), (west, north), (west, south))
    shape = "geometry::STGeomFromText('POLYGON(({}))',4326)".format(", ".join(f"{x} {y}" for x, y in ring))
    sql = (
        f"SELECT mukey, mupolygongeo.STIntersection({shape}).STAsText() AS geom "
        f"FROM mupolygon WHERE mupolygongeo.STIntersects({shape}) = 1"
    )
    try:
        if len(rows := query(web, sql, ("mukey", "geom"))) < _MOST_ROWS:
            return rows
        raise Refused("the survey has too many polygons here")
    except Refused as refusal:
        if not splits or isinstance(refusal, Absent):
            raise
    parts = _divided(box, 0.51 * max(east - west, north - south))
    return pd.concat([_clipped(web, part, splits - 1) for part in parts], ignore_index=True)


def tables(web: Web, mukeys: Iterable[str]) -> dict[str, pd.DataFrame]:
    """The rows of these map units. STATSGO shares the tables, so they are always asked for by key."""
    found, keys = {}, {"mukey": set(mukeys)}
    for table, names in TABLES.items():
        columns = names.split()
        wanted, parts = sorted(keys[columns[0]], key=int), [pd.DataFrame(columns=columns, dtype=object)]
        for start in range(0, len(wanted), _KEYS_A_REQUEST):
            some = ",".join(wanted[start : start + _KEYS_A_REQUEST])
            parts.append(
                query(web, f"SELECT {', '.join(columns)} FROM {table} WHERE {columns[0]} IN ({some})", columns)
            )
        rows = pd.concat(parts, ignore_index=True)
        found[table], keys[columns[1]] = rows, set(rows[columns[1]])
    return found
