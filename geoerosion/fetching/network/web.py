"""Asks the services: retries, checks what comes back, and keeps what is sound."""

import datetime
import gzip
import html
import http.client
import json
import re
import ssl
import time
import urllib.request
import zlib
from collections.abc import Callable, Mapping
from email.message import Message
from typing import NamedTuple, TypeVar
from urllib.error import URLError
from urllib.parse import quote, urlencode, urlsplit

from geoerosion.fetching.network.routes import Routes
from geoerosion.fetching.network.store import ABSENT, WHOLE, Store
from geoerosion.progress import Say
from geoerosion.version import __version__

Parsed = TypeVar("Parsed")

FIRST_PAUSE_S = 1.0  # it doubles with each further attempt
SILENCE_S = 60.0  # how long a service may say nothing
_LEAST_BYTES_PER_S = 1000  # below which a reply that still trickles is given up
_MOST_STALLS = 2
_LONGEST_PAUSE_S = 65
_MOST_REDIRECTS = 5
_MOST_BYTES = 256 << 20
_DAYS_ABSENT = 1  # how long a 404 is believed


class ServiceError(Exception):
    """A service cannot give what is wanted. The message completes "The service was not used: ..."."""


class Refused(ServiceError):
    """It works, but will not serve this request, so that asking again is useless."""


class Absent(Refused):
    """It has nothing for this place or time."""


class _Busy(Exception):
    def __init__(self, problem: str, wait_s: float) -> None:
        super().__init__(problem)
        self.wait_s = wait_s


class Reply(NamedTuple):
    status: int
    headers: Message
    body: bytes


def url_of(base: str, query: Mapping[str, object] | list[tuple[str, object]]) -> str:
    return f"{base}?{urlencode(query, safe=',:/()', quote_via=quote)}"


class Web:
    def __init__(self, store: Store, say: Say, attempts: int = 5) -> None:
        self.store, self.say, self.routes = store, say, Routes()
        self.used: list[str] = []  # the requests whose replies were read, from the store or not
        self._pauses_s = [FIRST_PAUSE_S * 2**doubling for doubling in range(attempts - 1)]

    def get(
        self, url: str, parse: Callable[[bytes], Parsed], form: Mapping[str, str] | None = None, final: bool = True
    ) -> Parsed:
        """The reply as `parse` reads it; a `form` is posted. A reply that is not `final` is kept only for the day.

        Errors come with status 200 too, so `parse` must raise ValueError or LookupError for what it does not expect.
        """
        request = f"{url} {json.dumps(form)}" if form else url
        if not final:
            request += f" on {datetime.date.today()}"
        self.used.append(request)
        if kept := self.store.get(request, WHOLE):
            try:
                return parse(kept.body)
            except (ValueError, LookupError):
                self.store.forget(request)

        def accept(reply: Reply) -> Parsed:
            parsed = parse(reply.body)
            self.store.put(request, {WHOLE: reply.body})
            return parsed

        return self.ask(url, accept, request=request, form=form)

    def ask(
        self,
        url: str,
        accept: Callable[[Reply], Parsed],
        *,
        request: str | None = None,
        form: Mapping[str, str] | None = None,
        span: tuple[int, int] | None = None,
        most_bytes: int = _MOST_BYTES,
    ) -> Parsed:
        """Ask until `accept` takes the reply. `span` is the first and last byte. Only a 404 is kept here."""
        request, host = request or url, urlsplit(url).hostname
        missing = Absent(f"{host} has no {urlsplit(url).path.rpartition('/')[2] or 'such page'} (404)")
        known = self.store.get(request, ABSENT)
        if known and (datetime.date.today() - datetime.date.fromisoformat(known.date)).days <= _DAYS_ABSENT:
            raise missing
        transfer, stalls = _Transfer(self.routes, url, form, span, most_bytes), 0
        for pause_s in (*self._pauses_s, None):
            wait_s = 0.0
            try:
                reply = transfer.attempt()
                if reply.status in (404, 410):
                    self.store.put(request, {ABSENT: b""})
                    raise missing
                _require_success(reply, host)
                try:
                    return accept(reply)
                except (ValueError, LookupError, TypeError) as error:
                    if getattr(error, "faults", None):  # of our own disk, not of the reply
                        raise
                    raise _Busy(f"sent no usable data ({_gist(reply.body) or error})", 0) from None
            except _Busy as busy:
                problem, wait_s = str(busy), busy.wait_s
            except (OSError, http.client.HTTPException, EOFError, zlib.error) as error:
                cause = getattr(error, "reason", None) if isinstance(error, URLError) else error
                if isinstance(cause, ssl.SSLCertVerificationError):
                    raise ServiceError(f"the certificate of {host} is not trusted ({cause.verify_message})") from None
                stalls += isinstance(cause, TimeoutError)
                problem = _described(cause)
            if pause_s is None or stalls == _MOST_STALLS or wait_s > _LONGEST_PAUSE_S:
                break
            self.say(f"  {host} {problem}; trying again in {max(pause_s, wait_s):g} s")
            time.sleep(max(pause_s, wait_s))
        raise ServiceError(f"{host} {problem}")


