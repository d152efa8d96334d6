"""Where a request really goes: to the service, or to the mirror that GEOEROSION_MIRROR names."""

import functools
import ipaddress
import os
import ssl
import urllib.request
from urllib.parse import urljoin, urlsplit

import certifi

from gis_io.errors import input_error

MIRROR_VARIABLE = "GEOEROSION_MIRROR"


class Routes:
    """With a mirror, https://HOST/PATH is asked for as MIRROR/HOST/PATH, whoever named that address."""

    def __init__(self) -> None:
        self.mirror = _mirror()

    def address(self, url: str) -> str:
        """Raises ValueError unless the URL is one of the web."""
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.username:
            raise ValueError(f"it leads to '{url[:80]}', which is no web address")
        if not self.mirror or url.startswith(f"{self.mirror}/"):
            return url
        return f"{self.mirror}/{parts.netloc}{parts.path}" + (f"?{parts.query}" if parts.query else "")

    def redirected(self, url: str, location: str) -> str:
        """Raises ValueError for a redirect that drops the encryption."""
        if self.mirror and (at_mirror := urljoin(self.address(url), location)).startswith(f"{self.mirror}/"):
            host, _, path = at_mirror.removeprefix(f"{self.mirror}/").partition("/")
            if "." in host and path:  # the mirror has already applied its rule
                return at_mirror
        target = urljoin(url, location)
        if not self.mirror and url.startswith("https:") and not target.startswith("https:"):
            raise ValueError(f"it redirects to {target[:80]}, which is not encrypted")
        return target

    @functools.cached_property
    def opener(self) -> urllib.request.OpenerDirector:
        """It follows no redirect, raises for no status, and knows no scheme but the web's."""
        direct = self.mirror and _is_loopback(urlsplit(self.mirror).hostname or "")
        opener = urllib.request.OpenerDirector()
        opener.add_handler(urllib.request.ProxyHandler({} if direct else None))
        opener.add_handler(urllib.request.HTTPHandler())
        opener.add_handler(urllib.request.HTTPSHandler(context=_certificates()))
        opener.add_handler(urllib.request.UnknownHandler())
        return opener


@functools.cache
def _certificates() -> ssl.SSLContext:
    context = ssl.create_default_context()  # the system's, which an office's proxy needs
    context.load_verify_locations(certifi.where())  # Python on macOS comes with none
    return context


def _mirror() -> str:
    """An empty value is refused too: whoever set it did not mean to reach the services."""
    if (given := os.environ.get(MIRROR_VARIABLE)) is None:
        return ""
    try:
        parts = urlsplit(mirror := given.strip().rstrip("/"))
        plain = not (parts.query or parts.fragment or parts.username or " " in mirror)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and plain:
            return mirror
    except ValueError:
        pass
    remedy = "Give one such as http://127.0.0.1:8000, or unset the variable."
    raise input_error(MIRROR_VARIABLE, "", f"'{given}' is not the address of a mirror", remedy)


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
