"""Who may reach the routes at all. Those let through carry an `Access` in `request.state.access`."""

import ipaddress
import secrets
import time
from urllib.parse import quote, urlsplit

from anyio import to_thread
from fastapi import Request, Response
from fastapi.responses import RedirectResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from telescope_app.api.bodies import require_text
from telescope_app.api.errors import problem_response
from telescope_app.domain.problems import Problem, shown
from telescope_app.rules import access
from telescope_app.rules.access import Access
from telescope_app.store import events
from telescope_app.store.database import Database, Unavailable

TOKEN_COOKIE = "telescope_token"
HEALTH_CHECKS = ("/healthz", "/readyz")
_SIGN_IN = "/sign-in"
_ADVICE = "This server has no token, so it serves this machine alone. To open it up: `telescope token create NAME`."


def is_loopback(host: str | None) -> bool:
    try:
        address = ipaddress.ip_address(host or "")
    except ValueError:
        return host == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def token_cookie(request: Request) -> str:
    """Name the cookie that holds the token. Browsers share cookies among ports, so each private server has its own."""
    is_private = request.app.state.service.owner_token is not None
    return f"{TOKEN_COOKIE}_{request.scope['server'][1]}" if is_private else TOKEN_COOKIE


class Guard:
    """With an `owner_token` the server is private: it asks for a token even if the database has none."""

    def __init__(self, app: ASGIApp, db: Database, owner_token: str | None = None) -> None:
        self._app, self._db, self._owner_token = app, db, owner_token
        self._tokens_exist = False  # once true, always true
        self._recent: dict[str, Access] = {}
        self._recent_until = 0.0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        request = Request(scope)
        refusal = await self._refusal(request)
        caller: Access | None = getattr(request.state, "access", None)
        with events.acting(caller.token_name if caller else None):
            await (refusal or self._app)(scope, receive, send)

    async def _refusal(self, request: Request) -> Response | None:
        path = request.scope["path"]
        try:
            if path in HEALTH_CHECKS:
                await self._admit_health_check(request)
                return None
            if self._follows_owners_link(request):
                return self._sign_owner_in(request)
            request.state.access = await self._identify(request)
            if request.state.access is None and not (path == _SIGN_IN or path.startswith("/static/")):
                return _ask_for_a_token(request, is_private=self._owner_token is not None)
            require_text("path", path)
            for name, value in request.query_params.multi_items():
                require_text("query", name + value)
        except Problem as problem:
            return problem_response(problem)
        return None

    def _follows_owners_link(self, request: Request) -> bool:
        return request.method == "GET" and self._is_owners(request.query_params.get("token", ""))

    def _sign_owner_in(self, request: Request) -> Response:
        """Move the secret from the address bar into a cookie, which lasts until the browser is closed."""
        page = request.url.remove_query_params("token")
        response = RedirectResponse(str(page), 303, {"Cache-Control": "no-store"})
        response.set_cookie(token_cookie(request), request.query_params["token"], httponly=True, samesite="lax")
        return response

    def _is_owners(self, token: str) -> bool:
        return self._owner_token is not None and secrets.compare_digest(token.encode(), self._owner_token.encode())

    async def _admit_health_check(self, request: Request) -> None:
        """It needs no token, and answers while the database is down."""
        if not self._tokens_exist and (problem := _foreignness(request)):
            try:
                self._tokens_exist = await to_thread.run_sync(access.tokens_exist, self._db)
            except Unavailable:
                return
            if not self._tokens_exist:
                raise problem

    async def _identify(self, request: Request) -> Access | None:
        if time.monotonic() >= self._recent_until:
            self._recent, self._recent_until = {}, time.monotonic() + access.TRUSTED_SECONDS
        token, recent = _token_in(request), self._recent  # a slow look-up must not enter a later period
        if caller := recent.get(token) or await to_thread.run_sync(self._look_up, token):
            recent[token] = caller
            if caller.token_name is None and (problem := _foreignness(request)):
                raise problem
        return caller

    def _look_up(self, token: str) -> Access | None:
        self._tokens_exist = self._tokens_exist or access.tokens_exist(self._db)
        if self._is_owners(token):  # the program that started this private server could open the file itself
            return Access("local" if self._tokens_exist else None)
        is_open = not self._tokens_exist and self._owner_token is None
        return Access() if is_open else access.identify(self._db, token)


def _token_in(request: Request) -> str:
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return token.strip()
    # A browser sends its cookie for any site that asks. The dashboard's forms check for that; the API cannot.
    if request.method in ("GET", "HEAD") or not _is_api(request):
        return request.cookies.get(token_cookie(request), "")
    return ""


def _is_api(request: Request) -> bool:
    return request.scope["path"].startswith("/v1/")


def _ask_for_a_token(request: Request, *, is_private: bool) -> Response:
    if not _is_api(request) and "text/html" in request.headers.get("accept", ""):
        back = f"?next={quote(request.scope['path'])}" if request.method == "GET" else ""
        return RedirectResponse(_SIGN_IN + back, 303)
    cause = "The token is unknown or revoked." if "authorization" in request.headers else "This server needs a token."
    remedy = "Send `Authorization: Bearer TOKEN`, with one from `telescope token create NAME`."
    if is_private:
        remedy = "It is private to the program that started it. Use the whole of that program's `client.url`."
    return problem_response(Problem("unauthorized", f"{cause} {remedy}"))


def _foreignness(request: Request) -> Problem | None:
    """A web page can make a browser call localhost, by its address or by a name of the page's own."""
    host, origin = request.headers.get("host", ""), request.headers.get("origin")
    if not is_loopback(_hostname(host)):
        return Problem("foreign_host", f"The Host {shown(host)} is not localhost. {_ADVICE}")
    if request.client and not is_loopback(request.client.host):  # as a proxy reports it
        return Problem("foreign_host", f"The call comes from another machine. {_ADVICE}")
    if origin is not None and origin.lower().partition("://")[2] != host.lower():
        return Problem("foreign_origin", f"The Origin {shown(origin)} is another site. {_ADVICE}")
    follows_a_link = request.method == "GET" and request.headers.get("sec-fetch-dest") == "document"
    if request.headers.get("sec-fetch-site") in ("cross-site", "same-site") and not follows_a_link:
        return Problem("foreign_origin", f"The call comes from another site's page. {_ADVICE}")
    return None


def _hostname(host: str) -> str | None:
    try:
        parts = urlsplit(f"//{host}")
    except ValueError:
        return None
    return parts.hostname if parts.netloc == host and "@" not in host else None
