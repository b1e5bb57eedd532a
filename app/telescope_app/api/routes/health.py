"""Routes for supervisors, load balancers and Prometheus."""

import logging
from typing import Literal

from anyio import to_thread
from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST
from pydantic import BaseModel

from telescope_app.api.errors import documented
from telescope_app.api.parameters import Running
from telescope_app.domain.problems import Problem

logger = logging.getLogger(__name__)

router = APIRouter(tags=["operations"], responses=documented())  # unchecked: probes add query parameters of their own


class Health(BaseModel):
    status: Literal["ok"] = "ok"


class Readiness(Health):
    workers: int


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz", openapi_extra={"security": []})
async def healthz() -> Health:
    """The process is alive."""
    return Health()


@router.head("/readyz", include_in_schema=False)
@router.get("/readyz", responses=documented("not_ready"), openapi_extra={"security": []})
async def readyz(service: Running) -> Readiness:
    """Results can be stored and asks can be queued, and a worker is alive and warm."""
    await service.require_usable_database()
    if workers := await to_thread.run_sync(service.pool.live_workers):
        return Readiness(workers=workers)
    logger.warning("Not ready: no worker is alive and warm")
    raise Problem("not_ready", "No worker is alive and warm. Results are stored meanwhile, and asks wait in the queue.")


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
def metrics(request: Request) -> Response:
    """For Prometheus."""
    return Response(request.app.state.metrics.render(), media_type=CONTENT_TYPE_LATEST)
