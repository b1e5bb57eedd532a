from typing import Annotated

from anyio import to_thread
from fastapi import Query, Request

from telescope_app.api import parameters, tables
from telescope_app.api.bodies import parse_json
from telescope_app.api.errors import documented
from telescope_app.api.parameters import EXPERIMENT, After, Limit, Readable, Running, Writable
from telescope_app.domain.problems import invalid
from telescope_app.rules import candidates
from telescope_app.schemas.plans import CandidatePage, CandidatePoints, CandidateReport
from telescope_app.store.database import Database
from telescope_app.tabular import Frame, ReadOptions

router = parameters.router("candidates")


@router.put(
    EXPERIMENT + "/candidates",
    responses=documented("invalid_file"),
    openapi_extra=tables.documented_body(CandidatePoints),
)
async def set_candidates(
    service: Running, name: Writable, request: Request, options: Annotated[ReadOptions, Query()]
) -> CandidateReport:
    """Set the only points that may be suggested, from JSON or from a file's bytes. They replace any earlier table."""
    sent = await tables.receive(request)
    return await to_thread.run_sync(_put, service.db, name, sent, options, limiter=service.bulk_work)


def _put(db: Database, name: str, sent: tables.Sent, options: ReadOptions) -> CandidateReport:
    if not sent.is_json:
        return candidates.put_file(db, name, sent.content, options)
    document = parse_json(sent.content)
    if isinstance(document, dict) and document.keys() & Frame.model_fields.keys():
        return candidates.put_file(db, name, tables.validated(Frame, document), options)
    for option in options.model_dump(exclude_defaults=True):
        raise invalid(option, "It says how to read a file, and the body is JSON points. Leave it out.")
    return candidates.put_points(db, name, tables.validated(CandidatePoints, document))


@router.get(EXPERIMENT + "/candidates")
def list_candidates(service: Running, name: Readable, limit: Limit = 100, after: After = None) -> CandidatePage:
    """The table's size and columns, with a page of its rows. Without a table, it answers 404."""
    return candidates.page(service.db, name, limit, after)


@router.delete(EXPERIMENT + "/candidates", status_code=204)
def remove_candidates(service: Running, name: Writable) -> None:
    """Let any valid point be suggested again."""
    candidates.delete(service.db, name)
