"""How a page's route answers: refusals are pages, and no POST is left in the browser's history.

A form that was stored ends in a redirect. One that was refused is shown again: the page's script puts that answer in
place of the page, and without the script it is held here for a moment and reached by a redirect too.
"""

import secrets
from collections.abc import Callable, Coroutine
from typing import Any
from urllib.parse import quote

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.routing import APIRoute
from starlette.routing import Match
from starlette.types import Scope

from telescope_app.dashboard import security
from telescope_app.dashboard.rendering import redirect, render
from telescope_app.domain.problems import Problem, from_validation

_SCRIPT_HEADER = "telescope-form"  # sending.js sets it
_MOST_HELD = 16
_held: dict[tuple[str, str], Response] = {}  # by the visitor's CSRF token and a random key


class PageRoute(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handle_as_page(request: Request) -> Response:
            try:
                if request.method == "POST":
                    response = _without_history(request, await handle(request))
                elif _SCRIPT_HEADER in request.headers:
                    response = Response(status_code=204)  # the script follows a redirect only to learn its address
                else:
                    response = _held_answer(request) or await handle(request)
            except RequestValidationError as error:
                response = _refusal(request, from_validation(error.errors()))
            except Problem as problem:
                response = _refusal(request, problem)
            return security.protect(request, response)

        return handle_as_page


class StrayRoute(PageRoute):
    """Takes what a browser asks for outside the API, and leaves a program its problem details."""

    def matches(self, scope: Scope) -> tuple[Match, Scope]:
        if scope["type"] == "http" and scope["method"] == "GET" and not scope["path"].startswith("/v1/"):
            wants_a_page = "text/html" in Request(scope).headers.get("accept", "")
            if wants_a_page or scope["path"].startswith("/experiments"):
                return super().matches(scope)
        return Match.NONE, {}


def _refusal(request: Request, problem: Problem) -> Response:
    return render(request, "error.html", problem.status, problem=problem, access=request.state.access)


def _without_history(request: Request, response: Response) -> Response:
    if response.status_code == 303 or _SCRIPT_HEADER in request.headers:
        return response
    key = secrets.token_hex(16)
    _held[security.csrf_token(request), key] = response
    if len(_held) > _MOST_HELD:
        del _held[next(iter(_held))]
    return redirect(quote(request.scope["path"]), answer=key)


def _held_answer(request: Request) -> Response | None:
    key = request.query_params.get("answer")
    return _held.pop((security.csrf_token(request), key), None) if key else None
