from typing import Annotated

from anyio import to_thread
from fastapi import Query, Request, Response

from telescope_app.api import parameters, tables
from telescope_app.api.errors import documented
from telescope_app.api.parameters import EXPERIMENT, Key, Readable, Runnable, Running, Writable
from telescope_app.rules import files, imports, labels
from telescope_app.schemas.files import Import, ImportReport, LabelReport

router = parameters.router("files")


@router.post(
    EXPERIMENT + "/import",
    responses=documented("invalid_file", "limit_reached", "changed_meanwhile", "idempotency_key_reused"),
    openapi_extra=tables.documented_body(),
)
async def import_observations(
    service: Running,
    name: Runnable,
    request: Request,
    options: Annotated[files.ImportOptions, Query()],
    key: Key = None,
) -> ImportReport:
    """Import a CSV, TSV or xlsx file whose bytes are the body, or a frame as JSON: all of its new rows, or none."""
    sent = await tables.receive(request)
    return await to_thread.run_sync(
        lambda: files.import_file(service.db, name, sent.data(), options, key), limiter=service.bulk_work
    )


@router.delete(EXPERIMENT + "/imports/{import_id}", responses=documented("limit_reached", "changed_meanwhile"))
async def undo_import(service: Running, name: Writable, import_id: str) -> Import:
    """Undo an import. Its results and corrections no longer count, their history stays, and its runs are pending."""
    return await to_thread.run_sync(imports.undo, service.db, name, import_id, limiter=service.bulk_work)


@router.get(EXPERIMENT + "/export", response_class=Response, responses={200: {"content": {"text/csv": tables.FILE}}})
async def export_observations(service: Running, name: Readable) -> Response:
    """Every observation, as CSV that `import` reads back."""
    content = await to_thread.run_sync(files.export, service.db, name, limiter=service.bulk_work)
    return Response(
        content, headers={"Content-Disposition": f'attachment; filename="{name}.csv"'}, media_type="text/csv"
    )


@router.put(
    EXPERIMENT + "/parameters/{parameter:path}/labels",
    responses=documented("invalid_file"),
    openapi_extra=tables.documented_body(),
)
async def set_labels(
    service: Running,
    name: Writable,
    parameter: str,
    request: Request,
    options: Annotated[labels.LabelOptions, Query()],
) -> LabelReport:
    """Add labels and describe them, from a table: a label in its first column, perhaps `smiles`, and descriptors."""
    sent, access = await tables.receive(request), request.state.access
    return await to_thread.run_sync(
        lambda: labels.put(service.db, name, parameter, sent.data(), options, access), limiter=service.bulk_work
    )
