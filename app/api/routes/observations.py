from typing import Annotated

from anyio import to_thread
from fastapi import Query, Request, Response

from app.api import parameters
from app.api.bodies import read_body
from app.api.errors import documented
from app.api.parameters import EXPERIMENT, After, Key, Limit, Readable, Running, Writable
from app.domain import limits
from app.domain.problems import Problem
from app.rules import files, observations
from app.schemas.common import Page
from app.schemas.observations import Correction, ImportReport, Observation, Result

router = parameters.router("observations")

_FILE = {"schema": {"type": "string", "format": "binary"}}


@router.post(
    EXPERIMENT + "/observe",
    status_code=201,
    responses={200: {"model": Observation, "description": "The suggestion's earlier result, with any new outcomes."}}
    | documented("already_observed", "limit_reached", "idempotency_key_reused"),
)
async def observe(service: Running, name: Writable, result: Result, response: Response, key: Key = None) -> Observation:
    """Report a result. It is on disk before this answers."""
    observation, created = await service.results.observe(name, observations.Report(result, key))
    response.status_code = 201 if created else 200
    return observation


@router.get(EXPERIMENT + "/observations")
def list_observations(service: Running, name: Readable, limit: Limit = 100, after: After = None) -> Page[Observation]:
    """Oldest first, the excluded ones too."""
    return observations.page(service.db, name, limit, after)


@router.get(EXPERIMENT + "/observations/{observation_id}")
def get_observation(service: Running, name: Readable, observation_id: str) -> Observation:
    return observations.get(service.db, name, observation_id)


@router.patch(EXPERIMENT + "/observations/{observation_id}", responses=documented("limit_reached"))
def correct_observation(service: Running, name: Writable, observation_id: str, correction: Correction) -> Observation:
    """Correct or exclude an observation, or add an outcome that has arrived later. Its history is kept."""
    return observations.correct(service.db, name, observation_id, correction)


@router.post(
    EXPERIMENT + "/import",
    responses=documented("invalid_file", "limit_reached", "idempotency_key_reused"),
    openapi_extra={"requestBody": {"required": True, "content": {"application/octet-stream": _FILE}}},
)
async def import_observations(
    service: Running,
    name: Writable,
    request: Request,
    options: Annotated[files.ImportOptions, Query()],
    key: Key = None,
) -> ImportReport:
    """Import a CSV, TSV or xlsx file, whose bytes are the body: all of its new rows, or none."""
    if request.headers.get("content-type", "").startswith("multipart/"):
        detail = "Send the file's bytes as the body, not a form: curl --data-binary @FILE."
        raise Problem("unsupported_media_type", detail)
    data = await read_body(request, limits.IMPORT_BYTES)
    return await to_thread.run_sync(files.import_file, service.db, name, data, options, key, limiter=service.bulk_work)


@router.get(EXPERIMENT + "/export", response_class=Response, responses={200: {"content": {"text/csv": _FILE}}})
async def export_observations(service: Running, name: Readable) -> Response:
    """Every observation, as CSV that `import` reads back."""
    content = await to_thread.run_sync(files.export, service.db, name, limiter=service.bulk_work)
    return Response(
        content, headers={"Content-Disposition": f'attachment; filename="{name}.csv"'}, media_type="text/csv"
    )
