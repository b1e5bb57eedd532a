"""Every error leaves as RFC 9457 problem details."""

from collections import defaultdict
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from telescope_app.domain.problems import STATUS_OF_CODE, Problem, from_validation, shown
from telescope_app.schemas.common import ProblemDetails

MEDIA_TYPE = "application/problem+json"
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "5"}, 503: {"Retry-After": "2"}}


def problem_response(problem: Problem, headers: Mapping[str, str] | None = None) -> Response:
    body = ProblemDetails(
        title=HTTPStatus(problem.status).phrase,
        status=problem.status,
        code=problem.code,
        detail=problem.detail,
        errors=problem.errors,
    )
    headers = {**_HEADERS.get(problem.status, {}), **(headers or {})}
    return Response(body.model_dump_json(), problem.status, headers, MEDIA_TYPE)


def documented(*codes: str) -> dict[int | str, dict[str, Any]]:
    """OpenAPI's entries for these error codes, and for those that any call may meet."""
    by_status = defaultdict(list)
    for code in dict.fromkeys((*codes, *_ANYWHERE)):
        by_status[STATUS_OF_CODE[code]].append(f"`{code}`")
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/ProblemDetails"}}}
    return {status: {"description": ", ".join(names), "content": content} for status, names in by_status.items()}


_ANYWHERE = (
    "malformed_request",
    "unauthorized",
    "forbidden",
    "foreign_host",
    "foreign_origin",
    "not_found",
    "body_too_large",
    "unsupported_media_type",
    "invalid_input",
    "database_unavailable",
)


def install_handlers(app: FastAPI) -> None:
    @app.exception_handler(Problem)
    async def refused(_: Request, problem: Problem) -> Response:
        return problem_response(problem)

    @app.exception_handler(RequestValidationError)
    async def invalid(_: Request, error: RequestValidationError) -> Response:
        return problem_response(from_validation(error.errors()))

    @app.exception_handler(HTTPException)
    async def unrouted(request: Request, error: HTTPException) -> Response:
        path = shown(request.scope["path"])
        code, detail = {
            404: ("not_found", f"There is nothing at {path}. /docs lists the routes."),
            405: ("method_not_allowed", f"{path} does not take {request.method}. /docs lists the routes."),
        }.get(error.status_code, ("malformed_request", str(error.detail)))
        return problem_response(Problem(code, detail), error.headers)
