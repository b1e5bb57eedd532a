from typing import Literal

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST
from pydantic import BaseModel

from app.api.errors import documented
from app.api.parameters import Running
from app.domain.problems import Problem
from app.store import tokens

router = APIRouter(tags=["operations"], responses=documented())  # unchecked: probes add query parameters of their own


class Health(BaseModel):
    status: Literal["ok"] = "ok"


class Readiness(Health):
    workers: int


@router.get("/healthz", openapi_extra={"security": []})
async def healthz() -> Health:
    """The process is alive."""
    return Health()


@router.get("/readyz", responses=documented("not_ready"), openapi_extra={"security": []})
def readyz(service: Running) -> Readiness:
    """The database answers, and a worker is alive and warm."""
    with service.db.read() as connection:
        tokens.any_exists(connection)
    if workers := service.pool.live_workers():
        return Readiness(workers=workers)
    raise Problem("not_ready", "No worker is alive and warm. Results are stored meanwhile, and asks wait in the queue.")


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
def metrics(request: Request) -> Response:
    """For Prometheus."""
    return Response(request.app.state.metrics.render(), media_type=CONTENT_TYPE_LATEST)