class _Transfer:
    """The attempts at one request. A whole file that breaks off goes on from there, if the service allows."""

    def __init__(
        self, routes: Routes, url: str, form: Mapping[str, str] | None, span: tuple[int, int] | None, most_bytes: int
    ) -> None:
        self._routes, self._url, self._span, self._most_bytes = routes, url, span, most_bytes
        self._posted = urlencode(form).encode() if form else None
        self._begun, self._etag = bytearray(), ""

    def attempt(self) -> Reply:
        headers = {"User-Agent": f"geoerosion/{__version__}"}
        if self._span:
            headers["Range"] = "bytes={}-{}".format(*self._span)
        elif self._begun and self._etag:
            headers |= {"Range": f"bytes={len(self._begun)}-", "If-Range": self._etag}
        else:
            headers["Accept-Encoding"] = "gzip"
        with self._open(headers) as response:
            rest = response.headers.get("Content-Range", "").startswith(f"bytes {len(self._begun)}-")
            packed = response.headers.get("Content-Encoding") == "gzip"
            if not (response.status == 206 and rest and not self._span):
                in_parts = response.status == 200 and response.headers.get("Accept-Ranges") == "bytes"
                self._etag = response.headers.get("ETag", "") if in_parts and not (packed or self._posted) else ""
                self._begun = bytearray()
            self._read(response)
        body, self._begun = bytes(self._begun), bytearray()
        return Reply(response.status, response.headers, gzip.decompress(body) if packed else body)

    def _open(self, headers: dict[str, str]) -> http.client.HTTPResponse:
        url, posted = self._url, self._posted
        try:
            for _ in range(_MOST_REDIRECTS + 1):
                address = quote(self._routes.address(url), safe="%/:?&=,()+[]@!$'*;~")
                response = self._routes.opener.open(urllib.request.Request(address, posted, headers), timeout=SILENCE_S)
                if response.status not in (301, 302, 303, 307, 308) or "Location" not in response.headers:
                    return response
                response.close()
                url = self._routes.redirected(url, response.headers["Location"])
                posted = None if response.status == 303 else posted
        except ValueError as error:
            raise ServiceError(f"{urlsplit(self._url).hostname or 'an address'} cannot be asked: {error}") from None
        raise ServiceError(f"{urlsplit(self._url).hostname} redirects without end")

    def _read(self, response: http.client.HTTPResponse) -> None:
        started, received, promised = time.monotonic(), 0, response.length
        while max(received, promised or 0) <= self._most_bytes:
            if not (piece := response.read1(1 << 18)):
                if promised is not None and received < promised:
                    raise EOFError
                return
            self._begun += piece
            received += len(piece)
            if time.monotonic() - started > SILENCE_S + received / _LEAST_BYTES_PER_S:
                raise TimeoutError
        what = "a whole file where a part was asked for" if self._span else f"over {self._most_bytes >> 20} MB"
        raise ServiceError(f"{urlsplit(self._url).hostname} sends {what}")


def _require_success(reply: Reply, host: str | None) -> None:
    if 200 <= reply.status < 300:
        return
    problem = f"answered with status {reply.status}" + (f" ({gist})" if (gist := _gist(reply.body)) else "")
    if reply.status not in (408, 429) and reply.status < 500:
        raise Refused(f"{host} {problem}")
    after = reply.headers.get("Retry-After", "").strip()
    # Open-Meteo names the limit that was reached, and gives no Retry-After.
    limits_s = {"Minutely API": 60, "Hourly API": 3600, "Daily API": 86_400}
    named_s = max((wait_s for words, wait_s in limits_s.items() if f"{words} request limit" in problem), default=0)
    raise _Busy(problem, int(after) if after.isdecimal() else named_s)


def _described(cause: object) -> str:
    if isinstance(cause, TimeoutError):
        return "is too slow to answer"
    if isinstance(cause, EOFError | http.client.HTTPException | ConnectionResetError | zlib.error | gzip.BadGzipFile):
        return "broke off its reply"
    return f"cannot be reached ({getattr(cause, 'strerror', None) or cause})"


def _gist(body: bytes) -> str:
    """The words of an error in HTML, XML or JSON; empty for anything else."""
    text = body[:20_000].decode(errors="replace").strip()
    if text.startswith("<") and "<VRTDataset" not in text:
        words = html.unescape(re.sub(r"(?is)<(script|style).*?</\1>|<[^>]*>", " ", text))
    elif found := re.search(r'"(?:messages?|reason)"\s*:\s*\[?\s*"([^"]*)', text):
        words = found[1]
    else:
        return ""
    return "".join(filter(str.isprintable, " ".join(words.split())))[:160].rstrip(". ")
