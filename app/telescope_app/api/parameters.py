"""What many routes take, and the permission that each needs."""

from typing import Annotated

from fastapi import APIRouter, Depends, Header, Path, Query, Request

from telescope_app.api.bodies import CheckedRoute
from telescope_app.api.errors import documented
from telescope_app.domain import limits
from telescope_app.service import Service

EXPERIMENT = "/v1/experiments/{name}"


def router(tag: str) -> APIRouter:
    return APIRouter(tags=[tag], route_class=CheckedRoute, responses=documented())


async def _service(request: Request) -> Service:
    return request.app.state.service


_Name = Annotated[str, Path(description="The experiment's name.", examples=["coupling"])]


async def _readable(request: Request, name: _Name) -> str:
    request.state.access.require(name)
    return name


async def _runnable(request: Request, name: _Name) -> str:
    request.state.access.require(name, run=True)
    return name


async def _writable(request: Request, name: _Name) -> str:
    request.state.access.require(name, write=True)
    return name


Running = Annotated[Service, Depends(_service)]
# A route cannot learn its experiment's name without saying which right it needs.
Readable = Annotated[str, Depends(_readable)]
Runnable = Annotated[str, Depends(_runnable)]  # asking and telling, which a run-only token may do
Writable = Annotated[str, Depends(_writable)]

Key = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="Any unique text. The same key and body give the same result, and change nothing more.",
    ),
]
Wait = Annotated[
    float, Query(ge=0, le=limits.WAIT_SECONDS, allow_inf_nan=False, description="Seconds to wait for a worker.")
]
Limit = Annotated[int, Query(ge=1, le=limits.PAGE)]
After = Annotated[str | None, Query(description="The `next` of the page before.")]
