from typing import Annotated

from anyio import to_thread
from fastapi import Query, Request
from pydantic import ValidationError

from telescope_app.api import parameters
from telescope_app.api.bodies import is_json, parse_json, read_body
from telescope_app.api.errors import documented
from telescope_app.api.parameters import EXPERIMENT, After, Limit, Readable, Running, Writable
from telescope_app.domain import limits
from telescope_app.domain.problems import Problem, from_validation, invalid
from telescope_app.rules import candidates
from telescope_app.schemas.plans import CandidatePage, CandidatePoints, CandidateReport
from telescope_app.store.database import Database
from telescope_app.tabular import ReadOptions

router = parameters.router("candidates")

_POINTS_OR_FILE = {
    "application/json": {"schema": CandidatePoints.model_json_schema()},
    "application/octet-stream": {"schema": {"type": "string", "format": "binary"}},
}


@router.put(
    EXPERIMENT + "/candidates",
    responses=documented("invalid_file"),
    openapi_extra={"requestBody": {"required": True, "content": _POINTS_OR_FILE}},
)
async def set_candidates(
    service: Running, name: Writable, request: Request, options: Annotated[ReadOptions, Query()]
) -> CandidateReport:
    """Set the only points that may be suggested, from JSON or from a file's bytes. They replace any earlier table."""
    if request.headers.get("content-type", "").startswith("multipart/"):
        detail = "Send the file's bytes as the body, not a form: curl -X PUT --data-binary @FILE."
        raise Problem("unsupported_media_type", detail)
    data, limiter = await read_body(request, limits.IMPORT_BYTES), service.bulk_work
    if not is_json(request):
        return await to_thread.run_sync(candidates.put_file, service.db, name, data, options, limiter=limiter)
    for option in request.query_params:
        raise invalid(option, "It says how to read a file, and the body is JSON. Leave it out.")
    return await to_thread.run_sync(_put_json, service.db, name, data, limiter=limiter)


def _put_json(db: Database, name: str, body: bytes) -> CandidateReport:
    try:
        points = CandidatePoints.model_validate(parse_json(body))
    except ValidationError as error:
        raise from_validation(error.errors()) from None
    return candidates.put_points(db, name, points)


@router.get(EXPERIMENT + "/candidates")
def list_candidates(service: Running, name: Readable, limit: Limit = 100, after: After = None) -> CandidatePage:
    """The table's size and columns, with a page of its rows. Without a table, it answers 404."""
    return candidates.page(service.db, name, limit, after)


@router.delete(EXPERIMENT + "/candidates", status_code=204)
def remove_candidates(service: Running, name: Writable) -> None:
    """Let any valid point be suggested again."""
    candidates.delete(service.db, name)
