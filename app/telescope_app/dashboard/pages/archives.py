"""A new experiment that is made from an old spreadsheet and holds its rows, for later campaigns to learn from."""

import re
from pathlib import PurePath
from typing import Any

from fastapi import Response

from telescope_app import tabular
from telescope_app.dashboard.formatting import counted
from telescope_app.dashboard.forms import archives, checking, definitions, read_back
from telescope_app.dashboard.forms.column_roles import ROLES
from telescope_app.dashboard.forms.form import Form
from telescope_app.dashboard.forms.uploads import Upload
from telescope_app.dashboard.pages.experiments import NAME_TAKEN, created, exists
from telescope_app.dashboard.visits import EXPERIMENT, Sent, Visit, Visiting, idempotency_key, page_router
from telescope_app.domain.definition import Definition
from telescope_app.domain.problems import Problem
from telescope_app.rules import files
from telescope_app.store.idempotency import digest

router = page_router("/new/archive")


@router.get("")
def new(visit: Visiting) -> Response:
    visit.access.require(visit.access.experiment or "", write=True)
    return _page(visit, Form(), Upload(), [])


@router.post("")
def create(visit: Visiting, form: Sent) -> Response:
    visit.access.require(visit.access.experiment or "", write=True)
    upload, rows, preview = Upload(), archives.Rows(), None
    with form.attempt():
        upload.take(form)
        form.typed["name"] = form.text("name") or "-".join(re.findall(r"[A-Za-z0-9]+", PurePath(upload.file.name).stem))
        rows = archives.rows_for(form, files.cells(upload.file.data, tabular.ReadOptions(**upload.options)))
        document = {"name": definitions.read_name(form), **archives.read(form, rows, upload.options["decimal"])}
        definition = checking.sound_part(form, document)
        upload.options |= archives.import_options(rows) | {"file_name": upload.file.name}
        options, fingerprint = files.ImportOptions(**upload.options), digest([upload.fingerprint, document])
        if definition and form.text("confirmed") == fingerprint and not form.failed:
            return _store(visit, form, definition, upload.file.data, options, idempotency_key(form, fingerprint))
        if exists(visit, document["name"]):
            form.errors["name"] = NAME_TAKEN
        form.require_readable()
        assert definition
        table = files.read_results(definition, upload.file.data, options)
        told = read_back.of_new(definition)
        preview = {"count": len(table.rows), "warnings": table.warnings, "told": told, "fingerprint": fingerprint}
    return _page(visit, form, upload, rows, preview)


def _store(
    visit: Visit, form: Form, definition: Definition, data: bytes, options: files.ImportOptions, key: str | None
) -> Response:
    if not created(visit, definition, key):
        form.errors["name"] = NAME_TAKEN
        form.require_readable()
    home = EXPERIMENT.format(name=definition.name)
    try:
        report = files.import_file(visit.db, definition.name, data, options, key)
    except Problem as problem:
        return visit.go_to(f"{home}/import", warnings=[f"The experiment is made, but is empty. {problem.detail}"])
    done = (
        f"{definition.name} holds {counted(report.imported, 'result')}. Any experiment can now use them, under "
        "“Learn from other experiments” in its settings."
    )
    return visit.go_to(home, done)


def _page(
    visit: Visit, form: Form, upload: Upload, rows: archives.Rows, preview: dict[str, Any] | None = None
) -> Response:
    return visit.render("archive.html", form=form, upload=upload, rows=rows, preview=preview, ROLES=ROLES)
