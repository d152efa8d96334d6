"""Requests: the mirror's rule, retries, and what is kept."""

import gzip
import json

import numpy as np
import pytest
from fetching import world
from rasterio.windows import Window

from geoerosion.fetching.network import web as web_module
from geoerosion.fetching.network.rasters import read_remote
from geoerosion.fetching.network.routes import Routes
from geoerosion.fetching.network.store import Store
from geoerosion.fetching.network.web import Absent, Refused, ServiceError, Web
from geoerosion.fetching.services import copernicus
from gis_io.errors import InputError

URL = "https://service.invalid/data.json"
NUMBERS = list(range(2000))
TILE = copernicus.tile_url(-98, 39, 30)


@pytest.fixture
def serve(mirror):
    """To be called after the faults, which come first."""
    return lambda: mirror.fail("data.json", json.dumps(NUMBERS).encode())


@pytest.fixture
def pauses(monkeypatch):
    monkeypatch.setattr(web_module, "FIRST_PAUSE_S", 1.0)
    monkeypatch.setattr(web_module.time, "sleep", (slept := []).append)
    return slept


def corner(web):
    return read_remote(web, TILE, lambda source: source.read(1, window=Window(200, 200, 100, 100)))


def test_an_address_is_asked_for_under_the_mirror(mirror, web, serve):
    serve()
    assert web.get(f"{URL}?a=1", json.loads) == NUMBERS
    assert [request.url for request in mirror.requests] == ["service.invalid/data.json?a=1"]


@pytest.mark.parametrize(
    ("location", "asked"),
    [
        ("https://other.invalid/data.json", "other.invalid/data.json"),
        ("//other.invalid/data.json", "other.invalid/data.json"),
        ("/new/data.json", "service.invalid/new/data.json"),
        ("data.json", "service.invalid/data.json"),
        ("{mirror}/other.invalid/data.json", "other.invalid/data.json"),
    ],
)
def test_a_redirect_stays_under_the_mirror(mirror, web, serve, location, asked):
    mirror.fail("old", (302, {"Location": location.format(mirror=mirror.url)}, b""))
    serve()
    assert web.get("https://service.invalid/old", json.loads) == NUMBERS
    assert mirror.requests[-1].url == asked


def test_a_redirect_to_a_file_or_in_a_circle_is_refused(mirror, web, tmp_path):
    (tmp_path / "own.json").write_text("1")
    mirror.fail("file", (302, {"Location": (tmp_path / "own.json").as_uri()}, b""))
    mirror.fail("circle", (302, {"Location": "circle"}, b""))
    with pytest.raises(ServiceError, match="no web address"):
        web.get("https://service.invalid/file", json.loads)
    with pytest.raises(ServiceError, match="without end"):
        web.get("https://service.invalid/circle", json.loads)


def test_a_proxy_is_kept_from_a_mirror_on_loopback(mirror, monkeypatch, serve):
    monkeypatch.setenv("http_proxy", mirror.url)  # which would refuse to pass the request on
    serve()
    assert Web(Store(None), print).get(URL, json.loads) == NUMBERS


@pytest.mark.parametrize("value", ["", " ", "127.0.0.1:8000", "ftp://127.0.0.1", "http://127.0.0.1:port", "http://"])
def test_a_faulty_mirror_is_refused_rather_than_ignored(monkeypatch, value):
    monkeypatch.setenv("GEOEROSION_MIRROR", value)
    with pytest.raises(InputError, match="GEOEROSION_MIRROR"):
        Routes()


@pytest.mark.parametrize(
    "fault", [429, 500, 503, "page", (200, {}, b'{"cut": '), (200, {"Content-Encoding": "gzip"}, b"?")]
)
def test_a_fault_is_retried_with_growing_pauses(mirror, web, serve, said, fault, pauses):
    mirror.fail("data", fault, times=3)
    serve()
    assert Web(web.store, said.append).get(URL, json.loads) == NUMBERS
    assert pauses == [1, 2, 4]
    assert "trying again in 4 s" in said[-1]


