"""How a request's state becomes an HTTP answer."""

from typing import Any

from fastapi import Response
from fastapi.responses import JSONResponse

from telescope_app.api.errors import documented
from telescope_app.rules.requests import require_success
from telescope_app.schemas.requests import Request


def answers(*codes: str) -> dict[int | str, dict[str, Any]]:
    """OpenAPI's entries for a route that waits for a worker."""
    faults = (
        "request_cancelled",
        "too_large",
        "queue_full",
        "job_failed",
        "job_timeout",
        "worker_crashed",
        "no_worker",
    )
    return {202: {"model": Request, "description": "Not finished: follow `Location`."}} | documented(*codes, *faults)


def accepted(name: str, request: Request) -> Response:
    headers = {"Location": f"/v1/experiments/{name}/requests/{request.id}", "Retry-After": "1"}
    return JSONResponse(request.model_dump(mode="json"), 202, headers)


def result_of(name: str, request: Request) -> Response:
    require_success(request)
    return JSONResponse(request.result) if request.finished else accepted(name, request)
