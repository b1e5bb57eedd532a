from typing import Annotated

from anyio import to_thread
from fastapi import Query, Request, Response

from telescope_app.api import parameters
from telescope_app.api.bodies import read_body
from telescope_app.api.errors import documented
from telescope_app.api.parameters import EXPERIMENT, Key, Readable, Runnable, Running, Writable
from telescope_app.domain import limits
from telescope_app.domain.problems import Problem
from telescope_app.rules import files, imports
from telescope_app.schemas.files import Import, ImportReport

router = parameters.router("files")

_FILE = {"schema": {"type": "string", "format": "binary"}}


@router.post(
    EXPERIMENT + "/import",
    responses=documented("invalid_file", "limit_reached", "changed_meanwhile", "idempotency_key_reused"),
    openapi_extra={"requestBody": {"required": True, "content": {"application/octet-stream": _FILE}}},
)
async def import_observations(
    service: Running,
    name: Runnable,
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


@router.delete(EXPERIMENT + "/imports/{import_id}", responses=documented("limit_reached", "changed_meanwhile"))
async def undo_import(service: Running, name: Writable, import_id: str) -> Import:
    """Undo an import. Its results no longer count, their history stays, and its runs are pending again."""
    return await to_thread.run_sync(imports.undo, service.db, name, import_id, limiter=service.bulk_work)


@router.get(EXPERIMENT + "/export", response_class=Response, responses={200: {"content": {"text/csv": _FILE}}})
async def export_observations(service: Running, name: Readable) -> Response:
    """Every observation, as CSV that `import` reads back."""
    content = await to_thread.run_sync(files.export, service.db, name, limiter=service.bulk_work)
    return Response(
        content, headers={"Content-Disposition": f'attachment; filename="{name}.csv"'}, media_type="text/csv"
    )
