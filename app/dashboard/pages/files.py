"""Import, with a preview first, and export."""

import hashlib

from fastapi import Response
from starlette.datastructures import UploadFile

from app.dashboard.forms.form import WHOLE, Form
from app.dashboard.rendering import csv_download, redirect
from app.dashboard.visits import EXPERIMENT, InExperiment, Sent, SentData, idempotency_key, page_router
from app.rules import files

router = page_router(EXPERIMENT)


@router.get("/export.csv")
def export(visit: InExperiment) -> Response:
    return csv_download(visit.name, files.export(visit.db, visit.name))


@router.get("/import")
def import_page(visit: InExperiment) -> Response:
    return visit.render("import.html", form=Form(), plan=None)


@router.post("/import")
def upload(visit: InExperiment, form: Sent, sent: SentData) -> Response:
    file, plan = sent.get("file"), None
    if not (isinstance(file, UploadFile) and file.filename):
        form.errors[WHOLE] = "Choose a file first."
        return visit.render("import.html", form=form, plan=None)
    data = file.file.read()
    with form.attempt():
        options = _options(form)
        if form.text("confirm"):
            key = idempotency_key(form, hashlib.sha256(data).hexdigest(), options.model_dump())
            report = files.import_file(visit.db, visit.name, data, options, key)
            return redirect(visit.home, saved=report.imported + report.updated)
        plan = files.preview(visit.db, visit.name, data, options)
    return visit.render("import.html", form=form, plan=plan)


def _options(form: Form) -> files.ImportOptions:
    return files.ImportOptions.model_validate(
        {
            **{name: form.text(name) or None for name in ("sheet", "encoding", "decimal")},
            "columns": form.text("columns").splitlines() or None,
            "extra_columns": "metadata" if form.text("keep_extra") else "ignore",
            "allow_duplicates": bool(form.text("allow_duplicates")),
        }
    )
