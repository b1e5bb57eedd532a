"""HTTP calls that are safe to repeat, and are repeated until the server answers."""

import logging
import os
import random
import threading
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from itertools import count
from pathlib import Path
from typing import Any
from urllib.parse import quote

import httpx

from telescope_client._encoding import to_json
from telescope_client._errors import TelescopeError, Unavailable, refusal
from telescope_client._local import LocalServer
from telescope_client._proxies import http_client, proxy_advice
from telescope_client._types import Json

log = logging.getLogger("telescope_client")

LONG_POLL_S = 25.0  # under the 30 s after which some proxies cut an idle connection
_TIMEOUT = httpx.Timeout(LONG_POLL_S + 95, connect=10)
_TRY_AGAIN = {408, 429, 502, 503, 504}
_PASSING_FAULTS = (httpx.TimeoutException, httpx.NetworkError, httpx.RemoteProtocolError, httpx.ProxyError)
_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 0.2, 5.0
_PAGE = 1_000
_SECRET_QUERY = "?token="
_jitter = random.Random()  # our own, so that a retry never disturbs a script's seeded `random`


def segment(name: str) -> str:
    """One part of a path, whatever it holds."""
    if not name.strip("."):
        raise ValueError(f"{name!r} is not a name or an id.")
    return quote(name, safe="")


class Connection:
    def __init__(self, url: str, token: str | None, retry_for: float, http: httpx.Client | None) -> None:
        if not url.lower().startswith(("http://", "https://")):
            raise ValueError(f"The server's URL must begin with http:// or https://, as in http://{url}.")
        address, _, self._secret = url.partition(_SECRET_QUERY)  # only a private server has one
        self.url, self._retry_for = address.rstrip("/"), retry_for
        self._token = (token or self._secret or os.environ.get("TELESCOPE_TOKEN", "")).strip()
        self._http, self._owns_http, self._pid = http or http_client(url), http is None, os.getpid()
        self.server: LocalServer | None = None  # held here, so that it lasts as long as any experiment that uses it
        self._file: Path | None = None  # a private server's database
        self._starting = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy calls the same server. If that is private and has ended, the copy starts its own on the same file."""
        arguments = (self._link(""), self._token, self._retry_for, None if self._owns_http else self._http)
        return Connection, arguments, {"_file": self._file}

    def start_server(self, file: Path) -> None:
        """Start a private server on this database, and call it from now on."""
        server = LocalServer(file)
        self.url, self._secret, self._token, self._file = server.url, server.token, server.token, file
        self.server = server

    def link(self, path: str = "") -> str:
        """Give the address of a page of the dashboard, with the secret that lets a browser into a private server."""
        self._replace_ended_server()
        return self._link(path)

    def without_retries(self) -> "Connection":
        return Connection(self._link(""), self._token, 0, self._client())

    def close(self) -> None:
        if self._owns_http:
            self._http.close()
        if self.server:
            self.server.stop()

    def call(
        self,
        method: str,
        path: str,
        body: Mapping[str, Any] | bytes | None = None,
        key: str | None = None,
        **query: Any,
    ) -> httpx.Response:
        headers = {}
        if method in ("POST", "PATCH"):
            headers["Idempotency-Key"] = _checked_key(key) if key else uuid.uuid4().hex
        if body is not None:
            headers["Content-Type"] = "application/octet-stream" if isinstance(body, bytes) else "application/json"
        content = body if body is None or isinstance(body, bytes) else to_json(body).encode()
        params = {name: value for name, value in query.items() if value is not None}
        response, repeated = self._send(lambda: self._request(method, path, headers, content=content, params=params))
        # If the reply to a deletion was lost, the repeat finds nothing: that is success.
        if response.is_success or (repeated and method == "DELETE" and response.status_code == 404):
            return response
        error = _error(response)
        if error.code == "unexpected_answer":
            raise TelescopeError(error.code, error.detail + self._proxy_advice(), error.status)
        raise error

    def items(self, path: str, **query: Any) -> Iterator[Json]:
        after = None
        while True:
            page = self.call("GET", path, limit=_PAGE, after=after, **query).json()
            yield from page["items"]
            if (after := page["next"]) is None:
                return

    def _link(self, path: str) -> str:
        return f"{self.url}{path or '/'}{_SECRET_QUERY}{self._secret}" if self._secret else self.url + path

    def _request(self, method: str, path: str, headers: Mapping[str, str], **parts: Any) -> httpx.Request:
        headers = {**headers, "Authorization": f"Bearer {self._token}"} if self._token else headers
        return self._client().build_request(method, self.url + path, headers=headers, timeout=_TIMEOUT, **parts)

    def _replace_ended_server(self) -> None:
        """In a copy that outlives its private server, start another. The old port may be any program's by now."""
        if self._file is None or self.server:
            return
        with self._starting:
            try:
                probe = self._request("GET", "/v1/experiments", {}, params={"limit": 1})
                has_ended = self._http.send(probe).status_code not in (httpx.codes.OK, *_TRY_AGAIN)
            except httpx.TransportError:
                has_ended = True
            if has_ended and not self.server:
                self.start_server(self._file)

    def _client(self) -> httpx.Client:
        if self._owns_http and self._pid != os.getpid():  # after a fork, two processes would read one socket
            self._http, self._pid = http_client(self.url), os.getpid()
        return self._http

    def _proxy_advice(self) -> str:
        return proxy_advice(self.url) if self._http.trust_env else ""

    def _send(self, build_request: Callable[[], httpx.Request]) -> tuple[httpx.Response, bool]:
        """The answer, and whether it took more than one attempt."""
        deadline = None
        for attempt in count():
            self._replace_ended_server()
            request = build_request()
            if self.server and (ended := self.server.why_ended()):
                raise _unavailable(request, ended)
            pause = min(_FIRST_PAUSE_S * 2 ** min(attempt, 10), _LONGEST_PAUSE_S) * _jitter.uniform(0.5, 1)
            try:
                response = self._http.send(request)
                if response.status_code not in _TRY_AGAIN:
                    return response, attempt > 0
                cause, pause = str(_error(response)), max(pause, _retry_after(response))
            except _PASSING_FAULTS as fault:
                cause = f"{type(fault).__name__}: {fault}"
            cause = cause.rstrip(".") + "." + self._proxy_advice()
            if deadline is None:  # counted from the first failure, as a long poll may have come before it
                deadline = time.monotonic() + self._retry_for
                level = logging.INFO if self.server and request.url.path == "/readyz" else logging.WARNING  # warming up
                log.log(level, "%s is unavailable: %s Trying for up to %g s.", self.url, cause, self._retry_for)
            if (left := deadline - time.monotonic()) <= 0:
                break
            time.sleep(min(pause, left))
        raise _unavailable(request, f"{self.url} gave no answer in {self._retry_for:g} s. Last: {cause}")