def test_a_service_is_given_the_time_that_it_asks_for_within_reason(mirror, web, serve, pauses):
    mirror.fail("data", (429, {"Retry-After": "20"}, b""), times=1)
    mirror.fail("meteo", (429, {}, b'{"error":true,"reason":"Daily API request limit exceeded."}'))
    serve()
    assert web.get(URL, json.loads) == NUMBERS
    with pytest.raises(ServiceError, match="Daily API request limit"):
        web.get("https://meteo.invalid/", json.loads)
    assert pauses == [20]


def test_an_error_page_is_quoted_and_never_kept(mirror, web, serve):
    mirror.fail("data", "page", times=5)
    serve()
    with pytest.raises(ServiceError, match="under maintenance"):
        web.get(URL, json.loads)
    assert web.get(URL, json.loads) == NUMBERS


def test_a_refusal_is_not_retried(mirror, web, reference):
    recorded = (reference.DATA / "service_replies/nasa_power/error_too_many_parameters.json").read_bytes()
    mirror.fail("data", (422, {}, recorded))
    with pytest.raises(Refused, match="A maximum of 20 parameters"):
        web.get(URL, json.loads)
    assert len(mirror.requests) == 1


def test_nothing_is_asked_twice_not_even_what_is_absent(mirror, serve, tmp_path):
    serve()
    for _ in range(2):
        web = Web(Store(tmp_path / "kept"), print)
        assert web.get(URL, json.loads) == NUMBERS
        with pytest.raises(Absent):
            web.get("https://service.invalid/nothing", json.loads)
        web.store.close()
    assert len(mirror.requests) == 2


def test_a_packed_reply_is_unpacked(mirror, web):
    mirror.fail("data", (200, {"Content-Encoding": "gzip"}, gzip.compress(b"[7]")))
    assert web.get(URL, json.loads) == [7]


def test_a_cut_file_goes_on_where_it_broke_off(mirror, web):
    url, whole = (
        "https://www.ncei.noaa.gov/pub/data/ghcn/daily/ghcnd-inventory.txt",
        mirror.services.gauge_lists({}, "inventory"),
    )
    mirror.fail("inventory", "cut", times=3)
    assert web.get(url, bytes.decode) == whole
    assert sum(request.bytes for request in mirror.requests) == len(whole)


@pytest.mark.parametrize("fault", ["silent", "trickle"])
def test_a_stalled_reply_is_given_up(mirror, web, monkeypatch, fault):
    monkeypatch.setattr(web_module, "SILENCE_S", 0.1)
    mirror.fail("copernicus", fault)
    with pytest.raises(ServiceError, match="too slow"):
        corner(web)
    assert len(mirror.requests) <= 2


@pytest.mark.parametrize("fault", ["cut", "cut unseen", "page", 503])
@pytest.mark.parametrize("after", [0, 1, 2])
def test_a_window_survives_a_fault_in_any_of_its_ranges(mirror, web, fault, after):
    mirror.fail("copernicus", fault, times=2, after=after)
    rows, columns = np.mgrid[200:300, 200:300] / 3600
    np.testing.assert_allclose(corner(web), world.height_m(-98 + columns, 40 - rows), atol=1e-3)


def test_a_failure_or_an_interruption_inside_gdal_comes_out(mirror, web, monkeypatch):
    mirror.fail("copernicus", 503, after=2)
    with pytest.raises(ServiceError, match="503"):
        corner(web)

    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(web_module.time, "sleep", interrupt)
    with pytest.raises(KeyboardInterrupt):
        corner(web)


def test_a_tile_is_not_taken_whole_from_a_server_without_ranges(mirror, web):
    mirror.fail("copernicus", "no ranges")
    with pytest.raises(ServiceError, match="a whole file where a part was asked for"):
        corner(web)


def test_a_file_that_was_replaced_is_not_mixed_with_its_kept_start(mirror, web):
    read_remote(web, TILE, lambda source: source.shape)
    mirror.fail("copernicus", mirror.services.copernicus({}, "90", "other", "30", "N", "39", "W", "098")[:])
    assert read_remote(web, TILE, lambda source: source.read(1, window=Window(0, 0, 9, 9)).size and source.shape) == (
        1200,
        1200,
    )


def test_a_damaged_store_is_the_users_to_delete(tmp_path):
    (tmp_path / "kept").write_bytes(b"no database" * 100)
    with pytest.raises(InputError, match="delete this file"):
        Store(tmp_path / "kept")
