"""Import, with a preview first and a way back, and export."""

from functools import partial

from fastapi import Response

from telescope_app import tabular
from telescope_app.dashboard.formatting import counted
from telescope_app.dashboard.forms.form import Form
from telescope_app.dashboard.forms.uploads import Upload
from telescope_app.dashboard.rendering import csv_download
from telescope_app.dashboard.visits import (
    EXPERIMENT,
    Changing,
    ExperimentVisit,
    InExperiment,
    Running,
    Sent,
    SentData,
    idempotency_key,
    page_router,
)
from telescope_app.rules import files, imports

router = page_router(EXPERIMENT)

_IMPORTS_LISTED = 50


@router.get("/export.csv")
def export(visit: InExperiment) -> Response:
    return csv_download(visit.name, files.export(visit.db, visit.name))


@router.get("/import")
def import_page(visit: Running) -> Response:
    return _page(visit, Form(), Upload())


@router.post("/import")
def import_file(visit: Running, form: Sent, sent: SentData) -> Response:
    extra_columns = "metadata" if form.text("keep_extra") else "ignore"
    upload = Upload(options={"extra_columns": extra_columns, "allow_duplicates": bool(form.text("allow_duplicates"))})
    with form.attempt():
        upload.read(form, sent, partial(files.headings, visit.db, visit.name))
        options = files.ImportOptions(**upload.options)
        if form.text("confirmed") != upload.fingerprint:
            return _page(visit, form, upload, files.preview(visit.db, visit.name, upload.data, options))
        report = files.import_file(
            visit.db, visit.name, upload.data, options, idempotency_key(form, upload.fingerprint)
        )
        if not (count := report.imported + report.updated):
            return visit.go_to(visit.home, warnings=["These rows are stored already, so nothing was imported."])
        return visit.go_to(visit.home, f"{counted(count, 'result')} imported. Under Import, this can be undone.")
    return _page(visit, form, upload)


@router.post("/imports/{import_id}/undo")
def undo(visit: Changing, _form: Sent, import_id: str) -> Response:
    imports.undo(visit.db, visit.name, import_id)
    done = "The import is undone. Its results no longer count, and keep their history."
    return visit.go_to(f"{visit.home}/import", done)


def _page(visit: ExperimentVisit, form: Form, upload: Upload, plan: files.Plan | None = None) -> Response:
    return visit.render(
        "import.html",
        form=form,
        upload=upload,
        plan=plan,
        column_names=tabular.column_names(visit.experiment),
        imports=imports.page(visit.db, visit.name, _IMPORTS_LISTED).items,
    )
