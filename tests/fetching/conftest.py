import os
import socket

import pytest
from fetching.mirror import Mirror

from geoerosion.fetching.network import web as web_module
from geoerosion.fetching.network.store import Store
from geoerosion.fetching.network.web import Web


@pytest.fixture(autouse=True)
def mirror(monkeypatch):
    """Every test here has a mirror of its own, and fails if Python tries to reach anything else."""
    connect, strays = socket.create_connection, []

    def only_to_the_mirror(address, *arguments, **options):
        if f"http://{address[0]}:{address[1]}" != mirror.url:
            strays.append(address)
            raise AssertionError(f"{address} is not the mirror")
        return connect(address, *arguments, **options)

    with Mirror() as mirror:
        for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
            monkeypatch.delenv(name)
        monkeypatch.setenv("GEOEROSION_MIRROR", mirror.url)
        # GDAL is never given an address. If it were, this would bring its request to the mirror, to be seen below.
        for name in ("GDAL_HTTP_PROXY", "GDAL_HTTPS_PROXY"):
            monkeypatch.setenv(name, mirror.url)
        monkeypatch.setattr(socket, "create_connection", only_to_the_mirror)
        monkeypatch.setattr(web_module, "FIRST_PAUSE_S", 0.0)
        yield mirror
    assert strays == []
    assert mirror.proxied == []


@pytest.fixture
def said():
    return []


@pytest.fixture
def web(said):
    store = Store(None)
    yield Web(store, said.append)
    store.close()
