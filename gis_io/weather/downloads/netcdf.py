"""ERA5 and its like in NetCDF 3 or 4, read through GDAL and turned into the text of a table for one point."""

import re
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rasterio
import rasterio.shutil
from numpy.typing import NDArray
from rasterio.errors import RasterioError
from rasterio.windows import Window

from gis_io.errors import InputError, Report, input_error, listed
from gis_io.tables import column_key
from gis_io.weather.headers import is_variable, read_header
from gis_io.weather.places import distance_km
from gis_io.weather.records import Layout

_ERA5 = ("tp", "t2m", "d2m", "mx2t", "mn2t", "ssrd", "tcc", "u10", "v10", "u100", "v100")
_MINUTES = {"second": 1 / 60, "minute": 1, "hour": 60, "day": 1440}
_MOST_COPIED_VALUES = 10**8
_SETTINGS = {"GDAL_MAX_BAND_COUNT": 10**7, "GDAL_NETCDF_BOTTOMUP": "NO", "GDAL_PAM_ENABLED": "NO"}
_REMEDY = "Download ERA5's hourly tp, t2m, u10 and v10 for the basin, as NetCDF or CSV."


def netcdf_text(path: Path, content: bytes | None, layout: Layout, report: Report) -> str:
    """The series at the point nearest to the basin. `content` is given for a file that was packed."""
    with tempfile.TemporaryDirectory() as folder, rasterio.Env(**_SETTINGS), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that it is no map
        file = path if content is None else Path(folder) / "weather.nc"
        if content is not None:
            file.write_bytes(content)
        try:
            return _table(path, lambda name: f'NETCDF:"{file}":{name}', _names(file, layout), layout, report)
        except InputError:
            raise
        except Exception as error:  # GDAL's own errors have no public base class
            raise input_error(path, "", f"it cannot be read as NetCDF ({error})", "Download it again.") from None


def _names(file: Path, layout: Layout) -> list[str]:
    """GDAL lists only the variables on a grid, so ERA5's are also asked for by name."""
    try:
        with rasterio.open(file, driver="netCDF") as dataset:
            names = [name.rpartition(":")[2] for name in dataset.subdatasets] or [dataset.tags(1)["NETCDF_VARNAME"]]
    except RasterioError:
        names = []
    return list(dict.fromkeys([*_ERA5, *layout.columns.values(), *names]))


def _table(path: Path, address: Callable[[str], str], names: list[str], layout: Layout, report: Report) -> str:
    clock = _first_of(address, ("valid_time", "time", "day"))
    if clock is None:
        raise input_error(path, "", "it is NetCDF, but is damaged or has no variable time", _REMEDY)
    columns: dict[str, Any] = {"valid_time": np.datetime_as_string(_times(path, *clock))}
    row, column, place = _nearest_point(path, address, layout, report)
    for name in names:
        try:
            dataset = rasterio.open(address(name))
        except RasterioError:
            continue
        with dataset:
            header = f"{name} {dataset.tags(1).get('units', '')}"
            if name in (*_ERA5, *layout.columns.values()) or is_variable(read_header(column_key(header))):
                columns[header] = _series(dataset, address(name), row, column, len(columns["valid_time"]))
    if len(columns) == 1:
        raise input_error(path, "", f"it has none of the variables {listed(_ERA5, 11)}", _REMEDY)
    return str(pd.DataFrame(columns | place).to_csv(index=False, float_format="%.7g", lineterminator="\n"))


def _first_of(address: Callable[[str], str], names: tuple[str, ...]) -> tuple[NDArray[Any], dict[str, str]] | None:
    """A coordinate's values and attributes."""
    for name in names:
        try:
            with rasterio.open(address(name)) as dataset:
                return dataset.read(1).ravel().astype(float), dataset.tags(1)
        except RasterioError:
            continue
    return None


def _times(path: Path, counts: NDArray[Any], attributes: dict[str, str]) -> NDArray[np.datetime64]:
    since = re.match(r"(second|minute|hour|day)s? since (\d+-\d+-\d+(?:[ T]\d+:\d+)?)", attributes.get("units", ""))
    if not since or attributes.get("calendar", "standard") not in ("standard", "gregorian", "proleptic_gregorian"):
        raise input_error(path, "variable time", "it does not count the days of the usual calendar", _REMEDY)
    start = pd.Timestamp(since[2]).to_datetime64().astype("datetime64[m]")
    return start + np.round(counts * _MINUTES[since[1]]).astype("timedelta64[m]")


def _nearest_point(
    path: Path, address: Callable[[str], str], layout: Layout, report: Report
) -> tuple[int, int, dict[str, float]]:
    """Its row, column and place. A series without a grid has no place that GDAL can read."""
    north, east = _first_of(address, ("latitude", "lat")), _first_of(address, ("longitude", "lon"))
    if north is None or east is None:
        return 0, 0, {}
    longitude, latitude = np.meshgrid(east[0], north[0])
    site = layout.site_deg or (longitude.mean(), latitude.mean())
    row, column = np.unravel_index(distance_km(longitude, latitude, site).argmin(), longitude.shape)
    place = {"latitude": latitude[row, column], "longitude": longitude[row, column]}
    if longitude.size > 1:
        report.warn(
            f"{path.name} holds {longitude.size} places; the {'nearest' if layout.site_deg else 'middle one'} is used, "
            f"at latitude {place['latitude']:.2f}, longitude {place['longitude']:.2f}."
        )
    return int(row), int(column), place


def _series(dataset: Any, address: str, row: int, column: int, steps: int) -> NDArray[np.float64]:
    """Each step is a band. rasterio's time to read them grows with the square of their number, so GDAL copies them."""
    if dataset.count == 1 and dataset.shape == (1, steps):
        stored = dataset.read(1)
    elif dataset.count * dataset.width * dataset.height > _MOST_COPIED_VALUES:
        stored = dataset.read(window=Window(column, row, 1, 1))
    else:
        with tempfile.TemporaryDirectory() as folder:
            rasterio.shutil.copy(address, copy := Path(folder) / "bands.bin", driver="ENVI", INTERLEAVE="BSQ")
            stored = np.fromfile(copy, dataset.dtypes[0]).reshape(-1, *dataset.shape)[:, row, column]
    values = np.where(stored == dataset.nodata, np.nan, stored.astype(float)) * dataset.scales[0] + dataset.offsets[0]
    # ERA5 adds a dimension when final and preliminary data meet, and only one of the two has a value.
    values = np.fmax.reduce(values.reshape(steps, -1), axis=1)
    # Packing into whole numbers leaves a dry hour a little off zero.
    is_packed = np.issubdtype(stored.dtype, np.integer) and dataset.scales[0] != 1
    return np.where(np.abs(values) < (0.6 * abs(dataset.scales[0]) if is_packed else 1e-7), 0.0, values)