def _unavailable(request: httpx.Request, detail: str) -> Unavailable:
    error = Unavailable("unavailable", detail)
    error.idempotency_key = request.headers.get("Idempotency-Key")
    return error


def _checked_key(key: object) -> str:
    """It travels in a header. A scanner's barcode may be a number, or end in a line break."""
    text = (key.decode("latin-1") if isinstance(key, bytes) else str(key)).strip()
    if not (text and text.isascii() and text.replace("\t", " ").isprintable()):
        raise ValueError(f"idempotency_key must be printable ASCII text, not {key!r}.")
    return text


def _retry_after(response: httpx.Response) -> float:
    seconds = response.headers.get("Retry-After", "")
    return float(seconds) if seconds.isdecimal() else 0.0


def _error(response: httpx.Response) -> TelescopeError:
    try:
        problem = response.json()
        error = refusal(problem["code"], problem["detail"], response.status_code)
        error.errors = [(each["field"], each["message"]) for each in problem.get("errors") or ()]
        return error
    except (ValueError, LookupError, TypeError):  # a proxy's page, or another service
        where = f" to {response.headers['Location']}" if response.has_redirect_location else ""
        detail = f"{response.url} answered {response.status_code} {response.reason_phrase}{where}."
        return TelescopeError("unexpected_answer", detail, response.status_code)
