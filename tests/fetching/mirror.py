"""A mirror of the public services on loopback, with faults to order. It needs no file of ../shared.

    with Mirror() as mirror:
        subprocess.run([..., "fetch", "--out", folder, "--", box_around(KANSAS)], env=os.environ | mirror.environment)

KANSAS has a weather station and PAMPAS none. Fields are squares of 0.005°, as `world.parcel` numbers them.
"""

import re
import threading
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, unquote

from fetching.replies import Services
from fetching.world import KANSAS, PAMPAS

__all__ = ["KANSAS", "PAMPAS", "Mirror", "box_around"]

MAINTENANCE_PAGE = b"<html><head><title>Maintenance</title></head><body>The site is under maintenance.</body></html>"


def box_around(place, half_deg=0.003):
    longitude, latitude = place
    west, east = ((longitude + side * half_deg + 180) % 360 - 180 for side in (-1, 1))
    return f"{west:.5f},{latitude - half_deg:.5f},{east:.5f},{latitude + half_deg:.5f}"


@dataclass
class Request:
    url: str  # without the scheme, unquoted, and with what was posted
    range: str | None
    status: int = 0
    bytes: int = 0


@dataclass
class _Fault:
    pattern: str
    how: object
    times: float
    after: int


class Mirror:
    def __init__(self, **world):
        self.services, self.requests, self._faults = Services(**world), [], []
        self.proxied = []  # what it was asked to pass on, as if it were a proxy; it never does
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.mirror, self.closing, self.lock = self, threading.Event(), threading.Lock()
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        self.environment = {"GEOEROSION_MIRROR": self.url, "no_proxy": "127.0.0.1", "NO_PROXY": "127.0.0.1"}

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closing.set()
        self._server.shutdown()
        self._server.server_close()

    def fail(self, pattern, how, times=float("inf"), after=0):
        """Spoil the requests whose URL holds `pattern`, but for the first `after`.

        `how` is a status; a (status, headers, body); bytes to serve in the file's place; "page", for an error page with
        status 200; "cut", to stop half way; "cut unseen", likewise with no length stated; "silent"; "trickle"; or
        "no ranges".
        """
        self._faults.append(_Fault(pattern, how, times, after))

    def mend(self):
        self._faults.clear()

    def asked(self, pattern=""):
        return [request for request in self.requests if re.search(pattern, request.url)]

    def fault_for(self, url):
        for fault in self._faults:
            if fault.times > 0 and re.search(fault.pattern, url):
                fault.after -= 1
                if fault.after < 0:
                    fault.times -= 1
                    return fault.how
        return None


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_CONNECT(self):
        self.server.mirror.proxied.append(self.path)
        self.send_error(403)

    do_HEAD = do_CONNECT  # with which GDAL would begin

    def do_GET(self):
        if not self.path.startswith("/"):
            self.do_CONNECT()
            return
        mirror, (address, _, query) = self.server.mirror, self.path[1:].partition("?")
        query = query or self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        values = {name: " ".join(given) for name, given in parse_qs(query).items()}
        request = Request(f"{address}?{unquote(query)}" if query else address, self.headers.get("Range"))
        with mirror.lock:
            mirror.requests.append(request)
            fault = mirror.fault_for(request.url)
            status, headers, body = self._reply(fault, lambda: mirror.services.answer(address, values))
        request.status = status
        try:
            self._send(request, headers, body, fault)
        except ConnectionError:
            self.close_connection = True

    do_POST = do_GET

    def _reply(self, fault, answer):
        if isinstance(fault, tuple):
            return fault
        if isinstance(fault, int) or fault == "page":
            return (200, {}, MAINTENANCE_PAGE) if fault == "page" else (fault, {}, b"<html><h1>Error</h1></html>")
        found = fault if isinstance(fault, bytes) else answer()
        status, body = (
            (404, "<h1>Not Found</h1>") if found is None else found if isinstance(found, tuple) else (200, found)
        )
        body = body.encode() if isinstance(body, str) else body
        if status != 200 or "?" in self.path or self.command == "POST" or fault == "no ranges":
            return status, {}, body
        headers = {"Accept-Ranges": "bytes", "ETag": f'"{len(body)}"'}
        wanted = re.fullmatch(r"bytes=(\d+)-(\d*)", self.headers.get("Range", ""))
        if not wanted or self.headers.get("If-Range", headers["ETag"]) != headers["ETag"]:
            return 200, headers, body
        start, stop = int(wanted[1]), min(int(wanted[2] or len(body)) + 1, len(body))
        if start >= stop:
            return 416, {}, b""
        return 206, headers | {"Content-Range": f"bytes {start}-{stop - 1}/{len(body)}"}, body[start:stop]

    def _send(self, request, headers, body, fault):
        closing = self.server.mirror.closing
        if fault == "silent":
            closing.wait(30)
            return
        self.send_response(request.status)
        for name, value in (headers | ({} if fault == "cut unseen" else {"Content-Length": len(body)})).items():
            self.send_header(name, value)
        self.end_headers()
        size, step = (
            len(body) // 2 if fault in ("cut", "cut unseen") else len(body),
            1 if fault == "trickle" else 1 << 20,
        )
        for start in range(0, size, step):
            piece = body[start : min(start + step, size)]
            request.bytes += len(piece)
            self.wfile.write(piece)
            if fault == "trickle" and closing.wait(0.02):
                return
